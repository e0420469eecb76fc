/** Follows the registers that one instruction writes through the machine code of its function. */
import { nextAddress } from "../../analysis/flow/explore.js";
import type { FunctionFlow } from "../../analysis/state/flow.js";
import type { Address } from "../../support/integers.js";
import type { Effects } from "./effects.js";
import type { Mask, TrackedRegisters } from "./tracked-registers.js";

/** Whether what it writes may still be in an argument register at a call, or be meant for code after a final one. */
export function mayReachCall(
  flow: FunctionFlow,
  effects: Effects,
  tracked: TrackedRegisters,
  writer: Address,
): boolean {
  const first = flow.instructions.get(writer);
  if (first === undefined) return true;
  const written = effects.of(first).writes;
  const isArgument = (written & tracked.arguments) !== 0;
  const reached = new Set([writer]);
  for (const address of reached) {
    const instruction = flow.instructions.get(address);
    if (instruction === undefined || flow.finalCalls.has(address)) return true;
    const { flow: kind, target } = instruction;
    const isJump = kind === "jump" || kind === "branch";
    const targets = !isJump ? [] : target === null ? (flow.tables.get(address) ?? []) : [target];
    const leaves = isJump && !(targets.length > 0 && flow.instructions.has(targets[0]));
    if (isArgument && (kind === "call" || leaves)) return true;
    if (address !== writer && written !== 0) {
      const { writes, mayRead } = effects.of(instruction);
      if (kind === "call" || (written & ~(writes & ~mayRead)) === 0) continue;
    }
    if (!leaves) for (const next of targets) reached.add(next);
    if (kind !== "jump" && kind !== "return" && kind !== "stop") reached.add(nextAddress(instruction));
  }
  return false;
}

/** Whether some path from a call reads a register, before it is written and before the next call. */
export function isReadAfter(flow: FunctionFlow, effects: Effects, call: Address, register: Mask): boolean {
  const reached = new Set([call]);
  for (const address of reached) {
    const instruction = flow.instructions.get(address);
    if (instruction === undefined || flow.finalCalls.has(address)) continue;
    const { flow: kind, target } = instruction;
    if (address !== call) {
      const { reads, writes } = effects.of(instruction);
      if (reads[0] & register) return true;
      if (writes & register || kind === "call") continue;
    }
    if (target !== null && kind !== "call") reached.add(target);
    if (kind !== "jump" && kind !== "return" && kind !== "stop") reached.add(nextAddress(instruction));
  }
  return false;
}
