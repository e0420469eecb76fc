/**
 * Decides which constants can be written as string literals. A literal ends at its first zero and shares no storage
 * with its neighbours, so it is wrong for a table that only starts like text, such as `{65, 0, 0, 0, 7}`.
 */
import type { GlobalUse } from "../../analysis/state/typing.js";
import { readCString } from "../../loader/strings.js";
import type { Facts } from "../../program/facts.js";
import type { CType } from "../../types/model.js";
import { isText, isWords, type Surroundings, surroundingsOf } from "./text.js";

export interface StringData {
  readonly kind: "string";
  readonly text: string;
  readonly element: CType;
}

/** Shorter text is as likely to be the start of a table of small numbers. */
const MIN_UNTYPED_LENGTH = 3;
/** No table of numbers reads as text for this long. */
const MIN_EVIDENT_LENGTH = 8;
const WIDE_CHARACTER = /^(wchar_t|WCHAR|char16_t|char32_t)$/;
/** What a literal can hold: surrogates only in pairs, and no control character from 0x80 on. */
const WIDE_TEXT = /^(?:[\t-\r -~\u00a0-\ud7ff\ue000-\ufffd]|[\ud800-\udbff][\udc00-\udfff])*$/;

export function stringAt(facts: Facts, use: GlobalUse): StringData | null {
  const { image, types } = facts;
  const segment = image.segmentAt(use.address);
  const isConstant =
    segment?.role === "constant" || segment?.role === "code" || facts.mutability(use.address) === "readOnly";
  const symbol = image.symbolContaining(use.address);
  const isNamed =
    symbol !== null && symbol.size > 0 && symbol.kind !== "function" && !symbol.name.startsWith(".L");
  if (!isConstant || use.isComputedWith || isNamed) return null;

  // The assembler's sections for strings say how wide their characters are.
  const sectionUnit = Number(
    /\.str(\d)\./.exec(segment?.name ?? "")?.[1] ?? (/cstring/.test(segment?.name ?? "") ? 1 : 0),
  );
  if (use.isText || sectionUnit === 1) return certainString(facts, use, 1);
  if (sectionUnit > 1) return certainString(facts, use, sectionUnit);
  if (WIDE_CHARACTER.test(use.type.alias ?? "")) return certainString(facts, use, use.type.size);
  const wideUnits = types.model.wcharSize === 2 ? [2] : [types.model.wcharSize, 2];
  for (const unit of wideUnits) {
    const wide = likelyWideString(facts, use, unit);
    if (wide !== null) return wide;
  }
  return likelyString(facts, use);
}

/** Text among instructions, as opposed to a function whose first bytes are letters. */
export function isStringInCode({ image }: Facts, use: GlobalUse, { text }: StringData): boolean {
  if (use.type.kind === "function" || image.symbolAt(use.address)?.kind === "function") return false;
  return use.isText || (text.length >= MIN_EVIDENT_LENGTH && isWords(text));
}

/** The low bytes of an address may be printable: a table that starts with 0x77d47 starts like "G}\a". */
function endsInPointer({ image }: Facts, { address, isText }: GlobalUse, size: number): boolean {
  const { pointerSlots, pointerSize, isPositionIndependent } = image.contents;
  const word = (address + BigInt(Math.max(size - 1, 0))) & -BigInt(pointerSize);
  if (pointerSlots?.has(word)) return true;
  if (isPositionIndependent || isText || word !== address || size === 0) return false;
  return image.segmentAt(image.read(word, pointerSize) ?? -1n) !== null;
}

function readString(facts: Facts, use: GlobalUse, unit: number): StringData | null {
  const { image, types } = facts;
  const text = readCString(image, use.address, unit);
  if (text === null || endsInPointer(facts, use, text.length * unit)) return null;
  if (unit === 1) return { kind: "string", text, element: types.char };
  const wchar = use.type.alias === "wchar_t" ? use.type : types.wchar;
  const element = unit === wchar.size ? wchar : types.integer(unit, false);
  return WIDE_TEXT.test(text) ? { kind: "string", text, element } : null;
}

