/** Compiles one decompiled function, declaring whatever the compiler says is missing. Its text stays as it is. */
import { spawnSync } from "node:child_process";
import { type Token, tokenize } from "../../source/c/tokens.js";
import { isApplied } from "../../source/cfg/tokens.js";
import { builtInType, integerOfSize, widthOnly } from "./type-names.js";

export interface Toolchain {
  /** The compiler with its flags. */
  readonly command: readonly string[];
  readonly env: Record<string, string | undefined>;
}

const MOST_ROUNDS = 12;
const TIMEOUT_MILLISECONDS = 120_000;
/** Newer compilers refuse what older ones warn of; the measure should not depend on which is installed. */
const LENIENCE = [
  "implicit-function-declaration",
  "int-conversion",
  "incompatible-pointer-types",
  "implicit-int",
];
const FLAGS = [
  "-c",
  "-fno-builtin",
  "-w",
  "-std=gnu11",
  ...LENIENCE.map((warning) => `-Wno-error=${warning}`),
];
const MISSING = /(?:unknown type name|undeclared identifier) '(\w+)'|'(\w+)' undeclared/g;
const C_TYPES = new Set(["char", "short", "int", "long", "_Bool", "__int128"]);
const DEFINITIONS = new Map([
  ["NULL", "#define NULL ((void *)0)"],
  ["true", "#define true 1"],
  ["false", "#define false 0"],
  ["code", "typedef long code();"],
  ["va_list", "#include <stdarg.h>"],
]);

/** The flags in a DWARF producer string that change the code. */
export function codeFlags(producer: string): string[] {
  const flags = producer.split(/\s+/).filter((word) => /^-(?:O|[fm][\w-])/.test(word));
  return flags.filter((flag) => !/^-f(?:preprocessed|plugin|dump|profile|lto|debug|file-prefix)/.test(flag));
}

/** Writes `object` and returns true, if the function can be made to compile. */
export function recompile(
  preamble: string,
  definition: string,
  object: string,
  toolchain: Toolchain,
): boolean {
  return repairedText(preamble, definition, object, toolchain) !== null;
}

/** Declares the decompilers' own type names, such as `undefined8`, that a function uses. */
export function typeDeclarations(preamble: string, definition: string): string[] {
  const tokens = tokenize(definition);
  const declared = new Set(tokenize(preamble).map(({ text }) => text));
  const names = new Set(tokens.filter(({ kind }) => kind === "word").map(({ text }) => text));
  const lacking = [...names].filter((name) => !declared.has(name) && isUsedAsType(tokens, name));
  return lacking.flatMap((name) => knownDeclaration(name) ?? []);
}

/** The text that compiled into `object`, or null if none does. */
export function repairedText(
  preamble: string,
  definition: string,
  object: string,
  { command, env }: Toolchain,
): string | null {
  const tokens = tokenize(definition);
  const declared = new Set(tokenize(preamble).map(({ text }) => text));
  const repairs = new Map<string, string>();
  const ownName = tokens.find((_, index) => isApplied(tokens, index))?.text;
  for (const [index, { text, kind }] of tokens.entries()) {
    if (kind !== "word" || declared.has(text) || text === ownName || text.startsWith("__builtin")) continue;
    const isCallee =
      isApplied(tokens, index) && !/^(?:__attribute__|\.|->)$/.test(tokens[index - 1]?.text ?? "");
    const known = knownDeclaration(text);
    if (known !== undefined && isUsedAsType(tokens, text)) repairs.set(text, known);
    else if (isCallee && text !== "__attribute__" && !isDeclaredIn(tokens, text))
      repairs.set(text, `long ${text}();`);
  }
  // An unused static function would be compiled to nothing.
  const kept = definition.replace(/^(?:(?:static|inline)\s+)+/, "");
  const [program, ...flags] = command;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const input = [...repairs.values(), preamble, kept, ""].join("\n");
    const result = spawnSync(program, [...flags, ...FLAGS, "-x", "c", "-", "-o", object], {
      input,
      env: { ...env, LC_ALL: "C" },
      encoding: "utf8",
      timeout: TIMEOUT_MILLISECONDS,
      maxBuffer: 1 << 28,
    });
    if (result.error) throw result.error;
    if (result.status === 0) return input;
    const missing = [...result.stderr.matchAll(MISSING)].filter(
      (match) => !repairs.has(match[1] ?? match[2]),
    );
    if (missing.length === 0) return null;
    // Variables of an unknown type are reported as missing too, so types are mended first.
    const names = missing.map((match) => match[1] ?? match[2]);
    const types = names.filter(
      (name, at) => missing[at][0].startsWith("unknown") || isUsedAsType(tokens, name),
    );
    for (const name of types) repairs.set(name, knownDeclaration(name) ?? `typedef long ${name};`);
    if (types.length === 0)
      for (const name of names) repairs.set(name, knownDeclaration(name) ?? guessGlobal(tokens, name));
  }
  return null;
}

function knownDeclaration(name: string): string | undefined {
  if (C_TYPES.has(name)) return undefined;
  const width = widthOnly(name);
  const type = width === undefined ? builtInType(name) : (integerOfSize(width) ?? "__int128");
  if (type === undefined) return DEFINITIONS.get(name);
  const isUnsigned = width !== undefined || /^(?:_*u|size_t|byte|[dq]?word)/i.test(name);
  return `typedef ${isUnsigned ? "unsigned " : ""}${type} ${name};`;
}

function someUse(
  tokens: readonly Token[],
  name: string,
  fits: (before: Token | undefined, after: string) => boolean,
): boolean {
  const following = (index: number): string =>
    tokens
      .slice(index + 1, index + 5)
      .map(({ text }) => text)
      .join(" ");
  return tokens.some(({ text }, index) => text === name && fits(tokens[index - 1], following(index)));
}

function isUsedAsType(tokens: readonly Token[], name: string): boolean {
  return someUse(tokens, name, (before, after) => {
    const opensStatement = before === undefined || [";", "{"].includes(before.text);
    const isCast = before?.text === "(" && knownDeclaration(name) !== undefined && after.startsWith(")");
    return isCast || /^[A-Za-z_]|^(?:\* )+\)/.test(after) || (opensStatement && /^(?:\* )+\w/.test(after));
  });
}

/** A parameter or local that is called holds a pointer. */
function isDeclaredIn(tokens: readonly Token[], name: string): boolean {
  return someUse(tokens, name, (before, after) => before?.text === "*" && /^[,;)=]/.test(after));
}

function guessGlobal(tokens: readonly Token[], name: string): string {
  const isPointer = tokens.some(({ text }, index) => {
    const [twoBefore, before, after] = [-2, -1, 1].map((step) => tokens[index + step]?.text ?? "");
    return text === name && (after === "[" || (before === "*" && !/[\w\]]$/.test(twoBefore)));
  });
  return `extern long ${isPointer ? "*" : ""}${name};`;
}
