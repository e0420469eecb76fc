/** The registers that a variable of optimised code passes through. */

import type { ByteReader } from "../../support/byte-reader.js";
import { type Address, maskOf } from "../../support/integers.js";
import { Attribute, Form, Operation } from "./constants.js";
import type { Entry } from "./entry.js";
import { readSized } from "./forms.js";
import type { RegisterPlace } from "./model.js";

const enum LocationKind {
  End = 0,
  IndexedBase = 1,
  IndexedBounds = 2,
  IndexedLength = 3,
  Offsets = 4,
  Default = 5,
  Base = 6,
  Bounds = 7,
  Length = 8,
}

const REGISTER_COUNT = 32;

/** Where each stretch begins in which the whole variable is in one register. */
export function registerPlacesOf(entry: Entry): RegisterPlace[] {
  const { file, format, root } = entry.unit;
  const list = entry.values.get(Attribute.Location);
  if (list === undefined || entry.block(Attribute.Location) !== undefined) return [];
  const reader = file.reader(format.version >= 5 ? "loclists" : "loc");
  let offset = Number(list.stored);
  if (list.form === Form.LocationListIndex) {
    const table = root.number(Attribute.LocationListsBase) ?? 0;
    offset = table + reader.seek(table + offset * format.offsetSize).unsigned(format.offsetSize);
  }
  const read = format.version >= 5 ? readList : readLegacyList;
  const places: RegisterPlace[] = [];
  read(reader.seek(offset), entry, root.address(Attribute.LowPc) ?? 0n, (start, end, length) => {
    const register = length === 1 ? reader.u8() - Operation.FirstRegister : -1;
    if (length !== 1) reader.skip(length);
    if (register >= 0 && register < REGISTER_COUNT && end > start) places.push({ start, register });
  });
  return places;
}

/** Takes a stretch of code, and reads past its expression of `length` bytes. */
type Visit = (start: Address, end: Address, length: number) => void;

function readLegacyList(reader: ByteReader, { unit }: Entry, unitBase: Address, visit: Visit): void {
  const { addressSize } = unit.format;
  for (let base = unitBase; ; ) {
    unit.file.spend(addressSize);
    const [start, end] = [readSized(reader, addressSize), readSized(reader, addressSize)];
    if (start === 0n && end === 0n) return;
    if (start === maskOf(addressSize)) base = end;
    else visit(base + start, base + end, reader.u16());
  }
}

function readList(reader: ByteReader, entry: Entry, unitBase: Address, visit: Visit): void {
  const direct = (): Address => readSized(reader, entry.unit.format.addressSize);
  const indexed = (): Address => entry.indexedAddress(reader.uleb());
  const withLength = (start: Address): void => visit(start, start + reader.bigUleb(), reader.uleb());
  for (let base = unitBase; ; ) {
    entry.unit.file.spend(1);
    const kind: LocationKind = reader.u8();
    if (kind === LocationKind.IndexedBase) base = indexed();
    else if (kind === LocationKind.Base) base = direct();
    else if (kind === LocationKind.IndexedBounds) visit(indexed(), indexed(), reader.uleb());
    else if (kind === LocationKind.Bounds) visit(direct(), direct(), reader.uleb());
    else if (kind === LocationKind.IndexedLength) withLength(indexed());
    else if (kind === LocationKind.Length) withLength(direct());
    else if (kind === LocationKind.Offsets)
      visit(base + reader.bigUleb(), base + reader.bigUleb(), reader.uleb());
    else if (kind === LocationKind.Default) reader.skip(reader.uleb());
    else return;
  }
}
