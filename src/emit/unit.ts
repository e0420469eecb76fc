/** Puts types, prototypes and helpers around the text of functions. */
import type { Image } from "../loader/image.js";
import { type Address, hex } from "../support/integers.js";

import type { FunctionType } from "../types/model.js";
import { declare, typeDefinitions } from "../types/print.js";
import type { TypeSystem } from "../types/type-system.js";
import type { DataText } from "./data/definitions.js";
import { attributeText, FunctionLinkage } from "./linkage.js";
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
 * reads a `va_list` without `va_arg`, and may add a pointer that is declared as a number to an index that is not.
 */
const MACHINE_SEMANTICS = [
  "#if __GNUC__ >= 12 && !defined(__clang__)",
  '#pragma GCC optimize("wrapv", "wrapv-pointer", "no-strict-aliasing", "no-delete-null-pointer-checks", "fp-contract=off", "no-stdarg-opt", "no-tree-pta")',
  "#endif",
];

/** `functions` has the text of each prototype that is defined, in the same order. */
export function unitParts(
  symbols: Symbols,
  prototypes: readonly Prototype[],
  data: DataText,
  functions: readonly string[],
): UnitParts {
  const { needs, facts } = symbols;
  const defined = prototypes.filter(({ isDefined }) => isDefined);
  const linkage = new FunctionLinkage(symbols, new Set(defined.map(({ address }) => address)));
  const unknown = unprototyped(facts.types);
  const lineOf = (
    name: string,
    type: FunctionType,
    attributes: readonly string[],
    address?: Address,
  ): string => {
    const label = address === undefined ? "" : symbols.linkerLabel(address, name);
    const mayBeReplaced = address !== undefined && facts.image.symbolAt(address)?.isOverridable;
    needs.types.add(type);
    const all = type.isNoReturn && !mayBeReplaced ? ["noreturn", ...attributes] : attributes;
    return `${declare(type, name)}${label}${attributeText(all)};`;
  };
  const lines = (isDefined: boolean): string[] =>
    prototypes
      .filter((prototype) => prototype.isDefined === isDefined)
      .map(({ address, type }) => {
        const name = symbols.functionName(address);
        if (!isDefined && isFixedOutside(facts.image, address)) {
          needs.types.add(type ?? unknown);
          return `#define ${name} ((${declare(facts.types.pointerTo(type ?? unknown), "")})${hex(address)})`;
        }
        const returnsTwice = facts.declaredSignature(address)?.traits?.returnsTwice ? ["returns_twice"] : [];
        const attributes = [...linkage.attributesOf(address), ...returnsTwice];
        const line = lineOf(name, type ?? unknown, attributes, address);
        return linkage.isStatic(address) ? `static ${line}` : line;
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
    needs.macroDefinitions(),
    ...[...needs.definitions.values()].map((text) => [text]),
  ];
  const indirect = prototypes
    .map(({ address }) => address)
    .filter((address) => linkage.isResolvedHere(address));
  const completed = defined.map(({ address, type }, index) => {
    const companions = linkage.companionsOf(address, type, indirect);
    return [functions[index], ...companions.map((text) => `${text}\n`)].join("\n");
  });
  return { header: joined(sections), data: joined([data.definitions]), functions: completed };
}

/** No linker can supply what a linked file calls outside itself with no symbol: code in ROM, or a call that never runs. */
function isFixedOutside(image: Image, address: Address): boolean {
  const { kind } = image.contents;
  const isLinked = kind === "executable" || kind === "library";
  return isLinked && image.segmentAt(address) === null && image.symbolAt(address) === null;
}

function joined(sections: readonly (readonly string[])[]): string {
  return sections
    .filter(({ length }) => length > 0)
    .map((section) => `${section.join("\n")}\n`)
    .join("\n");
}

/** How a function that nothing is known of is declared: `long f()`. */
export function unprototyped({ word }: TypeSystem): FunctionType {
  return { kind: "function", size: 0, result: word, parameters: [], isVariadic: true };
}
