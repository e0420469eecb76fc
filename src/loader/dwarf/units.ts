/** The units of one file's `.debug_info`, and the trees of entries in them. A unit is read on first use. */
import { ByteReader, type Encoding, malformed } from "../../support/byte-reader.js";
import { InvalidArgumentError } from "../../support/errors.js";
import { lastAtOrBefore } from "../../support/search.js";
import { NO_BYTES } from "../memory.js";
import { type Attribute, Form, type Tag } from "./constants.js";
import { Entry, type Value } from "./entry.js";
import { fixedSizeOf, readStored, type UnitFormat } from "./forms.js";
import type { DebugSections } from "./sections.js";

interface Abbreviation {
  readonly tag: Tag;
  readonly hasChildren: boolean;
  readonly attributes: readonly {
    readonly name: Attribute;
    readonly form: Form;
    readonly constant: bigint;
  }[];
}

/** All the entries of a unit in file order, with no attribute decoded. */
interface Outline {
  readonly offsets: number[];
  readonly tags: Tag[];
  /** For each entry, the index just past its last descendant. */
  readonly ends: number[];
}

const enum UnitType {
  Type = 2,
  Skeleton = 4,
  SplitCompile = 5,
  SplitType = 6,
}

const LONG_LENGTH = 0xffffffff;
const MAX_ATTRIBUTES = 128;
const MAX_WARNINGS = 20;
/** Tables that are shared or overlap are read more than once, but a sound file comes nowhere near this. */
const BASE_ALLOWANCE = 1 << 22;
const ALLOWANCE_PER_BYTE = 16;

export class DwarfFile {
  readonly units: Unit[] = [];
  private readonly typeUnits = new Map<bigint, { unit: Unit; offset: number }>();
  private readonly loaded = new Map<string, Uint8Array>();
  private readonly abbreviationTables = new Map<number, Map<number, Abbreviation>>();
  private allowance = BASE_ALLOWANCE;

  constructor(
    private readonly sections: DebugSections,
    readonly encoding: Encoding,
    private readonly warnings: string[],
  ) {}

  /** Reads the header of each unit. */
  findUnits(): void {
    for (const name of ["info", "types"]) {
      const reader = this.reader(name);
      this.tolerate(() => {
        while (reader.remaining > 0) this.readUnitHeader(reader, name === "types");
      });
    }
  }

  reader(name: string): ByteReader {
    let bytes = this.loaded.get(name);
    if (bytes === undefined) {
      bytes = this.tolerate(() => this.sections(name)) ?? NO_BYTES;
      this.loaded.set(name, bytes);
      this.allowance += bytes.length * ALLOWANCE_PER_BYTE;
    }
    return new ByteReader(bytes, `.debug_${name}`, this.encoding);
  }

  warn(message: string): void {
    if (this.warnings.length < MAX_WARNINGS && !this.warnings.includes(message)) this.warnings.push(message);
  }

  tolerate<T>(read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InvalidArgumentError)) throw error;
      this.warn(error.message);
      return undefined;
    }
  }

  /** Counts the bytes read from a table that many entries may point into. */
  spend(bytes: number): void {
    this.allowance -= bytes;
    if (this.allowance < 0) throw malformed("the debug information", "entries share their tables too often");
  }

  entryAt(offset: number): Entry | null {
    const unit = this.units[lastAtOrBefore(this.units, offset, ({ start }) => start)];
    return unit === undefined ? null : unit.entryAt(offset);
  }

  entryWithSignature(signature: bigint): Entry | null {
    const found = this.typeUnits.get(signature);
    return found === undefined ? null : found.unit.entryAt(found.offset);
  }

  abbreviationsAt(offset: number): ReadonlyMap<number, Abbreviation> {
    let table = this.abbreviationTables.get(offset);
    if (table === undefined) {
      table = new Map();
      this.abbreviationTables.set(offset, table);
      const reader = this.reader("abbrev").seek(offset);
      for (let code = reader.uleb(); code !== 0; code = reader.uleb()) {
        const start = reader.position;
        table.set(code, readAbbreviation(reader));
        this.spend(reader.position - start);
      }
    }
    return table;
  }

  private readUnitHeader(reader: ByteReader, isInTypesSection: boolean): void {
    const start = reader.position;
    const { end, offsetSize } = readUnitExtent(reader);
    const version = reader.u16();
    if (version < 2 || version > 5) throw new InvalidArgumentError(`DWARF ${version} is not supported`);
    const type = version >= 5 ? reader.u8() : 0;
    const earlyAddressSize = version >= 5 ? reader.u8() : 0;
    const abbreviations = reader.unsigned(offsetSize);
    const addressSize = version >= 5 ? earlyAddressSize : reader.u8();
    if (addressSize === 0 || addressSize > 8)
      throw malformed(reader.what, "a unit has no valid address size");
    const isType = isInTypesSection || type === UnitType.Type || type === UnitType.SplitType;
    const signature =
      isType || type === UnitType.Skeleton || type === UnitType.SplitCompile ? reader.u64() : 0n;
    const typeOffset = isType ? reader.unsigned(offsetSize) : 0;
    if (reader.position > end) throw malformed(reader.what, "a unit is shorter than its header");

    const entries = new ByteReader(reader.bytes.subarray(0, end), reader.what, this.encoding).seek(
      reader.position,
    );
    const unit = new Unit(this, { version, addressSize, offsetSize }, start, entries, abbreviations);
    if (isType) this.typeUnits.set(signature, { unit, offset: start + typeOffset });
    if (!isInTypesSection) this.units.push(unit);
    reader.seek(end);
  }
}

