/** A string in writable data, as in `static char prompt[] = "> ready"`, is one array, named after its first text. */
import type { GlobalUse } from "../../analysis/state/typing.js";
import { readCString } from "../../loader/strings.js";
import type { Facts } from "../../program/facts.js";
import { digitsOf } from "../../program/names.js";
import type { Address } from "../../support/integers.js";
import type { CType } from "../../types/model.js";

/** Shorter text is as likely to be a number. */
const PLAIN_TEXT = /^[\t\n\r -~]{3,}$/;
const MAX_NAME_TEXT = 24;

function writableTextAt({ image }: Facts, address: Address): string | null {
  const text = image.segmentAt(address)?.role === "data" ? readCString(image, address) : null;
  return text !== null && PLAIN_TEXT.test(text) && !image.contents.pointerSlots?.has(address) ? text : null;
}

/**
 * The end of the string that starts at `uses[first]`, whose characters the next uses may read or write one by one.
 * Null if any of them takes it for something else, or takes the address of a part.
 */
export function endOfWritableText(facts: Facts, uses: readonly GlobalUse[], first: number): Address | null {
  const { address, type, escapes } = uses[first];
  const text = type.size <= 1 ? writableTextAt(facts, address) : null;
  if (text === null) return null;
  const end = address + BigInt(text.length + 1);
  let next = first + 1;
  for (; next < uses.length && uses[next].address < end; next++) {
    if (uses[next].type.size > 1 || (uses[next].escapes && !escapes)) return null;
  }
  // A lone flag may be followed by others, whose values happen to be printable.
  return escapes || next > first + 1 ? end : null;
}

/** Such as `s_hello_world_00004040`. Null if it is no string, or has a name. */
export function nameAfterText(facts: Facts, address: Address, type: CType): string | null {
  const isText = type.kind === "array" && type.element.size === 1;
  const text = isText ? writableTextAt(facts, address) : null;
  const digits = digitsOf(address);
  if (text === null || text.length >= type.size || facts.names.dataName(address) !== `DAT_${digits}`)
    return null;
  const words = text.slice(0, MAX_NAME_TEXT).match(/[A-Za-z0-9]+/g) ?? [];
  const name = ["s", ...words, digits].join("_");
  return facts.names.isTaken(name) ? null : name;
}
