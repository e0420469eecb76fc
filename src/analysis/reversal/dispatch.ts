/**
 * Makes one switch of those that lead to the same cases. An interpreter that threads its code ends each case with
 * its own copy of the dispatch, and so does a state machine whose switch the compiler has copied:
 *   add: ...; movzx eax, byte [rbx]; jmp [table + rax * 8]
 *   sub: ...; movzx eax, byte [rbx]; jmp [table + rax * 8]
 */
import { orderBlocks, phiOperands } from "../../ir/cfg.js";
import { ValueFactory } from "../../ir/factory.js";
import type { Block, IrFunction, SwitchCases, Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import type { Analysis } from "../state/context.js";
import { leadTo } from "./twins.js";

export function mergeDispatches({ fn, program }: Analysis): boolean {
  if (!program.options.reversesOptimisations) return false;
  const groups = new Map<string, Block[]>();
  for (const block of fn.blocks) {
    const { detail, args } = block.terminator;
    if (detail?.kind !== "cases") continue;
    const key = `${args[0].size} ${casesAsText(block, detail)}`;
    groups.set(key, [...(groups.get(key) ?? []), block]);
  }
  const copied = [...groups.values()].filter(({ length }) => length > 1);
  for (const blocks of copied) shareSwitch(fn, blocks);
  if (copied.length > 0) orderBlocks(fn);
  return copied.length > 0;
}

function casesAsText({ successors }: Block, { values, defaultIndex }: SwitchCases): string {
  const cases = successors.map(
    ({ index }, side) => `${index}:${side === defaultIndex ? "" : values[side].toSorted()}`,
  );
  return cases.sort().join(" ");
}

function shareSwitch(fn: IrFunction, blocks: readonly Block[]): void {
  const { successors, terminator } = blocks[0];
  const shared = fn.addBlock(terminator.origin);
  const jump = shared.insert(fn.createValue(Op.SWITCH, 0, [], terminator.origin), null);
  jump.detail = terminator.detail;
  const build = new ValueFactory(fn).before(jump);
  const phis = new Map<string, Value>();
  const merged = (column: Value[]): Value => {
    if (column.every((value) => value === column[0])) return column[0];
    const key = column.map(({ id }) => id).join();
    const phi = phis.get(key) ?? build.phi(shared, column[0].size);
    if (!phis.has(key)) phi.setArgs(column);
    phis.set(key, phi);
    return phi;
  };
  jump.setArgs([merged(blocks.map((block) => block.terminator.args[0]))]);
  const operands = successors.map((successor) => {
    const rows = blocks.map((block) => phiOperands(successor, block));
    return rows[0].map((_, index) => merged(rows.map((row) => row[index])));
  });
  for (const block of blocks) leadTo(block, shared);
  for (const [side, successor] of successors.entries()) {
    shared.linkTo(successor);
    for (const [index, phi] of successor.phis().entries()) phi.addArg(operands[side][index]);
  }
}
