/** The type names that compilers and the freestanding headers give, which no text needs to declare. */
import { BOOL, type CType, type IntegerType } from "../model.js";
import type { TypeSystem } from "../type-system.js";

export function builtinType(name: string, types: TypeSystem): CType | null {
  const { pointerSize, longSize, longDoubleValueSize } = types.model;
  switch (name) {
    case "bool":
      return BOOL;
    case "size_t":
      return types.size;
    case "ptrdiff_t":
    case "intptr_t":
      return { ...types.word, alias: name };
    case "uintptr_t":
      return { ...types.size, alias: name };
    case "intmax_t":
    case "uintmax_t":
      return {
        ...types.keywordInteger(longSize === 8 ? "long" : "long long", name === "intmax_t"),
        alias: name,
      };
    case "wchar_t":
      return { ...wideCharacter(types), alias: name };
    case "va_list":
    case "__gnuc_va_list":
    case "__builtin_va_list":
      return types.vaList;
    case "__int128_t":
    case "__uint128_t":
      return types.integer(16, name === "__int128_t");
    case "_Float16":
    case "_Float32":
    case "_Float64":
    case "_Float128":
    case "__float80":
    case "__float128":
      return types.float(Number(name.replace(/\D+/, "")) / 8);
    case "_Float32x":
      return types.float(8);
    case "_Float64x":
      return types.float(Math.max(10, longDoubleValueSize));
  }
  const match = /^(u?)int(_least|_fast)?(8|16|32|64)_t$/.exec(name);
  if (match === null) return null;
  const size = Number(match[3]) / 8;
  const isWidened = match[2] === "_fast" && size > 1 && types.model.platform === "linux";
  return {
    ...types.exactInteger(isWidened ? Math.max(size, pointerSize) : size, match[1] === ""),
    alias: name,
  };
}

function wideCharacter(types: TypeSystem): IntegerType {
  const { wcharSize, platform, pointerSize, longDoubleValueSize } = types.model;
  if (wcharSize < 4 || types.traits.vaList === "aapcs64") return types.integer(wcharSize, false);
  const isI386 = platform === "linux" && pointerSize === 4 && longDoubleValueSize === 10;
  return isI386 ? types.long : types.integer(wcharSize, true);
}
