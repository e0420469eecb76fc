/** Lists the functions of a program, including those that nothing is known to call. */

import { nextAddress } from "../analysis/flow/explore.js";
import type { FunctionFlow } from "../analysis/state/flow.js";
import { required } from "../support/errors.js";
import { type Address, compareBigInts } from "../support/integers.js";
import type { Lifter } from "../targets/target.js";
import type { Facts } from "./facts.js";

export function listFunctions(facts: Facts, flowOf: (address: Address) => FunctionFlow | null): Address[] {
  const { index, image } = facts;
  const isFunction = (address: Address): boolean => {
    const segment = image.segmentAt(address);
    return (
      segment?.role === "code" &&
      facts.hasCode(address) &&
      !/plt|stubs/i.test(segment.name) &&
      facts.resolve(address) === address
    );
  };
  const found = new Set(index.starts().filter(isFunction));
  const needsFlows = index.possibleStarts.length > 0 || image.contents.kind === "raw";
  if (!needsFlows) return [...found];

  const covered = new Set<Address>();
  const cover = (start: Address): void => {
    const flow = flowOf(start);
    for (const address of flow?.instructions.keys() ?? []) covered.add(address);
    for (const callee of flow?.callees ?? []) {
      if (isFunction(callee)) found.add(callee);
    }
  };
  // Where unwind tables say how far a function goes, its flow adds nothing.
  for (const start of found) {
    if (image.unwindRangeAt(start) === null || image.contents.kind === "raw") cover(start);
  }
  for (const start of index.possibleStarts) {
    if (covered.has(start) || found.has(start) || !isFunction(start) || image.unwindRangeAt(start) !== null)
      continue;
    const flow = flowOf(start);
    if (flow === null || !isPlausible(facts, flow, covered)) continue;
    found.add(start);
    cover(start);
  }
  return [...found].sort(compareBigInts);
}

/** Data among code runs into bytes that are no instruction, and a stray piece of a function into the rest of it. */
function isPlausible({ lifter }: Facts, flow: FunctionFlow, covered: ReadonlySet<Address>): boolean {
  for (const instruction of flow.instructions.values()) {
    if (covered.has(instruction.address)) return false;
    if (instruction.flow === "next" && lifter.decode(nextAddress(instruction)) === null) return false;
  }
  return flow.instructions.size > 0 && !isFiller(lifter, flow);
}

/** Assemblers fill the space between functions with traps, or with padding and a jump over it. */
function isFiller(lifter: Lifter, { instructions, entry }: FunctionFlow): boolean {
  const first = required(instructions.get(entry), "first instruction");
  if (first.flow === "stop") return true;
  if (first.flow !== "jump" || first.target === null) return false;
  let address = nextAddress(first);
  for (let next = lifter.decode(address); next?.isPadding; next = lifter.decode(address))
    address = nextAddress(next);
  return address === first.target && address > nextAddress(first);
}
