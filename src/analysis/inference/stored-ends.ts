/** Finds constant addresses that mark the end of a short constant, and only look like the string that follows it. */

import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { readCString } from "../../loader/strings.js";
import { type Address, compareBigInts } from "../../support/integers.js";
import { signatureOf } from "../interface/signature.js";
import type { ProgramFacts } from "../state/context.js";
import type { FinishedFunction } from "../state/finished.js";

/** After any longer text, the next address is more likely a string of its own. */
const MAX_MARKER_LENGTH = 1;

/** Code that stores or passes both the start and the end of something will go on to subtract them. */
export function storedEnds({ fn, program }: FinishedFunction): Set<Address> {
  const passed = fn.values(Op.CALL).filter((call) => signatureOf(call)?.traits === undefined);
  const groups = [fn.values(Op.STORE).map(({ args }) => args[1]), ...passed.map(({ args }) => args.slice(1))];
  return new Set(groups.flatMap((group) => boundsAmong(program, group)));
}

function boundsAmong(program: ProgramFacts, values: readonly Value[]): Address[] {
  const fixed = values.flatMap(({ op, literal }) => (op === Op.ADDRESS ? [literal] : []));
  const addresses = [...new Set(fixed)].sort(compareBigInts);
  const endsPrevious = (address: Address, index: number): boolean => {
    const start = addresses[index - 1];
    const length = index === 0 ? undefined : readCString(program.image, start, 1)?.length;
    if (length === undefined || length === 0) return false;
    return (
      address - start === BigInt(length) ||
      (address - start === BigInt(length + 1) && length <= MAX_MARKER_LENGTH)
    );
  };
  return addresses.flatMap((address, index) =>
    endsPrevious(address, index) ? [addresses[index - 1], address] : [],
  );
}
