/** Prints MIPS instructions as GNU objdump does, with its aliases. */
import { type Alias, aliasTable, type EncodingTable, formatForm } from "../encoding-table.js";
import type { Disassembly } from "../target.js";
import { FIELDS, INDEX_BITS } from "./fields.js";
import type { MipsInstruction, Operation } from "./instruction.js";

const ALIASES: readonly Alias[] = [
  ["li {rtOut},{imm}", 0x24000000],
  ["li {rtOut},{bits}", 0x34000000],
  ["move {rd},{rs}", 0x21],
  ["move {rd},{rs}", 0x25],
  ["move {rd},{rs}", 0x2d],
  ["dneg {rd},{rt}", 0x2e],
  ["dnegu {rd},{rt}", 0x2f],
  ["neg {rd},{rt}", 0x22],
  ["negu {rd},{rt}", 0x23],

  ["b {branchTarget}", 0x10000000],
  ["b {branchTarget}", 0x04010000],
  ["bal {branchTarget}", 0x04110000],
  ["beqz {rs},{branchTarget}", 0x10000000],
  ["bnez {rs},{branchTarget}", 0x14000000],
  ["beqzl {rs},{branchTarget}", 0x50000000],
  ["bnezl {rs},{branchTarget}", 0x54000000],
  ["jalr {rs}", 0xf809],
  ["jalr.hb {rs}", 0xfc09],

  // A code of zero is left out.
  ["syscall", 0x0c],
  ["break", 0x0d],
  ["break {breakCode}", 0x0d],
  ["sdbbp", 0x7000003f],
  ["wait", 0x42000020],
  ["di", 0x41606000],
  ["ei", 0x41606020],
  ["tge {rs},{rt}", 0x30],
  ["tgeu {rs},{rt}", 0x31],
  ["tlt {rs},{rt}", 0x32],
  ["tltu {rs},{rt}", 0x33],
  ["teq {rs},{rt}", 0x34],
  ["tne {rs},{rt}", 0x36],

  ["sync", 0x00f],
  ["sync_wmb", 0x10f],
  ["sync_mb", 0x40f],
  ["sync_acquire", 0x44f],
  ["sync_release", 0x48f],
  ["sync_rmb", 0x4cf],
];

let aliases: EncodingTable<null> | undefined;

function formatOperation({ address, word, form }: Operation, wordSize: number): Disassembly {
  aliases ??= aliasTable(ALIASES, FIELDS, INDEX_BITS);
  return formatForm(aliases.find(word) ?? form, word, address, 4, wordSize);
}

export function disassemble({ operation, slot }: MipsInstruction, wordSize: number): Disassembly[] {
  return (slot === null ? [operation] : [operation, slot]).map((part) => formatOperation(part, wordSize));
}
