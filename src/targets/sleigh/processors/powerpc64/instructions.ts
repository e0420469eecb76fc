/**
 * The instructions that defib lifts itself: rotations, and what compilers use of AltiVec and VSX.
 * The files leave most of VSX undefined,
 * and for many instructions do not even say which register is written, so none of their VSX is used.
 */
import { EncodingTable } from "../../../encoding-table.js";
import type { Idiom } from "../processor.js";
import { FIELDS, Operands, type Semantics } from "./operands.js";
import { rotationRows } from "./rotations.js";
import { vectorFloatRows } from "./vector-float.js";
import { vectorIntegerRows } from "./vector-integer.js";
import { vectorMoveRows } from "./vector-moves.js";

const VSX_OPCODE = 60;
/** The opcode and the middle of the extended one. */
const INDEX_BITS = 0xfc0007c0;
const UNIMPLEMENTED: Idiom = { length: 4, flow: "stop", lift: (builder) => builder.unimplemented() };

let table: EncodingTable<Semantics> | undefined;

export function instructionTable(): EncodingTable<Semantics> {
  table ??= new EncodingTable(
    [...rotationRows(), ...vectorMoveRows(), ...vectorIntegerRows(), ...vectorFloatRows()],
    FIELDS,
    INDEX_BITS,
  );
  return table;
}

export function instructionIdiom(word: number): Idiom | null {
  const form = instructionTable().find(word);
  if (form === null) return word >>> 26 === VSX_OPCODE ? UNIMPLEMENTED : null;
  return {
    length: 4,
    flow: "next",
    lift: (builder, _, cellsOf) => form.meaning(builder, new Operands(builder, cellsOf, form.fields, word)),
  };
}
