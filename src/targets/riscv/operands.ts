/** A decoded RISC-V instruction, and the values of its operands while it is lifted. */
import type { Value } from "../../ir/function.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import type { Address } from "../../support/integers.js";
import type { Form } from "../encoding-table.js";
import type { Instruction } from "../target.js";
import { immediateOf, rdOf, rs1Of, rs2Of } from "./fields.js";
import { type Registers, X } from "./registers.js";

/** Builds the IR of one instruction. */
export type Semantics = (builder: MachineBuilder, operands: Operands) => void;

export interface RiscvInstruction extends Instruction {
  /** Always of 32 bits: a compressed instruction is expanded. */
  readonly word: number;
  readonly form: Form<Semantics>;
}

/** Reads take the low `size` bytes of a register. Writes extend a short value as the processor does. */
export class Operands {
  readonly word: number;
  readonly wordSize: number;

  constructor(
    private readonly builder: MachineBuilder,
    readonly instruction: RiscvInstruction,
    readonly registers: Registers,
    private readonly globalPointer: Address | undefined,
  ) {
    this.word = instruction.word;
    this.wordSize = registers.wordSize;
  }

  get immediate(): number {
    return immediateOf(this.word);
  }

  integer(number: number, size = this.wordSize): Value {
    return number === X.ZERO
      ? this.builder.constant(0, size)
      : this.builder.extract(this.whole(number), 0, size);
  }

  rs1(size = this.wordSize): Value {
    return this.integer(rs1Of(this.word), size);
  }

  rs2(size = this.wordSize): Value {
    return this.integer(rs2Of(this.word), size);
  }

  /** `rs1` plus the immediate. */
  effectiveAddress(): Value {
    return this.builder.add(this.rs1(), this.immediate);
  }

  setRd(value: Value): void {
    const number = rdOf(this.word);
    if (number !== X.ZERO)
      this.builder.set(this.registers.integers[number], this.builder.signExtend(value, this.wordSize));
  }

  setRdUnsigned(value: Value): void {
    this.setRd(this.builder.zeroExtend(value, this.wordSize));
  }

  float(number: number, size: number): Value {
    return this.builder.extract(this.builder.get(this.registers.floats[number]), 0, size);
  }

  fs1(size: number): Value {
    return this.float(rs1Of(this.word), size);
  }

  fs2(size: number): Value {
    return this.float(rs2Of(this.word), size);
  }

  setFd(value: Value): void {
    this.builder.set(this.registers.floats[rdOf(this.word)], this.builder.zeroExtend(value, 8));
  }

  private whole(number: number): Value {
    if (number === X.TP) return this.builder.threadPointer();
    if (number === X.GP && this.globalPointer !== undefined) return this.builder.address(this.globalPointer);
    return this.builder.get(this.registers.integers[number]);
  }
}
