/** The language-specific data area that GCC and Clang write for C++, Rust, and C's `cleanup` attribute. */
import { type ByteReader, malformed } from "../../support/byte-reader.js";
import { type Address, toUnsigned } from "../../support/integers.js";
import { OMITTED, readPointer, readValue } from "../encoded-pointers.js";
import type { AddressRange, LandingPad } from "../image.js";

/** Far more than the `catch` clauses around any call. Only a damaged chain, which loops, reaches it. */
const MAX_ACTIONS = 4096;

/** `reader` starts at `table`. Call sites without a pad, through which exceptions pass, are left out. */
export function readCallSites(reader: ByteReader, table: Address, range: AddressRange): LandingPad[] {
  const baseEncoding = reader.u8();
  const padBase = baseEncoding === OMITTED ? range.start : readPointer(reader, baseEncoding, table);
  if (reader.u8() !== OMITTED) reader.uleb(); // the distance to the table of types
  const encoding = reader.u8();
  const actions = reader.uleb() + reader.position;
  const pads: LandingPad[] = [];
  let covered = range.start;
  // Where Clang splits a function into sections, the tables of the later parts lie before the actions too.
  while (reader.position < actions && covered < range.end) {
    const start = range.start + readValue(reader, encoding);
    const end = start + readValue(reader, encoding);
    const padOffset = readValue(reader, encoding);
    const action = reader.uleb();
    if (start < covered || end < start || end > range.end)
      throw malformed(reader.what, "a call site lies outside its function");
    covered = end;
    if (padOffset === 0n) continue;
    const pad = toUnsigned(padBase + padOffset, reader.encoding.wordSize);
    const catches = action > 0 && hasTypeFilter(reader, actions + action - 1);
    pads.push({ start, end, pad, kind: catches ? "catch" : "cleanup" });
  }
  return pads;
}

/** Each action is a filter, which is zero for a cleanup, and the distance to the next action. */
function hasTypeFilter(reader: ByteReader, firstAction: number): boolean {
  const resume = reader.position;
  let isFound = false;
  reader.seek(firstAction);
  for (let count = 0; !isFound; count++) {
    if (count === MAX_ACTIONS) throw malformed(reader.what, "a chain of actions has no end");
    isFound = reader.bigSleb() !== 0n;
    const place = reader.position;
    const distance = Number(reader.bigSleb());
    if (distance === 0) break;
    reader.seek(place + distance);
  }
  reader.seek(resume);
  return isFound;
}
