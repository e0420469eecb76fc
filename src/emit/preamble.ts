/** What must stand before a function's C for it to build alone: types, and the declarations of all that it names. */

import { declaredType } from "../analysis/interface/signature.js";
import { compareBigInts } from "../support/integers.js";
import { declare } from "../types/declarator.js";
import { typeDefinitions } from "../types/print.js";
import type { DataObject } from "./data/layout.js";
import type { EmittedFunction } from "./function.js";
import { attributeText } from "./linkage.js";
import type { Symbols } from "./symbols.js";
import { unprototyped } from "./unit.js";

/** Plain data: one declaration an entry, in an order that compiles. */
export interface Preamble {
  readonly includes: readonly string[];
  readonly types: readonly string[];
  readonly functions: readonly string[];
  readonly globals: readonly string[];
  readonly helpers: readonly string[];
}

const PARTS = ["includes", "types", "functions", "globals", "helpers"] as const;

const HEADERS: readonly (readonly [string, RegExp])[] = [
  ["stdarg.h", /\bva_(list|start|arg)\b/],
  ["stdbool.h", /\b(bool|true|false)\b/],
  ["stddef.h", /\b(NULL|(size|ptrdiff|wchar|max_align)_t)\b/],
  ["stdint.h", /\bu?int\w+_t\b/],
];

/** `symbols` has been used to write this function, and no other. */
export function preambleOf(symbols: Symbols, emitted: EmittedFunction): Preamble {
  const { needs, facts } = symbols;
  const prototypes = new Map(needs.prototypes);
  for (const callee of [...needs.functions].sort(compareBigInts)) {
    const signature = symbols.signatureOf(callee);
    prototypes.set(
      symbols.functionName(callee),
      signature === null ? unprototyped(facts.types) : declaredType(signature),
    );
  }
  prototypes.delete(emitted.name);
  const functions = [...prototypes].map(
    ([name, type]) => `${declare(type, name)}${attributeText(type.isNoReturn ? ["noreturn"] : [])};`,
  );
  const objects = [...needs.objects].sort((a, b) => compareBigInts(a.address, b.address));
  const globals = objects.map((object) => externDeclaration(symbols, object));
  const roots = [
    ...emitted.records,
    emitted.type,
    ...needs.types,
    ...prototypes.values(),
    ...objects.map(({ type }) => type),
  ];
  const types = typeDefinitions(roots, facts.types, false);
  const helpers = [...needs.macroDefinitions(), ...needs.definitions.values()];
  const texts = [emitted.text, ...types, ...functions, ...globals, ...helpers];
  const includes = HEADERS.filter(([, pattern]) => texts.some((text) => pattern.test(text))).map(
    ([name]) => `#include <${name}>`,
  );
  return { includes, types, functions, globals, helpers };
}

function externDeclaration({ facts }: Symbols, { name, type, address, isThreadLocal }: DataObject): string {
  const qualifier = facts.mutability(address) === "volatile" && type.kind !== "array" ? "volatile " : "";
  return `extern ${isThreadLocal ? "_Thread_local " : ""}${declare(type, qualifier + name).replace("[0]", "[]")};`;
}

/** Gathers the preambles of several functions, and gives each declaration once. */
export class PreambleWriter {
  private readonly written = new Set<string>();
  private pending = PARTS.map((): string[] => []);

  add(preamble: Preamble): this {
    for (const [index, part] of PARTS.entries()) {
      for (const entry of preamble[part]) {
        if (this.written.has(entry)) continue;
        this.pending[index].push(entry);
        this.written.add(entry);
        // A struct that is defined needs no declaration later.
        if (part === "types" && entry.includes(" {"))
          this.written.add(`${entry.slice(0, entry.indexOf(" {"))};`);
      }
    }
    return this;
  }

  /** What has been added since the last call. It ends in an empty line, unless it is empty. */
  take(): string {
    const parts = this.pending.filter(({ length }) => length > 0);
    this.pending = PARTS.map(() => []);
    return parts.map((entries) => `${entries.join("\n")}\n\n`).join("");
  }
}
