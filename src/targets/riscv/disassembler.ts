/** Prints RISC-V instructions as GNU objdump 2.40 does, with its aliases. */
import { type Alias, aliasTable, type EncodingTable, formatForm } from "../encoding-table.js";
import type { Disassembly } from "../target.js";
import { FIELDS, INDEX_BITS } from "./fields.js";
import type { RiscvInstruction } from "./operands.js";

const ALIASES: readonly Alias[] = [
  ["nop", 0x00000013],
  ["li {rd},{imm}", 0x00000013],
  ["mv {rd},{rs1}", 0x00000013],
  ["not {rd},{rs1}", 0xfff04013],
  ["neg {rd},{rs2}", 0x40000033],
  ["negw {rd},{rs2}", 0x4000003b],
  ["zext.b {rd},{rs1}", 0x0ff07013],
  ["sext.w {rd},{rs1}", 0x0000001b],
  ["zext.w {rd},{rs1}", 0x0800003b],
  ["seqz {rd},{rs1}", 0x00103013],
  ["snez {rd},{rs2}", 0x00003033],
  ["sltz {rd},{rs1}", 0x00002033],
  ["sgtz {rd},{rs2}", 0x00002033],

  // An operation on an immediate goes by the name of the one on registers.
  ["add {rd},{rs1},{imm}", 0x0013],
  ["xor {rd},{rs1},{imm}", 0x4013],
  ["or {rd},{rs1},{imm}", 0x6013],
  ["and {rd},{rs1},{imm}", 0x7013],
  ["addw {rd},{rs1},{imm}", 0x001b],
  ["sll {rd},{rs1},{shift}", 0x00001013],
  ["srl {rd},{rs1},{shift}", 0x00005013],
  ["sra {rd},{rs1},{shift}", 0x40005013],
  ["ror {rd},{rs1},{shift}", 0x60005013],
  ["bclr {rd},{rs1},{shift}", 0x48001013],
  ["bset {rd},{rs1},{shift}", 0x28001013],
  ["binv {rd},{rs1},{shift}", 0x68001013],
  ["bext {rd},{rs1},{shift}", 0x48005013],
  ["sllw {rd},{rs1},{wordShift}", 0x0000101b],
  ["srlw {rd},{rs1},{wordShift}", 0x0000501b],
  ["sraw {rd},{rs1},{wordShift}", 0x4000501b],
  ["rorw {rd},{rs1},{wordShift}", 0x6000501b],

  ["beqz {rs1},{branchTarget}", 0x0063],
  ["bnez {rs1},{branchTarget}", 0x1063],
  ["bltz {rs1},{branchTarget}", 0x4063],
  ["bgtz {rs2},{branchTarget}", 0x4063],
  ["blez {rs2},{branchTarget}", 0x5063],
  ["bgez {rs1},{branchTarget}", 0x5063],
  ["j {jumpTarget}", 0x6f],
  ["jal {jumpTarget}", 0xef],
  ["ret", 0x8067],
  ["jr {rs1}", 0x67],
  ["jr {imm}({rs1})", 0x67],
  ["jalr {rs1}", 0xe7],
  ["jalr {imm}({rs1})", 0xe7],
  ["jalr {rd},{rs1}", 0x67],

  ["fence", 0x0ff0000f],
  ["sfence.vma", 0x12000073],
  ["sfence.vma {rs1}", 0x12000073],
  ["unimp", 0xc0001073],
  ["frflags {rd}", 0x00102073],
  ["frrm {rd}", 0x00202073],
  ["frcsr {rd}", 0x00302073],
  ["fsflags {rs1}", 0x00101073],
  ["fsflags {rd},{rs1}", 0x00101073],
  ["fsflagsi {rd},{csrImm}", 0x00105073],
  ["fsrm {rs1}", 0x00201073],
  ["fsrm {rd},{rs1}", 0x00201073],
  ["fsrmi {rd},{csrImm}", 0x00205073],
  ["fscsr {rs1}", 0x00301073],
  ["fscsr {rd},{rs1}", 0x00301073],
  ["rdcycle {rd}", 0xc0002073],
  ["rdtime {rd}", 0xc0102073],
  ["rdinstret {rd}", 0xc0202073],
  ["csrr {rd},{csr}", 0x2073],
  ["csrw {csr},{rs1}", 0x1073],
  ["csrs {csr},{rs1}", 0x2073],
  ["csrc {csr},{rs1}", 0x3073],
  ["csrw {csr},{csrImm}", 0x5073],
  ["csrs {csr},{csrImm}", 0x6073],
  ["csrc {csr},{csrImm}", 0x7073],
  ["csrrw {rd},{csr},{csrImm}", 0x5073],
  ["csrrs {rd},{csr},{csrImm}", 0x6073],
  ["csrrc {rd},{csr},{csrImm}", 0x7073],
];

let aliases: EncodingTable<null> | undefined;

export function disassemble(
  { address, length, word, form }: RiscvInstruction,
  wordSize: number,
): Disassembly[] {
  aliases ??= aliasTable(ALIASES, FIELDS, INDEX_BITS);
  return [formatForm(aliases.find(word) ?? form, word, address, length, wordSize)];
}
