/**
 * The named constants of one platform. Each family is parsed when it is first asked for.
 *
 * An entry of a table starts at the left margin with its family, and goes on over indented lines. The words
 * `choices:`, `flags:` and `field:MASK=value` each start a list of `NAME=value`. As in an enum, a name without a
 * value is one more than the last.
 */
import type { DataModel } from "../../targets/target.js";
import type { Constant, ConstantFamily, ConstantField } from "./family.js";
import { DARWIN_CONSTANTS } from "./tables/darwin.js";
import { LINUX_CONSTANTS, PROCESSOR_CONSTANTS, USUAL_CONSTANTS } from "./tables/linux.js";
import { WINDOWS_CONSTANTS } from "./tables/windows.js";

const ENTRY = /.*(?:\n .*)*/y;

export class ConstantTable {
  /** The first that has a family wins. */
  private readonly texts: readonly string[];
  private readonly families = new Map<string, ConstantFamily | null>();
  private allNames: ReadonlySet<string> | null = null;

  /** `processor` is the first part of a language id. */
  constructor(model: DataModel, processor: string) {
    this.texts = platformTexts(model, processor);
  }

  family(name: string): ConstantFamily | null {
    let family = this.families.get(name);
    if (family === undefined) {
      family = this.parse(name);
      this.families.set(name, family);
    }
    return family;
  }

  familyNames(): string[] {
    return [...new Set(this.texts.flatMap((text) => text.match(/^\w+/gm) ?? []))];
  }

  /** Whether a constant may have this name. Only names in capitals cost a look at the tables. */
  defines(name: string): boolean {
    if (!/^(_*[A-Z]|[a-z]+_argument$)/.test(name)) return false;
    this.allNames ??= new Set(this.texts.flatMap((text) => text.match(/(?<=[ :])\w+(?=[= \n])/g) ?? []));
    return this.allNames.has(name);
  }

  private parse(name: string): ConstantFamily | null {
    const head = new RegExp(`^${name}\\b`, "m");
    for (const text of this.texts) {
      ENTRY.lastIndex = Math.max(text.search(head), 0);
      if (ENTRY.lastIndex > 0) return parseFamily(ENTRY.exec(text)?.[0].split(/\s+/).slice(1) ?? []);
    }
    return null;
  }
}

function parseFamily(words: readonly string[]): ConstantFamily {
  const lists: Record<string, Constant[]> = { choices: [], flags: [] };
  const fields: ConstantField[] = [];
  let pointer: string | undefined;
  let list: Constant[] = [];
  for (const word of words) {
    const [head, detail] = word.split(":");
    if (detail === undefined) list.push(parseConstant(word, list.at(-1)));
    else if (head === "pointer") pointer = detail;
    else list = lists[head] ?? [];
    if (head === "field") fields.push({ mask: parseConstant(detail), choices: list });
  }
  return { choices: lists.choices, fields, flags: lists.flags, pointer };
}

function parseConstant(word: string, previous?: Constant): Constant {
  const [name, number] = word.split("=");
  return { name, value: number === undefined ? (previous?.value ?? 0n) + 1n : BigInt(number) };
}

function platformTexts({ platform, pointerSize }: DataModel, processor: string): string[] {
  if (platform === "windows") return [WINDOWS_CONSTANTS];
  if (platform === "darwin") return [DARWIN_CONSTANTS];
  const own = PROCESSOR_CONSTANTS[`${processor}:${pointerSize}`];
  if (own !== undefined) return [own, USUAL_CONSTANTS, LINUX_CONSTANTS];
  // The 32-bit and the 64-bit form of a processor share their constants, but number their system calls apart.
  const sibling = PROCESSOR_CONSTANTS[`${processor}:${pointerSize === 8 ? 4 : 8}`];
  return sibling === undefined
    ? [LINUX_CONSTANTS]
    : ["\nsystem_call", sibling, USUAL_CONSTANTS, LINUX_CONSTANTS];
}
