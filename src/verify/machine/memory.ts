/**
 * The memory of one run. A byte is fetched when it is first read: from an image, from the input, or as junk
 * where nothing has set it. Whatever lies outside all of those is a fault.
 */
import type { Memory as IrMemory } from "../../ir/intrinsic.js";
import type { Segment } from "../../loader/image.js";
import { hex, readInteger } from "../../support/integers.js";
import type { Input, Reading } from "../inputs/input.js";
import type { Heap } from "./heap.js";
import type { Junk } from "./junk.js";
import { toAddress, toPlace } from "./layout.js";
import { ByteState, PAGE_SIZE, Pages } from "./pages.js";
import { Stop } from "./stop.js";
import type { World } from "./world.js";

/** Bytes that an outside call has filled. They read as those of one of the input's objects. */
interface Window {
  readonly start: number;
  readonly end: number;
  readonly source: () => number;
}

/** How far above the entry stack pointer there may be arguments. */
export const ARGUMENT_BYTES = 192;
const MAX_TEXT = 0x4000;
const MAX_PEEKED = 64;
const MAX_WINDOWS = 64;
const NULL_PAGE = 0x1000;

export class Memory implements IrMemory {
  readonly pages: Pages;
  /** The input's objects that were handed to `free`. */
  readonly freedObjects = new Set<number>();
  private readonly bigEndian: boolean;
  private windows: Window[] = [];
  private lowestStack: number;

  constructor(
    private readonly world: World,
    private readonly input: Input,
    private readonly heap: Heap,
    private readonly junk: Junk,
    /** Where the function's stack arguments begin. */
    private readonly argumentsStart: number,
    private readonly spend: (steps: number) => void,
  ) {
    this.pages = new Pages(world.pool);
    this.bigEndian = world.target.bigEndian;
    this.lowestStack = argumentsStart;
  }

  read(address: bigint, size: number, reading: Reading = "bytes"): bigint {
    const place = toPlace(address);
    const page = this.pages.at(place);
    const offset = place - page.start;
    if (!(offset >= 0 && offset + size <= PAGE_SIZE)) return this.readAcross(place, size, reading);
    for (let index = 0; index < size; index++) {
      if (page.states[offset + index] !== ByteState.Unknown) continue;
      this.fetch(place, size, reading);
      break;
    }
    if (size === 8) return page.view.getBigUint64(offset, !this.bigEndian);
    if (size === 4) return BigInt(page.view.getUint32(offset, !this.bigEndian));
    return size === 1 ? BigInt(page.bytes[offset]) : readInteger(page.bytes, offset, size, this.bigEndian);
  }

  write(address: bigint, size: number, value: bigint): void {
    const place = toPlace(address);
    this.requireWritable(place, size);
    const page = this.pages.at(place);
    const offset = place - page.start;
    if (offset + size <= PAGE_SIZE && (size === 8 || size === 4)) {
      if (size === 8) page.view.setBigUint64(offset, value, !this.bigEndian);
      else page.view.setUint32(offset, Number(value & 0xffffffffn), !this.bigEndian);
      for (let index = 0; index < size; index++) page.states[offset + index] = ByteState.Written;
      return;
    }
    for (let index = 0; index < size; index++) {
      const byte = Number((value >> BigInt(index * 8)) & 0xffn);
      this.pages.put(place + (this.bigEndian ? size - 1 - index : index), byte, ByteState.Written);
    }
  }

  characterAt(place: number): number {
    this.spend(0.25);
    const page = this.pages.at(place);
    if (!page.states[place - page.start]) this.fetch(place, 1, "text");
    return page.bytes[place - page.start];
  }

  /** A C string, or its first `limit` bytes, with one character for each byte. */
  text(address: bigint, limit = Number.POSITIVE_INFINITY): string {
    const place = toPlace(address);
    let text = "";
    while (text.length < limit) {
      const code = this.characterAt(place + text.length);
      if (code === 0) break;
      if (text.length === MAX_TEXT) throw new Stop("hangs", "reads a string that does not end");
      text += String.fromCharCode(code);
    }
    return text;
  }

  /** As much of a string as is at hand or in the input already, so that looking changes nothing. */
  peekText(address: bigint, limit: number): string {
    const place = toPlace(address);
    const segment = this.world.segmentAt(place);
    let text = "";
    for (let at = place; text.length < Math.min(limit, MAX_PEEKED); at++) {
      const isAtHand = this.pages.stateAt(at) !== ByteState.Unknown;
      const code = isAtHand ? this.byteAt(at) : (this.input.byteAt(at) ?? this.storedByte(segment, at));
      if (code === 0) break;
      text += String.fromCharCode(code);
    }
    return text;
  }

  bytes(address: bigint, count: number): string {
    if (count === 0) return "";
    this.spend(count / 4);
    const place = toPlace(address);
    this.fetch(place, count, "bytes");
    let text = "";
    for (let index = 0; index < count; index++) text += String.fromCharCode(this.byteAt(place + index));
    return text;
  }

  putBytes(address: bigint, text: string): void {
    if (text === "") return;
    this.spend(text.length / 4);
    const place = toPlace(address);
    this.requireWritable(place, text.length);
    for (let index = 0; index < text.length; index++) {
      this.pages.put(place + index, text.charCodeAt(index), ByteState.Written);
    }
  }

