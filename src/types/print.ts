/** Types as C text: declarations, and the definitions that must come before them. */

import { declare, tagOf } from "./declarator.js";
import { type CType, type EnumType, type Field, isRecord, type RecordType, withAlias } from "./model.js";
import { recordBodyText } from "./record-text.js";
import type { TypeSystem } from "./type-system.js";

export { declare };

/** The typedefs that the compiler and the four freestanding headers bring. */
const GIVEN_NAMES = new RegExp(
  "^(u?int(_least|_fast)?(8|16|32|64)_t|u?int(ptr|max)_t|(size|ptrdiff|wchar|max_align|__fsid)_t|bool|" +
    "(__gnuc_|__builtin_)?va_list|__u?int128_t)$",
);

/**
 * Everything that the types need after <stdarg.h>, <stdbool.h>, <stddef.h> and <stdint.h>, in an order that
 * compiles: one declaration an entry, with its semicolon. Of two types with one name, the first is taken.
 * Unless it `followsPointers`, a struct that is only pointed to is only declared.
 */
export function typeDefinitions(roots: Iterable<CType>, types: TypeSystem, followsPointers = true): string[] {
  return new DefinitionWriter(types, followsPointers).write([...roots]);
}

/** A type to visit, or something to do once the steps before it are done. */
type Step = { readonly type: CType; readonly needsSize: boolean } | (() => void);

/** Many functions use the same structs. */
const bodyTexts = new WeakMap<readonly Field[], string>();

class DefinitionWriter {
  private readonly definitions: string[] = [];
  private readonly typedefs = new Set<string>();
  private readonly declaredTags = new Set<string>();
  private readonly definedTags = new Set<string>();
  private readonly enumerators = new Set<string>();
  private readonly visited = new Set<CType>();
  private readonly visitedForSize = new Set<CType>();
  /** The roots, and then each record that so far has only been pointed to. */
  private queue: CType[] = [];

  constructor(
    private readonly types: TypeSystem,
    private readonly followsPointers: boolean,
  ) {}

  write(roots: CType[]): string[] {
    this.queue = roots;
    for (const root of this.queue) {
      const steps: Step[] = [{ type: root, needsSize: !isRecord(root) || root.body.fields !== null }];
      for (let step = steps.pop(); step !== undefined; step = steps.pop()) {
        if (typeof step === "function") step();
        else for (const next of this.visit(step.type, step.needsSize).reverse()) steps.push(next);
      }
    }
    return this.definitions;
  }

  private visit(type: CType, needsSize: boolean): Step[] {
    const visited = needsSize ? this.visitedForSize : this.visited;
    if (visited.has(type)) return [];
    visited.add(type);
    if (type.alias !== undefined) return this.visitTypedef(type, type.alias, needsSize);
    switch (type.kind) {
      case "pointer":
        return [{ type: type.target, needsSize: false }];
      case "array":
        return [{ type: type.element, needsSize: true }];
      case "function":
        return [{ type: type.result }, ...type.parameters].map(({ type }) => ({ type, needsSize: false }));
      case "struct":
      case "union":
        return needsSize ? this.defineRecord(type) : this.declareRecord(type);
      case "enum":
        return addNew(this.definedTags, tagOf(type)) ? [() => this.defineEnum(type)] : [];
      default:
        return [];
    }
  }

  private visitTypedef(type: CType, alias: string, needsSize: boolean): Step[] {
    if (GIVEN_NAMES.test(alias)) return [];
    const meaning = withAlias(type, undefined);
    const steps: Step[] = [{ type: meaning, needsSize }];
    if (!addNew(this.typedefs, alias)) return steps;
    const write = (): void => void this.definitions.push(`typedef ${declare(meaning, alias)};`);
    if (!isRecord(meaning)) return [...steps, write];
    // The typedef declares the tag, and the fields may use the typedef.
    this.declaredTags.add(tagOf(meaning));
    return [write, ...steps];
  }

  private declareRecord(record: RecordType): Step[] {
    const tag = tagOf(record);
    if (addNew(this.declaredTags, tag)) this.definitions.push(`${record.kind} ${tag};`);
    if (this.followsPointers && record.body.fields !== null && !this.definedTags.has(tag))
      this.queue.push(record);
    return [];
  }

  private defineRecord(record: RecordType): Step[] {
    const tag = tagOf(record);
    if (!addNew(this.definedTags, tag)) return [];
    const write = (): void => {
      this.declaredTags.add(tag);
      this.definitions.push(`${record.kind} ${tag} ${this.bodyText(record)};`);
    };
    return [...(record.body.fields ?? []).map(({ type }) => ({ type, needsSize: true })), write];
  }

  private bodyText(record: RecordType): string {
    const key = record.body.fields ?? [];
    const text = bodyTexts.get(key) ?? recordBodyText(record, this.types);
    bodyTexts.set(key, text);
    return text;
  }

  private defineEnum(type: EnumType): void {
    const tag = tagOf(type);
    const members = type.members.filter(({ name }) => addNew(this.enumerators, name));
    // An enum needs a member, and is signed only if one is negative.
    if (members.length === 0 || (type.isSigned && members.every(({ value }) => value >= 0n))) {
      members.push({ name: `${tag}_unused`, value: type.isSigned ? -1n : 0n });
    }
    const lines = members.map(({ name, value }) => `  ${name} = ${value}${value >= 1n << 63n ? "u" : ""},\n`);
    const mode =
      type.size === this.types.int.size ? undefined : { 1: "QI", 2: "HI", 4: "SI", 8: "DI" }[type.size];
    const attribute = mode === undefined ? "" : ` __attribute__((mode(${mode})))`;
    this.definitions.push(`enum ${tag} {\n${lines.join("")}}${attribute};`);
  }
}

/** Whether the name was new to the set. */
function addNew(names: Set<string>, name: string): boolean {
  return !names.has(name) && Boolean(names.add(name));
}
