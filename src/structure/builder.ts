/** Writes a graph as a tree of statements. A jump that is not to the natural next place becomes a goto. */
import { Op } from "../ir/ops.js";
import type { Deadline } from "../support/deadline.js";
import { compareBigInts } from "../support/integers.js";
import { type CaseList, type Condition, type Node, negate } from "./graph.js";
import { Placement } from "./placement.js";
import { type Context, endsInJump, type Goto, type Jump, type SwitchCase, type Tree } from "./tree.js";

export interface BuiltTree {
  readonly body: Tree[];
  /** Where each node was written. */
  readonly contexts: ReadonlyMap<Node, Context>;
  /** The edges that fall, or break, to their target. */
  readonly arrivals: readonly Jump[];
  readonly gotos: readonly Goto[];
  readonly placement: Placement;
}

/** The most code that is written inside a loop, on the way out, to spare another exit a goto. */
const MAX_INLINED_EXIT = 12;

const DEADLINE_INTERVAL = 16;

export interface BuildOptions {
  /** No case runs or jumps into another. */
  readonly keepsCasesApart: boolean;
  /** Each `return` is one of the source, and code lies in the source's order. */
  readonly isUnoptimised: boolean;
  readonly deadline: Deadline;
}

export function buildTree(nodes: readonly Node[], options: BuildOptions): BuiltTree {
  const body: Tree[] = [];
  const placement = new Placement(nodes);
  const builder = new TreeBuilder(placement, options);
  builder.writeFrom(nodes[0], { next: null, breakTo: null, continueTo: null }, body);
  return { body, contexts: builder.contexts, arrivals: builder.arrivals, gotos: builder.gotos, placement };
}

/** Before no more code than this, an early `return` spares no nesting worth the line. */
const MAX_GUARDED_TAIL = 5;

function isBareReturn({ exit, statements }: Node): boolean {
  return exit?.op === Op.RETURN && exit.args.length === 0 && statements.length === 0;
}

function followedBy({ breakTo, continueTo }: Context, next: Node): Context {
  return { next, breakTo, continueTo };
}

class TreeBuilder {
  readonly contexts = new Map<Node, Context>();
  readonly arrivals: Jump[] = [];
  readonly gotos: Goto[] = [];
  /** Nodes with one way in that are written elsewhere all the same. */
  private readonly detached = new Set<Node>();

  constructor(
    private readonly placement: Placement,
    private readonly options: BuildOptions,
  ) {}

  /** Writes a node and all that it dominates. The last of that is a loop here, so long functions need no deep stack. */
  writeFrom(start: Node, context: Context, out: Tree[]): void {
    for (let node: Node | null = start; node !== null; ) {
      if (node.index % DEADLINE_INTERVAL === 0) this.options.deadline.check();
      out.push({ kind: "label", node });
      this.contexts.set(node, context);
      node = this.placement.isHeader(node)
        ? this.writeLoop(node, context, out)
        : this.writeNode(node, context, out);
    }
  }

  /** Writes all but the last of `nodes`, and gives that one back. */
  private writeSequence(nodes: readonly Node[], context: Context, out: Tree[]): Node | null {
    for (let index = 0; index < nodes.length - 1; index++) {
      this.writeFrom(nodes[index], followedBy(context, nodes[index + 1]), out);
    }
    return nodes.at(-1) ?? null;
  }

  private writeLoop(header: Node, context: Context, out: Tree[]): Node | null {
    const following = [...this.placement.loopMerges[header.index]];
    const exit = this.chooseExit(header, following[0] ?? context.next);
    if (exit !== null) {
      this.detached.add(exit);
      following.unshift(exit);
    }
    const inside: Context = { next: header, breakTo: following[0] ?? context.next, continueTo: header };
    const body: Tree[] = [];
    const rest = this.writeNode(header, inside, body);
    if (rest !== null) this.writeFrom(rest, inside, body);
    out.push({ kind: "loop", condition: null, testsAtEnd: false, body, step: [] });
    return this.writeSequence(following, context, out);
  }

  /** The way out of a loop that is written after it, where that is not simply `join`. */
  private chooseExit(header: Node, join: Node | null): Node | null {
    const { placement } = this;
    const weightOf = (node: Node): number => placement.weights[node.index];
    // Within a switch, no `break` leads out of the loop.
    const isShortCase = (node: Node): boolean =>
      node.predecessors[0].cases !== null && node.exit !== null && weightOf(node) <= MAX_INLINED_EXIT;
    const exits = placement.loopExits[header.index].filter((exit) => !isShortCase(exit));
    const isTested = (node: Node): boolean =>
      node.predecessors.some((from) => from === header || from.successors.includes(header));
    const isAtEnd = (node: Node): boolean => node.predecessors[0].successors.includes(header);
    const isAtTop = (node: Node): boolean =>
      node.predecessors[0] === header && header.statements.length === 0 && !exits.some(isAtEnd);
    const joining = join === null ? [] : exits.filter((exit) => placement.leadsTo(exit, join));
    const isJoinedDirectly =
      join?.predecessors.some((from) => placement.loops.contains(header.index, from.index)) === true &&
      join !== header;
    const byMerit = (a: Node, b: Node): number =>
      Number(weightOf(b) > MAX_INLINED_EXIT) - Number(weightOf(a) > MAX_INLINED_EXIT) ||
      Number(isTested(b)) - Number(isTested(a)) ||
      Number(isAtTop(b)) - Number(isAtTop(a)) ||
      weightOf(b) - weightOf(a) ||
      Number(isAtEnd(b)) - Number(isAtEnd(a)) ||
      Number(b.predecessors[0] === header) - Number(a.predecessors[0] === header);
    const [best] = (joining.length > 0 ? joining : exits).toSorted(byMerit);
    if (best === undefined) return null;
    const isJoinShared = isJoinedDirectly || joining.length > 1;
    if (join !== null && isBareReturn(join) && isAtEnd(best)) return best;
    return isJoinShared && weightOf(best) <= MAX_INLINED_EXIT ? null : best;
  }

