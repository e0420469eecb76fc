/** The values of a MIPS operation's operands while it is lifted. */

import type { Value } from "../../ir/function.js";
import type { Register } from "../../ir/location.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import { isPure, Op } from "../../ir/ops.js";
import type { Address } from "../../support/integers.js";
import { immediateOf, rdOf, rsOf, rtOf, shiftOf } from "./fields.js";
import type { Operation } from "./instruction.js";
import { R, type Registers } from "./registers.js";

/** What all instructions of one image are lifted with. */
export interface Mode {
  readonly registers: Registers;
  readonly globalPointer: Address | undefined;
}

/** Reads take the low `size` bytes of a register. Writes extend a short value by its sign, as MIPS64 does. */
export class Operands {
  readonly word: number;
  readonly registers: Registers;
  readonly wordSize: number;

  constructor(
    private readonly builder: MachineBuilder,
    readonly operation: Operation,
    private readonly mode: Mode,
  ) {
    this.registers = mode.registers;
    this.wordSize = mode.registers.wordSize;
    this.word = operation.word;
  }

  /** Extended by its sign. */
  get immediate(): number {
    return immediateOf(this.word);
  }

  integer(number: number, size = this.wordSize): Value {
    const { builder } = this;
    if (number === R.ZERO) return builder.constant(0, size);
    const { globalPointer } = this.mode;
    const value = builder.get(this.registers.integers[number]);
    const isGlobalPointer = number === R.GP && globalPointer !== undefined && this.holdsGlobalPointer(value);
    return builder.extract(isGlobalPointer ? builder.address(globalPointer) : value, 0, size);
  }

  setInteger(number: number, value: Value): void {
    if (number === R.ZERO) return;
    this.builder.set(this.registers.integers[number], this.builder.signExtend(value, this.wordSize));
  }

  rs(size = this.wordSize): Value {
    return this.integer(rsOf(this.word), size);
  }

  rt(size = this.wordSize): Value {
    return this.integer(rtOf(this.word), size);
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

  /** `offset` counts bytes from the low end of the register. */
  float(number: number, size: number, offset = 0): Value {
    const [cell, start] = this.placeOfFloat(number);
    return this.builder.extract(this.builder.get(cell), start + offset, size);
  }

  setFloat(number: number, value: Value, offset = 0): void {
    const { builder } = this;
    const [cell, start] = this.placeOfFloat(number);
    // On MIPS64, writing a single leaves the upper half unpredictable.
    const isWhole = value.size === 8 || (this.wordSize === 8 && offset === 0);
    builder.set(
      cell,
      isWhole ? builder.zeroExtend(value, 8) : builder.insert(builder.get(cell), start + offset, value),
    );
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

  /** In n64 a function that writes `gp` has saved it, and may keep anything there. */
  private holdsGlobalPointer(gp: Value): boolean {
    return this.wordSize === 8 ? !this.builder.mayInvolve(this.registers.integers[R.GP]) : !isComputed(gp);
  }

  private placeOfFloat(number: number): [cell: Register, offset: number] {
    const { floats } = this.registers;
    return this.wordSize === 8 ? [floats[number], 0] : [floats[number >> 1], (number & 1) * 4];
  }
}

/** Clang takes `gp` for a register like any other, in a function that needs no global pointer. */
function isComputed({ op, args }: Value): boolean {
  if (op === Op.LOAD) return args[0].op === Op.INPUT;
  return op === Op.CONSTANT || (isPure(op) && !args.some((arg) => arg.op === Op.ADDRESS));
}
