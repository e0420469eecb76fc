/** Explores a function, lifts it to see where its computed transfers go, and repeats until nothing is new. */

import { blockOf, type Value } from "../../ir/function.js";
import { isLiteral, Op } from "../../ir/ops.js";
import type { Deadline } from "../../support/deadline.js";
import { Dominators } from "../../support/graph.js";
import type { Address } from "../../support/integers.js";
import { codeAddress } from "../../targets/target.js";
import { resolveFrameAddresses } from "../frame/addresses.js";
import { promoteSpills } from "../frame/promote.js";
import { removeDeadCode } from "../queries/dead-code.js";
import { removeRedundantPhis, sourcesOf } from "../queries/phis.js";
import { RangeFinder } from "../queries/value-range.js";
import { simplify } from "../simplify/pass.js";
import { Analysis, type ProgramFacts } from "../state/context.js";
import type { FunctionFlow, ResolvedTransfers } from "../state/flow.js";
import { isSplice, unspliced } from "../state/splice.js";
import { exploreFunction, noTransfers } from "./explore.js";
import { TableReader } from "./jump-tables.js";
import { liftFunction } from "./lift.js";

const MAX_ROUNDS = 16;

/** What earlier rounds made of the computed jumps. */
interface JumpHistory {
  /** Those that had one fixed target when they were last seen. */
  readonly fixed: Set<Address>;
  /** Those that then turned out to vary, and lost that target: it may lie on a path that cannot run. */
  readonly retracted: Set<Address>;
  /** Those whose own targets make them vary, which are therefore labels. */
  readonly local: Set<Address>;
  /** Whether some label was found that only a pointer in memory can lead to. */
  hasStrayLabels: boolean;
}

export function resolveFlow(program: ProgramFacts, entry: Address, deadline: Deadline): FunctionFlow {
  const resolved = noTransfers();
  let flow = exploreFunction(program, entry, resolved);
  if (!hasOpenTransfers(program, flow)) return flow;
  const history: JumpHistory = {
    fixed: new Set(),
    retracted: new Set(),
    local: new Set(),
    hasStrayLabels: false,
  };
  for (let round = 0; ; round++) {
    const found = probe(program, flow, resolved, history, deadline);
    if (found === "nothing") break;
    const { size } = flow.instructions;
    flow = exploreFunction(program, entry, resolved);
    if (found === "callees" && flow.instructions.size <= size) break;
    if (round < MAX_ROUNDS) continue;
    // The newest code has not been probed, so its computed jumps must not pass for tail calls.
    for (const { address, flow: kind, target } of flow.instructions.values()) {
      const isOpen = kind === "jump" && target === null && !resolved.constants.has(address);
      if (isOpen && !resolved.tables.has(address)) resolved.unresolved.add(address);
    }
    break;
  }
  for (const jump of history.fixed) {
    const [target, ...others] = resolved.tables.get(jump) ?? [];
    if (target === undefined || others.length > 0) continue;
    resolved.tables.delete(jump);
    resolved.constants.set(jump, target);
  }
  return flow;
}

/** Whether only lifting can tell the destination of some instruction. */
function hasOpenTransfers(program: ProgramFacts, flow: FunctionFlow): boolean {
  const { computesCalls } = program;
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
      return true;
    }
  }
  return false;
}

/** Whether the function may call through a slot of the import table, by this instruction or by way of a register. */
function readsFixedSlot(program: ProgramFacts, flow: FunctionFlow, address: Address): boolean {
  const instruction = flow.instructions.get(address);
  const { image, lifter } = program;
  if (instruction === undefined) return false;
  if (image.contents.compilerSpec === "windows") return true;
  return lifter
    .references([unspliced(instruction)])
    .some((slot) => image.segmentAt(slot)?.role === "linkage");
}

/**
 * Finds what the flow lacks. A value may seem fixed only because the code that changes it has not been found
 * yet, so a jump to a label stays a table, to be read again, and callees count only once no code is new.
 */
