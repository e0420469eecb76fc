/** The data-flow graph of the p-code: values lead into operations, and operations to their results. */
import type { PcodeOp, Varnode } from "../../../decompiler/enriched-types.js";
import type { Code } from "../../shared/views.js";
import type { Pickable } from "../state/selection.js";
import { lineOf, space } from "../text/lines.js";
import { opName, opPick, valueKind, valueName, valuePick } from "../text/pcode-text.js";
import type { Graph, GraphEdge, GraphNode } from "./model.js";

export function dataFlowGraph(code: Code): Graph {
  const nodes: GraphNode[] = [];
  const edges: GraphEdge[] = [];
  const shared = new Map<Varnode, number>();
  // A literal is drawn anew at each use, or it would tie together all that mention it.
  const nodeOf = (value: Varnode, user: PcodeOp): number => {
    const isLiteral = value.definingOpId === null && !value.isInput;
    const pick = isLiteral
      ? (): Pickable => ({ addresses: [user.instructionAddress], subject: { kind: "value", id: value.id } })
      : (): Pickable => valuePick(code, value);
    const node = shared.get(value) ?? nodes.push(valueNode(code, value, pick())) - 1;
    if (!isLiteral) shared.set(value, node);
    return node;
  };
  for (const op of code.ops) {
    const isNamedCall = op.opcode === "CALL" && op.detail !== null;
    const inputs = op.inputVarnodeIds.slice(isNamedCall ? 1 : 0);
    if (op.opcode === "BRANCH") continue;
    const pick = opPick(op);
    const lines = [lineOf("", [{ ...pick, text: opName(op), kind: isNamedCall ? "function" : "keyword" }])];
    const to = nodes.push({ ...pick, shape: "op", lines: () => lines }) - 1;
    for (const [index, id] of inputs.entries()) {
      const label = inputs.length > 1 ? String(index + 1) : undefined;
      edges.push({ from: nodeOf(code.varnodes[id], op), to, kind: "plain", label });
    }
    if (op.outputVarnodeId !== null)
      edges.push({ from: to, to: nodeOf(code.varnodes[op.outputVarnodeId], op), kind: "plain" });
  }
  return { nodes, edges, unit: "nodes", limit: 48, gap: 36 };
}

function valueNode(code: Code, value: Varnode, pick: Pickable): GraphNode {
  const spans = [{ ...pick, text: valueName(code, value), kind: valueKind(value) }, space(`:${value.size}`)];
  return { ...pick, shape: "value", lines: () => [lineOf("", spans)] };
}
