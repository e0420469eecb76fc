/** The second phase: how each function takes and gives registers, as its code and all of its callers show. */

import type { Callers } from "../../analysis/interface/callers.js";
import type { Register } from "../../ir/location.js";
import type { CodeIndex } from "../../program/code-index.js";
import type { Facts } from "../../program/facts.js";
import { required } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import { CallGraph, type FunctionNode } from "./call-graph.js";
import { findChanges, findContents } from "./contents.js";
import { findLiveness } from "./liveness.js";
import { Column, type RegisterFlow } from "./register-flow.js";
import type { Lanes, Mask, TrackedRegisters } from "./tracked-registers.js";

/** Plain data. */
export interface RegisterUsage {
  /** Whether code that is not known may call it; whether any that is known does. */
  readonly isOpen: boolean;
  readonly isCalled: boolean;
  readonly isVariadic: boolean;
  readonly takes: Lanes;
  /** What it hands on to unknown code, of the registers that its callers fill. */
  readonly forwards: Mask;
  readonly supplied: Mask;
  readonly passed: Mask;
  readonly gives: Lanes;
  readonly readAsByte: Mask;
  readonly mayGive: Mask;
  /** The result registers that it changes, and that mean something at every return; those with over four bytes. */
  readonly sets: Mask;
  readonly setsWide: Mask;
}

const NO_LANES: Lanes = [0, 0, 0, 0];

/** For a function that is looked at without its callers. */
export function usageWithoutCallers({ results }: TrackedRegisters): RegisterUsage {
  const masks = { forwards: 0, supplied: 0, passed: 0, readAsByte: 0, sets: 0, setsWide: 0 };
  return {
    isOpen: true,
    isCalled: false,
    isVariadic: false,
    takes: NO_LANES,
    gives: NO_LANES,
    mayGive: results,
    ...masks,
  };
}

export function findUsage(
  facts: Facts,
  tracked: TrackedRegisters,
  flows: ReadonlyMap<Address, RegisterFlow>,
): Map<Address, RegisterUsage> {
  const graph = new CallGraph(flows, (address) => facts.bindingSignature(address));
  for (const node of graph.functions) node.isOpen = hasUnseenCallers(facts.index, node);
  findChanges(graph, tracked);
  findContents(graph, tracked);
  findLiveness(graph, tracked);
  for (const node of graph.functions) node.passed = passedTo(node, tracked);
  findSupplied(graph, tracked);
  return new Map(graph.functions.map((node) => [node.address, usageOf(node, tracked)]));
}

function hasUnseenCallers(index: CodeIndex, { address, sites }: FunctionNode): boolean {
  if (index.hasUnknownCallers(address)) return true;
  const seen = new Set(
    sites.map(
      ({ caller, row }) => caller.address + BigInt(required(caller.flow, "flow").rows[row + Column.SITE]),
    ),
  );
  return (
    index.transfersTo
      .get(address)
      ?.some(
        (transfer) => !seen.has(transfer.address) && index.enclosingStart(transfer.address) !== address,
      ) === true
  );
}

/**
 * A parameter that its function never reads still shows in the callers:
 *     mov esi, 1; call f
 * A compiler may also hoist such a write for the sake of another path, so most callers must agree.
 */
function passedTo({ sites, maybeUnset }: FunctionNode, tracked: TrackedRegisters): Mask {
  const possible = tracked.arguments & ~tracked.withLater(maybeUnset);
  const isPassed = (register: Register): boolean => {
    const bit = tracked.bitOf(register);
    const count = sites.filter(({ deliberate }) => deliberate & bit).length;
    return count > 0 && 2 * count >= sites.filter(({ computed }) => computed & bit).length;
  };
  const seen = sites.reduce((mask, { deliberate }) => mask | deliberate, 0);
  return tracked.maskOf(tracked.registersIn(possible & seen).filter(isPassed));
}

/** A register is supplied if no caller leaves junk in it, and some caller has put a value or a parameter there. */
function findSupplied(graph: CallGraph, tracked: TrackedRegisters): void {
  graph.untilStable((node, mark) => {
    let filled = node.passed;
    // Callers also use float registers to move data, so those must be filled at every call.
    let isAlways = tracked.arguments;
    for (const { caller, computed, inherited, isTail } of node.sites) {
      // An entry point that only jumps on passes whatever it was given.
      const isForwarder = isTail && caller.sites.length === 0;
      const own = isForwarder
        ? tracked.integerArguments
        : tracked.withEarlier(caller.takes[0]) | caller.supplied;
      filled |= computed | (inherited & own);
      isAlways &= computed | (inherited & own);
    }
    filled &= tracked.integerArguments | isAlways;
    const supplied = tracked.withEarlier(filled & tracked.arguments & ~tracked.withLater(node.maybeUnset));
    if (supplied === node.supplied) return;
    node.supplied = supplied;
    node.callees.forEach(mark);
  });
}

function usageOf(node: FunctionNode, tracked: TrackedRegisters): RegisterUsage {
  const { isOpen, isVariadic, takes, supplied, passed, gives, readAsByte, mayGive } = node;
  const forwards = node.mayTake & supplied & tracked.integerArguments;
  const sets = node.changes & tracked.firstResults & ~node.junkAtReturn;
  return {
    isOpen,
    isCalled: node.sites.length > 0,
    isVariadic,
    takes,
    forwards,
    supplied,
    passed,
    gives,
    readAsByte,
    mayGive,
    sets,
    setsWide: node.wideAtReturn,
  };
}

/** The same in the terms of the passes. */
export function callersOf(usage: RegisterUsage, tracked: TrackedRegisters): Callers {
  const read = tracked
    .registersIn(usage.gives[0])
    .map((register) => [register, tracked.widthIn(usage.gives, register)] as const);
  return {
    mayBeUnknown: usage.isOpen,
    areAllUnknown: !usage.isCalled,
    supplied: tracked.registersIn(usage.supplied),
    passed: tracked.registersIn(usage.passed),
    taken: tracked.registersIn(tracked.withEarlier(usage.takes[0] | usage.passed)),
    read: new Map(read),
    readAsByte: tracked.registersIn(usage.readAsByte),
    doubtful: tracked.registersIn(usage.mayGive),
  };
}
