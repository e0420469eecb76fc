/** Lifts instructions one at a time on a stack whose slots are followed, and tells of each one's transfer. */

import { frameOffset } from "../../analysis/queries/patterns.js";
import { readConstant } from "../../analysis/simplify/rules/memory.js";
import type { ProgramFacts } from "../../analysis/state/context.js";
import type { Value } from "../../ir/function.js";
import { type Label, MachineBuilder } from "../../ir/machine-builder.js";
import type { Address } from "../../support/integers.js";
import type { Instruction } from "../../targets/target.js";
import { emptyFunction, literalOf } from "../straight-line.js";

export interface Transfer {
  readonly kind: "jump" | "call" | "return";
  /** Null for a return. */
  readonly operand: Value | null;
  readonly poppedBytes: number;
  /** Where it is taken. */
  readonly label: Label;
}

export class StackMachine extends MachineBuilder {
  /** What has been stored on the present path, by its offset from the first stack pointer. */
  protected slots = new Map<number, Value>();
  private transfer: Transfer | null = null;

  constructor(
    protected readonly program: ProgramFacts,
    address: Address,
  ) {
    super(emptyFunction(address, program.target), program.target.registers);
    const { stackPointer, entryConstants } = program.target;
    super.set(stackPointer, this.frameAddress(0));
    for (const [register, value] of entryConstants ?? [])
      super.set(register, this.constant(value, register.size));
    this.written.fill(false);
  }

  /** Null once the stack pointer has moved by an unknown amount. */
  get stackOffset(): number | null {
    return frameOffset(this.get(this.program.target.stackPointer));
  }

  /** Afterwards the builder is open if control may go on to the next instruction. */
  step(instruction: Instruction): Transfer | null {
    this.origin = instruction.address;
    this.transfer = null;
    this.program.lifter.lift(instruction, this);
    return this.transfer;
  }

  /** What the link register or the top of the stack holds, if that is known. */
  returnDestination(): Value | undefined {
    const { linkRegister } = this.program.defaultConvention;
    return linkRegister === undefined
      ? this.slots.get(this.stackOffset ?? Number.NaN)
      : this.get(linkRegister);
  }

  jump(operand: Value): void {
    this.leave("jump", operand, 0);
  }

  call(operand: Value): void {
    this.leave("call", operand, 0);
  }

  return(poppedBytes = 0): void {
    this.leave("return", null, poppedBytes);
  }

  threadPointer(): Value {
    return this.undefined(this.fn.pointerSize);
  }

  override mayInvolve(): boolean {
    return false;
  }

  override load(address: Value, size: number): Value {
    const held = this.slots.get(frameOffset(address) ?? Number.NaN);
    if (held?.size === size) return held;
    const { image } = this.program;
    const slot = literalOf(address);
    const isLinkage = slot !== null && image.segmentAt(slot)?.role === "linkage";
    return (isLinkage ? readConstant(this, image, slot, size, true) : null) ?? super.load(address, size);
  }

  override store(address: Value, value: Value): Value {
    const offset = frameOffset(address);
    if (offset !== null) {
      for (const [start, { size }] of this.slots) {
        if (start < offset + value.size && offset < start + size) this.slots.set(start, this.undefined(size));
      }
      this.slots.set(offset, value);
    }
    return super.store(address, value);
  }

  private leave(kind: Transfer["kind"], operand: Value | null, poppedBytes: number): void {
    this.transfer = { kind, operand, poppedBytes, label: this.label() };
    this.goto(this.transfer.label);
  }
}
