/** Addresses as people type them, or paste them from other tools. */
import type { Address } from "../support/integers.js";

const PREFIXED = /^(?:0x|\$|(?:fun|func|sub|loc|lab|fcn)[_.](?:0x)?)([\da-f]+)$/i;
const BARE = /^([\da-f]+)h?$/i;
/** Between groups of digits: WinDbg's backtick, and the underscore of many languages. */
const SEPARATOR = /(?<=\d[\da-f]*|0x[\da-f]+)[`_](?=[\da-f])/gi;

export interface TypedAddress {
  /** Two where digits alone may be hexadecimal or decimal, in that order. None if the text is no address. */
  readonly readings: readonly Address[];
  /** Whether it may as well be a name, as `face` and `each` are. */
  readonly isWord: boolean;
}

export function parseAddress(text: string): TypedAddress {
  const compact = text.trim().replace(SEPARATOR, "");
  const digits = (PREFIXED.exec(compact) ?? BARE.exec(compact))?.[1];
  if (digits === undefined) return { readings: [], isWord: true };
  const readings = [BigInt(`0x${digits}`)];
  if (/^[1-9]\d+$/.test(compact)) readings.push(BigInt(compact));
  return { readings, isWord: !PREFIXED.test(compact) && /^[a-f]/i.test(compact) };
}
