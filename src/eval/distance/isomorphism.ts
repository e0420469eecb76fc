/** Whether two graphs have one shape: colour refinement, with a guess wherever it leaves a choice. */
import { edgeCount, type FlowGraph, predecessorsOf } from "../../source/cfg/graph.js";

const MOST_STEPS = 2_000_000;

/** Roles are ignored. False also where the bounded search gives up. */
export function areIsomorphic(first: FlowGraph, second: FlowGraph): boolean {
  const count = first.blocks.length;
  if (count !== second.blocks.length || edgeCount(first) !== edgeCount(second)) return false;
  // Both graphs are coloured as one, so that a colour means the same in each.
  const successors = [
    ...first.successors,
    ...second.successors.map((list) => list.map((node) => node + count)),
  ];
  const predecessors = predecessorsOf(successors);
  let steps = 0;

  /** Splits colours until nodes of one colour have alike neighbours; null once the graphs differ. */
  const refine = (start: readonly number[]): readonly number[] | null => {
    for (let colours = start, before = 0; steps < MOST_STEPS; steps += colours.length) {
      const palette = new Map<string, number>();
      const around = (nodes: readonly number[]): string =>
        nodes
          .map((node) => colours[node])
          .sort()
          .join();
      colours = colours.map((colour, node) => {
        const signature = `${colour}/${around(successors[node])}/${around(predecessors[node])}`;
        if (!palette.has(signature)) palette.set(signature, palette.size);
        return palette.get(signature) ?? 0;
      });
      const balance = new Int32Array(palette.size);
      for (const [node, colour] of colours.entries()) balance[colour] += node < count ? 1 : -1;
      if (balance.some((surplus) => surplus !== 0)) return null;
      if (palette.size === before) return colours;
      before = palette.size;
    }
    return null;
  };

  const matches = (start: readonly number[]): boolean => {
    const colours = refine(start);
    if (colours === null) return false;
    const node = colours.findIndex((colour, index) => index < count && colours.indexOf(colour) < index);
    if (node < 0) return true;
    return colours.some(
      (colour, other) =>
        other >= count && colour === colours[node] && matches(colours.with(node, -1).with(other, -1)),
    );
  };
  return matches(successors.map(() => 0));
}
