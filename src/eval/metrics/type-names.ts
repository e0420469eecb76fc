/** The names by which compilers and decompilers know the same types. */

const INTEGERS = new Map([
  [1, "char"],
  [2, "short"],
  [4, "int"],
  [8, "long long"],
]);

const SIZES_BY_NAME: readonly (readonly [RegExp, number])[] = [
  [/^(?:[su]?char|s?byte|BYTE|u?int1|_*u?_?int8_t|__int8|[us]8)$/, 1],
  [/^(?:u?short|word|WORD|u?int2|_*u?_?int16_t|__int16|[us]16)$/, 2],
  [/^(?:u?int|dword|DWORD|u?int4|_*u?_?int32_t|__int32|[us]32)$/, 4],
  [
    /^(?:u?long|u?long ?long|qword|QWORD|u?int8|_*u?_?int64_t|__int64|[us]64|s?size_t|u?intptr_t|ptrdiff_t)$/,
    8,
  ],
];

const WIDTH_ONLY = new Map(
  Object.entries({ undefined: 1, _BYTE: 1, _WORD: 2, _DWORD: 4, _QWORD: 8, _OWORD: 16 }),
);
const IGNORED_WORDS = /\b(?:const|volatile|restrict|signed|unsigned|struct|union|enum|register|static)\b/g;
const FLOATS = new Map(Object.entries({ float4: "float", float8: "double", float10: "long double" }));

/** The size of a type of which a decompiler knows nothing else, such as `undefined4`. */
export function widthOnly(name: string): number | undefined {
  const digits = /^(?:undefined|xunknown)(\d+)$/.exec(name)?.[1];
  return digits === undefined ? WIDTH_ONLY.get(name) : Number(digits);
}

export function integerOfSize(size: number | undefined): string | undefined {
  return INTEGERS.get(size ?? 0);
}

/** The C type that one of these names stands for, less its sign; undefined for any other name. */
export function builtInType(name: string): string | undefined {
  if (/^(?:bool|_Bool|_BOOL1)$/.test(name)) return "_Bool";
  return FLOATS.get(name) ?? integerOfSize(SIZES_BY_NAME.find(([pattern]) => pattern.test(name))?.[1]);
}

/** Without sign, qualifiers and array bounds, and with one spelling for each integer. */
export function normalType(type: string): string {
  if (/\(\s*\*.*\)\s*\(/.test(type)) return "code*";
  const stars = type.replace(/[^*]/g, "");
  const words = type
    .replace(/\[.*?\]|[*()]/g, " ")
    .replace(IGNORED_WORDS, " ")
    .trim()
    .split(/\s+/);
  const base = words.filter((word) => word !== "int").join(" ") || "int";
  return (builtInType(base) ?? base) + stars;
}

export function typesMatch(decompiled: string, truths: readonly string[]): boolean {
  const type = normalType(decompiled);
  const width = widthOnly(type);
  const accepted = width === undefined ? [type] : [integerOfSize(width), width === 1 ? "_Bool" : undefined];
  return truths.some((truth) => accepted.includes(normalType(truth)));
}
