/** Gathers what a loader learns of a file, and invents the addresses that the file does not give. */

import { ByteReader, type Encoding, malformed } from "../support/byte-reader.js";
import { InvalidArgumentError } from "../support/errors.js";
import { type Address, hex, toUnsigned } from "../support/integers.js";
import { openDwarf } from "./dwarf/debug-info.js";
import type { DebugInfo } from "./dwarf/model.js";
import type { DebugSections } from "./dwarf/sections.js";
import {
  type AddressRange,
  Image,
  type ImageContents,
  type ImageSymbol,
  type IndirectFunction,
  type Segment,
  type UnwindRange,
} from "./image.js";
import { alignUp, endOf, Memory, NO_BYTES } from "./memory.js";
import { type FunctionTable, RunOrder } from "./run-order.js";

export type Platform = Pick<ImageContents, "languageId" | "compilerSpec" | "pointerSize" | "bigEndian">;
export type Import = Omit<ImageSymbol, "address" | "binding">;

export const PAGE_SIZE = 0x1000;
/** Far enough apart that an import plus an addend still lies nearest to that import. */
export const IMPORT_SPACING = 0x1000;
const MAX_WARNINGS = 50;
/** No real segment comes near this, and below it sizes are exact as numbers. */
const MAX_SEGMENT_SIZE = 2 ** 48;

export class ImageBuilder {
  readonly memory: Memory;
  readonly encoding: Encoding;
  readonly symbols: ImageSymbol[] = [];
  readonly pointerSlots = new Set<Address>();
  readonly unwindRanges: UnwindRange[] = [];
  readonly functionStarts = new Set<Address>();
  readonly runOrder = new RunOrder();
  readonly indirectFunctions = new Map<Address, IndirectFunction>();
  readonly libraries: string[] = [];
  readonly thumbStarts = new Set<Address>();
  readonly thumbRanges: AddressRange[] = [];
  isPositionIndependent = true;
  entry?: Address;
  globalPointer?: Address;
  functionDescriptors?: ReadonlyMap<Address, Address>;
  threadPointer?: Address;
  threadBlockBase?: Address;
  private readonly warnings = new Set<string>();
  private readonly imports = new Map<string, Address>();
  private readonly debugSources: DebugSections[] = [];
  private debugInfo?: DebugInfo;
  private externStart = 0n;

  constructor(readonly platform: Platform) {
    this.memory = new Memory(platform.bigEndian);
    this.encoding = { bigEndian: platform.bigEndian, wordSize: platform.pointerSize > 4 ? 8 : 4 };
  }

  warn(message: string): void {
    if (this.warnings.size < MAX_WARNINGS) this.warnings.add(message);
  }