/** Code that takes any string may read `s[1]`, once it has seen that `s[0]` is no end. */
function readsPastEnd({ knownLength, isText }: GlobalUse, { text, element }: StringData): boolean {
  return knownLength > (text.length + 1) * element.size + Number(isText);
}

function certainString(facts: Facts, use: GlobalUse, unit: number): StringData | null {
  const found = readString(facts, use, unit);
  if (found === null || !readsPastEnd(use, found)) return found;
  return unit === 1 && isWedged(surroundingsOf(facts, use.address, found.text.length, 1)) ? found : null;
}

/** Between two other strings, with no byte to spare. What reads further does so only for a longer string. */
function isWedged({ followsText, precedesText, padding, next }: Surroundings): boolean {
  return followsText && precedesText && padding === 0 && next === "boundary";
}

function likelyString(facts: Facts, use: GlobalUse): StringData | null {
  const found = readString(facts, use, 1);
  if (found === null || !isText(found.text, use.stride > 0)) return null;
  const { length } = found.text;
  const around = surroundingsOf(facts, use.address, length, 1);
  const isMeasured =
    length > 0 && use.stride <= 1 && (use.knownLength === length || use.knownLength === length + 1);
  if (
    (readsPastEnd(use, found) && !isWedged(around)) ||
    (mayGoOn(around) && !(isMeasured && around.next === "text"))
  )
    return null;
  // A table of bytes may follow the last string of a pool, and have a zero anywhere.
  if (use.stride > 0 && length < MIN_EVIDENT_LENGTH && around.next !== "boundary" && !isMeasured) return null;
  const { padding, followsText, precedesText } = around;
  const isInPool = followsText && (padding === 0 || use.address % 4n !== 0n || (precedesText && padding < 8));
  // Inference joins the types of all that one variable holds, so those of a literal among others may be anything.
  if (use.type.size > 1 || use.stride > 1) {
    const isRow = length + 1 + padding === use.stride;
    return isInPool && around.next === "boundary" && !isRow && length > 0 ? found : null;
  }
  if (isInPool || length >= MIN_EVIDENT_LENGTH) return found;
  const isPlausible = (use.type.size === 1 && use.stride === 0) || length >= MIN_UNTYPED_LENGTH;
  const hasNeighbour = followsText || precedesText;
  if (padding === 0) return isPlausible || hasNeighbour ? found : null;
  return isPlausible && hasNeighbour && padding < 8 ? found : null;
}

function likelyWideString(facts: Facts, use: GlobalUse, unit: number): StringData | null {
  const { address, type, stride } = use;
  const fitsUse = (type.size === 0 || (type.kind === "integer" && type.size === unit)) && stride % unit === 0;
  const found = fitsUse && address % BigInt(unit) === 0n ? certainString(facts, use, unit) : null;
  if (found === null || found.text.length < MIN_UNTYPED_LENGTH || !isWords(found.text)) return null;
  const { length } = found.text;
  const around = surroundingsOf(facts, address, length, unit);
  // A short string of bytes before a wide one, or one-letter strings in a row, read as UTF-16 too.
  const isDivided =
    !/^[\t-~]{2}/.test(found.text) ||
    facts.isReferenced(address + BigInt(unit)) ||
    facts.referencedBetween(address, address + BigInt(length * unit)).length > 1;
  const isPadded = around.padding > 0 && !around.precedesText && length < MIN_EVIDENT_LENGTH;
  return mayGoOn(around) || isDivided || (isPadded && around.padding + unit > 8) ? null : found;
}

/** Whether what follows the zero seems to belong to the same object. */
function mayGoOn({ next, areReferencesKnown }: Surroundings): boolean {
  return next === "data" || (next === "text" && areReferencesKnown);
}
