/**
 * A loaded program, whatever its file format: memory with relocations applied, and what the file says of it.
 *
 * Addresses are those of the file, as a disassembler shows them. What has no address there gets one past
 * the end: the sections of an unlinked object, each import, and the thread-local block.
 */
import { type Address, compareBigInts, readInteger } from "../support/integers.js";
import { lastAtOrBefore } from "../support/search.js";
import type { DebugInfo } from "./dwarf/model.js";
import { readLandingPads } from "./exceptions/landing-pads.js";

export type SegmentRole =
  /** Executable. Without section headers it may hold read-only data too. */
  | "code"
  /** Never written once relocated: `.rodata`, `.data.rel.ro`. */
  | "constant"
  /** Writable: `.data`, `.bss`. */
  | "data"
  /** Slots that the linker made and the loader fills: GOT, import address table. Reads are constants. */
  | "linkage"
  /** The first contents of one thread's variables. */
  | "threadLocal"
  /** Invented addresses for imports, with no contents. */
  | "extern"
  /** Mapped, but of no use to the program's own code: headers, symbol, relocation and unwind tables. */
  | "metadata";

/** A section where the file has them, else a part of a load segment. */
export interface Segment {
  readonly name: string;
  readonly role: SegmentRole;
  readonly start: Address;
  readonly size: number;
  /** May be shorter than `size`; the rest is zero. */
  readonly bytes: Uint8Array;
}

export interface ImageSymbol {
  /** As the linker knows it, less any version, and less the underscore or `@8` that the platform adds. */
  readonly name: string;
  readonly address: Address;
  /** Zero where unknown. */
  readonly size: number;
  readonly kind: "function" | "data" | "unknown";
  /** An import lies in the `extern` segment, or for a copy relocation at its copy. */
  readonly binding: "local" | "export" | "import";
  readonly isWeak?: boolean;
  /** A weak definition that is only a default: the linker or loader may put other code or data in its place. */
  readonly isOverridable?: boolean;
  readonly isThreadLocal?: boolean;
  readonly version?: string;
  /** The library that an import comes from, where the format says. */
  readonly library?: string;
  /** Bytes of arguments that the function pops, where its decorated name says. */
  readonly poppedBytes?: number;
}

export interface AddressRange {
  readonly start: Address;
  readonly end: Address;
}

/** Where a function's exception table lies. `Image.landingPadsOf` reads it. */
export type ExceptionTable =
  | { readonly format: "itanium" | "arm"; readonly address: Address }
  | { readonly format: "windows"; readonly address: Address; readonly imageBase: Address };

export interface UnwindRange extends AddressRange {
  readonly exceptionTable?: ExceptionTable;
}

/** Where the unwinder sends an exception that is raised between `start` and `end`. */
export interface LandingPad extends AddressRange {
  /** In Microsoft's code it may be a funclet, with an unwind range of its own. Null where the kind is unknown. */
  readonly pad: Address | null;
  /** A `cleanup` always lets the exception go on. `unknown`: there is a handler, but its table cannot be read. */
  readonly kind: "catch" | "cleanup" | "unknown";
}

/** A constructor or destructor. */
export interface ScheduledFunction {
  readonly address: Address;
  /** Linking loses it. */
  readonly priority?: number;
  /** Windows calls it with a reason: first as the process starts, and then for each thread. */
  readonly isThreadCallback?: boolean;
}

/** A function that another, its resolver, picks when the program is loaded. */
export interface IndirectFunction {
  readonly resolver: Address;
  readonly isExported: boolean;
}

export interface ImageContents {
  /** Such as `elf`, `pe` or `raw`. */
  readonly format: string;
  readonly kind: "executable" | "library" | "object" | "raw";
  readonly languageId: string;
  readonly compilerSpec: string;
  readonly pointerSize: number;
  readonly bigEndian: boolean;
  /** If true, no plain number in code or data is an address, unless `pointerSlots` lists its place. */
  readonly isPositionIndependent: boolean;
  /** They do not overlap. */
  readonly segments: readonly Segment[];
  readonly symbols?: readonly ImageSymbol[];
  readonly entry?: Address;
  /** Places that a relocation filled with a whole address. */
  readonly pointerSlots?: ReadonlySet<Address>;
  /** The extents of functions, or of their parts, from unwind tables. */
  readonly unwindRanges?: readonly UnwindRange[];
  /** Further places known to start a function. */
  readonly functionStarts?: readonly Address[];
  /** Functions that run before and after `main`, in the order in which they run. */
  readonly initializers?: readonly ScheduledFunction[];
  readonly finalizers?: readonly ScheduledFunction[];
  /** By the address of the import that stands for each. */
  readonly indirectFunctions?: ReadonlyMap<Address, IndirectFunction>;
  /** What `gp` holds on MIPS and RISC-V, `r2` on 64-bit PowerPC, and `ebx` in the PLT of x86-32. */
  readonly globalPointer?: Address;
  /** By the address of each function descriptor, that of its code. Only code still refers to descriptors. */
  readonly functionDescriptors?: ReadonlyMap<Address, Address>;
  /** Chosen so that the offsets in the code lead from it into the `threadLocal` segment. */
  readonly threadPointer?: Address;
  /** What `__tls_get_addr` adds the second word of its argument to. */
  readonly threadBlockBase?: Address;
  /** On 32-bit ARM, the starts of functions that are Thumb code. Only pointers in memory keep the odd address. */
  readonly thumbStarts?: ReadonlySet<Address>;
  /** On 32-bit ARM, the stretches of Thumb code, where the file marks them. */
  readonly thumbRanges?: readonly AddressRange[];
  /** Opens the DWARF of the file or of its debug file, on the first call. Absent if there is none. */
  readonly debugInfo?: () => DebugInfo;
  readonly libraries?: readonly string[];
  /** What was wrong with the file, but did not stop it from loading. */
  readonly warnings?: readonly string[];
}

