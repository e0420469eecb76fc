/** The string comparisons of SSE4.2. */
import type { Value } from "../../../ir/function.js";
import { Op } from "../../../ir/ops.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { isBitSet, setOnlyFlags } from "../flags.js";
import { General } from "../instruction.js";
import { TEXT_LENGTH, TEXT_MATCHES } from "../intrinsics/text.js";
import { BLOCK_SIZE, CELL_SIZE, laneMask, readCells, toCells } from "../lanes.js";
import { Flag, times } from "../registers.js";
import { absolute } from "./packed-integer.js";

/** Asks for the last match rather than the first, or for a lane of mask rather than a bit. */
const OUTPUT_BIT = 0x40;

/** Gives the length of a string from its cells, or from the register that holds it. */
type Measure = (cpu: Cpu, cells: Value[], register: General) => Value;

export function packedTextSemantics(): SemanticsTable {
  const implicit: Measure = ({ ir, control }, cells) =>
    ir.intrinsic(TEXT_LENGTH, [...cells, ir.constant(control, 4)], 4);
  return {
    pcmpistri: compare(implicit, writeIndex),
    pcmpistrm: compare(implicit, writeMask),
    pcmpestri: compare(explicit(4), writeIndex),
    pcmpestrm: compare(explicit(4), writeMask),
    pcmpestri64: compare(explicit(8), writeIndex),
    pcmpestrm64: compare(explicit(8), writeMask),
  };
}

function elementCount({ control }: Cpu): number {
  return control & 1 ? BLOCK_SIZE / 2 : BLOCK_SIZE;
}

function explicit(size: number): Measure {
  return (cpu, _, register) => {
    const { ir } = cpu;
    const length = absolute(ir, cpu.get(register, size));
    return ir.select(
      ir.less(length, elementCount(cpu)),
      ir.resize(length, 4),
      ir.constant(elementCount(cpu), 4),
    );
  };
}

function compare(measure: Measure, write: (cpu: Cpu, matches: Value) => void): Semantics {
  return (cpu) => {
    const { ir } = cpu;
    const [pattern, text] = [readCells(cpu, 0), readCells(cpu, 1)];
    const patternLength = measure(cpu, pattern, General.AX);
    const textLength = measure(cpu, text, General.DX);
    const matches = ir.intrinsic(
      TEXT_MATCHES,
      [...pattern, patternLength, ...text, textLength, ir.constant(cpu.control, 4)],
      4,
    );
    write(cpu, matches);
    setOnlyFlags(cpu, {
      [Flag.CARRY]: () => ir.notEqual(matches, 0),
      [Flag.ZERO]: () => ir.signedLess(textLength, elementCount(cpu)),
      [Flag.SIGN]: () => ir.signedLess(patternLength, elementCount(cpu)),
      [Flag.OVERFLOW]: () => isBitSet(ir, matches, 0),
    });
  };
}

function writeIndex(cpu: Cpu, matches: Value): void {
  const { ir } = cpu;
  const index =
    cpu.control & OUTPUT_BIT ? ir.xor(ir.unary(Op.LZCOUNT, matches), 31) : ir.unary(Op.TZCOUNT, matches);
  cpu.set(General.CX, ir.select(ir.equal(matches, 0), ir.constant(elementCount(cpu), 4), index));
}

function writeMask(cpu: Cpu, matches: Value): void {
  const { ir } = cpu;
  const count = elementCount(cpu);
  const cells =
    cpu.control & OUTPUT_BIT
      ? toCells(
          ir,
          times(count, (lane) => laneMask(ir, isBitSet(ir, matches, lane), BLOCK_SIZE / count)),
        )
      : [ir.zeroExtend(matches, CELL_SIZE)];
  const written = cpu.registers.vectors[0].slice(0, cpu.instruction.isVex ? cpu.visibleCells : 2);
  for (const [index, cell] of written.entries()) ir.set(cell, cells[index] ?? ir.constant(0n, CELL_SIZE));
}
