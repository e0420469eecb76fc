/** The segments of an image while it is loaded. A segment shares the file's bytes until it is first written. */
import { type Address, compareBigInts, readInteger } from "../support/integers.js";
import { lastAtOrBefore } from "../support/search.js";
import type { AddressRange, Segment, SegmentRole } from "./image.js";

export const NO_BYTES = new Uint8Array(0);

/** How many bytes writes may add to the zero-filled ends of segments, in all. */
const MAX_GROWTH = 16 << 20;

interface Area {
  segment: Segment;
  readonly end: Address;
  /** Set once the segment has its own copy of the bytes. */
  copy: DataView | null;
}

/** A range that has another role, and name, than the segment around it. */
export interface Overlay extends AddressRange {
  readonly name: string;
  readonly role: SegmentRole;
}

export class Memory {
  private areas: Area[] = [];
  private recent: Area | null = null;
  private growth = 0;

  constructor(readonly bigEndian: boolean) {}

  get segments(): Segment[] {
    return this.areas.map(({ segment }) => segment);
  }

  get end(): Address {
    return this.areas.at(-1)?.end ?? 0n;
  }

  /** Where two segments overlap, the one that starts first keeps the common part. */
  add(segments: readonly Segment[]): void {
    const all = [...this.areas, ...segments.filter(({ size }) => size > 0).map(toArea)];
    all.sort((a, b) => compareBigInts(a.segment.start, b.segment.start));
    this.areas = [];
    this.recent = null;
    for (const area of all) {
      const { end } = this;
      if (area.segment.start >= end) this.areas.push(area);
      else if (area.end > end) this.areas.push(toArea(partOf(area.segment, end, area.end)));
    }
  }

  /** Splits segments at the bounds of the overlays. Of two that overlap, the one that starts first wins. */
  overlay(overlays: readonly Overlay[]): void {
    const sorted = overlays.toSorted((a, b) => compareBigInts(a.start, b.start));
    const parts: Area[] = [];
    let next = 0;
    for (const area of this.areas) {
      const { segment } = area;
      let done = segment.start;
      for (; next < sorted.length && sorted[next].start < area.end; next++) {
        const { name, role, start, end } = sorted[next];
        const from = start > done ? start : done;
        const to = end < area.end ? end : area.end;
        if (from < to) {
          if (from > done) parts.push(toArea(partOf(segment, done, from)));
          parts.push(toArea({ ...partOf(segment, from, to), name, role }));
          done = to;
        }
        if (end > area.end) break;
      }
      if (done === segment.start) parts.push(area);
      else if (done < area.end) parts.push(toArea(partOf(segment, done, area.end)));
    }
    this.areas = parts;
    this.recent = null;
  }

  remove(segments: ReadonlySet<Segment>): void {
    this.areas = this.areas.filter(({ segment }) => !segments.has(segment));
    this.recent = null;
  }

  segmentAt(address: Address): Segment | null {
    return this.areaAt(address)?.segment ?? null;
  }

  /** The stored bytes from `address` to the end of its segment, or at most `size` of them. */
  bytesAt(address: Address, size = Number.POSITIVE_INFINITY): Uint8Array {
    const segment = this.segmentAt(address);
    if (segment === null) return NO_BYTES;
    const offset = Number(address - segment.start);
    return segment.bytes.subarray(offset, Math.min(offset + size, segment.bytes.length));
  }

  read(address: Address, size: number): bigint | null {
    const segment = this.segmentAt(address);
    if (segment === null) return null;
    const offset = Number(address - segment.start);
    return offset + size > segment.size ? null : readInteger(segment.bytes, offset, size, this.bigEndian);
  }

  /** Stores the low 1, 2, 4 or 8 bytes of `value`. False unless one segment holds all of them. */
  write(address: Address, size: number, value: bigint): boolean {
    const area = this.areaAt(address);
    if (area === null) return false;
    const offset = Number(address - area.segment.start);
    const view = this.writableView(area, offset + size);
    if (view === null) return false;
    if (size === 8) view.setBigUint64(offset, value, !this.bigEndian);
    else if (size === 4) view.setUint32(offset, Number(value & 0xffffffffn), !this.bigEndian);
    else if (size === 2) view.setUint16(offset, Number(value & 0xffffn), !this.bigEndian);
    else view.setUint8(offset, Number(value & 0xffn));
    return true;
  }

  private writableView(area: Area, needed: number): DataView | null {
    const { bytes, size } = area.segment;
    if (needed <= bytes.length && area.copy !== null) return area.copy;
    if (needed > size) return null;
    const length = needed <= bytes.length ? bytes.length : Math.min(size, needed * 2);
    if (this.growth + length - bytes.length > MAX_GROWTH) return null;
    this.growth += length - bytes.length;
    const copy = new Uint8Array(length);
    copy.set(bytes);
    area.segment = { ...area.segment, bytes: copy };
    area.copy = new DataView(copy.buffer);
    return area.copy;
  }

  private areaAt(address: Address): Area | null {
    const { recent } = this;
    if (recent !== null && address >= recent.segment.start && address < recent.end) return recent;
    const area = this.areas[lastAtOrBefore(this.areas, address, ({ segment }) => segment.start)];
    if (area === undefined || address >= area.end) return null;
    this.recent = area;
    return area;
  }
}

function toArea(segment: Segment): Area {
  return { segment, end: endOf(segment), copy: null };
}

export function endOf({ start, size }: Segment): Address {
  return start + BigInt(size);
}

export function partOf(segment: Segment, start: Address, end: Address): Segment {
  const offset = Number(start - segment.start);
  const size = Number(end - start);
  return { ...segment, start, size, bytes: segment.bytes.subarray(offset, offset + size) };
}

export function alignUp(address: Address, alignment: number): Address {
  const step = BigInt(Math.max(alignment, 1));
  return ((address + step - 1n) / step) * step;
}
