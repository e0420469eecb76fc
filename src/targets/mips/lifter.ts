/** Lifts a MIPS instruction. Delay slots end here: a slot's IR comes before its branch leaves. */
import type { Value } from "../../ir/function.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import type { Address } from "../../support/integers.js";
import type { Flow } from "../target.js";
import { linkRegisterOf } from "./control.js";
import type { MipsInstruction, Operation, Semantics, Transfer } from "./instruction.js";
import { type Mode, Operands } from "./operands.js";

export function lift(instruction: MipsInstruction, b: MachineBuilder, mode: Mode): void {
  if (!instruction.isImplemented) b.unimplemented();
  else if (instruction.slot === null) liftOperation(instruction.operation, b, mode);
  else liftTransfer(instruction, instruction.slot, b, mode);
}

function liftOperation(operation: Operation, b: MachineBuilder, mode: Mode): void {
  (operation.form.meaning as Semantics)(b, new Operands(b, operation, mode));
}

function liftSlot(slot: Operation, b: MachineBuilder, mode: Mode): void {
  const { origin } = b;
  b.origin = slot.address;
  liftOperation(slot, b, mode);
  b.origin = origin;
}

function liftTransfer(
  { address, flow, target, operation }: MipsInstruction,
  slot: Operation,
  b: MachineBuilder,
  mode: Mode,
): void {
  const transfer = operation.form.meaning as Transfer;
  const o = new Operands(b, operation, mode);

  // The slot may overwrite what the branch reads.
  const isTaken = transfer.condition.decide(operation.word);
  const condition = isTaken === null ? transfer.condition.build(b, o) : null;
  const destination =
    flow === "return" || flow === "next" || flow === "stop" ? null : destinationOf(target, b, o);
  // The calling convention accounts for the link of a plain call, but a branch links even if not taken.
  if (transfer.link !== "none" && !(flow === "call" && isTaken)) {
    o.setInteger(linkRegisterOf(transfer, operation.word), b.address(address + 8n));
  }

  if (!transfer.isLikely) liftSlot(slot, b, mode);
  if (isTaken === false || !b.isOpen) return;
  const take = (): void => {
    if (transfer.isLikely) liftSlot(slot, b, mode);
    leave(b, flow, destination);
  };
  if (condition === null) take();
  else b.when(condition, take);
}

function destinationOf(target: Address | null, b: MachineBuilder, o: Operands): Value {
  return target === null ? o.rs() : b.address(target);
}

function leave(b: MachineBuilder, flow: Flow, destination: Value | null): void {
  if (flow === "return") b.return();
  if (destination === null) return;
  if (flow === "call") b.call(destination);
  else b.jump(destination);
}
