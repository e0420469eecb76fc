/** Runs the line programs of DWARF 2 to 5 (section 6.2 of the standard). */
import { type ByteReader, malformed } from "../../support/byte-reader.js";
import { readSized } from "./forms.js";
import type { DebugLine } from "./model.js";
import { type DwarfFile, readUnitExtent } from "./units.js";

const enum Opcode {
  Extended = 0,
  Copy = 1,
  AdvancePc = 2,
  AdvanceLine = 3,
  ConstAddPc = 8,
  FixedAdvancePc = 9,
}

const END_SEQUENCE = 1;
const SET_ADDRESS = 2;
const LAST_OPCODE = 255;

/** Of a damaged table, the rows before the damage. */
export function readLines(file: DwarfFile): DebugLine[] {
  const reader = file.reader("line");
  const rows: DebugLine[] = [];
  file.tolerate(() => {
    while (reader.remaining > 0) runProgram(reader, rows);
  });
  return rows;
}

function runProgram(reader: ByteReader, rows: DebugLine[]): void {
  const { end, offsetSize } = readUnitExtent(reader);
  const version = reader.u16();
  if (version >= 5) reader.skip(2);
  const programStart = reader.unsigned(offsetSize) + reader.position;
  const step = reader.u8();
  const lineBase = reader.skip(version >= 4 ? 2 : 1).i8();
  const lineRange = reader.u8();
  const firstSpecial = reader.u8();
  if (lineRange === 0 || firstSpecial === 0) throw malformed(reader.what, "a table has no valid header");
  const operandCounts = reader.take(firstSpecial - 1);
  const advanceOf = (opcode: number): number => step * Math.floor((opcode - firstSpecial) / lineRange);

  let [base, offset, line] = [0n, 0, 1];
  const emit = (): void => {
    // Line zero marks code that belongs to no line.
    if (line > 0) rows.push({ address: base + BigInt(offset), line });
  };
  reader.seek(programStart);
  while (reader.position < end) {
    const opcode = reader.u8();
    if (opcode >= firstSpecial) {
      offset += advanceOf(opcode);
      line += lineBase + ((opcode - firstSpecial) % lineRange);
      emit();
    } else if (opcode === Opcode.Extended) {
      const length = reader.uleb();
      const next = reader.position + length;
      const extended = reader.u8();
      if (extended === SET_ADDRESS)
        [base, offset] = [readSized(reader, Math.min(Math.max(length - 1, 1), 8)), 0];
      if (extended === END_SEQUENCE) [base, offset, line] = [0n, 0, 1];
      reader.seek(next);
    } else if (opcode === Opcode.Copy) emit();
    else if (opcode === Opcode.AdvancePc) offset += step * reader.uleb();
    else if (opcode === Opcode.AdvanceLine) line += Number(reader.bigSleb());
    else if (opcode === Opcode.ConstAddPc) offset += advanceOf(LAST_OPCODE);
    else if (opcode === Opcode.FixedAdvancePc) offset += reader.u16();
    else for (let operand = 0; operand < operandCounts[opcode - 1]; operand++) reader.uleb();
  }
}
