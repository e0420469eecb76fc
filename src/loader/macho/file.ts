/** The header, load commands, sections and symbols of a Mach-O file. */
import { ByteReader, type Encoding, malformed, sliceOf } from "../../support/byte-reader.js";
import { UnsupportedTargetError } from "../../support/errors.js";
import { type Address, hex } from "../../support/integers.js";
import type { SegmentRole } from "../image.js";
import type { Platform } from "../image-builder.js";
import { NO_BYTES } from "../memory.js";

export const enum Cpu {
  I386 = 7,
  X86_64 = 0x01000007,
  Arm = 12,
  Arm64 = 0x0100000c,
  Arm64With32BitPointers = 0x0200000c,
  PowerPc = 18,
  PowerPc64 = 0x01000012,
}

export const enum FileType {
  Object = 1,
  Executable = 2,
  Core = 4,
  DebugSymbols = 10,
}

export const enum Command {
  Segment = 0x1,
  Symbols = 0x2,
  UnixThread = 0x5,
  DynamicSymbols = 0xb,
  Library = 0xc,
  WeakLibrary = 0x18,
  Segment64 = 0x19,
  Uuid = 0x1b,
  ReexportedLibrary = 0x1f,
  LazyLibrary = 0x20,
  Encryption = 0x21,
  DyldInfo = 0x22,
  UpwardLibrary = 0x23,
  FunctionStarts = 0x26,
  Main = 0x28,
  Encryption64 = 0x2c,
  ChainedFixups = 0x34,
}

export const enum SectionType {
  Zeros = 0x1,
  Pointers = 0x6,
  LazyPointers = 0x7,
  Stubs = 0x8,
  Initializers = 0x9,
  Finalizers = 0xa,
  LargeZeros = 0xc,
  ThreadData = 0x11,
  ThreadZeros = 0x12,
  ThreadDescriptors = 0x13,
  ThreadDescriptorPointers = 0x14,
  InitializerOffsets = 0x16,
}

export interface MachSection {
  readonly name: string;
  readonly segmentName: string;
  readonly address: Address;
  readonly size: number;
  readonly offset: number;
  readonly alignment: number;
  readonly relocationsOffset: number;
  readonly relocationCount: number;
  readonly type: SectionType;
  readonly attributes: number;
  /** Where its slots or stubs begin in the table of indirect symbols. */
  readonly firstIndirect: number;
}

export interface MachSegment {
  readonly name: string;
  readonly address: Address;
  readonly size: number;
  readonly offset: number;
  readonly fileSize: number;
  readonly isReadable: boolean;
  readonly isWritable: boolean;
  readonly isExecutable: boolean;
  readonly sections: readonly MachSection[];
}

export interface MachFile {
  readonly bytes: Uint8Array;
  readonly encoding: Encoding;
  readonly cpu: Cpu;
  readonly type: FileType;
  readonly flags: number;
  readonly headersSize: number;
  readonly commands: readonly { readonly kind: Command; readonly bytes: Uint8Array }[];
  readonly segments: readonly MachSegment[];
  /** Symbols and relocations number these from 1. */
  readonly sections: readonly MachSection[];
}

const MAGIC_32 = 0xfeedface;
const MAGIC_64 = 0xfeedfacf;

/** Null unless the bytes start as a Mach-O file does. */
export function machEncoding(bytes: Uint8Array): Encoding | null {
  if (bytes.length < 4) return null;
  const bigEndian = bytes[0] === 0xfe;
  const magic = new ByteReader(bytes, "the Mach-O header", { bigEndian, wordSize: 4 }).u32();
  return magic === MAGIC_32 || magic === MAGIC_64
    ? { bigEndian, wordSize: magic === MAGIC_64 ? 8 : 4 }
    : null;
}

export function parseMach(bytes: Uint8Array, encoding: Encoding): MachFile {
  const reader = new ByteReader(bytes, "the Mach-O header", encoding);
  const cpu = reader.skip(4).u32();
  const type = reader.skip(4).u32();
  const commandCount = reader.u32();
  const flags = reader.skip(4).u32();
  reader.skip(encoding.wordSize - 4);
  const commands: { kind: Command; bytes: Uint8Array }[] = [];
  while (commands.length < commandCount) {
    const start = reader.position;
    // The top bit only says that the dynamic linker must understand the command.
    const kind = reader.u32() & 0x7fffffff;
    const size = reader.u32();
    if (size < 8) throw malformed("the Mach-O header", "a load command has no size");
    commands.push({ kind, bytes: reader.seek(start).take(size) });
  }
  const segments = commands
    .filter(({ kind }) => kind === (encoding.wordSize === 8 ? Command.Segment64 : Command.Segment))
    .map((command) => readSegment(new ByteReader(command.bytes, "a Mach-O segment command", encoding)));
  const sections = segments.flatMap((segment) => segment.sections);
  return { bytes, encoding, cpu, type, flags, headersSize: reader.position, commands, segments, sections };
}

