/** Explores a function, lifts it to see where its computed transfers go, and repeats until nothing is new. */
import { blockOf, type Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import type { Deadline } from "../../support/deadline.js";
import { Dominators } from "../../support/graph.js";
import type { Address } from "../../support/integers.js";
import { codeAddress } from "../../targets/target.js";
import { Analysis, type ProgramFacts } from "../context.js";
import { resolveFrameAddresses } from "../frame/addresses.js";
import { promoteSpills } from "../frame/promote.js";
import { simplify } from "../simplify/pass.js";
import { removeDeadCode } from "../ssa/dead-code.js";
import { removeRedundantPhis } from "../ssa/phis.js";
import { exploreFunction, type FunctionFlow, noTransfers, type ResolvedTransfers } from "./explore.js";
import { TableReader } from "./jump-tables.js";
import { liftFunction } from "./lift.js";
import { RangeFinder } from "./value-range.js";

const MAX_ROUNDS = 16;

export function resolveFlow(program: ProgramFacts, entry: Address, deadline: Deadline): FunctionFlow {
  const resolved = noTransfers();
  const examined = new Set<Address>();
  let flow = exploreFunction(program, entry, resolved);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const open = openTransfers(program, flow).filter((address) => !examined.has(address));
    const hasUnresolved = resolved.unresolved.size > 0;
    if (open.length === 0 && !hasUnresolved) break;
    for (const address of open) examined.add(address);
    if (!probe(program, flow, resolved, deadline)) break;
    flow = exploreFunction(program, entry, resolved);
  }
  return flow;
}

/** The instructions whose destination only lifting can tell. */
function openTransfers(program: ProgramFacts, flow: FunctionFlow): Address[] {
  const { computesCalls } = program;
  const open: Address[] = [];
  for (const { address, flow: kind, target } of flow.instructions.values()) {
    const isJump = kind === "jump" || kind === "branch";
    const isDoubtful =
      isJump &&
      target !== null &&
      flow.tailTargets.has(target) &&
      program.startsFunction(target) !== "certain";
    if (
      isDoubtful ||
      (target === null &&
        (isJump || (kind === "call" && (computesCalls || readsFixedSlot(program, flow, address)))))
    ) {
      open.push(address);
    }
  }
  return open;
}

/** Whether the function may call through a slot of the import table, by this instruction or by way of a register. */
function readsFixedSlot(program: ProgramFacts, flow: FunctionFlow, address: Address): boolean {
  const instruction = flow.instructions.get(address);
  const { image, lifter } = program;
  if (instruction === undefined) return false;
  if (image.contents.compilerSpec === "windows") return true;
  return lifter.references([instruction]).some((slot) => image.segmentAt(slot)?.role === "linkage");
}

/** Returns whether it found code or callees that the flow lacks. */
function probe(
  program: ProgramFacts,
  flow: FunctionFlow,
  resolved: ResolvedTransfers,
  deadline: Deadline,
): boolean {
  const { fn, record } = liftFunction(program, flow, "probe", deadline);
  const analysis = new Analysis(program, flow, fn, record, deadline);
  for (const pass of [removeDeadCode, removeRedundantPhis, resolveFrameAddresses, promoteSpills, simplify])
    pass(analysis);

  const reader = new TableReader(program, flow.entry, new RangeFinder(fn.blocks, new Dominators(fn.blocks)));
  let isChanged = false;
  for (const transfer of fn.values()) {
    if (transfer.op !== Op.CALL && transfer.op !== Op.BRANCHIND) continue;
    const { origin, args } = transfer;
    const direct = flow.instructions.get(origin)?.target ?? null;
    const isFrameGone = args[1]?.op !== Op.FRAME_ADDRESS || args[1].literal >= 0n;
    if (direct !== null) {
      if (isFrameGone || program.startsFunction(direct) === "certain") continue;
      resolved.ownParts.add(direct);
      isChanged = true;
    } else if (isFixedTarget(program, args[0]) && !resolved.tables.has(origin)) {
      isChanged ||= !resolved.constants.has(origin);
      resolved.constants.set(origin, codeAddress(program.target, args[0].literal));
    } else if (transfer.op === Op.BRANCHIND) {
      isChanged = noteTable(transfer, reader, resolved) || isChanged;
      if (resolved.tables.has(origin) || isFrameGone) resolved.unresolved.delete(origin);
      else resolved.unresolved.add(origin);
    }
  }
  return isChanged;
}

function isFixedTarget({ image }: ProgramFacts, { op, literal }: Value): boolean {
  return op === Op.ADDRESS || (op === Op.CONSTANT && literal !== 0n && image.segmentAt(literal) !== null);
}

function noteTable(jump: Value, reader: TableReader, resolved: ResolvedTransfers): boolean {
  const known = resolved.tables.get(jump.origin) ?? [];
  const targets = [...new Set([...known, ...reader.labelsOf(jump.args[0], blockOf(jump))])];
  if (targets.length === known.length) return false;
  resolved.tables.set(jump.origin, targets);
  return true;
}
