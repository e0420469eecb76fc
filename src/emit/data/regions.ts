/** The stretches of a program's data within which a pointer may lead anywhere. */
import type { Image, Segment } from "../../loader/image.js";
import type { Address } from "../../support/integers.js";
import { lastAtOrBefore } from "../../support/search.js";

export interface Region {
  readonly name: string;
  readonly start: Address;
  readonly end: Address;
  readonly isThreadLocal: boolean;
}

/** Compilers fold a constant index into a base, which may then lie outside its section. */
const MAX_BIAS = 0x1000n;
const MAX_BIAS_IN_CODE = 0x200n;
const MAX_JOINED_SIZE = 1 << 24;

export function isInstructions({ role, name }: Segment): boolean {
  return role === "code" && /text|plt|init|fini|stub/i.test(name);
}

function holdsData(segment: Segment): boolean {
  return segment.role === "data" || segment.role === "constant" || segment.role === "threadLocal";
}

function regionOf({ name, start, size, role }: Segment): Region {
  return { name, start, end: start + BigInt(size), isThreadLocal: role === "threadLocal" };
}

/** In an object file, a table of offsets may lead into the strings of the next section, which a linker would have joined. */
function isSplitRodata(first: Segment, second: Segment, image: Image): boolean {
  return image.contents.kind === "object" && [first, second].every(({ name }) => name.startsWith(".rodata"));
}

export class Regions {
  private readonly regions: Region[] = [];
  private readonly tables = new Map<Address, Region>();
  private readonly others = new Map<Segment, Region>();

  constructor(private readonly image: Image) {
    let previous: Segment | null = null;
    for (const segment of image.segments.filter(holdsData)) {
      const last = this.regions.at(-1);
      // The end of one writable section is the start of the next, and a pointer there may mean either.
      const follows =
        last !== undefined &&
        previous?.role === segment.role &&
        (segment.role !== "constant" || isSplitRodata(previous, segment, image)) &&
        segment.start - last.end < 64n;
      if (follows && segment.size < MAX_JOINED_SIZE)
        this.regions[this.regions.length - 1] = { ...last, end: regionOf(segment).end };
      else this.regions.push(regionOf(segment));
      previous = segment;
    }
  }

  /** A table among instructions runs up to the next function. Just before data, an address is a base of that data. */
  regionInCode(segment: Segment, address: Address, nextFunction: Address | null): Region {
    const above = this.regions[lastAtOrBefore(this.regions, address, ({ start }) => start) + 1] as
      | Region
      | undefined;
    if (above !== undefined && above.start - address < MAX_BIAS_IN_CODE) return above;
    const { end: segmentEnd } = regionOf(segment);
    const end = nextFunction !== null && nextFunction < segmentEnd ? nextFunction : segmentEnd;
    const table = this.tables.get(address) ?? {
      name: `table_${address.toString(16)}`,
      start: address,
      end,
      isThreadLocal: false,
    };
    this.tables.set(address, table);
    return table;
  }

  /** The region that holds an address, or that it is reckoned from if it `mayBeBiased`. */
  regionFor(address: Address, mayBeBiased: boolean): Region | null {
    const index = lastAtOrBefore(this.regions, address, ({ start }) => start);
    const [below, above] = [this.regions[index], this.regions[index + 1]] as (Region | undefined)[];
    if (below !== undefined && address < below.end) return below;
    const past = below === undefined ? MAX_BIAS : address - below.end;
    const before = above === undefined ? MAX_BIAS : above.start - address;
    if (mayBeBiased && (past < MAX_BIAS || before < MAX_BIAS))
      return (past === 0n || before >= MAX_BIAS ? below : above) ?? null;
    const segment = this.image.segmentAt(address);
    if (segment === null || segment.role === "extern" || isInstructions(segment)) return null;
    const region = this.others.get(segment) ?? regionOf(segment);
    this.others.set(segment, region);
    return region;
  }
}
