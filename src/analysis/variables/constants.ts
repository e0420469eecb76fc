/**
 * Assigns a constant before the branches that would each assign it: `x = 0; if (c) x = f();`.
 * An edge with a statement on it keeps conditions apart and costs an `else`.
 */
import { ValueFactory } from "../../ir/factory.js";
import type { Block, Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { Dominators } from "../../support/graph.js";
import type { Analysis } from "../state/context.js";

export function placeConstants({ fn }: Analysis): boolean {
  let dominators: Dominators | null = null;
  for (const block of fn.blocks) {
    for (const phi of block.phis()) {
      const isPlaced = (arg: Value, edge: number): boolean => {
        const from = block.predecessors[edge];
        return (
          (arg.op === Op.CONSTANT || arg.op === Op.ADDRESS) &&
          from.successors.length > 1 &&
          !isLoopEntry(from, block)
        );
      };
      for (const constant of new Set(phi.args.filter(isPlaced))) {
        dominators ??= new Dominators(fn.blocks);
        const edges = phi.args.flatMap((arg, edge) =>
          arg === constant && isPlaced(arg, edge) ? [edge] : [],
        );
        const home = edges
          .map((edge) => block.predecessors[edge].index)
          .reduce((a, b) => (dominators as Dominators).commonDominator(a, b));
        if (
          fn.blocks[home].terminator.op === Op.SWITCH &&
          phi.args.some((arg) => arg !== constant && arg.op === constant.op)
        )
          continue;
        const copy = new ValueFactory(fn)
          .before(fn.blocks[home].terminator)
          .emit(Op.COPY, constant.size, [constant]);
        for (const edge of edges) phi.setArg(edge, copy);
      }
    }
  }
  return dominators !== null;
}

function isLoopEntry(from: Block, block: Block): boolean {
  return from.index < block.index && block.predecessors.some(({ index }) => index >= block.index);
}
