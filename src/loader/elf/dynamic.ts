/** The dynamic segment and the tables that it points to. None of it needs section headers. */
import { type ByteReader, malformed } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import type { ImageBuilder } from "../image-builder.js";
import { NO_BYTES } from "../memory.js";
import { StringTable } from "../string-table.js";
import { type ElfFile, ProgramType, programHeaderOf, SectionType } from "./file.js";
import { Machine } from "./machines.js";
import { type Relocation, readPackedRelocations, readRelocations } from "./relocation-tables.js";
import { type ElfSymbol, readSymbols, symbolEntrySize } from "./symbols.js";

export const enum Tag {
  End = 0,
  Needed = 1,
  PltRelocationsSize = 2,
  PltGot = 3,
  Hash = 4,
  Strings = 5,
  Symbols = 6,
  Rela = 7,
  RelaSize = 8,
  StringsSize = 10,
  Init = 12,
  Fini = 13,
  SharedObjectName = 14,
  Rel = 17,
  RelSize = 18,
  PltRelocationKind = 20,
  PltRelocations = 23,
  InitArray = 25,
  FiniArray = 26,
  InitArraySize = 27,
  FiniArraySize = 28,
  PreinitArray = 32,
  PreinitArraySize = 33,
  RelrSize = 35,
  Relr = 36,
  AndroidRel = 0x6000000f,
  AndroidRelSize = 0x60000010,
  AndroidRela = 0x60000011,
  AndroidRelaSize = 0x60000012,
  AndroidRelr = 0x6fffe000,
  AndroidRelrSize = 0x6fffe001,
  GnuHash = 0x6ffffef5,
  SymbolVersions = 0x6ffffff0,
  Flags1 = 0x6ffffffb,
  VersionDefinitions = 0x6ffffffc,
  VersionNeeds = 0x6ffffffe,
  MipsLocalGotCount = 0x7000000a,
  MipsSymbolCount = 0x70000011,
  MipsFirstGotSymbol = 0x70000013,
}

interface Version {
  readonly version: string;
  readonly library?: string;
}

const VERSION_INDEX_MASK = 0x7fff;

export class DynamicSegment {
  private readonly values = new Map<Tag, bigint>();
  private readonly names: StringTable;
  readonly libraries: readonly string[];

  /** A static program has an empty one. */
  constructor(
    private readonly file: ElfFile,
    private readonly builder: ImageBuilder,
  ) {
    const header = programHeaderOf(file, ProgramType.Dynamic);
    const reader = builder.readerAt(header?.address ?? 0n, "the dynamic segment", header?.size ?? 0);
    const needed: number[] = [];
    while (reader.remaining >= file.encoding.wordSize * 2) {
      const tag: Tag = reader.wordNumber();
      const value = reader.word();
      if (tag === Tag.End) break;
      if (tag === Tag.Needed) needed.push(Number(value));
      this.values.set(tag, value);
    }
    this.names = new StringTable(this.table(Tag.Strings, Tag.StringsSize));
    this.libraries = needed.map((offset) => this.names.at(offset));
  }

  get(tag: Tag): bigint | undefined {
    return this.values.get(tag);
  }

  number(tag: Tag): number {
    return Number(this.values.get(tag) ?? 0n);
  }

  relocations(): Relocation[] {
    const { file } = this;
    const pltHasAddends = this.number(Tag.PltRelocationKind) === Tag.Rela;
    const plt = this.get(Tag.PltRelocations);
    // Some linkers count the PLT's relocations among the others too.
    const withoutPlt = (start: Tag, size: Tag): Uint8Array => {
      const distance = plt === undefined ? -1 : Number(plt - (this.get(start) ?? 0n));
      const table = this.table(start, size);
      return distance >= 0 ? table.subarray(0, distance) : table;
    };
    const slotCount = file.bytes.length / file.encoding.wordSize;
    return readRelocations(file, withoutPlt(Tag.Rela, Tag.RelaSize), true).concat(
      readRelocations(file, withoutPlt(Tag.Rel, Tag.RelSize), false),
      readPackedRelocations(file, this.table(Tag.AndroidRela, Tag.AndroidRelaSize), true, slotCount),
      readPackedRelocations(file, this.table(Tag.AndroidRel, Tag.AndroidRelSize), false, slotCount),
      readRelocations(file, this.table(Tag.PltRelocations, Tag.PltRelocationsSize), pltHasAddends),
    );
  }