function readSegment(reader: ByteReader): MachSegment {
  const name = reader.skip(8).paddedString(16);
  const address = reader.word();
  const [size, offset, fileSize] = [reader.wordNumber(), reader.wordNumber(), reader.wordNumber()];
  const access = reader.skip(4).u32();
  const count = reader.u32();
  reader.skip(4);
  const sections: MachSection[] = [];
  while (sections.length < count) sections.push(readSection(reader));
  const rights = {
    isReadable: (access & 1) !== 0,
    isWritable: (access & 2) !== 0,
    isExecutable: (access & 4) !== 0,
  };
  return { name, address, size, offset, fileSize, ...rights, sections };
}

function readSection(reader: ByteReader): MachSection {
  const place = {
    name: reader.paddedString(16),
    segmentName: reader.paddedString(16),
    address: reader.word(),
    size: reader.wordNumber(),
    offset: reader.u32(),
    alignment: 2 ** Math.min(reader.u32(), 30),
    relocationsOffset: reader.u32(),
    relocationCount: reader.u32(),
  };
  const flags = reader.u32();
  const firstIndirect = reader.u32();
  reader.skip(reader.encoding.wordSize);
  return { ...place, type: flags & 0xff, attributes: flags & ~0xff, firstIndirect };
}

/** A reader just past the kind and size of the first such command. */
export function findCommand(file: MachFile, wanted: Command): ByteReader | undefined {
  const command = file.commands.find(({ kind }) => kind === wanted);
  return command && new ByteReader(command.bytes, "a Mach-O load command", file.encoding).skip(8);
}

/** Reads an offset and a size from a command, and opens those bytes of the file. */
export function openTable(file: MachFile, command: ByteReader, what: string, entrySize = 1): ByteReader {
  const bytes = sliceOf(file.bytes, command.u32(), command.u32() * entrySize, what);
  return new ByteReader(bytes, what, file.encoding);
}

export function sectionBytes(file: MachFile, { type, offset, size }: MachSection): Uint8Array {
  const isZeros =
    type === SectionType.Zeros || type === SectionType.LargeZeros || type === SectionType.ThreadZeros;
  return isZeros ? NO_BYTES : sliceOf(file.bytes, offset, size, "a Mach-O section");
}

const HAS_INSTRUCTIONS = 0x80000400;
const METADATA_NAME = /^__(unwind_info|eh_frame|compact_unwind|gcc_except_tab)$/;

export function roleOf({ name, segmentName, type, attributes }: MachSection): SegmentRole {
  if (attributes & HAS_INSTRUCTIONS || type === SectionType.Stubs) return "code";
  switch (type) {
    case SectionType.Pointers:
    case SectionType.LazyPointers:
    case SectionType.ThreadDescriptors:
    case SectionType.ThreadDescriptorPointers:
      return "linkage";
    case SectionType.ThreadData:
    case SectionType.ThreadZeros:
      return "threadLocal";
    case SectionType.Initializers:
    case SectionType.Finalizers:
    case SectionType.InitializerOffsets:
      return "metadata";
    default:
      if (METADATA_NAME.test(name)) return "metadata";
      return segmentName === "__TEXT" || segmentName.endsWith("_CONST") || name === "__const"
        ? "constant"
        : "data";
  }
}

const LANGUAGES = new Map([
  [Cpu.I386, "x86:LE:32:default"],
  [Cpu.X86_64, "x86:LE:64:default"],
  [Cpu.Arm, "ARM:LE:32:v8"],
  [Cpu.Arm64, "AARCH64:LE:64:v8A"],
  [Cpu.PowerPc, "PowerPC:BE:32:default"],
  [Cpu.PowerPc64, "PowerPC:BE:64:A2ALT"],
]);

export function isSupportedCpu(cpu: Cpu): boolean {
  return LANGUAGES.has(cpu);
}

export function platformOf({ cpu, encoding }: MachFile): Platform {
  const languageId = LANGUAGES.get(cpu);
  if (languageId === undefined) {
    const name = cpu === Cpu.Arm64With32BitPointers ? "arm64_32" : `with Mach-O number ${hex(cpu)}`;
    throw new UnsupportedTargetError(`the processor ${name} is not supported`);
  }
  const { wordSize, bigEndian } = encoding;
  if (!languageId.includes(`:${bigEndian ? "BE" : "LE"}:${wordSize * 8}:`)) {
    throw malformed("the Mach-O header", "the magic number does not suit the processor");
  }
  return { languageId, compilerSpec: "darwin", pointerSize: wordSize, bigEndian };
}