const BINDING_RANK = { import: 0, export: 1, local: 2 };

export class Image {
  readonly segments: readonly Segment[];
  /** By address. Of several names for one address, the one to show comes first. */
  readonly symbols: readonly ImageSymbol[];
  readonly unwindRanges: readonly UnwindRange[];
  private readonly ends: readonly Address[];
  private readonly symbolsByAddress = new Map<Address, ImageSymbol>();
  private readonly shownSymbols: readonly ImageSymbol[];

  constructor(readonly contents: ImageContents) {
    this.segments = contents.segments.filter(({ size }) => size > 0).sort(byStart);
    this.ends = this.segments.map(({ start, size }) => start + BigInt(size));
    this.symbols = (contents.symbols ?? []).toSorted(byAddressAndMerit);
    this.unwindRanges = (contents.unwindRanges ?? []).toSorted(byStart);
    for (const symbol of this.symbols) {
      if (!this.symbolsByAddress.has(symbol.address)) this.symbolsByAddress.set(symbol.address, symbol);
    }
    this.shownSymbols = [...this.symbolsByAddress.values()];
  }

  segmentAt(address: Address): Segment | null {
    const index = lastAtOrBefore(this.segments, address, startOf);
    return index >= 0 && address < this.ends[index] ? this.segments[index] : null;
  }

  /** An unsigned integer in the image's byte order; null unless one segment holds all of it. */
  read(address: Address, size: number): bigint | null {
    const segment = this.segmentAt(address);
    if (segment === null) return null;
    const offset = Number(address - segment.start);
    if (offset + size > segment.size) return null;
    return readInteger(segment.bytes, offset, size, this.contents.bigEndian);
  }

  symbolAt(address: Address): ImageSymbol | null {
    return this.symbolsByAddress.get(address) ?? null;
  }

  /** The symbol at `address`, or the nearest before it if its size reaches that far. */
  symbolContaining(address: Address): ImageSymbol | null {
    const symbol = this.shownSymbols[lastAtOrBefore(this.shownSymbols, address, (item) => item.address)];
    if (symbol === undefined) return null;
    return address < symbol.address + BigInt(Math.max(symbol.size, 1)) ? symbol : null;
  }

  unwindRangeAt(address: Address): UnwindRange | null {
    const range = this.unwindRanges[lastAtOrBefore(this.unwindRanges, address, startOf)];
    return range !== undefined && address < range.end ? range : null;
  }

  /** Reads the range's exception table, on each call. Several entries may share a pad. */
  landingPadsOf(range: UnwindRange): readonly LandingPad[] {
    return range.exceptionTable === undefined ? [] : readLandingPads(this, range.exceptionTable, range);
  }
}

function startOf(item: { readonly start: Address }): Address {
  return item.start;
}

function byStart(a: { readonly start: Address }, b: { readonly start: Address }): number {
  return compareBigInts(a.start, b.start);
}

function byAddressAndMerit(a: ImageSymbol, b: ImageSymbol): number {
  return (
    compareBigInts(a.address, b.address) ||
    Number(a.kind === "unknown") - Number(b.kind === "unknown") ||
    BINDING_RANK[a.binding] - BINDING_RANK[b.binding] ||
    a.name.search(/[^_]|$/) - b.name.search(/[^_]|$/) ||
    a.name.length - b.name.length
  );
}

/** C++ makes its inline functions weak, and compilers their thunks, but there all definitions are alike. */
export function isDefaultDefinition({ name, isWeak }: Pick<ImageSymbol, "name" | "isWeak">): boolean {
  return isWeak === true && !/^(_[A-Z_]|[?.]|DW\.)/.test(name);
}

/** The import that stands for the function in a thread-local descriptor. */
export const DESCRIPTOR_FUNCTION = "__tlsdesc_return";
