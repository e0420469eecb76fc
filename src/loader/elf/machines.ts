/** The processors that ELF files name, and Ghidra's ids for them. */
import { UnsupportedTargetError } from "../../support/errors.js";
import type { Platform } from "../image-builder.js";
import type { ElfFile } from "./file.js";

export const enum Machine {
  Sparc = 2,
  I386 = 3,
  M68k = 4,
  Mips = 8,
  PaRisc = 15,
  Sparc32Plus = 18,
  PowerPc = 20,
  PowerPc64 = 21,
  Arm = 40,
  SuperH = 42,
  SparcV9 = 43,
  TriCore = 44,
  X86_64 = 62,
  Avr = 83,
  V850 = 87,
  Xtensa = 94,
  Msp430 = 105,
  Aarch64 = 183,
  Avr32 = 185,
  RiscV = 243,
  Bpf = 247,
  LoongArch = 258,
}

const UNSUPPORTED_NAMES: Readonly<Record<number, string>> = {
  22: "IBM S/390",
  41: "Alpha",
  46: "H8/300",
  50: "Itanium",
  75: "VAX",
  76: "CRIS",
  88: "M32R",
  92: "OpenRISC",
  93: "ARCompact",
  106: "Blackfin",
  113: "Nios II",
  164: "Hexagon",
  173: "Renesas RX",
  189: "MicroBlaze",
  190: "NVIDIA CUDA",
  195: "ARCv2",
  224: "AMD GPU",
  244: "Lanai",
  251: "NEC VE",
  252: "C-SKY",
  36902: "Alpha",
};

const ARM_BE8 = 0x00800000;
const ARM_SOFT_FLOAT = 0x200;
const RISCV_32_FLOAT_ABIS = ["ilp32", "ilp32f", "gcc", "gcc"];
const MIPS_N32 = 0x20;
const MIPS_MICRO = 0x02000000;
const MIPS_32R6 = 9;
const MIPS_64R6 = 10;

export function platformOf(file: ElfFile): Platform {
  const { wordSize, bigEndian } = file.encoding;
  const is16Bit = file.machine === Machine.Avr || file.machine === Machine.Msp430;
  return {
    languageId: languageOf(file),
    compilerSpec: compilerSpecOf(file),
    pointerSize: is16Bit ? 2 : wordSize,
    bigEndian,
  };
}

function compilerSpecOf({ machine, flags, encoding }: ElfFile): string {
  if (machine === Machine.RiscV && encoding.wordSize === 4) return RISCV_32_FLOAT_ABIS[(flags >> 1) & 3];
  if (machine === Machine.PowerPc64 && encoding.bigEndian && (flags & 3) === 2) return "elfv2";
  return machine === Machine.Arm && flags & ARM_SOFT_FLOAT ? "softfp" : "gcc";
}

function languageOf({ machine, flags, encoding }: ElfFile): string {
  const order = encoding.bigEndian ? "BE" : "LE";
  const bits = encoding.wordSize * 8;
  switch (machine) {
    case Machine.I386:
      if (bits === 64 || encoding.bigEndian) throw unsupported(`i386 in a ${bits}-bit ${order} file`);
      return "x86:LE:32:default";
    case Machine.X86_64:
      if (bits === 32) throw unsupported("x32 (x86-64 with 32-bit pointers)");
      if (encoding.bigEndian) throw unsupported("big-endian x86-64");
      return "x86:LE:64:default";
    case Machine.Aarch64:
      if (bits === 32) throw unsupported("AArch64 with 32-bit pointers");
      return `AARCH64:${order}:64:v8A`;
    case Machine.RiscV:
      return `RISCV:${order}:${bits === 64 ? "64:RV64GC" : "32:default"}`;
    case Machine.Mips:
      return `MIPS:${order}:${mipsVariant(flags, bits)}`;
    case Machine.Arm:
      return encoding.bigEndian && flags & ARM_BE8 ? "ARM:LEBE:32:v8LEInstruction" : `ARM:${order}:32:v8`;
    case Machine.PowerPc:
      return `PowerPC:${order}:32:default`;
    case Machine.PowerPc64:
      return `PowerPC:${order}:64:A2ALT`;
    case Machine.Sparc:
    case Machine.Sparc32Plus:
    case Machine.SparcV9:
      return `sparc:BE:${bits}:default`;
    case Machine.M68k:
      return "68000:BE:32:default";
    case Machine.PaRisc:
      return "pa-risc:BE:32:default";
    case Machine.SuperH:
      return `SuperH4:${order}:32:default`;
    case Machine.TriCore:
      return "tricore:LE:32:default";
    case Machine.Avr:
      return avrLanguage(flags & 0x7f);
    case Machine.Avr32:
      return "avr32:BE:32:default";
    case Machine.V850:
      return "V850:LE:32:default";
    case Machine.Xtensa:
      return `Xtensa:${order}:32:default`;
    case Machine.Msp430:
      return (flags & 0xff) === 45 ? "TI_MSP430X:LE:32:default" : "TI_MSP430:LE:16:default";
    case Machine.Bpf:
      return `eBPF:${order}:64:default`;
    case Machine.LoongArch:
      return bits === 64 ? "Loongarch:LE:64:lp64d" : "Loongarch:LE:32:ilp32d";
    default:
      throw unsupported(UNSUPPORTED_NAMES[machine] ?? `with ELF machine number ${machine}`);
  }
}

function mipsVariant(flags: number, bits: number): string {
  const architecture = flags >>> 28;
  if (flags & MIPS_N32) return "64:64-32addr";
  if (architecture === MIPS_32R6 || architecture === MIPS_64R6) return `${bits}:R6`;
  return `${bits}:${flags & MIPS_MICRO ? "micro" : "default"}`;
}

function avrLanguage(family: number): string {
  if (family > 100) return "avr8:LE:24:xmega";
  if (family === 6) return "avr8:LE:16:atmega256";
  return family === 31 || family === 51 ? "avr8:LE:16:extended" : "avr8:LE:16:default";
}

function unsupported(processor: string): UnsupportedTargetError {
  return new UnsupportedTargetError(`the processor ${processor} is not supported`);
}
