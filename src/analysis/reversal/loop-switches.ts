/** Takes a loop's own test back out of the switch that follows it, where its case would need a goto. */
import { orderBlocks } from "../../ir/cfg.js";
import { ValueFactory } from "../../ir/factory.js";
import type { Block, IrFunction, SwitchCases } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { Dominators, Loops } from "../../support/graph.js";
import type { Analysis } from "../state/context.js";

/** A way out with no more blocks than this is written in its case. */
const MAX_INLINED_BLOCKS = 2;

export function separateLoopTests({ fn, program }: Analysis): boolean {
  const switches = fn.blocks.filter(({ terminator }) => terminator.op === Op.SWITCH);
  if (switches.length === 0 || !program.options.reversesOptimisations) return false;
  const dominators = new Dominators(fn.blocks);
  const loops = new Loops(fn.blocks, dominators);
  const exits = switches.map((block) => mainExit(block, loops, dominators));
  for (const [index, exit] of exits.entries()) {
    if (exit !== undefined) testFirst(fn, switches[index], exit);
  }
  orderBlocks(fn);
  return exits.some((exit) => exit !== undefined);
}

/** The case of one value that leaves the loop for the most code, or for code that other ways share. */
function mainExit(block: Block, loops: Loops, { subtreeSize }: Dominators): Block | undefined {
  const { values, defaultIndex } = block.terminator.detail as SwitchCases;
  const header = loops.headerOf[block.index];
  if (header < 0 || block.successors.length < 4) return undefined;
  const sizeOf = (exit: Block): number => subtreeSize[exit.index];
  const isBareReturn = (exit: Block): boolean => exit.afterPhis?.op === Op.RETURN;
  const isFar = (exit: Block): boolean =>
    sizeOf(exit) > MAX_INLINED_BLOCKS || (!isBareReturn(exit) && exit.successors.length > 0);
  const [largest] = block.successors
    .filter((exit) => !loops.contains(header, exit.index) && isFar(exit))
    .sort((a, b) => sizeOf(b) - sizeOf(a));
  const index = block.successors.indexOf(largest);
  return index !== defaultIndex && values[index]?.length === 1 ? largest : undefined;
}

function testFirst(fn: IrFunction, block: Block, exit: Block): void {
  const jump = block.terminator;
  const cases = jump.detail as SwitchCases;
  const index = block.successors.indexOf(exit);
  const [[value]] = cases.values.splice(index, 1);
  if (cases.defaultIndex > index) cases.defaultIndex--;

  const rest = fn.addBlock(jump.origin + 1n);
  rest.successors = block.successors.toSpliced(index, 1);
  for (const { predecessors } of rest.successors) predecessors[predecessors.indexOf(block)] = rest;
  rest.predecessors = [block];
  block.successors = [exit, rest];
  const build = new ValueFactory(fn).before(jump);
  build.emit(Op.CBRANCH, 0, [build.equal(jump.args[0], value)]);
  block.unlink(jump);
  rest.insert(jump, null);
}
