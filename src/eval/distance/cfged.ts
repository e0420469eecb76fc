/**
 * Control-flow graph edit distance (Basque et al., "Ahoy SAILR!", USENIX Security 2024): matches small
 * regions of the two graphs through the line maps, adds up their edit distances, and collapses them.
 */
import { type FlowGraph, joinBlocks, predecessorsOf, sizeOf } from "../../source/cfg/graph.js";
import { sizeDifference } from "./assignment.js";
import { editDistance, MOST_EXACT_NODES } from "./ged.js";
import { areIsomorphic } from "./isomorphism.js";
import { type Region, regionsOf } from "./regions.js";

/** Ties the lines of the decompiled graph to those of the source's. */
export interface LineMaps {
  /** By line of the decompiled graph. */
  readonly addresses: ReadonlyMap<number, readonly number[]>;
  /** By address. */
  readonly sourceLines: ReadonlyMap<number, readonly number[]>;
}

const MOST_ROUNDS = 200;
/** The line table names only the first instruction of a statement. */
const MOST_BYTES_BACK = 19;
const LEAST_SWITCH_TARGETS = 4;

export function cfged(decompiled: FlowGraph, source: FlowGraph, maps: LineMaps): number {
  if (areIsomorphic(decompiled, source)) return 0;
  return Math.min(new Comparison(decompiled, source, maps).run(), sizeOf(decompiled) + sizeOf(source));
}

/** A decompiled region and its partner in the source. */
interface Pair {
  readonly regions: readonly [Region, Region];
  readonly cost: number;
}

class Comparison {
  /** The lines of source blocks that stand for collapsed regions. */
  private readonly mergedLines = new Set<number>();

  constructor(
    private decompiled: FlowGraph,
    private source: FlowGraph,
    private readonly maps: LineMaps,
  ) {}

  run(): number {
    let score = 0;
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const pair = this.nextPair();
      if (pair === null) return score + editDistance(this.decompiled, this.source).distance;
      score += pair.cost;
      this.mergedLines.add(this.source.blocks[pair.regions[1].head].line);
      this.decompiled = collapsed(this.decompiled, pair.regions[0]);
      this.source = collapsed(this.source, pair.regions[1]);
      if (this.decompiled.blocks.length === 1) return score + sizeOf(this.source) - 1;
      if (this.source.blocks.length === 1) return score + sizeOf(this.decompiled) - 1;
    }
    return score + sizeOf(this.decompiled) + sizeOf(this.source);
  }

  /** The last leaf region of the decompiled text that has a fitting partner. */
  private nextPair(): Pair | null {
    const lineOf = ({ head }: Region): number => this.decompiled.blocks[head].line;
    const leaves = regionsOf(this.decompiled).filter(({ isLeaf }) => isLeaf);
    const sourceRegions = regionsOf(this.source);
    for (const region of leaves.sort((a, b) => lineOf(b) - lineOf(a))) {
      const partner = this.partnerOf(region, sourceRegions);
      const cost = partner === undefined ? null : this.costOf(region, partner);
      if (partner !== undefined && cost !== null) return { regions: [region, partner], cost };
    }
    return null;
  }

  private partnerOf(region: Region, candidates: readonly Region[]): Region | undefined {
    const { blocks } = this.source;
    const head = this.decompiled.blocks[region.head];
    if (head.isEntry) return candidates.find((candidate) => blocks[candidate.head].isEntry);
    const lines = this.sourceBlockLines(head.line);
    const misfit = (candidate: Region): number => Math.abs(candidate.blocks.length - region.blocks.length);
    const isMerged = (candidate: Region): number => Number(this.mergedLines.has(blocks[candidate.head].line));
    const statements = (candidate: Region): number => blocks[candidate.head].lines.length;
    return candidates
      .filter((candidate) => lines.has(blocks[candidate.head].line))
      .sort((a, b) => misfit(a) - misfit(b) || isMerged(b) - isMerged(a) || statements(a) - statements(b))[0];
  }

  /** The first lines of the source blocks that a decompiled line comes from. */
  private sourceBlockLines(line: number): Set<number> {
    const { blocks } = this.source;
    const addresses =
      [line, line - 1, line + 1].map((near) => this.maps.addresses.get(near)).find(Boolean) ?? [];
    for (let back = 0; back <= MOST_BYTES_BACK; back++) {
      const lines = addresses.flatMap((address) => this.maps.sourceLines.get(address - back) ?? []);
      const beginning = lines.filter((wanted) => blocks.some((block) => block.line === wanted));
      const found =
        beginning.length > 0 ? beginning : lines.flatMap((wanted) => this.blockLinesAround(wanted));
      if (found.length > 0) return new Set(found);
    }
    return new Set();
  }

  /** Those of the blocks that hold a line, or else of the closest block before it. */
  private blockLinesAround(wanted: number): number[] {
    const { blocks } = this.source;
    const holding = blocks.filter(({ lines }) => lines.includes(wanted)).map(({ line }) => line);
    const earlier = blocks.map(({ line }) => line).filter((line) => line < wanted);
    return holding.length > 0 || earlier.length === 0 ? holding : [Math.max(...earlier)];
  }

  /** Null where the two differ too much in size to be the same code. */
  private costOf(region: Region, partner: Region): number | null {
    const exits = [exitsOf(this.decompiled, region), exitsOf(this.source, partner)];
    const extend = exits.every((edges) => new Set(edges.map(([, target]) => target)).size <= 1);
    const graphs = [subgraph(this.decompiled, region, extend), subgraph(this.source, partner, extend)];
    const [smaller, larger] = graphs.map(({ blocks }) => blocks.length).sort((a, b) => a - b);
    const isLarge = larger > MOST_EXACT_NODES;
    if (isLarge && larger - smaller > 2 * smaller) return null;
    const [first, second] = graphs;
    const cost =
      isLarge && graphs.every(isSwitch)
        ? sizeDifference(first, second)
        : editDistance(first, second).distance;
    return extend ? cost : cost + this.unmatchedExits(exits[0], exits[1]);
  }

  private unmatchedExits(decompiledExits: readonly Edge[], sourceExits: readonly Edge[]): number {
    const open = sourceExits.map(([origin]) => this.source.blocks[origin].line);
    let unmatched = 0;
    for (const [origin] of decompiledExits) {
      const lines = this.sourceBlockLines(this.decompiled.blocks[origin].line);
      const match = open.findIndex((line) => lines.has(line));
      if (match >= 0) open.splice(match, 1);
      else unmatched++;
    }
    return unmatched + open.length;
  }
}

