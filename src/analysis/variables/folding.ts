/**
 * Decides which values are written where they are used, and which get a variable.
 * A load moves to its use only if no store or call lies between; a call only if no other access does.
 */

import type { Block, IrFunction, Value } from "../../ir/function.js";
import { isExtension, isLiteral, isPure, Op } from "../../ir/ops.js";
import { Dominators, Loops } from "../../support/graph.js";
import { hasEffect } from "../queries/dead-code.js";
import { mayWrite } from "../queries/effects.js";
import { isLinear } from "../queries/linear.js";
import type { Analysis } from "../state/context.js";
import type { Frame } from "../state/frame.js";
import type { Folding } from "../state/typing.js";

/** Expressions deeper than this are cut, for the reader and for the recursion that prints them. */
const MAX_DEPTH = 24;
const MAX_REPEATED_SIZE = 4;

export function foldExpressions({ fn, frame }: Analysis): Folding {
  const folder = new Folder(fn, frame);
  // The function may be kept for long, and the folder's tables are many times this size.
  const isInlined = new Uint8Array(fn.valueCount);
  for (const value of fn.values()) isInlined[value.id] = Number(folder.isInlined(value));
  return foldingOf(isInlined);
}

function foldingOf(isInlined: Uint8Array): Folding {
  return { isInlined: ({ id }) => isInlined[id] === 1 };
}

/** Where an inlined value is evaluated. */
interface Site {
  /** The statement that it is part of. */
  readonly root: Value;
  /** The nearest call around it, or the statement: nothing may change memory before that. */
  readonly barrier: Value;
  /** How many accesses and calls it is an operand of, below the root. */
  readonly enclosingAccesses: number;
  /** The same, without reads. */
  readonly enclosingEffects: number;
  readonly depth: number;
  readonly isConditional: boolean;
  /** It is written more than once, so its operands are too. */
  readonly isRepeated: boolean;
}

class Folder implements Folding {
  private readonly sites: (Site | undefined)[];
  /** For each value, how many of each come before it in its block. */
  private readonly writesBefore: Int32Array;
  private readonly accessesBefore: Int32Array;
  private readonly effectsBefore: Int32Array;
  private readonly loops: Loops;

  constructor(
    fn: IrFunction,
    private readonly frame: Frame,
  ) {
    this.sites = new Array(fn.valueCount);
    this.writesBefore = new Int32Array(fn.valueCount);
    this.accessesBefore = new Int32Array(fn.valueCount);
    this.effectsBefore = new Int32Array(fn.valueCount);
    this.loops = new Loops(fn.blocks, new Dominators(fn.blocks));
    for (const block of fn.blocks) this.countAccesses(block);
    for (const block of fn.blocks.toReversed()) {
      for (let value = block.last; value !== null; value = value.previous)
        this.sites[value.id] = this.place(value);
    }
  }

  isInlined(value: Value): boolean {
    return this.sites[value.id] !== undefined;
  }

  private countAccesses(block: Block): void {
    let writes = 0;
    let accesses = 0;
    let effects = 0;
    for (let value = block.first; value !== null; value = value.next) {
      this.writesBefore[value.id] = writes;
      this.accessesBefore[value.id] = accesses;
      this.effectsBefore[value.id] = effects;
      if (hasEffect(value)) effects++;
      if (mayWrite(value)) writes++;
      if (hasEffect(value) || isRead(value)) accesses++;
    }
  }

  private place(value: Value): Site | undefined {
    const { op, uses } = value;
    if (op === Op.INPUT || op === Op.MULTIEQUAL || uses.length === 0) return undefined;
    const isNamed = this.frame.declaredFor(value) !== null || this.frame.sourceSlotOf(value) !== null;
    if (isNamed || uses.some((user) => user.op === Op.MULTIEQUAL)) return undefined;
    const site = this.siteWithin(uses[0], value);
    if (site.depth > MAX_DEPTH) return undefined;
    if (uses.length > 1 || site.isRepeated)
      return this.isWorthRepeating(value) ? { ...site, isRepeated: true } : undefined;

    const { root, barrier } = site;
    if (isPure(op) || (op === Op.CALLOTHER && !hasEffect(value) && !isRead(value))) {
      return root.block === value.block || this.mayMoveTo(value, root) ? site : undefined;
    }
    if (root.block !== value.block) return undefined;
    if (isRead(value) && !hasEffect(value))
      return this.writesBefore[barrier.id] === this.writesBefore[value.id] ? site : undefined;
    const effectsBetween = this.effectsBefore[root.id] - this.effectsBefore[value.id] - 1;
    if (!mayWrite(value) && op === Op.CALL)
      return !site.isConditional && effectsBetween === site.enclosingEffects ? site : undefined;
    const accessesBetween = this.accessesBefore[root.id] - this.accessesBefore[value.id] - 1;
    return !site.isConditional && accessesBetween === site.enclosingAccesses ? site : undefined;
  }

