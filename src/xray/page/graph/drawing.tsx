/** A part of a graph, measured, laid out and drawn as SVG. */
// biome-ignore-all lint/a11y/noStaticElementInteractions: the keyboard selects the same things in the text panes
import type { JSX } from "preact";
import type { Layout, Point, Size } from "../../worker/layout-worker.js";
import { layouter } from "../state/lanes.js";
import { isSameSubject, litAddresses, type Pickable, selection } from "../state/selection.js";
import { classes } from "../text/line-row.js";
import type { Line } from "../text/lines.js";
import type { Graph, GraphEdge, Part } from "./model.js";

export interface Drawing {
  readonly graph: Graph;
  readonly part: Part;
  /** For each member of the part. */
  readonly boxes: readonly (Size & { readonly lines: readonly Line[] })[];
  readonly layout: Layout;
}

const FONT_SIZE = 12;
const LINE_HEIGHT = 16;
const PADDING = { x: 9, y: 4 };
const ARROW = { length: 7, halfWidth: 3.5 };

export async function draw(graph: Graph, part: Part, fontFamily: string): Promise<Drawing> {
  const ruler = new OffscreenCanvas(1, 1).getContext("2d") as OffscreenCanvasRenderingContext2D;
  ruler.font = `${FONT_SIZE}px ${fontFamily}`;
  const boxes = part.members.map((node) => {
    const lines = graph.nodes[node].lines();
    const width = Math.max(...lines.map(({ text }) => ruler.measureText(text).width)) + 2 * PADDING.x;
    return { lines, width, height: lines.length * LINE_HEIGHT + 2 * PADDING.y };
  });
  const sizes = boxes.map(({ width, height }) => ({ width, height }));
  const pairs = part.edges.map(({ from, to }) => [from, to] as const);
  return { graph, part, boxes, layout: await layouter.call("Laying out", "layOut", sizes, pairs, graph.gap) };
}

/** The middle of the line that has `address`, or of the first. */
export function pointOf({ layout, boxes }: Drawing, member: number, address: bigint | undefined): Point {
  const { lines, width } = boxes[member];
  const row = lines.findIndex((line) => line.tone !== "heading" && line.addresses[0] === address);
  const { x, y } = layout.nodes[member];
  return { x: x + width / 2, y: y + PADDING.y + (Math.max(row, 0) + 0.5) * LINE_HEIGHT };
}

/** Passes each point upright. */
function curveThrough(points: readonly Point[]): string {
  const text = (x: number, y: number): string => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const pieces = points.slice(1).map(({ x, y }, index) => {
    const middle = (points[index].y + y) / 2;
    return `C${text(points[index].x, middle)} ${text(x, middle)} ${text(x, y)}`;
  });
  return `M${text(points[0].x, points[0].y)}${pieces.join("")}`;
}

function Edge({
  edge,
  points,
  isLit,
}: {
  edge: GraphEdge;
  points: readonly Point[];
  isLit: boolean;
}): JSX.Element {
  const [before, tip] = points.slice(-2);
  const isDownward = tip.y > before.y;
  return (
    <g class={classes("edge", edge.kind, isLit && "lit")}>
      <path d={curveThrough(points)} />
      <polygon
        points={`0,0 ${-ARROW.length},${ARROW.halfWidth} ${-ARROW.length},${-ARROW.halfWidth}`}
        transform={`translate(${tip.x} ${tip.y}) rotate(${isDownward ? 90 : -90})`}
      />
      {edge.label && (
        <text x={tip.x + ARROW.halfWidth + 1} y={tip.y - 2} font-size={FONT_SIZE - 3}>
          {edge.label}
        </text>
      )}
    </g>
  );
}

interface Props {
  readonly drawing: Drawing;
  onPick(pick: Pickable): void;
  onOpen(node: number): void;
}

export function Picture({ drawing, onPick, onOpen }: Props): JSX.Element {
  const { graph, part, boxes, layout } = drawing;
  const { subject } = selection.value;
  const isLit = ({ addresses }: Pickable): boolean =>
    addresses.some((address) => litAddresses.value.has(address));
  // A value has the addresses of all its uses, and so would be lit by each of them.
  const litMembers = part.members.map((index) => {
    const node = graph.nodes[index];
    return node.shape === "value" ? isSameSubject(node.subject, subject) : isLit(node);
  });

  const lineAt = (line: Line, row: number, width: number, isInBlock: boolean): JSX.Element => {
    const top = PADDING.y + row * LINE_HEIGHT;
    const pick = ({ target }: MouseEvent): void => {
      const span = line.spans[Number((target as SVGElement).dataset.span)];
      onPick(span?.addresses.length ? span : line);
    };
    return (
      <g key={row} onClick={isInBlock ? pick : undefined}>
        {isInBlock && (
          <rect
            class={classes("row", line.tone !== "heading" && isLit(line) && "lit")}
            x={1}
            y={top}
            width={width - 2}
            height={LINE_HEIGHT}
          />
        )}
        <text x={PADDING.x} y={top + FONT_SIZE}>
          {line.spans.map((span, index) => (
            <tspan
              key={index}
              class={classes(span.kind, isSameSubject(span.subject, subject) && "same")}
              data-span={index}
            >
              {span.text}
            </tspan>
          ))}
        </text>
      </g>
    );
  };
  const nodeAt = (index: number, member: number): JSX.Element => {
    const node = graph.nodes[index];
    const { lines, width, height } = boxes[member];
    const { x, y } = layout.nodes[member];
    const isChosen = isSameSubject(node.subject, subject);
    return (
      <g
        key={index}
        class={classes(
          "node",
          node.shape,
          litMembers[member] && "lit",
          isChosen && "chosen",
          part.rim.has(index) && "rim",
        )}
        transform={`translate(${x} ${y})`}
        onClick={node.shape === "block" ? undefined : () => onPick(node)}
        onDblClick={() => onOpen(index)}
      >
        <rect class="box" width={width} height={height} rx={node.shape === "value" ? height / 2 : 4} />
        {lines.map((line, row) => lineAt(line, row, width, node.shape === "block"))}
      </g>
    );
  };
  return (
    <g class="picture" font-size={FONT_SIZE}>
      {part.edges.map((edge, index) => (
        <Edge
          key={index}
          edge={edge}
          points={layout.edges[index]}
          isLit={litMembers[edge.from] || litMembers[edge.to]}
        />
      ))}
      {part.members.map(nodeAt)}
    </g>
  );
}
