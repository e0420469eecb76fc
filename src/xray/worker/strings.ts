/** Finds the text in a program: runs of UTF-8 that end in a zero, and runs of ASCII in UTF-16. */
import type { Image, Segment } from "../../loader/image.js";
import type { Address } from "../../support/integers.js";
import type { Listing } from "../shared/views.js";

const MIN_LISTED_LENGTH = 4;
const MAX_SHOWN_LENGTH = 2000;
const ESCAPE = 0x1b;
const UTF8 = new TextDecoder();

interface Run {
  readonly text: string;
  readonly end: number;
}

function isAscii(byte: number): boolean {
  return (byte >= 0x20 && byte < 0x7f) || (byte >= 0x09 && byte <= 0x0d) || byte === ESCAPE;
}

/** The bytes of the printable character at `offset`; zero if there is none. */
function characterSize(bytes: Uint8Array, offset: number): number {
  const lead = bytes[offset];
  if (isAscii(lead)) return 1;
  if (!(lead >= 0xc2 && lead <= 0xf4)) return 0;
  const size = 2 + Number(lead >= 0xe0) + Number(lead >= 0xf0);
  for (let index = 1; index < size; index++) if (bytes[offset + index] >> 6 !== 2) return 0;
  return size;
}

/** `text` is empty unless the run ends in a zero, and is at least `minLength` long. */
function runAt(bytes: Uint8Array, start: number, minLength: number): Run {
  let end = start;
  while (isAscii(bytes[end]) && bytes[end + 1] === 0) end += 2;
  if (end - start >= MIN_LISTED_LENGTH * 2 && !bytes[end]) {
    const units = bytes.subarray(start, Math.min(end, start + MAX_SHOWN_LENGTH * 2));
    return { text: UTF8.decode(units.filter((byte) => byte !== 0)), end };
  }
  const wideEnd = end;
  end = start;
  for (let size = characterSize(bytes, end); size > 0; size = characterSize(bytes, end)) end += size;
  if (end - start < minLength || bytes[end]) return { text: "", end: Math.max(end, wideEnd - 1) };
  return { text: UTF8.decode(bytes.subarray(start, Math.min(end, start + MAX_SHOWN_LENGTH))), end };
}

export function textAt(image: Image, address: Address): string | null {
  const segment = image.segmentAt(address);
  return segment === null ? null : runAt(segment.bytes, Number(address - segment.start), 2).text || null;
}

export function listStrings({ segments }: Image): Listing {
  // Without sections, constants lie among the code.
  const searchesCode = !segments.some(({ role }) => role === "constant");
  const holdsText = ({ role }: Segment): boolean =>
    role === "constant" || role === "data" || (role === "code" && searchesCode);
  const addresses: Address[] = [];
  const texts: string[] = [];
  for (const { bytes, start } of segments.filter(holdsText)) {
    for (let offset = 0; offset < bytes.length; offset++) {
      if (characterSize(bytes, offset) === 0) continue;
      const { text, end } = runAt(bytes, offset, MIN_LISTED_LENGTH);
      if (text !== "") {
        addresses.push(start + BigInt(offset));
        texts.push(text);
      }
      offset = end;
    }
  }
  return { addresses: BigUint64Array.from(addresses), texts };
}
