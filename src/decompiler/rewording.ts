/** Tells annotations that differ only in names and comments, which the model of the program does not depend on. */

import type { FunctionNotes, UserKnowledge } from "../program/knowledge.js";
import { areEqual } from "../support/equality.js";
import type { Address } from "../support/integers.js";

/** The words of `later` with the very types of `earlier`, which the model refers to. Null if more than words differ. */
export function reworded(earlier: UserKnowledge, later: UserKnowledge): UserKnowledge | null {
  if (!areEqual(typedPartOf(earlier), typedPartOf(later))) return null;
  const functions = new Map<Address, FunctionNotes>();
  for (const [address, notes] of later.functions) {
    const old = earlier.functions.get(address);
    const variables = new Map(
      [...notes.variables].map(([draftName, { name }]) => [
        draftName,
        { name, type: old?.variables.get(draftName)?.type },
      ]),
    );
    functions.set(address, { ...(old ?? notes), variables });
  }
  return { ...later, functions, dataTypes: earlier.dataTypes, structs: earlier.structs };
}

function typedPartOf({ functions, dataTypes, structs }: UserKnowledge): unknown {
  const typed = [...functions].flatMap(([address, { prototype, isNoReturn, stackVariables, variables }]) => {
    const types = [...variables].flatMap(([name, { type }]) => (type === undefined ? [] : [{ name, type }]));
    const saysNothing =
      prototype === undefined && isNoReturn === undefined && stackVariables.length + types.length === 0;
    return saysNothing ? [] : [{ address, prototype, isNoReturn, stackVariables, types }];
  });
  return [typed, [...dataTypes], structs];
}
