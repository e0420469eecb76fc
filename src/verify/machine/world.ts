/** The images that a run sees: the binary, and for the C's side the compiled C beside it. */
import type { Image, ImageSymbol, Segment } from "../../loader/image.js";
import { readInteger } from "../../support/integers.js";
import type { Target } from "../../targets/target.js";
import { characterTables } from "../library/characters.js";
import { Layout, toAddress, toPlace } from "./layout.js";
import { PagePool } from "./pages.js";

/** A variable that the C defines and the binary has too. It lies where the binary's does, with the C's contents. */
export interface Overlay {
  readonly start: number;
  readonly size: number;
  readonly bytes: Uint8Array;
}

/** Which of the binary's variables an input may change. The others start as the file says. */
export type Variation = "all" | "allButTables" | "none";

/** What all runs on one binary share. */
export class Ground {
  readonly layout: Layout;
  readonly pool = new PagePool();
  readonly tables: Uint8Array;

  constructor(
    readonly image: Image,
    readonly target: Target,
  ) {
    this.layout = new Layout(image);
    this.tables = characterTables(target, this.layout.tablesStart);
  }
}

const STREAMS = new Map<string, "stdin" | "stdout" | "stderr">([
  ["stdin", "stdin"],
  ["stdout", "stdout"],
  ["stderr", "stderr"],
  ["__stdinp", "stdin"],
  ["__stdoutp", "stdout"],
  ["__stderrp", "stderr"],
]);
const NULL_AREA = 0x1000;

export class World {
  readonly target: Target;
  readonly layout: Layout;
  readonly pool: PagePool;
  readonly tables: Uint8Array;
  readonly binary: Image;

  constructor(
    ground: Ground,
    private readonly variation: Variation,
    readonly compiled: Image | null = null,
    private readonly overlays: readonly Overlay[] = [],
  ) {
    ({ target: this.target, layout: this.layout, pool: this.pool, tables: this.tables } = ground);
    this.binary = ground.image;
  }

  imageAt(place: number): Image | null {
    const address = toAddress(place);
    if (this.binary.segmentAt(address) !== null) return this.binary;
    return this.compiled?.segmentAt(address) ? this.compiled : null;
  }

  segmentAt(place: number): Segment | null {
    const address = toAddress(place);
    return this.binary.segmentAt(address) ?? this.compiled?.segmentAt(address) ?? null;
  }

  /** Raw bytes say nothing of the memory around them, so all of it may hold variables. */
  isVariable(place: number): boolean {
    const role = this.segmentAt(place)?.role;
    if (role === undefined) return this.binary.contents.kind === "raw" && Math.abs(place) >= NULL_AREA;
    return role === "data" || role === "threadLocal" || role === "extern";
  }

  /** Whether its first value is a part of the input. */
  isShared(place: number): boolean {
    if (!this.isVariable(place)) return false;
    const image = this.imageAt(place);
    if (image === null || this.isImported(place)) return true;
    if (image !== this.binary || this.variation === "none") return false;
    return this.variation === "all" || !this.isInTable(place);
  }

  isImported(place: number): boolean {
    return this.segmentAt(place)?.role === "extern" || this.symbolAround(place)?.binding === "import";
  }

  /** The contents of a variable such as `stdout`, which are the same in every input. */
  streamAt(place: number): Uint8Array | null {
    const symbol = this.symbolAround(place);
    const stream =
      symbol !== null && toPlace(symbol.address) === place ? STREAMS.get(symbol.name) : undefined;
    if (stream === undefined) return null;
    const { pointerSize } = this.target.dataModel;
    const bytes = new Uint8Array(8);
    new DataView(bytes.buffer).setBigUint64(0, BigInt(this.layout.fixedObject(stream)), true);
    return this.target.bigEndian ? bytes.slice(0, pointerSize).reverse() : bytes;
  }

  initialByte(place: number): number | undefined {
    const overlay = this.overlays.find(({ start, size }) => place >= start && place < start + size);
    return overlay === undefined ? undefined : (overlay.bytes[place - overlay.start] ?? 0);
  }

  symbolAround(place: number): ImageSymbol | null {
    return this.imageAt(place)?.symbolContaining(toAddress(place)) ?? null;
  }

  /** A local table of pointers to constants needs relocating, so compilers may keep it among the variables. */
  private isInTable(place: number): boolean {
    const { bigEndian, dataModel } = this.target;
    const segment = this.segmentAt(place);
    if (segment === null || this.symbolAround(place) !== null) return false;
    const offset = place - (place % dataModel.pointerSize) - toPlace(segment.start);
    if (offset < 0 || offset + dataModel.pointerSize > segment.bytes.length) return false;
    const pointer = readInteger(segment.bytes, offset, dataModel.pointerSize, bigEndian);
    return this.binary.segmentAt(pointer)?.role === "constant";
  }
}
