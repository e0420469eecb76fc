/** What `va_arg` does under each convention whose `va_list` is a struct. */

import type { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { type Intrinsic, intrinsic } from "../../ir/intrinsic.js";
import { givesBoolean, isIntegerComparison, Op } from "../../ir/ops.js";
import { toSigned } from "../../support/integers.js";
import type { CallingConvention } from "../../targets/convention.js";

const INT_SIZE = 4;

/** The operand of each is the address of the list. */
export const VA_ARG_WORD = intrinsic({
  name: "va_arg",
  operands: ["pointer"],
  result: "signed",
  isPure: false,
  isBuiltin: true,
});
export const VA_ARG_DOUBLE = intrinsic({
  name: "va_arg",
  operands: ["pointer"],
  result: "float",
  isPure: false,
  isBuiltin: true,
});

/** How a list finds the arguments that came in one kind of register. */
export interface RegisterClass {
  readonly read: Intrinsic;
  /** The field that counts from `first` by `step`. From `end` on, the registers are used up. */
  readonly counter: {
    readonly field: number;
    readonly size: number;
    readonly first: number;
    readonly step: number;
    readonly end: number;
  };
  /** A saved register lies at the pointer in `field`, plus `bias`, plus the counter times `scale`. */
  readonly saved: { readonly field: number; readonly bias: number; readonly scale: number };
  /** The field that points into the stack, and the size and alignment of an argument there. */
  readonly stack: { readonly field: number; readonly slot: number };
}

/** That of integers, then that of floats. */
export const REGISTER_CLASSES: Readonly<Record<CallingConvention["vaList"], readonly RegisterClass[]>> = {
  pointer: [],
  sysv64: [
    {
      read: VA_ARG_WORD,
      counter: { field: 0, size: 4, first: 0, step: 8, end: 48 },
      saved: { field: 16, bias: 0, scale: 1 },
      stack: { field: 8, slot: 8 },
    },
    {
      read: VA_ARG_DOUBLE,
      counter: { field: 4, size: 4, first: 48, step: 16, end: 176 },
      saved: { field: 16, bias: 0, scale: 1 },
      stack: { field: 8, slot: 8 },
    },
  ],
  aapcs64: [
    {
      read: VA_ARG_WORD,
      counter: { field: 24, size: 4, first: -64, step: 8, end: 0 },
      saved: { field: 8, bias: 0, scale: 1 },
      stack: { field: 0, slot: 8 },
    },
    {
      read: VA_ARG_DOUBLE,
      counter: { field: 28, size: 4, first: -128, step: 16, end: 0 },
      saved: { field: 16, bias: 0, scale: 1 },
      stack: { field: 0, slot: 8 },
    },
  ],
  sysv32: [
    {
      read: VA_ARG_WORD,
      counter: { field: 0, size: 1, first: 0, step: 1, end: 8 },
      saved: { field: 8, bias: 0, scale: 4 },
      stack: { field: 4, slot: 4 },
    },
    {
      read: VA_ARG_DOUBLE,
      counter: { field: 1, size: 1, first: 0, step: 1, end: 8 },
      saved: { field: 8, bias: 32, scale: 8 },
      stack: { field: 4, slot: 8 },
    },
  ],
};

/** A `va_arg` for a load of one argument. The load may take only the low part of an `int`. */
export function buildVaArg(build: ValueFactory, read: Intrinsic, list: Value, size: number): Value {
  return build.extract(build.intrinsic(read, [list], Math.max(size, INT_SIZE)), 0, size);
}

/** Whether a test may ask if the registers are used up. */
export function comparesWithEnd({ op, args }: Value, classes: readonly RegisterClass[]): boolean {
  if (!isIntegerComparison(op)) return givesBoolean(op) && args.every((arg) => comparesWithEnd(arg, classes));
  const limit = args.find((arg) => arg.op === Op.CONSTANT);
  if (limit === undefined) return false;
  const number = Number(toSigned(limit.literal, limit.size));
  return classes.some(({ counter }) => Math.abs(number - counter.end) <= 2 * counter.step);
}
