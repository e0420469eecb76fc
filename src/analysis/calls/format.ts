/** The arguments that a format string of `printf` or `scanf` asks for. */

import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { readCString } from "../../loader/strings.js";
import { toUnsigned } from "../../support/integers.js";
import type { CType } from "../../types/model.js";
import type { TypeSystem } from "../../types/type-system.js";
import { calledName } from "../interface/signature.js";
import { argumentValue } from "../queries/outgoing.js";
import { sourcesOf } from "../queries/phis.js";
import type { ProgramFacts } from "../state/context.js";

export type FormatStyle = "printf" | "scanf";

/** Functions that translate a format, by the position of the original. A translation takes the same arguments. */
const TRANSLATORS: Readonly<Record<string, number>> = {
  gettext: 0,
  dgettext: 1,
  dcgettext: 1,
  ngettext: 1,
  dngettext: 2,
  dcngettext: 2,
};

const PRINTF_CONVERSION = /%(\d+\$)?[-+ #0'I]*(\*|\d*)(?:\.(\*|\d*))?(hh|ll|I64|[hlqLjzZt]?)(.?)/gs;
const SCANF_CONVERSION = /%(\d+\$)?(\*?)'?\d*(m?)(hh|ll|I64|[hlqLjzt]?)(\[\^?\]?[^\]]*\]|.?)/gs;

/** Null unless every string that `format` can be is known, and they agree as far as each goes. */
export function formatArguments(program: ProgramFacts, format: Value, style: FormatStyle): CType[] | null {
  const lists = formatTexts(program, format, 3)?.map((text) => parseFormat(program.types, text, style));
  if (lists === undefined || lists.length === 0 || !lists.every((list) => list !== null)) return null;
  const longest = lists.reduce((best, list) => (list.length > best.length ? list : best));
  const agrees = (type: CType, index: number): boolean =>
    type.size === longest[index].size && (type.kind === "float") === (longest[index].kind === "float");
  return lists.every((list) => list.every(agrees)) ? longest : null;
}

/** Rules have not run yet, so an address may still be an entry of the offset table plus a constant. */
function fixedNumber(program: ProgramFacts, { op, args, literal, size }: Value): bigint | null {
  if (op === Op.ADDRESS || op === Op.CONSTANT) return literal;
  const isSum = op === Op.INT_ADD && args[1].op === Op.CONSTANT;
  const base = isSum || op === Op.LOAD ? fixedNumber(program, args[0]) : null;
  if (base === null) return null;
  if (isSum) return toUnsigned(base + args[1].literal, size);
  const role = program.image.segmentAt(base)?.role;
  return role === "linkage" || role === "code" || role === "constant" ? program.image.read(base, size) : null;
}

function formatTexts(program: ProgramFacts, format: Value | undefined, depth: number): string[] | null {
  if (format === undefined || depth === 0) return null;
  const texts = sourcesOf([format]).map((source) => {
    const address = fixedNumber(program, source);
    if (address !== null) {
      const text =
        program.image.segmentAt(address)?.role === "data" ? null : readCString(program.image, address);
      return text === null ? null : [text];
    }
    if (source.op === Op.SELECT) {
      const arms = source.args.slice(1).map((arm) => formatTexts(program, arm, depth - 1));
      return arms.every((arm) => arm !== null) ? arms.flat() : null;
    }
    const name = calledName(source) ?? "";
    return Object.hasOwn(TRANSLATORS, name)
      ? formatTexts(program, argumentValue(source, TRANSLATORS[name]), depth - 1)
      : null;
  });
  return texts.every((text) => text !== null) ? texts.flat() : null;
}

export function parseFormat(types: TypeSystem, text: string, style: FormatStyle): CType[] | null {
  const list: CType[] = [];
  for (const [, position, first, second, length, conversion] of text.matchAll(
    style === "printf" ? PRINTF_CONVERSION : SCANF_CONVERSION,
  )) {
    if (
      conversion === "%" ||
      (style === "printf" && conversion === "m") ||
      (style === "scanf" && first === "*")
    )
      continue;
    const type =
      style === "printf"
        ? printedType(types, length, conversion)
        : scannedType(types, length, conversion[0], second === "m");
    if (type === null || position !== undefined) return null;
    if (style === "printf") list.push(...[first, second].filter((part) => part === "*").map(() => types.int));
    list.push(type);
  }
  return list;
}

function integerType(types: TypeSystem, length: string, conversion: string): CType {
  const isSigned = conversion === "d" || conversion === "i" || conversion === "n";
  if (length === "z" || length === "Z") return isSigned ? types.word : types.size;
  const { intSize, longSize, pointerSize } = types.model;
  const sizes: Readonly<Record<string, number>> = { "": intSize, hh: 1, h: 2, l: longSize, t: pointerSize };
  return types.integer(sizes[length] ?? 8, isSigned);
}

function printedType(types: TypeSystem, length: string, conversion: string): CType | null {
  if (/[diouxX]/.test(conversion))
    return length.startsWith("h") ? types.int : integerType(types, length, conversion);
  if (/[aAeEfFgG]/.test(conversion)) return types.float(length === "L" ? types.model.longDoubleValueSize : 8);
  if (conversion === "c" || conversion === "C") return types.int;
  if (conversion === "s" && length === "") return types.charPointer;
  if (conversion === "s" && length === "l") return types.pointerTo(types.wchar);
  return /[sSpn]/.test(conversion) ? types.voidPointer : null;
}

function scannedType(
  types: TypeSystem,
  length: string,
  conversion: string,
  allocates: boolean,
): CType | null {
  if (/[diouxXn]/.test(conversion ?? "")) return types.pointerTo(integerType(types, length, conversion));
  if (/[aAeEfFgG]/.test(conversion ?? "")) {
    return types.pointerTo(
      types.float(length === "L" ? types.model.longDoubleValueSize : length === "l" ? 8 : 4),
    );
  }
  if (conversion === "p" || allocates)
    return types.pointerTo(allocates ? types.charPointer : types.voidPointer);
  if (!/[sc[]/.test(conversion ?? "")) return null;
  return length === "" ? types.charPointer : types.voidPointer;
}
