/** C's literals as constants: as spelt, or in one spelling for each value. */
import type { LoweringMode } from "../ir/builder.js";
import { Constant } from "../ir/model.js";
import { baseType, type CType, INT } from "./types.js";

export interface Literal {
  readonly constant: Constant;
  readonly type: CType | undefined;
}

const INTEGER = /^([+-]?)(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?(?:ll?|i64)?|ll?u)$/;
const DECIMAL_FLOAT = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)(f?)$/;
const ESCAPE = /\\(x[\da-fA-F]+|[0-7]{1,3}|\r?\n|.)/gs;
const NAMED_ESCAPES = new Map(Object.entries({ a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 }));

/** The type of an integer literal, unless it depends on the width of `long`. */
function integerType(magnitude: bigint, suffix: string): CType | undefined {
  const isUnsigned = suffix.includes("u");
  const size = suffix.replace("u", "").replace("i64", "ll");
  const bits = (size === "ll" ? 63n : 31n) + (isUnsigned ? 1n : 0n);
  if (magnitude >> bits !== 0n) return undefined;
  return baseType([isUnsigned ? "unsigned" : "signed", ...Array.from(size, () => "long")]);
}

function numeric(spelling: string, value: string, type: CType | undefined, mode: LoweringMode): Literal {
  if (!mode.normalize) return { constant: new Constant("number", spelling), type };
  if (mode.sound && type === undefined)
    return { constant: new Constant("number", spelling.toLowerCase()), type };
  const key = mode.sound ? `${value} ${type?.text}` : value;
  return { constant: new Constant("number", value, key), type };
}

export function numberLiteral(spelling: string, mode: LoweringMode): Literal {
  if (!mode.normalize && !mode.sound) return numeric(spelling, spelling, undefined, mode);
  const text = spelling.toLowerCase().replaceAll("'", "");
  const integer = INTEGER.exec(text);
  if (integer !== null) {
    const [, sign, digits, suffix] = integer;
    const magnitude = BigInt(digits.replace(/^0(?=\d)/, "0o"));
    return numeric(
      spelling,
      `${sign === "-" ? -magnitude : magnitude}`,
      integerType(magnitude, suffix),
      mode,
    );
  }
  const float = DECIMAL_FLOAT.exec(text);
  if (float === null) return numeric(spelling, text, undefined, mode);
  const value = Number(float[1]);
  const digits = Object.is(value, -0) ? "-0" : String(value);
  const type = baseType([float[2] === "f" ? "float" : "double"]);
  return numeric(spelling, /^-?\d+$/.test(digits) ? `${digits}.0` : digits, type, mode);
}

/** Spells each character of a literal's body in one way: plain, or as an octal or braced hexadecimal escape. */
function standardBody(body: string): string {
  const spell = (code: number): string => {
    if (code > 255) return `\\x{${code.toString(16)}}`;
    const isPlain = code >= 32 && code < 127 && code !== 34 && code !== 92;
    return isPlain ? String.fromCharCode(code) : `\\${code.toString(8).padStart(3, "0")}`;
  };
  return body.replace(/[\t]/g, "\\t").replace(ESCAPE, (whole, escaped: string) => {
    if (escaped.endsWith("\n")) return "";
    if (/^[0-7]/.test(escaped)) return spell(Number.parseInt(escaped, 8));
    if (/^x./.test(escaped)) return spell(Number.parseInt(escaped.slice(1), 16));
    return /^[uU]/.test(escaped) ? whole : spell(NAMED_ESCAPES.get(escaped) ?? escaped.charCodeAt(0));
  });
}

export function charLiteral(spelling: string, mode: LoweringMode): Literal {
  const isNarrow = spelling.startsWith("'");
  const asSpelt = { constant: new Constant("char", spelling), type: isNarrow ? INT : undefined };
  if (!mode.normalize || (mode.sound && !isNarrow)) return asSpelt;
  const body = standardBody(spelling.slice(spelling.indexOf("'") + 1, -1));
  const octal = /^\\([0-7]{3})$/.exec(body);
  if (octal === null && body.length !== 1) return asSpelt;
  const code = octal === null ? body.charCodeAt(0) : Number.parseInt(octal[1], 8);
  // Above 127, the value depends on whether `char` is signed.
  return code < 128 ? numberLiteral(String(code), mode) : asSpelt;
}

/** Joins adjacent strings. A macro among them stays by name. */
export function stringLiteral(pieces: readonly string[], mode: LoweringMode): Constant {
  let text = "";
  for (const piece of pieces) {
    const open = piece.indexOf('"');
    const isRespelt = open >= 0 && (mode.normalize || mode.sound);
    const spelt = isRespelt ? `${piece.slice(0, open)}"${standardBody(piece.slice(open + 1, -1))}"` : piece;
    if (text.endsWith('"') && open === 0) text = text.slice(0, -1) + spelt.slice(1);
    else text += text === "" ? spelt : ` ${spelt}`;
  }
  return new Constant("string", text);
}

/** The value of a constant that is an integer in decimal, as every integer is once normalised. */
export function integerValue(operand: unknown): bigint | undefined {
  if (!(operand instanceof Constant)) return undefined;
  if (operand.kind === "null") return 0n;
  return operand.kind === "number" && /^-?(?:0|[1-9]\d*)$/.test(operand.text)
    ? BigInt(operand.text)
    : undefined;
}
