/** The values of a MIPS operation's operands while it is lifted. */

import type { Value } from "../../ir/function.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import { isPure, Op } from "../../ir/ops.js";
import type { Address } from "../../support/integers.js";
import { immediateOf, rdOf, rsOf, rtOf, shiftOf } from "./fields.js";
import type { Operation } from "./instruction.js";
import { FLOAT_PAIRS, INTEGERS, R } from "./registers.js";

export class Operands {
  readonly word: number;

  constructor(
    private readonly builder: MachineBuilder,
    readonly operation: Operation,
    private readonly globalPointer: Address | undefined,
  ) {
    this.word = operation.word;
  }

  /** Extended by its sign. */
  get immediate(): number {
    return immediateOf(this.word);
  }

  integer(number: number): Value {
    if (number === R.ZERO) return this.builder.constant(0, 4);
    if (
      number === R.GP &&
      this.globalPointer !== undefined &&
      !isComputed(this.builder.get(INTEGERS[number]))
    )
      return this.builder.address(this.globalPointer);
    return this.builder.get(INTEGERS[number]);
  }

  setInteger(number: number, value: Value): void {
    if (number !== R.ZERO) this.builder.set(INTEGERS[number], value);
  }

  rs(): Value {
    return this.integer(rsOf(this.word));
  }

  rt(): Value {
    return this.integer(rtOf(this.word));
  }

  rd(): Value {
    return this.integer(rdOf(this.word));
  }

  setRt(value: Value): void {
    this.setInteger(rtOf(this.word), value);
  }

  setRd(value: Value): void {
    this.setInteger(rdOf(this.word), value);
  }

  /** `rs` plus the immediate. */
  effectiveAddress(): Value {
    return this.builder.add(this.rs(), this.immediate);
  }

  float(number: number, size: number): Value {
    return this.builder.extract(this.builder.get(FLOAT_PAIRS[number >> 1]), (number & 1) * 4, size);
  }

  setFloat(number: number, value: Value): void {
    const { builder } = this;
    const pair = FLOAT_PAIRS[number >> 1];
    builder.set(pair, value.size === 8 ? value : builder.insert(builder.get(pair), (number & 1) * 4, value));
  }

  // Float registers lie in the same four places as `rs`, `rt`, `rd` and the shift count.
  fr(size: number): Value {
    return this.float(rsOf(this.word), size);
  }

  ft(size: number): Value {
    return this.float(rtOf(this.word), size);
  }

  fs(size: number): Value {
    return this.float(rdOf(this.word), size);
  }

  fd(size: number): Value {
    return this.float(shiftOf(this.word), size);
  }

  setFd(value: Value): void {
    this.setFloat(shiftOf(this.word), value);
  }
}

/** Clang takes `gp` for a register like any other, in a function that needs no global pointer. */
function isComputed({ op, args }: Value): boolean {
  if (op === Op.LOAD) return args[0].op === Op.INPUT;
  return op === Op.CONSTANT || (isPure(op) && !args.some((arg) => arg.op === Op.ADDRESS));
}
