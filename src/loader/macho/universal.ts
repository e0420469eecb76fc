/** Universal files, which hold one Mach-O file or archive for each processor. */
import { BIG_32, ByteReader, hasMagic, malformed, sliceOf } from "../../support/byte-reader.js";
import { InvalidArgumentError } from "../../support/errors.js";
import { hex } from "../../support/integers.js";
import { Cpu, isSupportedCpu } from "./file.js";

/** Java's class files have the same magic number, and where the count lies a version of at least this. */
const FIRST_JAVA_VERSION = 45;

const CPU_NAMES = new Map([
  [Cpu.I386, "i386"],
  [Cpu.X86_64, "x86_64"],
  [Cpu.Arm, "arm"],
  [Cpu.Arm64, "arm64"],
  [Cpu.Arm64With32BitPointers, "arm64_32"],
  [Cpu.PowerPc, "ppc"],
  [Cpu.PowerPc64, "ppc64"],
]);

/** By the general name and the subtype. */
const VARIANT_NAMES = new Map([
  ["x86_64 8", "x86_64h"],
  ["arm 6", "armv6"],
  ["arm 9", "armv7"],
  ["arm 11", "armv7s"],
  ["arm64 2", "arm64e"],
]);

export function isUniversal(bytes: Uint8Array): boolean {
  const hasStart = hasMagic(bytes, "\xca\xfe\xba\xbe") || hasMagic(bytes, "\xca\xfe\xba\xbf");
  return hasStart && !bytes[4] && !bytes[5] && !bytes[6] && (bytes[7] ?? 0) < FIRST_JAVA_VERSION;
}

interface Slice {
  readonly cpu: Cpu;
  readonly name: string;
  readonly offset: number;
  readonly size: number;
}

function readSlices(bytes: Uint8Array): Slice[] {
  const wordSize = bytes[3] === 0xbf ? 8 : 4;
  const reader = new ByteReader(bytes, "the header of the universal file", { ...BIG_32, wordSize }).seek(4);
  const slices = Array.from({ length: reader.u32() }, () => {
    const cpu: Cpu = reader.u32();
    const general = CPU_NAMES.get(cpu) ?? hex(cpu);
    const name = VARIANT_NAMES.get(`${general} ${reader.u32() & 0xffffff}`) ?? general;
    const slice = { cpu, name, offset: reader.wordNumber(), size: reader.wordNumber() };
    reader.skip(wordSize);
    return slice;
  });
  if (slices.length === 0) throw malformed(reader.what, "there are no slices");
  return slices;
}

export function allSlices(bytes: Uint8Array): Uint8Array[] {
  return readSlices(bytes).map((slice) => contentsOf(bytes, slice));
}

/** The slice with this name, or else the first for x86-64 or arm64, or else the first that can be loaded. */
export function chooseSlice(bytes: Uint8Array, wanted: string | undefined): Uint8Array {
  const slices = readSlices(bytes);
  const usual =
    slices.find(({ cpu }) => cpu === Cpu.X86_64 || cpu === Cpu.Arm64) ??
    slices.find(({ cpu }) => isSupportedCpu(cpu)) ??
    slices[0];
  const chosen = wanted === undefined ? usual : slices.find(({ name }) => name === wanted);
  if (chosen === undefined) {
    const names = slices.map(({ name }) => name).join(", ");
    throw new InvalidArgumentError(`the file has no slice ${JSON.stringify(wanted)}; it has ${names}`);
  }
  return contentsOf(bytes, chosen);
}

function contentsOf(bytes: Uint8Array, { name, offset, size }: Slice): Uint8Array {
  return sliceOf(bytes, offset, size, `the slice for ${name}`);
}