  /** Reads a table that the image can do without: damage to it is a warning. */
  tolerate<T>(read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InvalidArgumentError)) throw error;
      this.warn(error.message);
      return undefined;
    }
  }

  addSegments(segments: readonly Segment[]): void {
    for (const segment of segments) {
      if (segment.size > MAX_SEGMENT_SIZE || endOf(segment) > this.addressLimit) {
        throw malformed(`the segment at ${hex(segment.start)}`, "the size exceeds the address space");
      }
    }
    this.memory.add(segments);
  }

  /** An unused range: past the end of the image, or in a gap if the address space ends too soon. */
  findFreeSpace(size: number): Address {
    const needed = BigInt(size + PAGE_SIZE);
    const pastEnd = alignUp(this.memory.end, PAGE_SIZE) + BigInt(PAGE_SIZE);
    if (pastEnd + needed <= this.addressLimit) return pastEnd;
    let start = 0x10000n;
    for (const segment of this.memory.segments) {
      if (start + needed <= segment.start) return start;
      start = alignUp(endOf(segment), PAGE_SIZE) + BigInt(PAGE_SIZE);
    }
    throw malformed("the segments", "no address is left for imports and thread-local variables");
  }

  /** Says where imports go. Call it before `importAddress`. */
  placeImports(start: Address): void {
    this.externStart = start;
  }

  /** The invented address of an import, which is added on first use. */
  importAddress(symbol: Import): Address {
    const key = `${symbol.name}\0${symbol.version ?? ""}\0${symbol.library ?? ""}`;
    let address = this.imports.get(key);
    if (address === undefined) {
      address = this.externStart + BigInt(this.imports.size * IMPORT_SPACING);
      this.imports.set(key, address);
      this.symbols.push({ ...symbol, address, binding: "import" });
    }
    return address;
  }

  readerAt(address: Address, what: string, size?: number): ByteReader {
    return new ByteReader(this.memory.bytesAt(address, size), what, this.encoding);
  }

  readPointer(address: Address): Address | null {
    return this.memory.read(address, this.platform.pointerSize);
  }

  write(place: Address, size: number, value: bigint): boolean {
    const isWritten = this.memory.write(place, size, value);
    if (!isWritten) this.warn("some relocations lie outside the image");
    return isWritten;
  }

  writePointer(place: Address, value: Address): void {
    if (this.write(place, this.platform.pointerSize, value)) this.pointerSlots.add(place);
  }

  /** Records that `size` bytes at `place` hold an absolute address, or a part of one. */
  noteAbsoluteAddress(place: Address, size: number): void {
    const isWhole = size === this.platform.pointerSize;
    if (isWhole) this.pointerSlots.add(place);
    const role = this.memory.segmentAt(place)?.role;
    if (role === "code" || (!isWhole && role !== "metadata")) this.isPositionIndependent = false;
  }

  isCode(address: Address): boolean {
    return this.memory.segmentAt(address)?.role === "code";
  }

  /** Where a pointer to code leads. On ARM its lowest bit says that the code is Thumb. */
  codeAddress(pointer: Address): Address {
    if ((pointer & 1n) === 0n || !this.platform.languageId.startsWith("ARM:")) return pointer;
    this.thumbStarts.add(pointer - 1n);
    return pointer - 1n;
  }

  addFunctionStart(pointer: Address): void {
    if (this.isCode(pointer)) this.functionStarts.add(this.codeAddress(pointer));
  }

  /** Terminators, such as 0 and -1, are passed over. */
  addFunctionTable(table: FunctionTable, start: Address, size: number): void {
    const list: Address[] = [];
    const { pointerSize } = this.platform;
    const stored = this.memory.bytesAt(start, size).length;
    for (let offset = 0; offset + pointerSize <= stored; offset += pointerSize) {
      const pointer = this.readPointer(start + BigInt(offset)) ?? 0n;
      if (pointer !== 0n && this.isCode(pointer)) list.push(this.codeAddress(pointer));
    }
    this.runOrder.add(table, list);
  }

  /** Makes the `threadLocal` segment a copy of its relocated template. */
  addThreadLocalSegment(start: Address, size: number, template: Address, templateSize: number): void {
    const bytes = this.memory.bytesAt(template, Math.min(size, templateSize));
    this.addSegments([{ name: "tls", role: "threadLocal", start, size, bytes }]);
    for (let offset = 0n; offset < bytes.length; offset += BigInt(this.platform.pointerSize)) {
      if (this.pointerSlots.has(template + offset)) this.pointerSlots.add(start + offset);
    }
  }

  addDebugSections(sections: DebugSections | undefined): void {
    if (sections !== undefined) this.debugSources.push(sections);
  }

  /** Wraps an address that arithmetic took out of the address space. */
  wrap(address: bigint): Address {
    return toUnsigned(address, this.encoding.wordSize);
  }

  build(facts: Pick<ImageContents, "format" | "kind"> & Partial<ImageContents>): Image {
    const size = this.imports.size * IMPORT_SPACING;
    this.addSegments([{ name: "extern", role: "extern", start: this.externStart, size, bytes: NO_BYTES }]);
    const hasThumb = this.thumbStarts.size > 0 || this.thumbRanges.length > 0;
    return new Image({
      ...this.platform,
      isPositionIndependent: this.isPositionIndependent,
      segments: this.memory.segments,
      symbols: this.symbols,
      entry: this.entry,
      pointerSlots: this.pointerSlots,
      unwindRanges: this.unwindRanges,
      functionStarts: [...this.functionStarts],
      initializers: this.runOrder.functionsOf("initializers"),
      finalizers: this.runOrder.functionsOf("finalizers"),
      indirectFunctions: this.indirectFunctions,
      globalPointer: this.globalPointer,
      functionDescriptors: this.functionDescriptors,
      threadPointer: this.threadPointer,
      threadBlockBase: this.threadBlockBase,
      libraries: this.libraries,
      warnings: [...this.warnings],
      ...(hasThumb && { thumbStarts: this.thumbStarts, thumbRanges: this.thumbRanges }),
      ...(this.debugSources.length > 0 && { debugInfo: () => this.openDebugInfo() }),
      ...facts,
    });
  }

  private openDebugInfo(): DebugInfo {
    this.debugInfo ??= openDwarf(this, this.debugSources);
    return this.debugInfo;
  }

  private get addressLimit(): Address {
    return 1n << BigInt(this.encoding.wordSize * 8);
  }
}
