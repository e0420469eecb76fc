/**
 * The comparison at the heart of SSE4.2's string instructions. A string is two cells and a length.
 * `mode` is the instruction's control byte: bit 0 asks for 16-bit elements, bit 1 for signed ones, bits 2 and 3
 * choose the comparison, and bits 4 and 5 invert the result.
 */
import { intrinsic } from "../../../ir/intrinsic.js";
import { times } from "../registers.js";

function elementsOf(low: bigint, high: bigint, mode: number): bigint[] {
  const bits = mode & 1 ? 16 : 8;
  const whole = (high << 64n) | low;
  return times(128 / bits, (index) =>
    (mode & 2 ? BigInt.asIntN : BigInt.asUintN)(bits, whole >> BigInt(index * bits)),
  );
}

/** Operands: low cell, high cell, mode. Gives the number of elements before the first zero. */
export const TEXT_LENGTH = intrinsic({
  name: "packed_string_length",
  operands: ["unsigned", "unsigned", "signed"],
  result: "signed",
  isPure: true,
  definition: `static int packed_string_length(unsigned long long low, unsigned long long high, int mode) {
  int bits = mode & 1 ? 16 : 8, length = 0;
  for (int at = 0; at < 128 && ((at < 64 ? low : high) >> at % 64) % (1 << bits) != 0; at += bits)
    length++;
  return length;
}`,
  execute: ([low, high, mode]) => BigInt([...elementsOf(low, high, Number(mode)), 0n].indexOf(0n)),
});

const enum Comparison {
  ANY,
  RANGES,
  EACH,
  ORDERED,
}

function matchesAt(
  pattern: readonly bigint[],
  text: readonly bigint[],
  at: number,
  count: number,
  mode: number,
): boolean {
  switch ((mode >> 2) & 3) {
    case Comparison.ANY:
      return pattern.includes(text[at]);
    case Comparison.RANGES:
      return pattern.some(
        (low, index) => index % 2 === 0 && low <= text[at] && text[at] <= pattern[index + 1],
      );
    case Comparison.EACH:
      return pattern[at] === text[at];
    default:
      return pattern.every((element, index) => at + index >= count || element === text[at + index]);
  }
}

/** Operands: the pattern's cells and length, the same of the text, mode. Gives a bit for each place in the text. */
export const TEXT_MATCHES = intrinsic({
  name: "packed_string_matches",
  operands: ["unsigned", "unsigned", "signed", "unsigned", "unsigned", "signed", "signed"],
  result: "unsigned",
  isPure: true,
  definition: `static unsigned int packed_string_matches(
    unsigned long long pattern_low, unsigned long long pattern_high, int pattern_length,
    unsigned long long text_low, unsigned long long text_high, int text_length, int mode) {
  int bits = mode & 1 ? 16 : 8, count = 128 / bits, sign = mode & 2 ? 1 << (bits - 1) : 0;
  int pattern[16], text[16];
  unsigned int result = 0;
  for (int i = 0, at = 0; i < count; i++, at += bits) {
    pattern[i] = ((at < 64 ? pattern_low : pattern_high) >> at % 64) % (1 << bits) ^ sign;
    text[i] = ((at < 64 ? text_low : text_high) >> at % 64) % (1 << bits) ^ sign;
  }
  for (int i = 0; i < count; i++) {
    int in_text = i < text_length, matches = 0;
    switch ((mode >> 2) & 3) {
    case 0:
      for (int j = 0; j < pattern_length; j++)
        matches |= in_text && text[i] == pattern[j];
      break;
    case 1:
      for (int j = 0; j + 1 < pattern_length; j += 2)
        matches |= in_text && pattern[j] <= text[i] && text[i] <= pattern[j + 1];
      break;
    case 2:
      matches = i < pattern_length ? in_text && text[i] == pattern[i] : !in_text;
      break;
    default:
      matches = 1;
      for (int j = 0; j < pattern_length && i + j < count; j++)
        matches &= i + j < text_length && text[i + j] == pattern[j];
    }
    if ((mode & 16) && (in_text || !(mode & 32)))
      matches = !matches;
    result |= matches << i;
  }
  return result;
}`,
  execute: ([patternLow, patternHigh, patternLength, textLow, textHigh, textLength, control]) => {
    const mode = Number(control);
    const pattern = elementsOf(patternLow, patternHigh, mode).slice(0, Number(patternLength));
    const elements = elementsOf(textLow, textHigh, mode);
    const text = elements.slice(0, Number(textLength));
    let result = 0n;
    for (let at = 0; at < elements.length; at++) {
      const inverts = (mode & 16) !== 0 && (at < text.length || (mode & 32) === 0);
      if (matchesAt(pattern, text, at, elements.length, mode) !== inverts) result |= 1n << BigInt(at);
    }
    return result;
  },
});