  /** Returns the node that goes on in the same list, if any. */
  private writeNode(node: Node, context: Context, out: Tree[]): Node | null {
    for (const statement of node.statements) out.push({ kind: "statement", statement });
    if (node.exit !== null) {
      out.push({ kind: "exit", value: node.exit });
      return null;
    }
    if (node.cases !== null) return this.writeSwitch(node, node.cases, context, out);
    const merges = this.placement.merges[node.index];
    const inner = merges.length === 0 ? context : followedBy(context, merges[0]);
    const rest =
      node.condition === null
        ? this.jump(node, node.successors[0], inner, out)
        : this.writeIf(node, node.condition, inner, out);
    if (merges.length === 0) return rest;
    if (rest !== null) this.writeFrom(rest, inner, out);
    return this.writeSequence(merges, context, out);
  }

  private isInlined(from: Node, target: Node): boolean {
    if (target.host === from && this.placement.hostOf(target) === from) return true;
    return target.index > from.index && !this.placement.isMerge(target) && !this.detached.has(target);
  }

  /** Returns `target` if it is to be written here. */
  private jump(from: Node, target: Node, context: Context, out: Tree[]): Node | null {
    if (this.isInlined(from, target)) return target;
    if (target === context.next || target === context.breakTo) this.arrivals.push({ from, target, context });
    if (target === context.next) return null;
    if (target === context.breakTo) out.push({ kind: "break" });
    else if (target === context.continueTo) out.push({ kind: "continue" });
    else out.push(this.gotoOf(from, target, context));
    return null;
  }

  private gotoOf(from: Node, target: Node, context: Context): Goto {
    const jump: Goto = { kind: "goto", from, target, context };
    this.gotos.push(jump);
    return jump;
  }

  private writeArm(from: Node, target: Node, context: Context): Tree[] {
    const arm: Tree[] = [];
    if (this.jump(from, target, context, arm) !== null) this.writeFrom(target, context, arm);
    return arm;
  }

  private writeIf(node: Node, condition: Condition, context: Context, out: Tree[]): Node | null {
    const { weights } = this.placement;
    const weightOf = (target: Node): number =>
      this.isInlined(node, target) ? weights[target.index] : Number(target === context.next) / 2;
    const [a, b] = node.successors;
    if (a === b) {
      out.push({ kind: "if", condition, whenTrue: [], whenFalse: [] });
      return this.jump(node, a, context, out);
    }
    const isFatal = (target: Node): boolean => target.exit?.op === Op.HALT && this.isInlined(node, target);
    const isFirstLighter =
      isFatal(a) !== isFatal(b) && this.leaves(isFatal(a) ? b : a, node, context)
        ? isFatal(a)
        : weightOf(a) < weightOf(b) || (weightOf(a) === weightOf(b) && a.address <= b.address);
    const [light, heavy] = isFirstLighter ? [a, b] : [b, a];
    const towardsLight = isFirstLighter ? condition : negate(condition);
    const lightArm = this.writeArm(node, light, context);
    if (
      !this.options.isUnoptimised &&
      isBareReturn(light) &&
      context.next === null &&
      context.breakTo === null &&
      context.continueTo === null &&
      weightOf(heavy) <= MAX_GUARDED_TAIL &&
      weightOf(heavy) >= 1
    ) {
      out.push(
        {
          kind: "if",
          condition: negate(towardsLight),
          whenTrue: this.writeArm(node, heavy, context),
          whenFalse: [],
        },
        ...lightArm,
      );
      return null;
    }
    if (endsInJump(lightArm)) {
      out.push({ kind: "if", condition: towardsLight, whenTrue: lightArm, whenFalse: [] });
      return this.jump(node, heavy, context, out);
    }
    const heavyArm = this.writeArm(node, heavy, context);
    if (
      endsInJump(heavyArm) &&
      lightArm.length > 0 &&
      weightOf(heavy) <= weightOf(light) + MAX_INLINED_EXIT
    ) {
      out.push(
        { kind: "if", condition: negate(towardsLight), whenTrue: heavyArm, whenFalse: [] },
        ...lightArm,
      );
      return null;
    }
    const isChained = (arm: readonly Tree[]): boolean =>
      arm.filter(({ kind }) => kind !== "label").length === 1 && arm.at(-1)?.kind === "if";
    const putsHeavyFirst =
      lightArm.length === 0 ||
      (heavyArm.length > 0 && !isChained(heavyArm) && (heavy.address < light.address || isChained(lightArm)));
    if (putsHeavyFirst)
      out.push({ kind: "if", condition: negate(towardsLight), whenTrue: heavyArm, whenFalse: lightArm });
    else out.push({ kind: "if", condition: towardsLight, whenTrue: lightArm, whenFalse: heavyArm });
    return null;
  }

