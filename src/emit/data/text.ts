/** Tells text from other data, by its own bytes and by those around it. */
import { readCString } from "../../loader/strings.js";
import type { Facts } from "../../program/facts.js";
import type { Address } from "../../support/integers.js";

export interface Surroundings {
  /** The bytes of zero between the string's own end and what comes next. */
  readonly padding: number;
  /** `boundary`: another object starts there, since something refers to it, or the section ends. */
  readonly next: "boundary" | "text" | "data";
  readonly followsText: boolean;
  readonly precedesText: boolean;
  /** The sweep has seen the references to this string and those before it, and so probably any to the next. */
  readonly areReferencesKnown: boolean;
}

const MAX_PADDING = 63;
/** On each side of a string, up to `SAMPLE` bytes other than zero are looked at, within `WINDOW` bytes. */
const WINDOW = 32;
const SAMPLE = 6;
const UTF_8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

function isTextUnit(unit: number): boolean {
  return (unit >= 0x20 && unit < 0x7f) || (unit >= 7 && unit <= 13) || unit === 27;
}

/** Text that the code itself indexes must be plainer, since a table is used so too. */
export function isText(bytes: string, isIndexed: boolean): boolean {
  const text = isIndexed ? bytes : bytes.replace(UTF_8_SEQUENCE, "?");
  let odd = 0;
  for (let index = 0; index < text.length; index++) odd += Number(!isTextUnit(text.charCodeAt(index)));
  return odd * (isIndexed ? 16 : 4) <= text.length;
}

/** Mostly ASCII, at least half letters, and not a row of numbers with one step. */
export function isWords(text: string): boolean {
  const countOf = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  const stepAt = (index: number): number => text.charCodeAt(index + 1) - text.charCodeAt(index);
  const isProgression = [...text.slice(1)].every((_, index) => stepAt(index) === stepAt(0));
  return (
    countOf(/[^\t-\r -~]/g) * 4 <= text.length && countOf(/[A-Za-z]/g) * 2 >= text.length && !isProgression
  );
}

/** For a string of `length` characters of `unit` bytes. */
export function surroundingsOf(facts: Facts, address: Address, length: number, unit: number): Surroundings {
  const { image } = facts;
  const segment = image.segmentAt(address);
  const end = address + BigInt((length + 1) * unit);
  const isBoundary = (place: Address): boolean =>
    image.segmentAt(place) !== segment || facts.isReferenced(place) || image.symbolAt(place) !== null;
  let next = end;
  while (next - end < MAX_PADDING && !isBoundary(next) && image.read(next, unit) === 0n) next += BigInt(unit);
  const start = segment?.start ?? address;
  const bytes = segment?.bytes ?? new Uint8Array();
  const [from, to] = [Number(address - start), Number(next - start)];
  const following = image.segmentAt(next) === segment ? (readCString(image, next, unit) ?? "") : "";
  const precedesText =
    following !== "" &&
    isText(following, false) &&
    (following.length > 2 || looksLikePool(bytes.subarray(to, to + WINDOW)));
  // Strings are packed, or aligned to a word. Other padding is the rest of a row in a table.
  const isPooled = precedesText && following.length > 1 && (next === end || next % 4n === 0n);
  return {
    padding: Number(next - end),
    next: isBoundary(next) ? "boundary" : isPooled ? "text" : "data",
    followsText: looksLikePool(bytes.subarray(Math.max(from - WINDOW, 0), from).toReversed()),
    precedesText,
    areReferencesKnown: [from, ...startsBefore(bytes, from)].every((offset) =>
      facts.isReferenced(start + BigInt(offset)),
    ),
  };
}

/** Whether the nearest bytes are strings and their padding. Small numbers have a zero beside each byte. */
function looksLikePool(bytes: Uint8Array): boolean {
  let [letters, odd, pairs, index] = [0, 0, 0, 0];
  for (; index < bytes.length && letters + odd < SAMPLE; index++) {
    if (isTextUnit(bytes[index])) letters++;
    else if (bytes[index] !== 0) odd++;
    if (index > 0 && isTextUnit(bytes[index]) && isTextUnit(bytes[index - 1])) pairs++;
  }
  return letters >= 3 && odd * 3 <= letters && (pairs > 0 || index <= letters * 2 + 1);
}

/** Where the strings start that lie wholly within the window before an offset. */
function startsBefore(bytes: Uint8Array, offset: number): number[] {
  const starts: number[] = [];
  for (let at = offset - 1; at > Math.max(offset - WINDOW, 0); at--) {
    if (bytes[at] !== 0 && !isTextUnit(bytes[at])) break;
    if (bytes[at - 1] === 0 && isTextUnit(bytes[at]) && isTextUnit(bytes[at + 1])) starts.push(at);
  }
  return starts;
}
