/** Lifts a few instructions in a row, to see what they do to registers and where they go, without making a function of them. */
import { readConstant } from "../analysis/simplify/rules/memory.js";
import { IrFunction, type Value } from "../ir/function.js";
import type { Register } from "../ir/location.js";
import { MachineBuilder } from "../ir/machine-builder.js";
import { Op } from "../ir/ops.js";
import type { Image } from "../loader/image.js";
import type { Address } from "../support/integers.js";
import type { Instruction, Lifter, Target } from "../targets/target.js";

export class StraightLine extends MachineBuilder {
  /** Where the last instruction jumped or called. */
  destination: Value | null = null;
  readonly storedValues: Value[] = [];
  /** Whether a value came from the table of imports. */
  readsLinkage = false;

  constructor(
    private readonly image: Image,
    private readonly target: Target,
    private readonly lifter: Lifter,
    address: Address,
  ) {
    super(emptyFunction(address, target), target.registers);
  }

  step(instruction: Instruction): void {
    this.origin = instruction.address;
    this.destination = null;
    if (this.isOpen) this.lifter.lift(instruction, this);
  }

  /** The constant that a register holds, if it does. */
  literalIn(register: Register): Address | null {
    return literalOf(this.get(register));
  }

  jump(destination: Value): void {
    this.destination = destination;
    this.halt("unreachable");
  }

  call(destination: Value): void {
    this.destination = destination;
  }

  return(): void {
    this.halt("unreachable");
  }

  threadPointer(): Value {
    return this.undefined(this.target.dataModel.pointerSize);
  }

  override load(address: Value, size: number): Value {
    const slot = literalOf(address);
    const isLinkage = slot !== null && this.image.segmentAt(slot)?.role === "linkage";
    this.readsLinkage ||= isLinkage;
    return (
      (slot === null ? null : readConstant(this, this.image, slot, size, true)) ?? super.load(address, size)
    );
  }

  override store(address: Value, value: Value): Value {
    this.storedValues.push(value);
    return super.store(address, value);
  }
}

export function literalOf(value: Value | null | undefined): Address | null {
  return value?.op === Op.ADDRESS || value?.op === Op.CONSTANT ? value.literal : null;
}

export function emptyFunction(address: Address, target: Target): IrFunction {
  const fn = new IrFunction(address, target.dataModel.pointerSize, target.bigEndian);
  fn.addBlock(address);
  return fn;
}