function probe(
  program: ProgramFacts,
  flow: FunctionFlow,
  resolved: ResolvedTransfers,
  history: JumpHistory,
  deadline: Deadline,
): "code" | "callees" | "nothing" {
  const { fn, record } = liftFunction(program, flow, "probe", deadline);
  const analysis = new Analysis(program, flow, fn, record, deadline);
  for (const pass of [removeDeadCode, removeRedundantPhis, resolveFrameAddresses, promoteSpills, simplify])
    pass(analysis);

  const reader = new TableReader(program, flow.entry, new RangeFinder(fn.blocks, new Dominators(fn.blocks)));
  let isChanged = false;
  const constants = new Map<Address, Address>();
  const unread: Value[] = [];
  for (const transfer of fn.values()) {
    if (transfer.op !== Op.CALL && transfer.op !== Op.BRANCHIND) continue;
    const { origin, args } = transfer;
    const instruction = flow.instructions.get(origin);
    // A call from within a splice.
    if (instruction === undefined) continue;
    const direct = instruction.target;
    const isLocal = isSplice(instruction) && instruction.isLocal;
    const isFrameGone = !isLocal && (args[1]?.op !== Op.FRAME_ADDRESS || args[1].literal >= 0n);
    if (direct !== null) {
      if (isFrameGone || program.startsFunction(direct) === "certain") continue;
      resolved.ownParts.add(direct);
      isChanged = true;
    } else if (
      isFixedTarget(program, args[0]) &&
      !resolved.tables.has(origin) &&
      !isLocalJump(transfer, reader)
    ) {
      constants.set(origin, codeAddress(program.target, args[0].literal));
    } else if (transfer.op === Op.BRANCHIND) {
      if (isRetracted(transfer, history)) isChanged = resolved.tables.delete(origin) || isChanged;
      if (isFrameGone && !history.local.has(origin) && isChoiceOfFunctions(program, transfer)) continue;
      isChanged = addTargets(origin, reader.labelsOf(args[0], blockOf(transfer)), resolved) || isChanged;
      if (!isLiteral(args[0].op) && reader.read(args[0], blockOf(transfer)) === null) unread.push(transfer);
      if (resolved.tables.has(origin) || isFrameGone) resolved.unresolved.delete(origin);
      else resolved.unresolved.add(origin);
    }
  }
  if (isChanged) return "code";
  if (unread.length > 0) {
    const labels = reader.takenLabels();
    // Elsewhere, a number in the data may look like a label.
    const areCertain = program.image.contents.isPositionIndependent;
    history.hasStrayLabels ||= areCertain && labels.some((label) => !flow.instructions.has(label));
    for (const { origin } of history.hasStrayLabels ? unread : []) {
      isChanged = addTargets(origin, labels, resolved) || isChanged;
      resolved.unresolved.delete(origin);
    }
    if (isChanged) return "code";
  }
  for (const [origin, target] of constants) {
    resolved.constants.set(origin, target);
    resolved.unresolved.delete(origin);
  }
  return constants.size > 0 ? "callees" : "nothing";
}

/** Notes whether a jump still has a fixed target. Each is retracted at most once, so that the rounds end. */
function isRetracted({ args, origin }: Value, { fixed, retracted, local }: JumpHistory): boolean {
  if (isLiteral(args[0].op)) {
    fixed.add(origin);
    if (retracted.has(origin)) local.add(origin);
    return false;
  }
  if (!fixed.delete(origin) || retracted.has(origin)) return false;
  retracted.add(origin);
  return true;
}

function isLocalJump(transfer: Value, reader: TableReader): boolean {
  return transfer.op === Op.BRANCHIND && reader.labelsOf(transfer.args[0], blockOf(transfer)).length > 0;
}

/** With no unwind table to tell, addresses that are chosen among are far more often of functions than of labels. */
function isChoiceOfFunctions({ image }: ProgramFacts, { args, origin }: Value): boolean {
  const choices = args[0].op === Op.SELECT ? args[0].args.slice(1) : sourcesOf([args[0]]);
  const areAddresses = choices.length > 1 && choices.every(({ op }) => op === Op.ADDRESS);
  return areAddresses && image.unwindRangeAt(origin) === null;
}

function isFixedTarget({ image }: ProgramFacts, { op, literal }: Value): boolean {
  return op === Op.ADDRESS || (op === Op.CONSTANT && literal !== 0n && image.segmentAt(literal) !== null);
}

function addTargets(jump: Address, labels: readonly Address[], resolved: ResolvedTransfers): boolean {
  const known = resolved.tables.get(jump) ?? [];
  const targets = [...new Set([...known, ...labels])];
  if (targets.length === known.length) return false;
  resolved.tables.set(jump, targets);
  return true;
}
