/**
 * Undoes loop rotation and header copying: `if (c) do { ... } while (c)` becomes `while (c) { ... }`.
 * The test at the end is rewritten in terms of the next round's values, and moved to the top.
 */

import { keepOnlySuccessor, orderBlocks, phiOperands } from "../../ir/cfg.js";
import { ValueFactory } from "../../ir/factory.js";
import { type Block, blockOf, type Value } from "../../ir/function.js";
import { givesBoolean, isArithmetic, isDivision, isExtension, isPure, Op } from "../../ir/ops.js";
import { hasEffect } from "../queries/dead-code.js";
import { mayWrite, onlyLocates } from "../queries/effects.js";
import type { Analysis } from "../state/context.js";
import { EntryComparer } from "./entry-comparer.js";
import { type Guard, type RotatedLoop, rotatedLoops } from "./rotated-loop.js";

const MAX_SEARCHED_BLOCKS = 300;
const MAX_TEST_DEPTH = 6;

export function unrotateLoops({ fn, program, isUnoptimised, deadline }: Analysis): boolean {
  if (isUnoptimised || !program.options.reversesOptimisations) return false;
  const build = new ValueFactory(fn);
  // One change leaves the dominators of the blocks that it touched, and of the loops around them, out of date.
  const touched: Block[] = [];
  for (const loop of rotatedLoops(fn).reverse()) {
    deadline.check();
    const isStale = touched.some(
      (block) => block === loop.entry || block === loop.exit || block === loop.header || loop.contains(block),
    );
    const near = isStale
      ? []
      : loop
          .guards()
          .slice(0, 1)
          .flatMap(({ block }) => [block, ...block.successors]);
    if (!isStale && new Unrotation(loop, build).run())
      touched.push(loop.header, loop.latch, loop.exit, loop.entry, ...near);
  }
  if (touched.length > 0) orderBlocks(fn);
  return touched.length > 0;
}

class Unrotation {
  /** For the value that each phi takes round the loop, that phi. */
  private readonly phis = new Map<Value, Value>();

  constructor(
    private readonly loop: RotatedLoop,
    private readonly build: ValueFactory,
  ) {
    for (const phi of loop.header.phis()) {
      if (!loop.isInvariant(loop.next(phi))) this.phis.set(loop.next(phi), phi);
    }
  }

  run(): boolean {
    const { loop } = this;
    if (!this.isExpressible(loop.condition, true) || loop.isInvariant(loop.condition)) return false;
    const comparer = new EntryComparer(loop, this.build, (value) =>
      this.rewritten(value, (phi) => loop.initial(phi)),
    );
    const guards = loop.guards();
    const own = guards.length > 0 && this.isDirect(guards[0]) ? guards[0] : null;
    const merges =
      own !== null &&
      comparer.isSameTest(own) &&
      comparer.leavesAlike(own, (value) => this.isExpressible(value, false));
    const isEntered = (): boolean =>
      this.isExpressible(loop.condition, false) &&
      comparer.isTrueAtEntry(guards.filter((guard) => guard !== own));
    const uses = merges || isEntered() ? this.usesAfterExit() : null;
    if (uses === null) return false;
    this.moveTest(uses);
    if (merges) keepOnlySuccessor(own.block, Number(!own.holds));
    return true;
  }

  /** Whether nothing lies between the guard and the loop that could not run without the guard. */
  private isDirect({ block }: Guard): boolean {
    const { entry } = this.loop;
    if (entry === block) return true;
    const isHarmless = (value: Value): boolean =>
      value.op === Op.BRANCH || onlyLocates(value) || (isPure(value.op) && !isDivision(value.op));
    return (
      entry.predecessors.length === 1 && entry.predecessors[0] === block && entry.values().every(isHarmless)
    );
  }

  /** Whether a value at the end of one round can be had at the start of the next. */
  private isExpressible(value: Value, mayLoad: boolean, depth: number = MAX_TEST_DEPTH): boolean {
    const { loop } = this;
    if (loop.isInvariant(value) || this.phis.has(value) || loop.stepOf(value) !== null) return true;
    const isMovable =
      value.op === Op.LOAD
        ? mayLoad && isLastAccess(value, loop.latch)
        : isPure(value.op) && !isDivision(value.op);
    const isCheap =
      mayLoad ||
      isExtension(value.op) ||
      value.op === Op.SUBPIECE ||
      isArithmetic(value.op) ||
      value.op === Op.INT_LEFT ||
      givesBoolean(value.op) ||
      value.op === Op.LOAD ||
      value.op === Op.CALL ||
      value.op === Op.CALLOTHER;
    return (
      depth > 0 &&
      isMovable &&
      isCheap &&
      value.args.every((arg) => this.isExpressible(arg, mayLoad, depth - 1))
    );
  }

