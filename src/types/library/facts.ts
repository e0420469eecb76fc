/**
 * Reads the comment after a table's entry. Its words name parameters:
 * - `printf`, `scanf`: the parameter `format` describes the unnamed arguments;
 * - `buf[n]`, `buf[n*size]`, `*buf`: an `Extent`, and `s[<n]` one that ends with the string;
 * - `returns-twice`, `null-terminated`, `optional=N`, `exits-if=status`.
 */
import { InternalError } from "../../support/errors.js";
import type { SelectedFamily } from "../constants/selectors.js";
import type { FunctionType } from "../model.js";

/**
 * The function touches at most `args[count] * (args[elementSize] or 1)` bytes from `args[pointer]`, or with
 * no count one object of the type that it points to. All three are indexes of arguments.
 */
export interface Extent {
  readonly pointer: number;
  readonly count?: number;
  readonly elementSize?: number;
  /** It reads no further than the first zero. */
  readonly stopsAtZero?: boolean;
}

export interface LibraryFunction {
  readonly type: FunctionType;
  /** The argument that holds a format string of bytes. */
  readonly format?: { readonly style: "printf" | "scanf"; readonly index: number };
  readonly returnsTwice?: boolean;
  /** The function does not return when this argument is other than zero. */
  readonly noReturnIfNonZero?: number;
  /** The unnamed arguments are pointers, up to and including a null one. */
  readonly isNullTerminated?: boolean;
  /** The most unnamed arguments that it takes, each a word. */
  readonly optionalArguments?: number;
  readonly extents?: readonly Extent[];
  readonly selectedFamilies?: readonly SelectedFamily[];
}

export function withFacts(type: FunctionType, entry: string): LibraryFunction {
  const indexOf = (name: string): number => {
    const index = type.parameters.findIndex((parameter) => parameter.name === name);
    if (index < 0) throw new InternalError(`no parameter "${name}" in ${entry}`);
    return index;
  };
  let facts: LibraryFunction = { type };
  const extents: Extent[] = [];
  for (const word of entry.split("// ")[1]?.split(" ") ?? []) {
    const [key, value] = word.split("=");
    if (key === "printf" || key === "scanf")
      facts = { ...facts, format: { style: key, index: indexOf("format") } };
    else if (key === "returns-twice") facts = { ...facts, returnsTwice: true };
    else if (key === "null-terminated") facts = { ...facts, isNullTerminated: true };
    else if (key === "optional") facts = { ...facts, optionalArguments: Number(value) };
    else if (key === "exits-if") facts = { ...facts, noReturnIfNonZero: indexOf(value) };
    else {
      const [pointer, count, elementSize] = (word.match(/\w+/g) ?? []).map(indexOf);
      if (elementSize !== undefined) extents.push({ pointer, count, elementSize });
      else if (word.includes("<")) extents.push({ pointer, count, stopsAtZero: true });
      else if (count !== undefined) extents.push({ pointer, count });
      else if (pointsToKnownSize(type, pointer)) extents.push({ pointer });
    }
  }
  return extents.length === 0 ? facts : { ...facts, extents };
}

/** A struct may be incomplete on some targets. */
function pointsToKnownSize({ parameters }: FunctionType, index: number): boolean {
  const { type } = parameters[index];
  return type.kind === "pointer" && type.target.size > 0;
}