  /** Whether going to `target` does little but return. Beside a call that ends the program, that is the usual way. */
  private leaves(target: Node, from: Node, context: Context): boolean {
    return target.exit?.op === Op.RETURN && (this.isInlined(from, target) || target === context.next);
  }

  private writeSwitch(node: Node, list: CaseList, context: Context, out: Tree[]): Node | null {
    const { placement } = this;
    const merges = placement.merges[node.index];
    const targets = [...new Set(node.successors)];
    const join = this.options.keepsCasesApart ? (merges[0] ?? null) : this.chooseJoin(node, targets, merges);
    const following =
      join === null
        ? []
        : merges.filter(
            (merge) =>
              merge.index >= join.index &&
              (merge === join || this.options.keepsCasesApart || !targets.includes(merge)),
          );
    const breakTo = join ?? context.next;
    const values = new Map(targets.map((target) => [target, [] as bigint[]]));
    for (const [index, target] of node.successors.entries())
      values.set(target, values.get(target)?.concat(list.values[index]) ?? []);
    const valuesOf = (target: Node): bigint[] => values.get(target) ?? [];
    const isOwn = (target: Node): boolean =>
      this.isInlined(node, target) || (merges.includes(target) && !following.includes(target));
    const fallback = node.successors[list.defaultIndex];
    const shared = merges.filter((merge) => !targets.includes(merge) && !following.includes(merge));
    const lowest = new Map(
      targets.map((target) => [
        target,
        target === fallback ? 1n << 130n : valuesOf(target).sort(compareBigInts)[0],
      ]),
    );
    const sorted = targets
      .filter((target) => target !== breakTo || (fallback !== undefined && target !== fallback))
      .sort((a, b) => compareBigInts(lowest.get(a) ?? 0n, lowest.get(b) ?? 0n));
    const order = this.chainFallThrough(
      [...sorted, ...shared],
      (target) => isOwn(target) || shared.includes(target),
    );

    const cases: SwitchCase[] = [];
    for (const [position, target] of order.entries()) {
      const isWrittenHere = isOwn(target) || shared.includes(target);
      const next = order[position + 1];
      const inside = {
        ...context,
        breakTo,
        next: next !== undefined && (isOwn(next) || shared.includes(next)) ? next : null,
      };
      const body: Tree[] = [];
      if (isWrittenHere) this.writeFrom(target, inside, body);
      else this.jump(node, target, { ...inside, next: null }, body);
      if (shared.includes(target) && cases.length > 0) cases[cases.length - 1].body.push(...body);
      else
        cases.push({
          values: target === fallback ? [] : valuesOf(target),
          isDefault: target === fallback,
          body,
        });
    }
    out.push({ kind: "switch", operand: list.operand, cases });
    return this.writeSequence(following, context, out);
  }

  /** The merge that `break` leads to: the one that most cases get to. */
  private chooseJoin(node: Node, targets: readonly Node[], merges: readonly Node[]): Node | null {
    const arrivals = (merge: Node): number => merge.predecessors.filter((from) => from !== node).length;
    const isLast = (merge: Node): boolean =>
      !targets.some(
        (target) => target !== merge && merges.includes(target) && this.placement.leadsTo(merge, target),
      );
    const candidates = merges.filter(
      (merge) =>
        isLast(merge) &&
        (!targets.includes(merge) ||
          arrivals(merge) > 1 ||
          merge === node.successors[node.cases?.defaultIndex ?? -1]),
    );
    return candidates.toSorted((a, b) => arrivals(b) - arrivals(a) || b.index - a.index)[0] ?? null;
  }

  /** Puts each case that another runs into right after that one. */
  private chainFallThrough(cases: readonly Node[], isWrittenHere: (node: Node) => boolean): Node[] {
    const merges = cases.filter((node) => isWrittenHere(node) && this.placement.isMerge(node));
    const followers = new Map<Node, Node>();
    for (const merge of merges) {
      const leader = cases.findLast(
        (node) =>
          node.index < merge.index &&
          isWrittenHere(node) &&
          !followers.has(node) &&
          this.placement.leadsTo(node, merge),
      );
      if (leader !== undefined) followers.set(leader, merge);
    }
    const chained = new Set(followers.values());
    const order: Node[] = [];
    for (const start of cases.filter((node) => !chained.has(node))) {
      for (let node: Node | undefined = start; node !== undefined; node = followers.get(node))
        order.push(node);
    }
    return order;
  }
}
