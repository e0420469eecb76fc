/** The types that combinations of keywords name, such as `long unsigned int`. */
import { BOOL, type CType, recordType, VOID } from "../model.js";
import type { IntegerRank, TypeSystem } from "../type-system.js";

const SIGNS = ["signed", "__signed", "__signed__", "unsigned"];
const COMPLEX = ["_Complex", "__complex__"];

/** By their keywords other than the sign, sorted. */
const RANKS: ReadonlyMap<string, IntegerRank> = new Map([
  ["", "int"],
  ["char", "char"],
  ["short", "short"],
  ["int short", "short"],
  ["int", "int"],
  ["long", "long"],
  ["int long", "long"],
  ["long long", "long long"],
  ["int long long", "long long"],
  ["__int8", "char"],
  ["__int16", "short"],
  ["__int32", "int"],
  ["__int64", "long long"],
  ["__int128", "__int128"],
]);

export const TYPE_KEYWORDS: ReadonlySet<string> = new Set([
  ...SIGNS,
  ...COMPLEX,
  ..."void _Bool float double char short int long __int8 __int16 __int32 __int64 __int128".split(" "),
]);

/** Null where the keywords do not go together. */
export function keywordType(keywords: readonly string[], types: TypeSystem): CType | null {
  const real = keywords.filter((word) => !COMPLEX.includes(word));
  if (real.length < keywords.length) {
    const part = keywordType(real, types);
    return part && complexOf(part, types);
  }
  const signs = keywords.filter((word) => SIGNS.includes(word));
  const rest = keywords
    .filter((word) => !SIGNS.includes(word))
    .sort()
    .join(" ");
  if (signs.length === 0) {
    if (rest === "void") return VOID;
    if (rest === "_Bool") return BOOL;
    if (rest === "char") return types.char;
    if (rest === "float" || rest === "double") return types.float(rest === "float" ? 4 : 8);
    if (rest === "double long") return types.longDouble;
  }
  const rank = RANKS.get(rest);
  return rank === undefined || signs.length > 1 ? null : types.keywordInteger(rank, signs[0] !== "unsigned");
}

/** The type model has no complex numbers; this struct has their layout. */
export function complexOf(part: CType, types: TypeSystem): CType {
  const fields = [
    { name: "real", offset: 0, type: part },
    { name: "imaginary", offset: part.size, type: part },
  ];
  const tag = `complex_${part.kind}${part.size * 8}`;
  return recordType("struct", { tag, fields, size: part.size * 2, alignment: types.alignmentOf(part) });
}
