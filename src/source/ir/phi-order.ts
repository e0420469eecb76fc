/** The two orders that a phi's operands may take. Operands are compared by position, so the order matters. */
import { type BasicBlock, type PhiOperator, type SSAOperand, SSAOperator } from "./model.js";

/** The distinct definitions that reach a phi, as a breadth-first walk backwards from it meets them. */
export function orderByDistance(phi: PhiOperator, entry: BasicBlock): SSAOperand[] {
  const unmet = new Map(
    phi.inputs.map((input) => [input instanceof SSAOperator ? input.block : entry, input]),
  );
  const ordered: SSAOperand[] = [];
  const queue = new Set(phi.block.predecessors);
  for (const block of queue) {
    if (unmet.size === 1) break;
    const definition = unmet.get(block);
    if (definition === undefined) {
      for (const from of block.predecessors) queue.add(from);
    } else {
      ordered.push(definition);
      unmet.delete(block);
    }
  }
  return [...ordered, ...unmet.values()];
}

/**
 * Lists each block's predecessors as a depth-first walk arrives from them, first successors first.
 * That depends on the branches alone, not on where the source happens to put an assignment.
 */
export function orderPredecessorsByPath(entry: BasicBlock): void {
  const seen = new Set([entry]);
  const path = [{ block: entry, next: 0 }];
  for (let top = path.at(-1); top !== undefined; top = path.at(-1)) {
    const successor = top.block.successors[top.next++];
    if (successor === undefined) {
      path.pop();
    } else if (seen.has(successor)) {
      successor.predecessors.push(top.block);
    } else {
      seen.add(successor);
      successor.predecessors = [top.block];
      path.push({ block: successor, next: 0 });
    }
  }
}
