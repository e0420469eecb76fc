/** Clears up the graph that lowering leaves: unreachable blocks, empty blocks, shared returns. */
import type { LoweringMode, VarBlock } from "./builder.js";
import { COPY, type VarOperand, VarOperator } from "./model.js";

function withoutUnreachable(blocks: readonly VarBlock[]): VarBlock[] {
  const reached = new Set([blocks[0]]);
  for (const block of reached) for (const successor of block.successors) reached.add(successor);
  const kept = blocks.filter((block) => reached.has(block));
  for (const block of kept) block.predecessors = block.predecessors.filter((from) => reached.has(from));
  return kept;
}

/** An empty block stays if it ends the function, loops to itself, or keeps two sides of a branch apart. */
function bypass(block: VarBlock): boolean {
  const [target] = block.successors;
  if (block.operators.length > 0 || block.successors.length !== 1 || target === block) return false;
  if (block.predecessors.some((from) => from.successors.includes(target))) return false;
  for (const from of block.predecessors) {
    from.successors[from.successors.indexOf(block)] = target;
    target.predecessors.push(from);
  }
  target.predecessors.splice(target.predecessors.indexOf(block), 1);
  return true;
}

function withoutEmpty(blocks: readonly VarBlock[]): VarBlock[] {
  return blocks.filter((block, index) => index === 0 || !bypass(block));
}

/** What a block returns, in terms of the variables at its start, if it does nothing else. */
function onlyReturned({ operators }: VarBlock): VarOperand | undefined {
  const last = operators.at(-1);
  if (last?.op !== "return") return undefined;
  let returned = last.operands[0];
  for (let index = operators.length - 2; index >= 0; index--) {
    const { op, result, operands } = operators[index];
    if (op !== COPY) return undefined;
    if (result === returned) returned = operands[0];
  }
  return returned;
}

/** Gives each path that sets the result its own `return`, so `r = a; ... return r` reads as `return a`. */
function splitReturns(blocks: readonly VarBlock[]): void {
  const pending = new Set(blocks.filter((block) => block.successors.length === 0));
  for (const block of pending) {
    const returned = onlyReturned(block);
    if (returned === undefined) continue;
    const { astNode } = block.operators[block.operators.length - 1];
    block.predecessors = block.predecessors.filter((from) => {
      const setsResult =
        from.successors.length === 1 && from.operators.some(({ result }) => result === returned);
      if (!setsResult) return true;
      from.operators.push(new VarOperator("return", null, [returned], astNode));
      from.successors = [];
      pending.add(from);
      return false;
    });
  }
}

export function tidy(lowered: readonly VarBlock[], mode: LoweringMode): VarBlock[] {
  const blocks = withoutEmpty(withoutUnreachable(lowered));
  if (!mode.normalize) return blocks;
  splitReturns(blocks);
  return withoutUnreachable(blocks);
}
