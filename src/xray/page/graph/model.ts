/** A graph as the viewer draws it, and the part of one that is small enough to draw. */
import type { EdgeKind } from "../../shared/views.js";
import type { Pickable } from "../state/selection.js";
import type { Line } from "../text/lines.js";

export interface GraphNode extends Pickable {
  readonly shape: "block" | "op" | "value";
  /** Made only for the nodes that are drawn. */
  lines(): readonly Line[];
}

export interface GraphEdge {
  readonly from: number;
  readonly to: number;
  readonly kind: EdgeKind;
  readonly label?: string;
}

export interface Graph {
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
  /** What its nodes are called, in the plural. */
  readonly unit: string;
  /** How many nodes are drawn at first. */
  readonly limit: number;
  /** The room between ranks. */
  readonly gap: number;
}

export interface Part {
  /** Indices into the graph's nodes, in order. */
  readonly members: readonly number[];
  /** Between members, as indices into `members`. */
  readonly edges: readonly GraphEdge[];
  /** The members that have a neighbour which is left out. */
  readonly rim: ReadonlySet<number>;
}

/** A piece of a data-flow graph may be tiny. Further ones are added until this share of the limit is filled. */
const LEAST_FILL = 0.25;
/** One node brings no more than this share of the limit, or a large switch would leave room for nothing else. */
const HUB_SHARE = 0.15;

/** At most `limit` nodes, those fewest steps from `centre`, in either direction. */
export function neighbourhood({ nodes, edges }: Graph, centre: number, limit: number): Part {
  const neighbours = nodes.map((): number[] => []);
  for (const { from, to } of edges) neighbours[from].push(to);
  for (const { from, to } of edges) neighbours[to].push(from);
  const taken = new Set(nodes.length <= limit ? nodes.keys() : []);
  for (let step = 0; step < nodes.length && taken.size < Math.min(nodes.length, limit * LEAST_FILL); step++) {
    const queue = new Set([(centre + step) % nodes.length]);
    for (const node of queue) {
      if (taken.size >= limit) break;
      taken.add(node);
      const unseen = neighbours[node].filter((next) => !taken.has(next) && !queue.has(next));
      for (const next of unseen.slice(0, Math.ceil(limit * HUB_SHARE))) queue.add(next);
    }
  }
  const members = [...taken].sort((a, b) => a - b);
  const places = new Map(members.map((node, index) => [node, index]));
  return {
    members,
    edges: edges.flatMap((edge) => {
      const [from, to] = [places.get(edge.from), places.get(edge.to)];
      return from === undefined || to === undefined ? [] : [{ ...edge, from, to }];
    }),
    rim: new Set(members.filter((node) => neighbours[node].some((next) => !taken.has(next)))),
  };
}