  /** Builds an expressible value from what the header's phis stand for. */
  private rewritten(value: Value, meaning: (phi: Value) => Value): Value {
    const { loop, build } = this;
    if (loop.isInvariant(value)) return value;
    const phi = this.phis.get(value);
    if (phi !== undefined) return meaning(phi);
    const step = loop.stepOf(value);
    if (step !== null) return build.add(meaning(value), -step);
    const args = value.args.map((arg) => this.rewritten(arg, meaning));
    if (value.op === Op.LOAD) return build.load(args[0], value.size);
    return value.op === Op.INT_ADD
      ? build.add(args[0], args[1])
      : build.pure(value.op, value.size, args, value.offset);
  }

  /** The operands, reached by the latch's way out, that hold values of the loop. Null if one cannot be rewritten. */
  private usesAfterExit(): [user: Value, index: number][] | null {
    const { loop } = this;
    const { exit, latch, header, dominators } = loop;
    const uses: [Value, number][] = [];
    const reached = new Set([exit]);
    const isOwned = (block: Block): boolean =>
      exit.predecessors.length === 1 && dominators.dominates(exit.index, block.index);
    for (const block of reached) {
      if (block.index >= dominators.parent.length || reached.size > MAX_SEARCHED_BLOCKS) return null;
      const isDominated = dominators.dominates(header.index, block.index);
      for (
        let user = block.first;
        user !== null && (isDominated || user.op === Op.MULTIEQUAL);
        user = user.next
      ) {
        for (const [index, arg] of user.args.entries()) {
          if (loop.isInvariant(arg)) continue;
          const from = user.op === Op.MULTIEQUAL ? block.predecessors[index] : block;
          if (from !== latch && !isOwned(from)) {
            if (this.mayFollowExit(from, reached)) return null;
          } else if (this.isExpressible(arg, false)) uses.push([user, index]);
          else return null;
        }
      }
      for (const successor of isDominated ? block.successors : []) {
        if (successor !== header) reached.add(successor);
      }
    }
    return uses;
  }

  private mayFollowExit(block: Block, reached: ReadonlySet<Block>): boolean {
    return reached.has(block) || (!this.loop.contains(block) && block.index > this.loop.exit.index);
  }

  private moveTest(uses: readonly [Value, number][]): void {
    const { loop, build } = this;
    const { header, latch, exit, condition } = loop;
    const jump = latch.terminator;
    const start = header.afterPhis ?? jump;
    build.before(start).origin = jump.origin;
    const test = this.rewritten(condition, (phi) => phi);
    for (const [user, index] of uses)
      user.setArg(
        index,
        this.rewritten(user.args[index], (phi) => phi),
      );
    const operands = phiOperands(exit, latch);
    keepOnlySuccessor(latch, latch.successors.indexOf(header));

    const body = build.fn.addBlock(header.address);
    for (let value: Value | null = start; value !== null; ) {
      const next: Value | null = value.next;
      blockOf(value).unlink(value);
      body.insert(value, null);
      value = next;
    }
    body.successors = header.successors;
    for (const successor of body.successors)
      successor.predecessors[successor.predecessors.indexOf(header)] = body;
    header.successors = [];
    header.insert(build.fn.createValue(Op.CBRANCH, 0, [test], jump.origin), null);
    for (const successor of loop.goesOnIfTrue ? [body, exit] : [exit, body]) header.linkTo(successor);
    for (const [index, phi] of exit.phis().entries()) phi.addArg(operands[index]);
  }
}

/** Whether memory is the same at the end of `block` as at the load. */
export function isLastAccess(load: Value, block: Block): boolean {
  if (load.block !== block || hasEffect(load)) return false;
  for (let value = load.next; value !== null && value !== block.last; value = value.next) {
    if (mayWrite(value)) return false;
  }
  return true;
}
