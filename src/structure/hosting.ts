/**
 * Does away with gotos by moving a merge onto one of its ways in. Its other ways in become gotos, but those
 * that had to jump over it no longer do. No code is copied.
 */
import type { BuiltTree } from "./builder.js";
import type { Node } from "./graph.js";
import type { Goto, Jump } from "./tree.js";

interface Move {
  readonly site: Jump;
  readonly gain: number;
  /** The node that follows the merge where it is now. */
  readonly follower: Node | null;
}

function byTarget<T extends Jump>(jumps: readonly T[]): Map<Node | null, T[]> {
  const groups = new Map<Node | null, T[]>();
  for (const jump of jumps) {
    const group = groups.get(jump.target);
    if (group === undefined) groups.set(jump.target, [jump]);
    else group.push(jump);
  }
  return groups;
}

/** Returns whether it chose any host. */
export function chooseHosts(tree: BuiltTree, gotos: readonly Goto[]): boolean {
  const planner = new Planner(tree, byTarget(gotos), byTarget(tree.arrivals));
  const candidates = new Set(gotos.flatMap(({ target, context }) => [target, context.next, context.breakTo]));
  const moves = [...candidates].flatMap((merge) => (merge === null ? null : planner.moveOf(merge)) ?? []);
  const touched = new Set<Node | null>();
  for (const { site, follower } of moves.sort((a, b) => b.gain - a.gain)) {
    if (touched.has(site.target) || (follower !== null && touched.has(follower))) continue;
    site.target.host = site.from;
    touched.add(site.target).add(follower);
  }
  return touched.size > 0;
}

class Planner {
  constructor(
    private readonly tree: BuiltTree,
    private readonly gotos: ReadonlyMap<Node | null, readonly Goto[]>,
    private readonly arrivals: ReadonlyMap<Node | null, readonly Jump[]>,
  ) {}

  moveOf(merge: Node): Move | null {
    const { placement, contexts } = this.tree;
    const own = contexts.get(merge);
    if (own === undefined || !placement.isMerge(merge) || placement.hostOf(merge) !== null) return null;
    const follower = own.next;
    const isBehind = ({ context }: Jump): boolean => context.next === merge || context.breakTo === merge;
    const isWithin = ({ from }: Jump): boolean => placement.dominates(merge, from);
    const freed = (this.gotos.get(follower) ?? []).filter((jump) => isBehind(jump) && !isWithin(jump)).length;
    const arriving = (this.arrivals.get(merge) ?? []).filter((jump) => !isWithin(jump));
    const jumping = (this.gotos.get(merge) ?? []).filter((jump) => !isWithin(jump));
    if (freed + 1 <= arriving.length) return null;

    const exits = placement
      .region(merge)
      .flatMap((from) => from.successors.filter((next) => !placement.dominates(merge, next)));
    const gotosFor = ({ next, breakTo, continueTo }: typeof own): number => {
      const places = [next, breakTo, continueTo].map((place) => (place === merge ? follower : place));
      return exits.filter((exit) => !places.includes(exit)).length;
    };
    const moves = [...arriving, ...jumping]
      .filter(({ from }) => from.index < merge.index)
      .map((site) => ({
        site,
        follower,
        gain: freed + 1 - arriving.length + gotosFor(own) - gotosFor(site.context),
      }));
    // The last way in leaves the gotos pointing forwards.
    const [best] = moves.sort((a, b) => b.gain - a.gain || b.site.from.index - a.site.from.index);
    return best !== undefined && best.gain > 0 ? best : null;
  }
}
