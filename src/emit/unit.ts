/** Puts types, prototypes and helpers around the text of functions. */
import type { Address } from "../support/integers.js";
import type { FunctionType } from "../types/model.js";
import { declare, typeDefinitions } from "../types/print.js";
import type { DataText } from "./data/definitions.js";
import type { Symbols } from "./symbols.js";

export interface Prototype {
  readonly address: Address;
  /** Null where it is unknown. */
  readonly type: FunctionType | null;
  readonly isDefined: boolean;
}

/** Each part ends in a line break, unless it is empty. */
export interface UnitParts {
  /** Everything that is only declared, and small helpers. */
  readonly header: string;
  readonly data: string;
  readonly functions: readonly string[];
}

const INCLUDES = ["stdarg.h", "stdbool.h", "stddef.h", "stdint.h"].map((name) => `#include <${name}>`);

/**
 * Machine code wraps, aliases, rounds each step, may hold any number in what is declared here as a pointer,
 * and reads a `va_list` without `va_arg`.
 */
const MACHINE_SEMANTICS = [
  "#if __GNUC__ >= 12 && !defined(__clang__)",
  '#pragma GCC optimize("wrapv", "wrapv-pointer", "no-strict-aliasing", "no-delete-null-pointer-checks", "fp-contract=off", "no-stdarg-opt")',
  "#endif",
];

export function unitParts(
  symbols: Symbols,
  prototypes: readonly Prototype[],
  data: DataText,
  functions: readonly string[],
): UnitParts {
  const { needs, facts } = symbols;
  const unknown: FunctionType = {
    kind: "function",
    size: 0,
    result: facts.types.word,
    parameters: [],
    isVariadic: true,
  };
  const lineOf = (name: string, type: FunctionType, attributes: readonly string[], label = ""): string => {
    needs.types.add(type);
    const all = type.isNoReturn ? ["noreturn", ...attributes] : attributes;
    return `${declare(type, name)}${label}${all.length === 0 ? "" : ` __attribute__((${all.join(", ")}))`};`;
  };
  const lines = (isDefined: boolean): string[] =>
    prototypes
      .filter((prototype) => prototype.isDefined === isDefined)
      .map(({ address, type }) => {
        const name = symbols.functionName(address);
        const line = lineOf(
          name,
          type ?? unknown,
          attributesOf(symbols, address),
          symbols.linkerLabel(address, name),
        );
        return isDefined && symbols.isStatic(address) ? `static ${line}` : line;
      });
  const declared = new Set(prototypes.map(({ address }) => symbols.functionName(address)));
  const implied = [...needs.prototypes]
    .filter(([name]) => !declared.has(name))
    .map(([name, type]) => lineOf(name, type, []));
  const [imports, own] = [[...lines(false), ...implied], lines(true)];
  const sections = [
    INCLUDES,
    MACHINE_SEMANTICS,
    typeDefinitions(needs.types, facts.types),
    imports,
    own,
    data.declarations,
    ...[...needs.definitions.values()].map((text) => [text]),
  ];
  return { header: joined(sections), data: joined([data.definitions]), functions };
}

function attributesOf({ facts }: Symbols, address: Address): string[] {
  const { initializers, finalizers } = facts.image.contents;
  const isImport = !facts.hasCode(address);
  const attributes = {
    weak: isImport && facts.image.symbolAt(address)?.isWeak,
    returns_twice: facts.declaredSignature(address)?.traits?.returnsTwice,
    constructor: !isImport && initializers?.includes(address),
    destructor: !isImport && finalizers?.includes(address),
  };
  return Object.entries(attributes).flatMap(([name, holds]) => (holds ? [name] : []));
}

function joined(sections: readonly (readonly string[])[]): string {
  return sections
    .filter(({ length }) => length > 0)
    .map((section) => `${section.join("\n")}\n`)
    .join("\n");
}