  private siteWithin(user: Value, operand: Value): Site {
    const outer = this.sites[user.id];
    const isLazy = user.op === Op.SELECT || user.op === Op.BOOL_AND || user.op === Op.BOOL_OR;
    const isConditional = (isLazy && user.args[0] !== operand) || (outer?.isConditional ?? false);
    if (outer === undefined)
      return {
        root: user,
        barrier: user,
        enclosingAccesses: 0,
        enclosingEffects: 0,
        depth: 1,
        isConditional,
        isRepeated: false,
      };
    return {
      root: outer.root,
      barrier: mayWrite(user) ? user : outer.barrier,
      enclosingAccesses: outer.enclosingAccesses + Number(hasEffect(user) || isRead(user)),
      enclosingEffects: outer.enclosingEffects + Number(hasEffect(user)),
      depth: outer.depth + 1,
      isConditional,
      isRepeated: outer.isRepeated,
    };
  }

  /** Into another block, unless that leaves a load or call behind to need the variable instead. */
  private mayMoveTo(value: Value, root: Value): boolean {
    if (strandsOperand(value, 3)) return false;
    const isSameLoop =
      this.loops.headerOf[root.block?.index ?? 0] === this.loops.headerOf[value.block?.index ?? 0];
    return isSameLoop || sizeOfExpression(value) <= 2;
  }

  /** Casts, and the sums that address a field or an element, read better in place than as variables. */
  private isWorthRepeating(value: Value): boolean {
    const { op, args, uses } = value;
    if (!isPure(op) || strandsOperand(value, 3)) return false;
    if (isExtension(op) || op === Op.SUBPIECE) return true;
    if (!isLinear(value) || sizeOfExpression(value) > MAX_REPEATED_SIZE) return false;
    const isAddressPart = (user: Value, operand: Value, depth: number): boolean => {
      if (user.op === Op.LOAD || user.op === Op.STORE) return user.args[1] !== operand;
      const isSum = this.isInlined(user) && (isLinear(user) || isExtension(user.op));
      return depth > 0 && isSum && user.uses.every((next) => isAddressPart(next, user, depth - 1));
    };
    const isOffset =
      op === Op.INT_ADD && args[1].op === Op.CONSTANT && uses.some((user) => user.op === Op.LOAD);
    return isOffset || uses.every((user) => isAddressPart(user, value, 3));
  }
}

function isRead({ op, detail }: Value): boolean {
  return op === Op.LOAD || (detail?.kind === "intrinsic" && detail.readsMemory === true);
}

/** Whether the value is the only use of a load or call, which would be left with a variable of its own. */
function strandsOperand(value: Value, depth: number): boolean {
  return value.args.some((arg) => {
    if (isLiteral(arg.op) || arg.uses.length > 1 || arg.op === Op.INPUT || arg.op === Op.MULTIEQUAL)
      return false;
    const isCheap = isLinear(arg) || isExtension(arg.op) || arg.op === Op.SUBPIECE;
    return (
      !isPure(arg.op) || depth === 0 || (value.uses.length > 1 && !isCheap) || strandsOperand(arg, depth - 1)
    );
  });
}

function sizeOfExpression(value: Value, depth: number = MAX_REPEATED_SIZE): number {
  const isPart = (arg: Value): boolean => isPure(arg.op) && arg.uses.length === 1;
  if (depth === 0) return MAX_REPEATED_SIZE;
  return value.args.reduce(
    (size, arg) => size + (isPart(arg) ? sizeOfExpression(arg, depth - 1) : 0),
    isExtension(value.op) ? 0 : 1,
  );
}
