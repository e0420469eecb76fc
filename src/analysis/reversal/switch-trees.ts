/**
 * Undoes switch lowering and clustering: a tree of comparisons, bit tests and jump tables on one value
 * becomes one switch. See Basque et al., "Ahoy SAILR!" (2024).
 */

import { orderBlocks, phiOperands, removePredecessor } from "../../ir/cfg.js";
import type { Block, IrFunction, Value } from "../../ir/function.js";
import { isDivision, isOrdering, isPure, Op } from "../../ir/ops.js";
import {
  complement,
  coreOf,
  countOf,
  everything,
  type Intervals,
  intersection,
  membersOf,
  preimage,
  testedBy,
  united,
  valueWhen,
  whereTrue,
} from "../queries/intervals.js";
import { equivalent, isPlainSize } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";

const MAX_ENUMERATED = 256n;
const MAX_CASE_VALUES = 1024n;
/** A longer range reads better as a comparison, unless a table lists it anyway. */
const MAX_RANGE = 10n;
const MAX_TEST_VALUES = 8;

/** Where some values leave the tree. */
interface Leaf {
  readonly target: Block;
  readonly operands: readonly Value[];
  set: Intervals;
}

export function joinSwitchTrees(analysis: Analysis): boolean {
  const { fn, program, isUnoptimised } = analysis;
  if (!program.options.reversesOptimisations) return false;
  const absorbed = new Set<Block>();
  for (const root of [...fn.blocks]) {
    const { op, args } = root.terminator;
    const core = op === Op.SWITCH ? coreOf(args[0]) : op === Op.CBRANCH ? testedBy(args[0]) : null;
    if (core === null || absorbed.has(root) || core.size > 8 || !isPlainSize(core.size)) continue;
    const tree = new TestTree(core, root);
    if (!tree.isSwitch(isUnoptimised)) continue;
    tree.replace(fn);
    for (const block of tree.blocks) absorbed.add(block);
  }
  if (absorbed.size > 0) orderBlocks(fn);
  return absorbed.size > 0;
}

class TestTree {
  readonly blocks = new Set<Block>();
  private readonly leaves: Leaf[] = [];
  private readonly leavesByTarget = new Map<Block, Leaf[]>();
  private hasTable = false;
  private hasBitTest = false;
  private hasPivot = false;

  constructor(
    private readonly core: Value,
    private readonly root: Block,
  ) {
    const pending: [Block, Intervals[]][] = [];
    const first = this.split(root, everything(core.size));
    if (first !== null) pending.push([root, first]);
    for (const [block, sets] of pending) {
      this.blocks.add(block);
      let inner = 0;
      for (const [index, successor] of block.successors.entries()) {
        const next =
          successor !== root && holdsOnlyTest(successor) ? this.split(successor, sets[index]) : null;
        if (next === null) this.addLeaf(block, successor, sets[index]);
        else pending.push([successor, next]);
        inner += Number(next !== null);
      }
      const { op } = block.terminator.args[0];
      const orders = block.terminator.op === Op.CBRANCH && isOrdering(op);
      this.hasPivot ||= orders && (inner === 2 || (inner === 1 && block !== root));
    }
    this.leaves.sort((a, b) => Number(countOf(b.set) - countOf(a.set)));
  }

  isSwitch(isUnoptimised: boolean): boolean {
    const cases = this.leaves.slice(1).filter(({ set }) => set.length > 0);
    const count = cases.reduce((total, { set }) => total + countOf(set), 0n);
    if (this.blocks.size < 2 || cases.length === 0 || count > MAX_CASE_VALUES) return false;
    if (this.hasTable || this.hasBitTest) return true;
    if (cases.some(({ set }) => set.some(([low, high]) => high - low >= MAX_RANGE))) return false;
    // Without optimisation, a chain of `if`s has each body right after its test.
    const lastTest = [...this.blocks].reduce(
      (last, { terminator: { origin } }) => (origin > last ? origin : last),
      0n,
    );
    if (
      isUnoptimised &&
      cases.length >= 2 &&
      cases.every(({ target }) => target.address > lastTest) &&
      this.leaves[0].target.address > lastTest
    )
      return true;
    const hasRange = cases.some(({ set }) => countOf(set) > 1n);
    return (
      (this.hasPivot && cases.length >= 2 && (count >= 3n || !hasRange)) ||
      (!isUnoptimised && cases.length >= 4)
    );
  }

