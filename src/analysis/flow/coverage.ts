/** Warns of code that the unwind tables give to a function, and that its control flow does not lead to. */
import type { UnwindRange } from "../../loader/image.js";
import { type Address, hex } from "../../support/integers.js";
import type { Instruction } from "../../targets/target.js";
import type { Analysis, ProgramFacts } from "../state/context.js";
import type { FunctionFlow } from "../state/flow.js";
import { isSplice } from "../state/splice.js";
import { nextAddress } from "./explore.js";

/** Without optimisation, a jump or two are left after a `return`. */
const LEAST_LOST_OPERATIONS = 2;

export function reportLostCode(analysis: Analysis): boolean {
  const { program, flow } = analysis;
  const range = program.image.unwindRangeAt(flow.entry);
  if (range?.start !== flow.entry) return false;
  const handlers = program.image
    .landingPadsOf(range)
    .filter(({ pad }) => pad === null || !flow.instructions.has(pad));
  if (handlers.length > 0) {
    const place = handlers[0].pad === null ? "" : `, at ${hex(handlers[0].pad)}`;
    analysis.warn("lost_handler", `the code that runs when an exception is thrown is left out${place}`);
    return false;
  }
  // Whatever stopped the flow has a warning of its own.
  const lost = analysis.warnings.length > 0 ? null : firstLostCode(program, flow, range);
  if (lost !== null) analysis.warn("lost_code", `nothing is known to lead to its code at ${hex(lost)}`);
  return false;
}

function firstLostCode(program: ProgramFacts, flow: FunctionFlow, range: UnwindRange): Address | null {
  let explained: ReadonlyMap<Address, Instruction> | undefined;
  const skipped = new Map<Address, Address>();
  for (let address = range.start; address < range.end; ) {
    let instruction = flow.instructions.get(address) ?? explained?.get(address);
    for (const { start, end } of instruction?.literals ?? []) skipped.set(start, end);
    const afterLiteral = instruction === undefined ? skipped.get(address) : undefined;
    if (afterLiteral !== undefined) {
      address = afterLiteral;
      continue;
    }
    if (instruction === undefined) {
      instruction = program.lifter.decode(address) ?? undefined;
      // Where code holds tables, the rest cannot be told from them.
      if (instruction === undefined || program.startsFunction(address) !== "no") return null;
      if (!instruction.isPadding && instruction.flow !== "stop") {
        explained ??= deadCode(program, flow);
        if (!explained.has(address) && isWork(program, flow, address)) return address;
      }
    }
    address = nextAddress(instruction);
  }
  return null;
}

/** What would run if each call came back. The compiler may have known less about the callees than we do. */
function deadCode(program: ProgramFacts, flow: FunctionFlow): Map<Address, Instruction> {
  const dead = new Map<Address, Instruction>();
  const pending = [...flow.finalCalls].flatMap((call) => flow.instructions.get(call) ?? []).map(nextAddress);
  // A helper may lie within the function, and what follows a call that is spliced may never run.
  for (const { steps } of [...flow.instructions.values()].filter(isSplice)) {
    for (const { instruction } of steps) {
      dead.set(instruction.address, instruction);
      if (instruction.flow === "call") pending.push(nextAddress(instruction));
    }
  }
  for (let address = pending.pop(); address !== undefined; address = pending.pop()) {
    const isNew = !flow.instructions.has(address) && !dead.has(address);
    const instruction =
      isNew && program.startsFunction(address) !== "certain" ? program.lifter.decode(address) : null;
    if (instruction === null) continue;
    dead.set(address, instruction);
    const { flow: kind, target } = instruction;
    if (target !== null && kind !== "call") pending.push(target);
    // The cases of a table in dead code are taken to follow it.
    if (kind !== "return" && (kind !== "jump" || target === null)) pending.push(nextAddress(instruction));
  }
  return dead;
}

/** Whether the code at an address does something, and then goes on as a part of this function would. */
function isWork(program: ProgramFacts, flow: FunctionFlow, start: Address): boolean {
  let operations = 0;
  for (let address = start; !flow.instructions.has(address); ) {
    const instruction = program.lifter.decode(address);
    if (instruction === null || instruction.flow === "stop") return false;
    const { flow: kind, target, isPadding } = instruction;
    if (kind === "call" && target !== null) return program.startsFunction(target) !== "no";
    if (kind === "return") break;
    if (kind === "jump" || kind === "branch") {
      if (target === null || !flow.instructions.has(target)) return false;
      break;
    }
    if (!isPadding) operations++;
    address = nextAddress(instruction);
  }
  return operations >= LEAST_LOST_OPERATIONS;
}
