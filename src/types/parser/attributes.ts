/** Reads GCC's, Microsoft's and C23's attributes, and keeps those that change layouts or calls. */
import { exactLog2 } from "../../support/integers.js";
import type { DataModel } from "../../targets/target.js";
import { readConstant, type TypeReader } from "./constant-expression.js";

export interface Attributes {
  isNoReturn?: boolean;
  isPacked?: boolean;
  alignment?: number;
  /** A `CallingConvention` name, other than the default. */
  convention?: string;
  /** The size that `mode` gives an integer. */
  modeSize?: number;
  vectorSize?: number;
  /** The symbol that `asm("name")` binds the declaration to. */
  label?: string;
}

const KEYWORD_ATTRIBUTES: ReadonlyMap<string, string> = new Map([
  ["_Noreturn", "noreturn"],
  ["__noreturn", "noreturn"],
  ["noreturn", "noreturn"],
  ["__packed", "packed"],
  ...["cdecl", "stdcall", "fastcall", "thiscall"].flatMap((name) =>
    [`_${name}`, `__${name}`].map((keyword) => [keyword, name] as const),
  ),
  ...["WINAPI", "CALLBACK", "APIENTRY", "NTAPI"].map((keyword) => [keyword, "stdcall"] as const),
]);
const LIST_KEYWORDS = new Set(["__attribute__", "__attribute", "__declspec"]);
const ALIGNMENT_KEYWORDS = new Set(["_Alignas", "alignas"]);
const MODE_SIZES: Readonly<Record<string, number>> = { QI: 1, byte: 1, HI: 2, SI: 4, DI: 8, TI: 16 };

export function startsAttribute(word: string): boolean {
  return KEYWORD_ATTRIBUTES.has(word) || LIST_KEYWORDS.has(word) || ALIGNMENT_KEYWORDS.has(word);
}

/** Reads every attribute at the cursor, and tells whether there was one. */
export function readAttributes(reader: TypeReader, attributes: Attributes): boolean {
  const start = reader.tokens.peek();
  while (readOneSpecifier(reader, attributes));
  return reader.tokens.peek() !== start;
}

function readOneSpecifier(reader: TypeReader, attributes: Attributes): boolean {
  const { tokens } = reader;
  const word = tokens.peek().text;
  if (word === "[" && tokens.isAt("[", 1)) readList(reader, attributes, "[", "]");
  else if (!startsAttribute(word)) return false;
  else {
    tokens.next();
    if (LIST_KEYWORDS.has(word)) readList(reader, attributes, "(", ")");
    else if (ALIGNMENT_KEYWORDS.has(word)) readAttribute(reader, attributes, "aligned");
    else applyFlag(KEYWORD_ATTRIBUTES.get(word) ?? "", attributes, reader.scope.types.model);
  }
  return true;
}

function readList(reader: TypeReader, attributes: Attributes, open: string, close: string): void {
  const { tokens } = reader;
  tokens.expect(open);
  const isDoubled = tokens.accept(open);
  while (!tokens.accept(close)) {
    if (tokens.accept(",") || tokens.accept(":")) continue;
    if (tokens.peek().kind !== "word") throw tokens.unexpected("an attribute");
    readAttribute(reader, attributes, withoutUnderscores(tokens.next().text));
  }
  if (isDoubled) tokens.expect(close);
}

function readAttribute(reader: TypeReader, attributes: Attributes, name: string): void {
  const { tokens } = reader;
  const { model } = reader.scope.types;
  if (name === "aligned" || name === "align") {
    attributes.alignment = Math.max(
      attributes.alignment ?? 1,
      tokens.isAt("(") ? readPowerOfTwo(reader) : 16,
    );
  } else if (name === "vector_size") attributes.vectorSize = readPowerOfTwo(reader);
  else if (!tokens.isAt("(")) applyFlag(name, attributes, model);
  else {
    const argument = withoutUnderscores(tokens.peek(1).text);
    const isWord = argument === "word" || argument === "pointer";
    if (name === "mode") attributes.modeSize = isWord ? model.pointerSize : MODE_SIZES[argument];
    if (name === "regparm" && /^[123]$/.test(argument)) applyFlag(`regparm${argument}`, attributes, model);
    tokens.skip();
  }
}

function readPowerOfTwo(reader: TypeReader): number {
  const { tokens } = reader;
  tokens.expect("(");
  const start = tokens.peek();
  const value = reader.startsType(start)
    ? BigInt(reader.scope.types.alignmentOf(reader.readTypeName()))
    : readConstant(reader);
  const exponent = exactLog2(value);
  if (exponent < 0 || exponent > 28) throw tokens.error(`${value} is not a power of two up to 2^28`, start);
  tokens.expect(")");
  return Number(value);
}

/** As compilers do, it ignores a convention that the processor lacks. */
function applyFlag(name: string, attributes: Attributes, model: DataModel): void {
  const isWindows = model.platform === "windows";
  if (name === "noreturn") attributes.isNoReturn = true;
  else if (name === "packed") attributes.isPacked = true;
  else if (model.pointerSize === 4) {
    const isX86 = isWindows || model.longDoubleValueSize === 10;
    if (isX86 && /^((std|fast|this)call|regparm\d)$/.test(name)) attributes.convention = `__${name}`;
  } else if (name === (isWindows ? "sysv_abi" : "ms_abi")) attributes.convention = `__${name}`;
}

function withoutUnderscores(word: string): string {
  return word.replace(/^__(.+)__$/, "$1");
}
