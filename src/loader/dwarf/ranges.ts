/** The addresses that an entry covers. */
import { type ByteReader, malformed } from "../../support/byte-reader.js";
import { type Address, maskOf } from "../../support/integers.js";
import type { AddressRange } from "../image.js";
import { Attribute, Form } from "./constants.js";
import type { Entry } from "./entry.js";
import { readSized } from "./forms.js";

const enum RangeKind {
  End = 0,
  IndexedBase = 1,
  IndexedBounds = 2,
  IndexedLength = 3,
  Offsets = 4,
  Base = 5,
  Bounds = 6,
  Length = 7,
}

/** Of a function, the range with its entry point comes first. */
export function rangesOf(entry: Entry): AddressRange[] {
  const { file, format, root } = entry.unit;
  const list = entry.values.get(Attribute.Ranges);
  if (list === undefined) {
    const start = entry.address(Attribute.LowPc);
    if (start === undefined) return [];
    return [
      { start, end: entry.address(Attribute.HighPc) ?? start + (entry.constant(Attribute.HighPc) ?? 1n) },
    ];
  }
  const reader = file.reader(format.version >= 5 ? "rnglists" : "ranges");
  let offset = Number(list.stored);
  if (list.form === Form.RangeListIndex) {
    const table = root.number(Attribute.RangeListsBase) ?? 0;
    offset = table + reader.seek(table + offset * format.offsetSize).unsigned(format.offsetSize);
  }
  const read = format.version >= 5 ? readRangeList : readLegacyRanges;
  return read(reader.seek(offset), entry, root.address(Attribute.LowPc) ?? 0n);
}

function readLegacyRanges(reader: ByteReader, { unit }: Entry, unitBase: Address): AddressRange[] {
  const { addressSize } = unit.format;
  const ranges: AddressRange[] = [];
  for (let base = unitBase; ; ) {
    unit.file.spend(addressSize);
    const start = readSized(reader, addressSize);
    const end = readSized(reader, addressSize);
    if (start === 0n && end === 0n) return ranges;
    if (start === maskOf(addressSize)) base = end;
    else ranges.push({ start: base + start, end: base + end });
  }
}

function readRangeList(reader: ByteReader, entry: Entry, unitBase: Address): AddressRange[] {
  const direct = (): Address => readSized(reader, entry.unit.format.addressSize);
  const indexed = (): Address => entry.indexedAddress(reader.uleb());
  const withLength = (start: Address): AddressRange => ({ start, end: start + reader.bigUleb() });
  const ranges: AddressRange[] = [];
  for (let base = unitBase; ; ) {
    entry.unit.file.spend(1);
    switch (reader.u8() as RangeKind) {
      case RangeKind.End:
        return ranges;
      case RangeKind.IndexedBase:
        base = indexed();
        break;
      case RangeKind.Base:
        base = direct();
        break;
      case RangeKind.IndexedBounds:
        ranges.push({ start: indexed(), end: indexed() });
        break;
      case RangeKind.Bounds:
        ranges.push({ start: direct(), end: direct() });
        break;
      case RangeKind.IndexedLength:
        ranges.push(withLength(indexed()));
        break;
      case RangeKind.Length:
        ranges.push(withLength(direct()));
        break;
      case RangeKind.Offsets:
        ranges.push({ start: base + reader.bigUleb(), end: base + reader.bigUleb() });
        break;
      default:
        throw malformed(reader.what, "a range is of an unknown kind");
    }
  }
}
