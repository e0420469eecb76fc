/**
 * Encodings of SVE, which is not lifted. The forms that C libraries use for copying memory have their names;
 * the rest of its space shows as `.inst`, so that it counts as unimplemented code and not as bad data.
 */
import { immediate, keyword, type OperandDecoder } from "../instruction.js";
import { Rd, Rm, Rn, RnOrSp } from "./general-operands.js";
import { always, field, type Group, group, signedField, sizeAt } from "./group.js";

const predicate: OperandDecoder = (word) => keyword(`p${field(word, 0, 4)}.${"bhsd"[field(word, 22, 2)]}`);
const governing: OperandDecoder = (word) => keyword(`p${field(word, 10, 3)}`);
const zeroing: OperandDecoder = (word) => keyword(`p${field(word, 10, 3)}/z`);
const byteVector: OperandDecoder = (word) => keyword(`z${field(word, 0, 5)}.b`);
const bytes: OperandDecoder = (word) => keyword(`{z${field(word, 0, 5)}.b}`);
const wholeWord: OperandDecoder = (word) => immediate(word >>> 0);

function baseName(word: number): string {
  return field(word, 5, 5) === 31 ? "sp" : `x${field(word, 5, 5)}`;
}

const vectorsFromBase: OperandDecoder = (word) => {
  const offset = signedField(word, 16, 4);
  return keyword(offset === 0 ? `[${baseName(word)}]` : `[${baseName(word)}, #${offset}, mul vl]`);
};

const bytesFromBase: OperandDecoder = (word) =>
  field(word, 16, 5) === 31 ? null : keyword(`[${baseName(word)}, x${field(word, 16, 5)}]`);

export function scalableGroups(): Group[] {
  const X = always(8);
  // biome-ignore format: a table
  return [
    group("00000100 oo 10 0000 111000 11111 ddddd", X, [Rd], "00:cntb 01:cnth 10:cntw 11:cntd"),
    group("00100101 ss 011000 111000 11111 0 dddd", X, [predicate], "ptrue"),
    group("00100101 ss 1 mmmmm 000 x o1 nnnnn o dddd", sizeAt(12, [4, 8]), [predicate, Rn, Rm],
      "00:whilelt 01:whilele 10:whilelo 11:whilels"),
    group("00000101 00 100000 001110 nnnnn ddddd", always(4), [byteVector, RnOrSp], "mov"),
    group("1010010 0000 0 iiii 101 ggg nnnnn ttttt", X, [bytes, zeroing, vectorsFromBase], "ld1b"),
    group("1010010 0000 mmmmm 010 ggg nnnnn ttttt", X, [bytes, zeroing, bytesFromBase], "ld1b"),
    group("1110010 0000 0 iiii 111 ggg nnnnn ttttt", X, [bytes, governing, vectorsFromBase], "st1b"),
    group("1110010 0000 mmmmm 010 ggg nnnnn ttttt", X, [bytes, governing, bytesFromBase], "st1b"),
    group("xxx 0010 xxxxxxxxxxxxxxxxxxxxxxxxx", X, [wholeWord], ".inst"),
  ];
}
