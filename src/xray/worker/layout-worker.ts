/** The worker that lays graphs out, with dagre. */
import { graphlib, layout } from "@dagrejs/dagre";
import { answerWith } from "./answer.js";

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Layout extends Size {
  /** The top left corner of each node. */
  readonly nodes: readonly Point[];
  readonly edges: readonly (readonly Point[])[];
}

const MARGIN = 16;

const methods = {
  /** An edge is a pair of indices into `nodes`. `gap` is the space between ranks. */
  layOut(nodes: readonly Size[], edges: readonly (readonly [number, number])[], gap: number): Layout {
    const graph = new graphlib.Graph({ multigraph: true });
    graph.setGraph({ ranksep: gap, nodesep: gap * 0.7, edgesep: 12, marginx: MARGIN, marginy: MARGIN });
    for (const [index, size] of nodes.entries()) graph.setNode(`n${index}`, { ...size });
    for (const [index, [from, to]] of edges.entries()) graph.setEdge(`n${from}`, `n${to}`, {}, `e${index}`);
    layout(graph);
    const { width, height } = graph.graph() as Size;
    return {
      width,
      height,
      nodes: nodes.map((size, index) => {
        const { x, y } = graph.node(`n${index}`) as Point;
        return { x: x - size.width / 2, y: y - size.height / 2 };
      }),
      edges: edges.map(
        ([from, to], index) => graph.edge(`n${from}`, `n${to}`, `e${index}`).points as Point[],
      ),
    };
  },
};

export type LayoutMethods = typeof methods;

answerWith(methods);
