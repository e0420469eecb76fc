/** The number of blocks on all simple paths from the entry to an exit. */
import type { FlowGraph } from "../../source/cfg/graph.js";
import { stronglyConnectedComponents } from "../../support/graph.js";
import { entryOf } from "../run/toml.js";

const MOST_STEPS = 2_000_000;

interface Paths {
  readonly count: number;
  readonly blocks: number;
}

/**
 * Paths are walked one by one only within a loop nest: once a path leaves one it cannot return,
 * so what follows is the same for all. Null if a loop nest has too many.
 */
export function blocksOnPaths({ blocks, successors }: FlowGraph): number | null {
  const entry = blocks.findIndex(({ isEntry }) => isEntry);
  const componentOf = new Map<number, number>();
  for (const component of stronglyConnectedComponents(entry, (node) => successors[node]))
    for (const node of component) componentOf.set(node, component[0]);
  const known = new Map<number, Paths>();
  const isOnPath = new Uint8Array(blocks.length);
  let steps = 0;

  const walk = (node: number): Paths => {
    let count = Number(blocks[node].isExit);
    let after = 0;
    isOnPath[node] = 1;
    for (const next of successors[node]) {
      if (isOnPath[next] || ++steps > MOST_STEPS) continue;
      const rest =
        componentOf.get(next) === componentOf.get(node) ? walk(next) : entryOf(known, next, () => walk(next));
      count += rest.count;
      after += rest.blocks;
    }
    isOnPath[node] = 0;
    return { count, blocks: after + count };
  };
  const total = walk(entry).blocks;
  return steps > MOST_STEPS ? null : total;
}
