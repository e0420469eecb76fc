/**
 * The data that follows the handler in a 64-bit PE file's unwind information. Only the handler knows its format,
 * and one that is linked statically has no name, so the format is told by the contents.
 */
import type { Address } from "../../support/integers.js";
import { OMITTED } from "../encoded-pointers.js";
import type { AddressRange, Image, LandingPad } from "../image.js";
import { readCallSites } from "./itanium.js";
import { tableReader } from "./table-reader.js";

const SCOPE_SIZE = 16;
const CPP_MAGIC = 0x19930520n;
const CPP_MAGIC_MASK = 0x1ffffff0n;
const CATCH_CLAUSE_SIZE = 20;
/** Set beside the stack cookie's offset where another handler runs after its check. */
const COOKIE_HAS_HANDLER = 3;
/** A bound on the work for one function. Only a damaged table reaches it. */
const MAX_STEPS = 1 << 20;

/** Null for a format that is not read, such as the compressed tables of `__CxxFrameHandler4`. */
export function readHandlerData(
  image: Image,
  table: Address,
  base: Address,
  range: AddressRange,
): LandingPad[] | null {
  const scopes = readScopes(image, table, base, range);
  if (scopes !== null) return scopes;
  const first = tableReader(image, table).u32();
  const target = base + BigInt(first);
  if (((image.read(target, 4) ?? 0n) & CPP_MAGIC_MASK) === CPP_MAGIC)
    return readCppTables(image, target, base, range);
  if ((first & 0xff) === OMITTED) return readCallSites(tableReader(image, table), table, range);
  // `__GSHandlerCheck` only checks the stack cookie, and its data is the cookie's offset in the frame.
  const isCookie = (first & COOKIE_HAS_HANDLER) === 0 && image.segmentAt(target)?.role !== "constant";
  return isCookie ? [] : null;
}

/** The table of `__C_specific_handler`, for `__try`. Null if this is none. */
function readScopes(image: Image, table: Address, base: Address, range: AddressRange): LandingPad[] | null {
  const reader = tableReader(image, table);
  const count = reader.u32();
  if (count === 0 || count * SCOPE_SIZE > reader.remaining) return null;
  const isCode = (address: Address): boolean => image.segmentAt(address)?.role === "code";
  const pads: LandingPad[] = [];
  for (let index = 0; index < count; index++) {
    const [start, end, handler, target] = [0, 1, 2, 3].map(() => base + BigInt(reader.u32()));
    // An `__except` has a filter and a place to go on at. A `__finally` has only a function to call.
    const isFinally = target === base;
    const pad = isFinally ? handler : target;
    if (end < start || !isCode(start) || !isCode(pad)) return null;
    pads.push({ start, end, pad, kind: isFinally ? "cleanup" : "catch" });
  }
  return pads.some(({ start }) => start >= range.start && start < range.end) ? pads : null;
}

/** The tables of `__CxxFrameHandler3` give each stretch of code a state, and each state its funclets. */
function readCppTables(image: Image, info: Address, base: Address, range: AddressRange): LandingPad[] | null {
  const header = tableReader(image, info).skip(4);
  const [stateCount, states, tryCount, tries, stretchCount, stretches] = [0, 1, 2, 3, 4, 5].map(() =>
    header.u32(),
  );
  const at = (table: number, offset = 0) => tableReader(image, base + BigInt(table + offset));
  const pads: LandingPad[] = [];
  let steps = 0;
  for (let index = 0; index < stretchCount; index++) {
    const stretch = at(stretches, index * 8);
    const start = base + BigInt(stretch.u32());
    const state = stretch.i32();
    const next = index + 1 < stretchCount ? base + BigInt(stretch.u32()) : range.end;
    if (start < range.start || start >= range.end) continue;
    const end = next < range.end ? next : range.end;
    const add = (funclet: number, kind: LandingPad["kind"]): void => {
      if (funclet !== 0) pads.push({ start, end, pad: base + BigInt(funclet), kind });
    };
    for (let outer = state; outer >= 0 && outer < stateCount; ) {
      if (++steps > MAX_STEPS) return null;
      const entry = at(states, outer * 8);
      outer = entry.i32();
      add(entry.u32(), "cleanup");
    }
    for (let number = 0; number < tryCount; number++) {
      const block = at(tries, number * 20);
      const [low, high, , clauseCount, clauses] = [0, 1, 2, 3, 4].map(() => block.u32());
      const isInside = state >= low && state <= high;
      steps += isInside ? 1 + clauseCount : 1;
      if (steps > MAX_STEPS) return null;
      for (let clause = 0; isInside && clause < clauseCount; clause++)
        add(at(clauses, clause * CATCH_CLAUSE_SIZE + 12).u32(), "catch");
    }
  }
  return pads;
}
