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

type Box = Point & Size;
type Pair = readonly [from: number, to: number];

const MARGIN = 16;
/** How far an edge runs straight out of a box. */
const STUB = 7;
const LOOP_WIDTH = 12;

function loopOf({ x, y, width, height }: Box): Point[] {
  const side = x + width + LOOP_WIDTH;
  return [
    { x: x + width, y: y + height + 2 * STUB },
    { x: side, y: y + height },
    { x: side, y },
    { x: x + width, y: y - 2 * STUB },
  ];
}

/** Dagre aims edges at the middles of boxes. These end along the top and the bottom, in an order that does not cross. */
function withPorts(routes: readonly Point[][], edges: readonly Pair[], boxes: readonly Box[]): Point[][] {
  const ends = edges.flatMap(([from, to], edge) => [
    { edge, node: from, isStart: true, towards: routes[edge][0] },
    { edge, node: to, isStart: false, towards: routes[edge][routes[edge].length - 1] },
  ]);
  const sides = new Map<string, typeof ends>();
  for (const end of ends.sort((a, b) => a.towards.x - b.towards.x)) {
    const key = `${end.node} ${end.towards.y > boxes[end.node].y}`;
    sides.set(key, [...(sides.get(key) ?? []), end]);
  }
  const paths = routes.map((route) => [...route]);
  for (const side of sides.values()) {
    for (const [index, { edge, node, isStart, towards }] of side.entries()) {
      const box = boxes[node];
      const x = box.x + (box.width * (index + 1)) / (side.length + 1);
      const [y, stub] = towards.y > box.y ? [box.y + box.height, STUB] : [box.y, -STUB];
      if (isStart) paths[edge].unshift({ x, y });
      else paths[edge].push({ x, y: y + stub }, { x, y });
    }
  }
  return paths;
}

const methods = {
  /** An edge is a pair of indices into `nodes`. `gap` is the space between ranks. */
  layOut(nodes: readonly Size[], edges: readonly Pair[], gap: number): Layout {
    const graph = new graphlib.Graph({ multigraph: true });
    graph.setGraph({ ranksep: gap, nodesep: gap * 0.7, edgesep: 12, marginx: MARGIN, marginy: MARGIN });
    for (const [index, size] of nodes.entries()) graph.setNode(`n${index}`, { ...size });
    for (const [index, [from, to]] of edges.entries()) graph.setEdge(`n${from}`, `n${to}`, {}, `e${index}`);
    layout(graph);
    const { width, height } = graph.graph() as Size;
    const boxes = nodes.map((size, index): Box => {
      const { x, y } = graph.node(`n${index}`) as Point;
      return { ...size, x: x - size.width / 2, y: y - size.height / 2 };
    });
    const routes = edges.map(([from, to], index) => {
      const points = graph.edge(`n${from}`, `n${to}`, `e${index}`).points as Point[];
      return from === to ? loopOf(boxes[from]) : points.slice(1, -1);
    });
    return { width, height, nodes: boxes, edges: withPorts(routes, edges, boxes) };
  },
};

export type LayoutMethods = typeof methods;

answerWith(methods);
