/** The shape of one C function: its control-flow graph and the nesting of its conditions. */
import type { Node } from "web-tree-sitter";
import { InvalidArgumentError, required } from "../../support/errors.js";
import { parserFor } from "../parser.js";
import { buildGraph } from "./builder.js";
import type { FlowGraph } from "./graph.js";
import type { FunctionOutline } from "./outline.js";
import { plainBody } from "./plain-body.js";

export interface FunctionShape {
  readonly graph: FlowGraph;
  /** How many control structures enclose the deepest `if`, itself included. */
  readonly deepestIf: number;
  /** `&&` and `||` within the conditions of control structures. */
  readonly conditionAnds: number;
  readonly conditionOrs: number;
  /** The parser skipped something, so the graph may lack part of the function. */
  readonly hasSyntaxErrors: boolean;
}

const CONTROL_STRUCTURES = ["if", "while", "do", "for", "switch"].map((keyword) => `${keyword}_statement`);

export async function shapeOf(outline: FunctionOutline): Promise<FunctionShape> {
  const tree = required((await parserFor("c")).parse(plainBody(outline)), "syntax tree");
  try {
    const root = tree.rootNode;
    const structures = root.descendantsOfType(CONTROL_STRUCTURES);
    const conditions = structures.flatMap((node) => node.childForFieldName("condition") ?? []);
    return {
      graph: buildGraph(root.firstNamedChild?.childForFieldName("body") ?? root, outline.firstLine),
      deepestIf: deepestIf(structures),
      conditionAnds: countWithin(conditions, "&&"),
      conditionOrs: countWithin(conditions, "||"),
      hasSyntaxErrors: root.hasError,
    };
  } catch (error) {
    if (error instanceof RangeError) throw new InvalidArgumentError(`${outline.name} is nested too deeply`);
    throw error;
  } finally {
    tree.delete();
  }
}

function countWithin(conditions: readonly Node[], operator: string): number {
  const found = conditions.flatMap((condition) => condition.descendantsOfType(operator));
  return new Set(found.map(({ startIndex }) => startIndex)).size;
}

/** `structures` are in the order of the text. */
function deepestIf(structures: readonly Node[]): number {
  const openUntil: number[] = [];
  let deepest = 0;
  for (const node of structures) {
    while ((openUntil.at(-1) ?? Number.POSITIVE_INFINITY) <= node.startIndex) openUntil.pop();
    openUntil.push(node.endIndex);
    if (node.type === "if_statement") deepest = Math.max(deepest, openUntil.length);
  }
  return deepest;
}
