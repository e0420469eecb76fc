/** Decodes a text file however an editor saved it. Every text file that defib reads comes through here. */

const SNIFFED_BYTES = 512;

/** UTF-16 without a byte-order mark shows as zeros in every other byte, since code is mostly ASCII. */
function wideEncodingOf(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const units = Math.min(bytes.length, SNIFFED_BYTES) >> 1;
  let evenZeros = 0;
  let oddZeros = 0;
  for (let unit = 0; unit < units; unit++) {
    if (bytes[2 * unit] === 0) evenZeros++;
    if (bytes[2 * unit + 1] === 0) oddZeros++;
  }
  if (oddZeros > units / 2 && evenZeros <= units / 8) return "utf-16le";
  if (evenZeros > units / 2 && oddZeros <= units / 8) return "utf-16be";
  return undefined;
}

function decodeNarrow(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    return new TextDecoder("latin1").decode(hasMark ? bytes.subarray(3) : bytes);
  }
}

/** Reads UTF-8 or UTF-16, else Latin-1. The result has no byte-order mark, and its lines end in `\n`. */
export function decodeText(bytes: Uint8Array): string {
  const wide = wideEncodingOf(bytes);
  const text = wide === undefined ? decodeNarrow(bytes) : new TextDecoder(wide).decode(bytes);
  return text.replace(/\r\n?/g, "\n");
}
