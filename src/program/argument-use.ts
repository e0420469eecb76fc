/** Looks at the code before each call to a function, to see which argument registers it sets. */

import { nextAddress } from "../analysis/flow/explore.js";
import type { ProgramFacts } from "../analysis/state/context.js";
import type { Register } from "../ir/location.js";
import type { Address } from "../support/integers.js";
import type { Instruction } from "../targets/target.js";
import type { CodeIndex } from "./code-index.js";
import { StraightLine } from "./straight-line.js";

const MAX_SITES = 6;
const MAX_INSTRUCTIONS_BEFORE = 16;
const MAX_CALLER_SIZE = 1 << 16;

/** How many of a list of argument registers the known callers fill. */
export function countArgumentsSetUp(
  program: ProgramFacts,
  index: CodeIndex,
  address: Address,
  registers: readonly Register[],
): number {
  const { image, target, lifter } = program;
  let count = 0;
  for (const call of index.transfersTo.get(address)?.slice(0, MAX_SITES) ?? []) {
    const line = new StraightLine(image, target, lifter, call.address);
    for (const instruction of leadingUpTo(program, index, call)) line.step(instruction);
    count = Math.max(count, registers.findLastIndex((register) => line.written[register.index]) + 1);
  }
  return count;
}

/** The instructions since the last call or jump, without branches, and the call itself for its delay slot. */
function leadingUpTo({ lifter }: ProgramFacts, index: CodeIndex, call: Instruction): Instruction[] {
  const start = index.enclosingStart(call.address);
  let run: Instruction[] = [];
  if (start === null || call.address - start > MAX_CALLER_SIZE) return run;
  for (
    let found = lifter.decode(start);
    found !== null && found.address < call.address;
    found = lifter.decode(nextAddress(found))
  ) {
    if (found.flow === "next") run.push(found);
    else if (found.flow !== "branch") run = [];
  }
  return [...run.slice(-MAX_INSTRUCTIONS_BEFORE), call];
}