  /** The places that RELR lists, each of which holds an address already. */
  *relativePlaces(): Generator<Address> {
    const isAndroid = this.get(Tag.Relr) === undefined;
    const size = this.number(isAndroid ? Tag.AndroidRelrSize : Tag.RelrSize);
    const start = this.get(isAndroid ? Tag.AndroidRelr : Tag.Relr) ?? 0n;
    const reader = this.builder.readerAt(start, "the RELR table", size);
    const { wordSize } = this.file.encoding;
    const step = BigInt(wordSize);
    let next = 0n;
    while (reader.remaining >= wordSize) {
      const entry = reader.word();
      if ((entry & 1n) === 0n) {
        yield entry;
        next = entry + step;
        continue;
      }
      for (let bits = entry >> 1n, place = next; bits !== 0n; bits >>= 1n, place += step) {
        if (bits & 1n) yield place;
      }
      next += step * BigInt(wordSize * 8 - 1);
    }
  }

  /** Nothing states how many there are, so the hash tables and the relocations that use them must tell. */
  symbols(relocations: readonly Relocation[]): ElfSymbol[] {
    const { file, builder } = this;
    const start = this.get(Tag.Symbols);
    if (start === undefined) return [];
    const section = file.sections.find(
      ({ type, address }) => type === SectionType.DynamicSymbols && address === start,
    );
    const count = Math.max(
      relocations.reduce((most, { symbol }) => Math.max(most, symbol + 1), 0),
      builder.tolerate(() => this.hashedSymbolCount()) ?? 0,
      file.machine === Machine.Mips ? this.number(Tag.MipsSymbolCount) : 0,
    );
    const size = Math.max(count * symbolEntrySize(file), section?.size ?? 0);
    const symbols = readSymbols(file, builder.memory.bytesAt(start, size), this.names);
    builder.tolerate(() => this.addVersions(symbols));
    return symbols;
  }

  private hashedSymbolCount(): number {
    const classic = this.reader(Tag.Hash, "the hash table");
    if (classic !== null) return classic.skip(4).u32();
    const reader = this.reader(Tag.GnuHash, "the GNU hash table");
    if (reader === null) return 0;
    const bucketCount = reader.u32();
    const firstHashed = reader.u32();
    const filterWords = reader.u32();
    reader.skip(4 + filterWords * this.file.encoding.wordSize);
    let last = 0;
    for (let bucket = 0; bucket < bucketCount; bucket++) last = Math.max(last, reader.u32());
    if (last < firstHashed) return firstHashed;
    reader.skip((last - firstHashed) * 4);
    while ((reader.u32() & 1) === 0) last++;
    return last + 1;
  }

  private addVersions(symbols: readonly ElfSymbol[]): void {
    const indices = this.reader(Tag.SymbolVersions, "the table of symbol versions");
    if (indices === null) return;
    const versions = new Map([...this.definedVersions(), ...this.neededVersions()]);
    for (const symbol of symbols) {
      const index = indices.u16() & VERSION_INDEX_MASK;
      // The first two stand for "local" and "no version".
      const found = index > 1 ? versions.get(index) : undefined;
      symbol.version = found?.version;
      symbol.library = found?.library;
    }
  }

  private *definedVersions(): Generator<[number, Version]> {
    const reader = this.reader(Tag.VersionDefinitions, "the table of defined versions");
    if (reader === null) return;
    for (const entry of chain(reader, 0, 16)) {
      const index = reader.seek(entry + 4).u16();
      const nameEntry = entry + reader.seek(entry + 12).u32();
      yield [index, { version: this.names.at(reader.seek(nameEntry).u32()) }];
    }
  }

  private *neededVersions(): Generator<[number, Version]> {
    const reader = this.reader(Tag.VersionNeeds, "the table of needed versions");
    if (reader === null) return;
    let count = 0;
    for (const entry of chain(reader, 0, 12)) {
      const library = this.names.at(reader.seek(entry + 4).u32());
      for (const need of chain(reader, entry + reader.u32(), 12)) {
        if (++count > VERSION_INDEX_MASK) throw malformed(reader.what, "there are too many entries");
        const index = reader.seek(need + 6).u16() & VERSION_INDEX_MASK;
        yield [index, { version: this.names.at(reader.u32()), library }];
      }
    }
  }

  private reader(tag: Tag, what: string): ByteReader | null {
    const start = this.get(tag);
    return start === undefined ? null : this.builder.readerAt(start, what);
  }

  private table(startTag: Tag, sizeTag: Tag): Uint8Array {
    const start = this.get(startTag);
    return start === undefined ? NO_BYTES : this.builder.memory.bytesAt(start, this.number(sizeTag));
  }
}

/** The offsets of records that each hold, at `linkOffset`, the distance to the next, or zero. */
function* chain(reader: ByteReader, first: number, linkOffset: number): Generator<number> {
  for (let entry = first, distance = 1; distance !== 0; entry += distance) {
    yield entry;
    distance = reader.seek(entry + linkOffset).u32();
  }
}
