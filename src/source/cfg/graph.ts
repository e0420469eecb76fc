/** The control-flow graph of a C function's text, and the merging of statements into its blocks. */

export interface Block {
  /** The line of the first statement. */
  readonly line: number;
  /** The line of each statement. */
  readonly lines: readonly number[];
  readonly isEntry: boolean;
  readonly isExit: boolean;
}

/** Blocks are known by their index. No edge is listed twice. */
export interface FlowGraph {
  readonly blocks: readonly Block[];
  readonly successors: readonly (readonly number[])[];
}

export function edgeCount(graph: FlowGraph): number {
  return graph.successors.reduce((sum, targets) => sum + targets.length, 0);
}

/** Nodes plus edges. */
export function sizeOf(graph: FlowGraph): number {
  return graph.blocks.length + edgeCount(graph);
}

export function predecessorsOf(successors: readonly (readonly number[])[]): number[][] {
  const predecessors = successors.map((): number[] => []);
  successors.forEach((targets, source) => {
    for (const target of targets) predecessors[target].push(source);
  });
  return predecessors;
}

/** One block that stands for several; the first gives its line. */
export function joinBlocks(blocks: readonly Block[]): Block {
  return {
    line: blocks[0].line,
    lines: blocks.flatMap(({ lines }) => lines),
    isEntry: blocks.some(({ isEntry }) => isEntry),
    isExit: blocks.some(({ isExit }) => isExit),
  };
}

/** Contracts each edge whose source has no other successor and whose target no other predecessor. */
export function mergeChains({ blocks, successors }: FlowGraph): FlowGraph {
  const predecessors = predecessorsOf(successors);
  const continuesChain = (node: number): boolean =>
    predecessors[node].length === 1 && successors[predecessors[node][0]].length === 1;
  const chainOf = new Int32Array(blocks.length).fill(-1);
  const chains: number[][] = [];
  const follow = (head: number): void => {
    const chain: number[] = [];
    for (let node = head; node !== undefined && chainOf[node] < 0; node = successors[node][0]) {
      if (node !== head && !continuesChain(node)) break;
      chainOf[node] = chains.length;
      chain.push(node);
    }
    if (chain.length > 0) chains.push(chain);
  };
  for (const node of blocks.keys()) if (!continuesChain(node)) follow(node);
  // What is left are cycles that nothing enters.
  for (const node of blocks.keys()) follow(node);
  return {
    blocks: chains.map((chain) => joinBlocks(chain.map((node) => blocks[node]))),
    successors: chains.map((chain) => successors[chain[chain.length - 1]].map((node) => chainOf[node])),
  };
}

/** The same graph with every line translated. */
export function translateLines(graph: FlowGraph, translate: (line: number) => number): FlowGraph {
  const blocks = graph.blocks.map((block) => ({
    ...block,
    line: translate(block.line),
    lines: block.lines.map(translate),
  }));
  return { blocks, successors: graph.successors };
}