/** Reads the length that opens a unit or a line program. */
export function readUnitExtent(reader: ByteReader): { end: number; offsetSize: number } {
  const shortLength = reader.u32();
  const offsetSize = shortLength === LONG_LENGTH ? 8 : 4;
  return { end: (offsetSize === 8 ? reader.unsigned(8) : shortLength) + reader.position, offsetSize };
}

function readAbbreviation(reader: ByteReader): Abbreviation {
  const tag = reader.uleb();
  const hasChildren = reader.u8() !== 0;
  const attributes = [];
  for (
    let name = reader.uleb(), form = reader.uleb();
    name !== 0;
    name = reader.uleb(), form = reader.uleb()
  ) {
    if (attributes.length === MAX_ATTRIBUTES)
      throw malformed(reader.what, "an entry has too many attributes");
    attributes.push({ name, form, constant: form === Form.ImplicitConstant ? reader.bigSleb() : 0n });
  }
  return { tag, hasChildren, attributes };
}

export class Unit {
  private readonly firstOffset: number;
  private rootEntry?: Entry;
  private knownOutline?: Outline;

  constructor(
    readonly file: DwarfFile,
    readonly format: UnitFormat,
    /** The offset of its header, from which its references count. */
    readonly start: number,
    private readonly reader: ByteReader,
    private readonly abbreviationsOffset: number,
  ) {
    this.firstOffset = reader.position;
  }

  /** Reads no other entry. */
  get root(): Entry {
    this.rootEntry ??= this.decode(this.firstOffset, 0);
    return this.rootEntry;
  }

  entryAt(offset: number): Entry | null {
    const { offsets } = this.outline;
    const index = lastAtOrBefore(offsets, offset, (item) => item);
    return offsets[index] === offset ? this.decode(offset, index) : null;
  }

  *entriesWith(tag: Tag): Generator<Entry> {
    const { offsets, tags } = this.outline;
    for (let index = tags.indexOf(tag); index >= 0; index = tags.indexOf(tag, index + 1)) {
      yield this.decode(offsets[index], index);
    }
  }

  /** The children of an entry. In place of one whose tag is in `transparent` come its own children. */
  childrenOf(parent: number, transparent: readonly Tag[]): Entry[] {
    const { offsets, tags, ends } = this.outline;
    const children: Entry[] = [];
    for (let index = parent + 1; index < ends[parent]; ) {
      const isTransparent = transparent.includes(tags[index]);
      if (!isTransparent) children.push(this.decode(offsets[index], index));
      index = isTransparent ? index + 1 : ends[index];
    }
    return children;
  }

  private decode(offset: number, index: number): Entry {
    const { reader, format } = this;
    const { tag, attributes } = this.abbreviation(reader.seek(offset).uleb());
    const values = new Map<Attribute, Value>();
    for (const { name, form: declared, constant } of attributes) {
      const form = declared === Form.Indirect ? reader.uleb() : declared;
      values.set(name, {
        form,
        stored: form === Form.ImplicitConstant ? constant : readStored(reader, form, format),
      });
    }
    return new Entry(this, index, tag, values);
  }

  private abbreviation(code: number): Abbreviation {
    const abbreviation = this.file.abbreviationsAt(this.abbreviationsOffset).get(code);
    if (abbreviation === undefined) throw malformed(this.reader.what, "an entry has no abbreviation");
    return abbreviation;
  }

  /** Of a damaged unit, the entries before the damage. */
  private get outline(): Outline {
    if (this.knownOutline !== undefined) return this.knownOutline;
    const { reader, format } = this;
    const outline: Outline = { offsets: [], tags: [], ends: [] };
    const open: number[] = [];
    this.file.tolerate(() => {
      for (reader.seek(this.firstOffset); reader.remaining > 0; ) {
        const offset = reader.position;
        const code = reader.uleb();
        const count = outline.offsets.length;
        if (code === 0) {
          if (open.length > 0) outline.ends[open.pop() ?? 0] = count;
          continue;
        }
        const { tag, hasChildren, attributes } = this.abbreviation(code);
        for (const { form } of attributes) {
          const size = fixedSizeOf(form, format);
          if (size >= 0) reader.skip(size);
          else readStored(reader, form === Form.Indirect ? reader.uleb() : form, format);
        }
        outline.offsets.push(offset);
        outline.tags.push(tag);
        outline.ends.push(count + 1);
        if (hasChildren) open.push(count);
      }
    });
    for (const index of open) outline.ends[index] = outline.offsets.length;
    this.knownOutline = outline;
    return outline;
  }
}