type Edge = readonly [origin: number, target: number];

function exitsOf({ successors }: FlowGraph, region: Region): Edge[] {
  const inside = new Set(region.blocks);
  return region.blocks.flatMap((origin) =>
    successors[origin].filter((target) => !inside.has(target)).map((target): Edge => [origin, target]),
  );
}

/** The region alone, or with the edges that enter and leave it. */
function subgraph(graph: FlowGraph, region: Region, extend: boolean): FlowGraph {
  const inside = new Set(region.blocks);
  const entering = extend ? predecessorsOf(graph.successors)[region.head] : [];
  const leaving = extend ? exitsOf(graph, region).map(([, target]) => target) : [];
  const nodes = [...new Set([...region.blocks, ...entering, ...leaving])];
  const indexOf = new Map(nodes.map((node, index) => [node, index]));
  const successors = nodes.map((node) =>
    graph.successors[node]
      .filter((target) => inside.has(node) || inside.has(target))
      .flatMap((target) => indexOf.get(target) ?? []),
  );
  return { blocks: nodes.map((node) => graph.blocks[node]), successors };
}

function isSwitch({ successors }: FlowGraph): boolean {
  const roots = predecessorsOf(successors).flatMap(({ length }, node) => (length === 0 ? [node] : []));
  return roots.length === 1 && successors[roots[0]].length >= LEAST_SWITCH_TARGETS;
}

function collapsed(graph: FlowGraph, { head, blocks: members }: Region): FlowGraph {
  const inside = new Set(members);
  const kept = [...graph.blocks.keys()].filter((node) => node === head || !inside.has(node));
  const indexOf = new Map(kept.map((node, index) => [node, index]));
  const renumbered = (targets: readonly number[]): number[] => [
    ...new Set(targets.map((target) => indexOf.get(inside.has(target) ? head : target) ?? 0)),
  ];
  const exits = members.flatMap((node) => graph.successors[node]).filter((target) => !inside.has(target));
  const joined = joinBlocks(members.map((node) => graph.blocks[node]));
  return {
    blocks: kept.map((node) => (node === head ? joined : graph.blocks[node])),
    successors: kept.map((node) => renumbered(node === head ? exits : graph.successors[node])),
  };
}
