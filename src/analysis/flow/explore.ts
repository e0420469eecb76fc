/** Finds the instructions of one function by following its control flow, without lifting it. */

import type { Address } from "../../support/integers.js";
import type { Instruction } from "../../targets/target.js";
import type { ProgramFacts } from "../state/context.js";
import type { FunctionFlow, ResolvedTransfers } from "../state/flow.js";
import { fixedDestination, isSplice } from "../state/splice.js";

/** How many instructions before a return are searched for a change of its address. */
const MAX_BEFORE_RETURN = 3;

export function noTransfers(): ResolvedTransfers {
  return { tables: new Map(), constants: new Map(), unresolved: new Set(), ownParts: new Set() };
}

export function nextAddress(instruction: Instruction): Address {
  return instruction.address + BigInt(instruction.length);
}

export function exploreFunction(
  program: ProgramFacts,
  entry: Address,
  resolved: ResolvedTransfers,
): FunctionFlow {
  const instructions = new Map<Address, Instruction>();
  const leaders = new Set([entry]);
  const tailTargets = new Set<Address>();
  const finalCalls = new Set<Address>();
  const callees = new Set<Address>();
  const pending = [entry];
  /** The latest instructions that have no transfer between them. */
  const run: Instruction[] = [];
  let isTruncated = false;

  const reach = (address: Address): void => {
    if (!leaders.has(address)) pending.push(address);
    leaders.add(address);
  };
  const jumpTo = (target: Address, isConditional: boolean): void => {
    const isOwn = leaders.has(target) || resolved.ownParts.has(target);
    if (isOwn || !leavesFunction(program, entry, target, isConditional)) {
      reach(target);
      return;
    }
    tailTargets.add(target);
    callees.add(target);
  };
  /** Returns whether the next instruction belongs to the same block. */
  const follow = (instruction: Instruction, next: Address): boolean => {
    const { flow, address } = instruction;
    if (isSplice(instruction)) {
      for (const step of instruction.steps) {
        const callee = step.transfer === "call" ? fixedDestination(step) : null;
        if (callee !== null) callees.add(callee);
      }
      if (instruction.isLocal && instruction.target !== null) reach(instruction.target);
    }
    if (flow === "next") return true;
    const target = instruction.target ?? resolved.constants.get(address);
    if (flow === "call") {
      if (target !== undefined) callees.add(target);
      if (instruction.isConditional) return true;
      const isFinal =
        (target !== undefined && !program.mayReturn(target)) || endsFunction(program, address, next);
      if (isFinal) finalCalls.add(address);
      return !isFinal;
    }
    if (flow === "stop") {
      if (program.options.ignoreUnimplemented) reach(next);
      return false;
    }
    if (flow === "branch" || flow === "conditionalReturn") reach(next);
    if (flow !== "jump" && flow !== "branch") return false;
    if (target !== undefined) jumpTo(target, flow === "branch");
    else resolved.tables.get(address)?.forEach(reach);
    return false;
  };

  for (let start = pending.pop(); start !== undefined; start = pending.pop()) {
    let address = start;
    run.length = 0;
    while (!instructions.has(address)) {
      isTruncated ||= instructions.size >= program.options.maxInstructions;
      let instruction = isTruncated ? null : program.instructionAt(address);
      if (instruction === null) break;
      if (instruction.flow === "return" && (!isSplice(instruction) || instruction.steps.length === 1))
        instruction = program.redirectReturn(instruction, run.slice(-MAX_BEFORE_RETURN));
      if (instruction.flow === "next" && !isSplice(instruction)) run.push(instruction);
      else run.length = 0;
      instructions.set(address, instruction);
      address = nextAddress(instruction);
      if (!follow(instruction, address)) break;
      if (instructions.has(address)) leaders.add(address);
    }
  }
  for (const target of tailTargets) {
    if (leaders.has(target)) tailTargets.delete(target);
  }
  return {
    ...resolved,
    entry,
    instructions,
    leaders,
    tailTargets,
    finalCalls,
    callees: [...callees],
    isTruncated,
  };
}

/** Compilers reach cold parts by conditional branches, and other functions mostly by plain jumps. */
function leavesFunction(
  program: ProgramFacts,
  entry: Address,
  target: Address,
  isConditional: boolean,
): boolean {
  if (target === entry) return false;
  const certainty = program.startsFunction(target);
  return certainty === "certain" || (certainty === "likely" && !isConditional);
}

/** Whether a call is the last thing in its function, in which case it cannot come back. */
export function endsFunction(program: ProgramFacts, call: Address, next: Address): boolean {
  const range = program.image.unwindRangeAt(call);
  if (range !== null) return next >= range.end;
  let address = next;
  for (;;) {
    if (program.startsFunction(address) === "certain") return true;
    const instruction = program.lifter.decode(address);
    if (instruction === null) return program.image.contents.kind !== "raw";
    if (!instruction.isPadding) return false;
    address = nextAddress(instruction);
  }
}