  replace(fn: IrFunction): void {
    const { root } = this;
    const jump = root.terminator;
    for (const block of this.blocks) {
      for (const value of block === root ? [] : block.values().slice(0, -1)) {
        block.unlink(value);
        root.insert(value, jump);
      }
    }
    for (const successor of root.successors) removePredecessor(successor, root);
    root.successors = [];
    const leaves = this.leaves.filter(({ set }) => set.length > 0);
    for (const { target, operands } of leaves) {
      const edge = fn.addBlock(target.address);
      edge.insert(fn.createValue(Op.BRANCH, 0, [], jump.origin), null);
      root.linkTo(edge);
      edge.linkTo(target);
      for (const [index, phi] of target.phis().entries()) phi.addArg(operands[index]);
    }
    jump.op = Op.SWITCH;
    jump.setArgs([this.core]);
    jump.detail = {
      kind: "cases",
      values: leaves.map(({ set }, index) => (index === 0 ? [] : membersOf(set))),
      defaultIndex: 0,
    };
  }

  private addLeaf(from: Block, reached: Block, set: Intervals): void {
    const isEmpty = reached.first?.op === Op.BRANCH;
    const target = isEmpty ? reached.successors[0] : reached;
    const operands = phiOperands(target, isEmpty ? reached : from);
    const alike = this.leavesByTarget.get(target) ?? [];
    const twin = alike.find((leaf) => leaf.operands.every((operand, index) => operand === operands[index]));
    if (twin !== undefined) {
      twin.set = united([...twin.set, ...set]);
      return;
    }
    const leaf = { target, operands, set };
    this.leaves.push(leaf);
    alike.push(leaf);
    this.leavesByTarget.set(target, alike);
  }

  /** For each successor, which of `set` go there. Null if the block tests something else. */
  private split(block: Block, set: Intervals): Intervals[] | null {
    const { core } = this;
    const { op, args, detail } = block.terminator;
    const isCore = (value: Value): boolean => equivalent(value, core);
    if (detail?.kind === "cases") {
      const listed = detail.values.map((values) =>
        preimage(args[0], united(values.map((value) => [value, value])), isCore),
      );
      if (!listed.every((values) => values !== null)) return null;
      this.hasTable = true;
      const others = complement(united(listed.flat()), core.size);
      return listed.map((values, index) =>
        intersection(set, index === detail.defaultIndex ? united([...values, ...others]) : values),
      );
    }
    if (op !== Op.CBRANCH || block.successors[0] === block.successors[1]) return null;
    const taken = whereTrue(args[0], core.size, isCore) ?? this.enumerate(args[0], set);
    return taken === null
      ? null
      : [intersection(set, taken), intersection(set, complement(taken, core.size))];
  }

  private enumerate(condition: Value, set: Intervals): Intervals | null {
    if (countOf(set) > MAX_ENUMERATED || set.length === 0 || !shiftsByVariable(condition, 4)) return null;
    const members = membersOf(set);
    if (valueWhen(condition, this.core, members[0]) === null) return null;
    this.hasBitTest = true;
    return united(
      members
        .filter((member) => valueWhen(condition, this.core, member) === 1n)
        .map((member) => [member, member]),
    );
  }
}

function shiftsByVariable({ op, args }: Value, depth: number): boolean {
  if ((op === Op.INT_LEFT || op === Op.INT_RIGHT || op === Op.INT_SRIGHT) && args[0].op === Op.CONSTANT)
    return true;
  return depth > 0 && isPure(op) && args.some((arg) => shiftsByVariable(arg, depth - 1));
}

function holdsOnlyTest(block: Block): boolean {
  if (block.predecessors.length !== 1 || block.successors.length < 2) return false;
  let count = 0;
  for (let value = block.first; value !== null && value !== block.last; value = value.next) {
    if (!isPure(value.op) || isDivision(value.op) || ++count > MAX_TEST_VALUES) return false;
  }
  return true;
}