  /** What is there now, which means nothing unless it was fetched or written. */
  byteAt(place: number): number {
    const page = this.pages.at(place);
    return page.bytes[place - page.start];
  }

  /** An outside call fills a range. Unless it `overwrites`, its size is a guess and set bytes stay. */
  handOver(start: number, size: number, overwrites: boolean, source: () => number): void {
    const end = start + size;
    if (overwrites) {
      this.requireWritable(start, size);
      this.pages.forget(start, end);
    }
    const kept = this.windows.filter((window) => window.start !== start || window.end > end);
    this.windows = [...kept.slice(-MAX_WINDOWS), { start, end, source }];
  }

  /** What a callee left on the stack is junk to its caller. */
  popStack(stackPointer: number): void {
    if (this.lowestStack < stackPointer) this.pages.forget(this.lowestStack, stackPointer);
    this.lowestStack = Math.max(this.lowestStack, stackPointer);
    const isPopped = ({ start }: Window): boolean =>
      start < stackPointer && this.world.layout.areaOf(start) === "stack";
    if (this.windows.some(isPopped)) this.windows = this.windows.filter((window) => !isPopped(window));
  }

  private readAcross(place: number, size: number, reading: Reading): bigint {
    this.fetch(place, size, reading);
    const bytes = Uint8Array.from({ length: size }, (_, index) => this.byteAt(place + index));
    return readInteger(bytes, 0, size, this.bigEndian);
  }

  private requireWritable(place: number, size: number): void {
    const area = this.world.layout.areaOf(place);
    if (area === "stack") {
      if (place + size > this.argumentsStart + ARGUMENT_BYTES) throw new Stop("faults", "overruns its frame");
      if (place < this.lowestStack) this.lowestStack = place;
    } else if (area === "heap") {
      this.heap.require(place, size, "writes");
    } else if (area === "objects") {
      this.input.noteUse(place);
    } else if (area === "tables" || !this.world.isVariable(place)) {
      throw badAccess("writes to", place);
    }
  }

  private fetch(place: number, size: number, reading: Reading): void {
    const { layout, tables } = this.world;
    const area = layout.areaOf(place);
    const window = this.windows.findLast(({ start, end }) => place >= start && place < end);
    const block = area === "heap" ? this.heap.require(place, size, "reads") : null;
    let byteOf: (at: number) => number;
    let state = ByteState.Fetched;
    if (window !== undefined) {
      byteOf = this.fromInput(window.source() + place - window.start, place, size, reading);
      // The next call may fill it anew.
      state = ByteState.Unknown;
    } else if (area === "objects") {
      byteOf = this.fromInput(place, place, size, reading);
    } else if (area === "stack" && place >= this.argumentsStart) {
      if (place >= this.argumentsStart + ARGUMENT_BYTES) throw new Stop("faults", "reads beyond its frame");
      byteOf = this.fromInput(layout.stackTop + place - this.argumentsStart, place, size, reading);
    } else if (block?.isZeroed) {
      byteOf = () => 0;
    } else if (area === "stack" || area === "heap") {
      byteOf = (at) => this.junk.byte(at);
      state = ByteState.Unknown;
    } else if (area === "tables") {
      if (place + size > layout.tablesStart + tables.length) throw badAccess("reads from", place);
      byteOf = (at) => tables[at - layout.tablesStart];
    } else {
      byteOf = this.fromImage(place, size, reading);
    }
    for (let at = place; at < place + size; at++) {
      const page = this.pages.at(at);
      const offset = at - page.start;
      if (page.states[offset] !== ByteState.Unknown) continue;
      page.bytes[offset] = byteOf(at);
      page.states[offset] = state;
    }
  }

  private fromInput(source: number, place: number, size: number, reading: Reading): (at: number) => number {
    this.input.provide(source, size, reading);
    return (at) => this.input.byteAt(source + at - place) ?? 0;
  }

  private fromImage(place: number, size: number, reading: Reading): (at: number) => number {
    const { world, input } = this;
    const segment = world.segmentAt(place);
    const stream = segment === null ? null : world.streamAt(place);
    if (stream !== null) return (at) => stream[at - place] ?? 0;
    if (segment === null ? !world.isVariable(place) : segment.role === "metadata" && place < NULL_PAGE)
      throw badAccess("reads from", place);
    const initial = (at: number): number => world.initialByte(at) ?? this.storedByte(segment, at);
    if (!world.isShared(place)) return initial;
    if (world.symbolAround(place)?.name === "__stack_chk_guard") return (at) => this.junk.byte(at);
    if (segment === null || world.isImported(place)) return this.fromInput(place, place, size, reading);
    input.provideGlobal(place, size, reading, initial);
    return (at) => input.byteAt(at) ?? initial(at);
  }

  /** A wide read may go on into the next segment. */
  private storedByte(likely: Segment | null, place: number): number {
    const isInside = likely !== null && place - toPlace(likely.start) < likely.size;
    const segment = isInside ? likely : this.world.segmentAt(place);
    return segment?.bytes[place - toPlace(segment.start)] ?? 0;
  }
}

function badAccess(verb: string, place: number): Stop {
  const where =
    place >= 0 && place < NULL_PAGE ? "a null pointer" : `the bad address ${hex(toAddress(place))}`;
  return new Stop("faults", `${verb} ${where}`, place);
}
