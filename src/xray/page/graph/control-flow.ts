/** The two control-flow graphs of a function: that of its instructions, and that of its final p-code. */
import type { Code, EdgeKind, FunctionView } from "../../shared/views.js";
import { instructionSpans } from "../text/instruction-lines.js";
import { type Line, lineOf, type Span } from "../text/lines.js";
import { opSpans } from "../text/pcode-text.js";
import type { Graph, GraphNode } from "./model.js";

const SHAPE = { unit: "blocks", limit: 48, gap: 40 };
const MAX_LINES = 60;

function blockNode<T>(
  addresses: readonly bigint[],
  rows: readonly T[],
  spansOf: (row: T) => Span[],
): GraphNode {
  const lines = (): Line[] => {
    const heading = lineOf(
      "",
      [{ text: `${addresses[0].toString(16)}:`, kind: "label", addresses }],
      "heading",
    );
    const shown = rows.slice(0, MAX_LINES).map((row) => lineOf("", spansOf(row)));
    const rest = { text: `… ${rows.length - MAX_LINES} more`, kind: "comment", addresses: [] };
    return [heading, ...shown, ...(rows.length > MAX_LINES ? [lineOf("", [rest])] : [])];
  };
  return { shape: "block", addresses, lines };
}

export function machineGraph({ instructions, blocks }: FunctionView): Graph {
  const nodes = blocks.map(({ rows }) => {
    const own = rows.map((row) => instructions[row]);
    return blockNode(
      own.map(({ address }) => address),
      own,
      instructionSpans,
    );
  });
  const edges = blocks.flatMap(({ successors }, from) =>
    successors.map(({ block, kind }) => ({ from, to: block, kind })),
  );
  return { ...SHAPE, nodes, edges };
}

export function pcodeGraph(code: Code): Graph {
  const nodes = code.blocks.map(({ address, pcodeOpIds }) => {
    const ops = pcodeOpIds.map((id) => code.ops[id]);
    const addresses = new Set([address, ...ops.map(({ instructionAddress }) => instructionAddress)]);
    return blockNode([...addresses], ops, (op) => opSpans(code, op));
  });
  const edges = code.blocks.flatMap(({ id: from, successors, pcodeOpIds }) => {
    const isBranch = code.ops[pcodeOpIds.at(-1) ?? -1]?.opcode === "CBRANCH";
    const kinds: readonly EdgeKind[] = isBranch ? ["taken", "notTaken"] : [];
    return successors.map((to, index) => ({ from, to, kind: kinds[index] ?? "plain" }));
  });
  return { ...SHAPE, nodes, edges };
}
