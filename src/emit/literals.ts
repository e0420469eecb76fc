/** Spells numbers, characters and strings. */
import { decodeFloat, floatFromNumber, floatToNumber } from "../ir/float.js";
import { bitLength } from "../support/integers.js";
import type { CType, FloatType } from "../types/model.js";

const ESCAPES: Readonly<Record<number, string>> = {
  7: "\\a",
  8: "\\b",
  9: "\\t",
  10: "\\n",
  11: "\\v",
  12: "\\f",
  13: "\\r",
  92: "\\\\",
};

function escaped(unit: number, quote: string): string {
  if (unit === quote.charCodeAt(0)) return `\\${quote}`;
  if (unit in ESCAPES) return ESCAPES[unit];
  return unit >= 0x20 && unit < 0x7f ? String.fromCharCode(unit) : `\\${unit.toString(8).padStart(3, "0")}`;
}

/** Each character of `text` is one unit of the string. Without an `element`, those are bytes. */
export function stringLiteral(text: string, element?: CType): string {
  let body = "";
  for (let index = 0; index < text.length; index++) {
    const unit = text.codePointAt(index) ?? 0;
    const isBareZero = unit === 0 && !/[0-7]/.test(text[index + 1] ?? "");
    if (unit > 0xffff) {
      body += `\\U${unit.toString(16).padStart(8, "0")}`;
      index++;
    } else if (unit > 0xff) body += `\\u${unit.toString(16).padStart(4, "0")}`;
    else if (text[index] === "?" && text[index - 1] === "?") body += "\\?";
    else body += isBareZero ? "\\0" : escaped(unit, '"');
  }
  return `${prefixOf(element)}"${body}"`;
}

function prefixOf(element: CType | undefined): string {
  if (element === undefined || element.size === 1) return "";
  if (element.alias === "wchar_t") return "L";
  return element.size === 2 ? "u" : "U";
}

/** Null for a value that does not read as a character. */
export function characterLiteral(value: bigint): string | null {
  if (value === 0n) return "'\\0'";
  const isCharacter = (value >= 0x20n && value < 0x7fn) || (value >= 7n && value <= 13n);
  return isCharacter ? `'${escaped(Number(value), "'")}'` : null;
}

function longestRun(digits: string): number {
  return Math.max(...(digits.match(/(.)\1*/g) ?? []).map(({ length }) => length));
}

/** The zeros that a number ends in, or the next one. */
function trailingZeros(magnitude: bigint, radix: number): number {
  return Math.max(
    ...[magnitude, magnitude + 1n].map((number) => /0*$/.exec(number.toString(radix))?.[0].length ?? 0),
  );
}

/** Whether a person would more likely have written this magnitude in hexadecimal. */
export function readsAsHex(magnitude: bigint): boolean {
  if (magnitude <= 8192n) return false;
  const [decimalZeros, hexZeros] = [trailingZeros(magnitude, 10), trailingZeros(magnitude, 16)];
  if (decimalZeros !== hexZeros && (decimalZeros >= 3 || hexZeros >= 2)) return hexZeros > decimalZeros;
  const [decimal, hex] = [magnitude.toString(), magnitude.toString(16)];
  if (/^(..)\1+$/.test(hex) || (hex.length > 8 && longestRun(decimal) < 5)) return true;
  const advantage = longestRun(hex) - longestRun(decimal);
  return advantage > 0 || (advantage === 0 && magnitude > 1_000_000n);
}

const SUFFIXES: Readonly<Record<string, string>> = {
  float: "f",
  double: "",
  "long double": "L",
  _Float16: "f16",
  _Float128: "f128",
  __float80: "w",
};

/** An expression with exactly these bits. It may begin with a minus sign. */
export function floatLiteral(bits: bigint, type: FloatType): string {
  const size = type.valueSize;
  const { kind, negative, significand, exponent } = decodeFloat(bits, size);
  const suffix = SUFFIXES[type.name] ?? "";
  const sign = negative ? "-" : "";
  if (kind === "infinite") return `${sign}__builtin_inf${suffix.toLowerCase()}()`;
  if (kind === "nan") return nanLiteral(bits, size, suffix);
  if (significand === 0n) return `${sign}0.0${suffix}`;
  const digits = shortestDigits(bits, size);
  if (digits !== null) return `${/[.e]/.test(digits) ? digits : `${digits}.0`}${suffix}`;
  const spare = bitLength(significand & -significand) - 1;
  return `${sign}0x${(significand >> BigInt(spare)).toString(16)}p${exponent + spare}${suffix}`;
}

/** For a format wider than a double, only digits that are the number exactly are sure to give it back. */
function shortestDigits(bits: bigint, size: number): string | null {
  const number = floatToNumber(bits, size);
  if (floatFromNumber(number, size) !== bits) return null;
  if (size === 8) return String(number);
  if (size > 8)
    return (Number.isSafeInteger(number * 1024) && Math.abs(number) < 1e5) || Number.isSafeInteger(number)
      ? String(number)
      : null;
  for (let precision = 1; precision < 10; precision++) {
    const rounded = Number(number.toPrecision(precision));
    if (floatFromNumber(rounded, size) === bits) return String(rounded);
  }
  return null;
}

function nanLiteral(bits: bigint, size: number, suffix: string): string {
  const quietBit = 1n << BigInt({ 2: 9, 4: 22, 8: 51, 10: 62, 16: 111 }[size] ?? 0);
  const payload = bits & (quietBit - 1n);
  const sign = bits >> BigInt(size * 8 - 1) === 0n ? "" : "-";
  const name = (bits & quietBit) === 0n ? "nans" : "nan";
  return `${sign}__builtin_${name}${suffix.toLowerCase()}("${payload === 0n ? "" : `0x${payload.toString(16)}`}")`;
}
