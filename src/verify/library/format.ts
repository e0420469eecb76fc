/** The text that `printf` makes of a format and its arguments. */
import { floatToNumber } from "../../ir/float.js";
import { toSigned, toUnsigned } from "../../support/integers.js";
import type { DataModel } from "../../targets/target.js";
import type { Execution } from "../machine/execution.js";
import type { NextArgument } from "./varargs.js";

const CONVERSION = /%(?:\d+\$)?([-+ #0'I]*)(\*|\d*)(?:\.(\*|\d*))?(hh|ll|I64|[hlqLjzZt]?)(.?)/gs;
const RADIXES: Readonly<Record<string, number>> = { d: 10, i: 10, u: 10, o: 8, x: 16, X: 16 };
const MAX_DIGITS = 100;

interface Conversion {
  readonly flags: string;
  readonly precision: number | null;
  readonly length: string;
  readonly letter: string;
}

/** The sign or prefix, and the rest: zeros that pad go between them. */
type Parts = readonly [lead: string, body: string];

export function formatText(execution: Execution, format: string, next: NextArgument): string {
  const { intSize } = execution.side.world.target.dataModel;
  const count = (text: string): number =>
    text === "*" ? Number(toSigned(next({ kind: "integer", size: intSize }), intSize)) : Number(text);
  return format.replace(CONVERSION, (whole, flags, widthText, precisionText, length, letter) => {
    if (letter === "%") return "%";
    const width = count(widthText);
    const given = precisionText === undefined ? -1 : count(precisionText);
    const precision = given < 0 ? null : given;
    const isInteger = Object.hasOwn(RADIXES, letter);
    execution.spend(Math.abs(width) / 4 + (isInteger ? Math.max(given, 0) / 4 : 0));
    const [lead, body] = convert(execution, { flags, precision, length, letter }, next) ?? ["", whole];
    if (width < 0 || flags.includes("-")) return (lead + body).padEnd(Math.abs(width));
    const padsWithZeros =
      flags.includes("0") && (isInteger ? precision === null : /^\d/.test(body) && !/[sc]/.test(letter));
    return padsWithZeros ? lead + body.padStart(width - lead.length, "0") : (lead + body).padStart(width);
  });
}

function convert(execution: Execution, conversion: Conversion, next: NextArgument): Parts | null {
  const { dataModel } = execution.side.world.target;
  const { letter, length, precision } = conversion;
  const word = (size: number): bigint => next({ kind: "integer", size });
  if (Object.hasOwn(RADIXES, letter)) {
    const size = integerSize(dataModel, length);
    return integerParts(toUnsigned(word(Math.max(size, dataModel.intSize)), size), size, conversion);
  }
  if (/[aefg]/i.test(letter)) {
    const size = length === "L" ? dataModel.longDoubleValueSize : 8;
    return floatParts(floatToNumber(next({ kind: "float", size }), size), conversion);
  }
  if (letter === "c") return ["", String.fromCharCode(Number(word(dataModel.intSize) & 0xffn))];
  if (!/[spn]/.test(letter)) return null;
  const pointer = word(dataModel.pointerSize);
  if (letter === "n") return ["", ""];
  // A null string faults, as it does once a compiler has made the call a `puts`.
  if (pointer === 0n && letter === "p") return ["", "(nil)"];
  return [
    "",
    letter === "p" ? `0x${pointer.toString(16)}` : execution.memory.text(pointer, precision ?? undefined),
  ];
}

function integerSize({ intSize, longSize, pointerSize }: DataModel, length: string): number {
  const sizes: Readonly<Record<string, number>> = { "": intSize, hh: 1, h: 2, l: longSize };
  return sizes[length] ?? (/[zZt]/.test(length) ? pointerSize : 8);
}

function signOf(isNegative: boolean, flags: string): string {
  if (isNegative) return "-";
  return ["+", " "].find((flag) => flags.includes(flag)) ?? "";
}

function integerParts(bits: bigint, size: number, { flags, precision, letter }: Conversion): Parts {
  const isSigned = letter === "d" || letter === "i";
  const value = isSigned ? toSigned(bits, size) : bits;
  const digits =
    value === 0n && precision === 0 ? "" : (value < 0n ? -value : value).toString(RADIXES[letter]);
  const body = (letter === "X" ? digits.toUpperCase() : digits).padStart(precision ?? 0, "0");
  if (isSigned) return [signOf(value < 0n, flags), body];
  if (!flags.includes("#") || value === 0n || letter === "u") return ["", body];
  return letter === "o" ? ["", body.replace(/^0?/, "0")] : [`0${letter}`, body];
}

function floatParts(value: number, { flags, precision, letter }: Conversion): Parts {
  const body = floatDigits(Math.abs(value), Math.min(precision ?? 6, MAX_DIGITS - 4), letter.toLowerCase());
  return [signOf(value < 0 || Object.is(value, -0), flags), letter < "a" ? body.toUpperCase() : body];
}

function floatDigits(value: number, digits: number, style: string): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : "inf";
  if (style === "a") return `0x${value.toString(16)}p+0`;
  if (style === "e")
    return tiesToEven((count) => value.toExponential(count), digits).replace(/(?<=e[-+])\d$/, "0$&");
  if (style === "f" && value >= 1e21) return BigInt(value) + (0).toFixed(digits).slice(1);
  if (style === "f") return tiesToEven((count) => value.toFixed(count), digits);
  const significant = Math.max(digits, 1);
  const exponent = Number(value.toExponential(significant - 1).split("e")[1]);
  const isPlain = exponent >= -4 && exponent < significant;
  const text = floatDigits(value, significant - 1 - (isPlain ? exponent : 0), isPlain ? "f" : "e");
  return text.includes(".") ? text.replace(/\.?0*(?=e|$)/, "") : text;
}

/** JavaScript rounds an exact half up, and C to the even digit. */
function tiesToEven(print: (digits: number) => string, digits: number): string {
  const tie = new RegExp(`^(\\d+\\.\\d{${digits}})50*(e.*)?$`).exec(print(MAX_DIGITS));
  const kept = tie?.[1].replace(/\.$/, "") ?? "";
  return /[02468]$/.test(kept) ? kept + (tie?.[2] ?? "") : print(digits);
}
