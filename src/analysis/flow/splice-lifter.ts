/** Lifts the steps of a splice. While it does, the function's builder hands it each jump, call and return. */

import type { Value } from "../../ir/function.js";
import type { Label, MachineBuilder } from "../../ir/machine-builder.js";
import type { ProgramFacts } from "../state/context.js";
import type { Splice, SpliceStep } from "../state/splice.js";

/** How the function's builder makes the transfers that remain. */
export interface SpliceExits {
  call(target: Value): void;
  jump(target: Value): void;
  return(poppedBytes: number): void;
}

export class SpliceLifter {
  /** Null for a step that only the one before it leads to, and that one to nothing else. */
  private readonly labels: (Label | null)[];
  private readonly loopHeaders = new Set<number>();
  private step: SpliceStep;
  private hasTransferred = false;

  constructor(
    private readonly builder: MachineBuilder,
    private readonly program: ProgramFacts,
    private readonly splice: Splice,
    private readonly exits: SpliceExits,
  ) {
    this.step = splice.steps[0];
    this.labels = new Array(splice.steps.length + 1).fill(null);
    for (const [index, { target, next }] of splice.steps.entries()) {
      for (const successor of [target, next]) {
        if (successor === null || (successor === index + 1 && (target === null || next === null))) continue;
        this.labels[successor] ??= builder.label();
        if (successor <= index) this.loopHeaders.add(successor);
      }
    }
  }

  run(): void {
    const { builder, splice } = this;
    for (const [index, step] of splice.steps.entries()) {
      if (!this.arriveAt(index)) continue;
      this.step = step;
      this.hasTransferred = false;
      builder.origin = step.instruction.address;
      this.program.lifter.lift(step.instruction, builder);
      if (!builder.isOpen) continue;
      const following = step.next ?? (this.hasTransferred ? step.target : null);
      if (following === null) builder.halt("unreachable");
      else this.goOnAt(following);
    }
    builder.origin = splice.address;
    this.arriveAt(splice.steps.length);
  }

  /** `operand` is null for a return. */
  transfer(operand: Value | null, poppedBytes = 0): void {
    const { transfer, target, next } = this.step;
    const destination = transfer === "call" || transfer === "jump" ? this.destination(operand) : null;
    this.moveReturnAddress();
    this.hasTransferred = true;
    // The flow knows the transfers of a splice by its address.
    if (transfer !== "call" || this.splice.flow === "call") this.builder.origin = this.splice.address;
    if (transfer === "return") this.exits.return(poppedBytes);
    else if (destination !== null && transfer === "call") this.exits.call(destination);
    else if (destination !== null) this.exits.jump(destination);
    if (this.builder.isOpen && target !== null && next !== null) this.goOnAt(target);
  }

  /** Returns whether anything leads there: a call before it may turn out not to return. */
  private arriveAt(index: number): boolean {
    const label = this.labels[index];
    if (label === null) return this.builder.isOpen;
    if (label.block.predecessors.length === 0) return false;
    this.builder.place(label, { isLoop: this.loopHeaders.has(index) });
    return true;
  }

  private goOnAt(index: number): void {
    const label = this.labels[index];
    if (label !== null) this.builder.goto(label);
  }

  private destination(operand: Value | null): Value {
    const { builder, program } = this;
    const { destination } = this.step;
    if (typeof destination === "bigint") return builder.address(destination);
    if (destination !== null) return builder.get(destination);
    if (operand !== null) return operand;
    const { linkRegister, returnAddressSize } = program.defaultConvention;
    return linkRegister === undefined
      ? builder.load(builder.get(program.target.stackPointer), returnAddressSize)
      : builder.get(linkRegister);
  }

  private moveReturnAddress(): void {
    const { builder, program } = this;
    const { stackChange, link } = this.step;
    const { stackPointer } = program.target;
    if (stackChange !== 0) builder.set(stackPointer, builder.add(builder.get(stackPointer), stackChange));
    if (link === null) return;
    const { linkRegister } = program.defaultConvention;
    if (linkRegister === undefined) builder.store(builder.get(stackPointer), builder.address(link));
    else builder.set(linkRegister, builder.resize(builder.address(link), linkRegister.size));
  }
}
