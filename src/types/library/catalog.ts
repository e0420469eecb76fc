/**
 * Finds the text that declares a name on one platform.
 *
 * A table is C text with one declaration an entry. An entry starts at the left margin and goes on over
 * indented lines. Facts that C cannot state follow it in a comment, which `facts.ts` reads.
 */
import type { DataModel } from "../../targets/target.js";
import type { NameKind } from "../parser/scope.js";
import { DARWIN } from "./tables/darwin.js";
import { GLIBC_INTERNALS, TIME_64 } from "./tables/glibc-internals.js";
import { ISO_C } from "./tables/iso-c.js";
import { LINUX } from "./tables/linux.js";
import { LINUX_TYPES, PROCESSOR_TYPES } from "./tables/linux-types.js";
import { mathFunctions } from "./tables/math.js";
import { MSVCRT } from "./tables/msvcrt.js";
import { PACKAGES } from "./tables/packages.js";
import { POSIX } from "./tables/posix.js";
import { ARM_HELPERS, arithmeticHelpers, atomicHelpers, outlineAtomics, RUNTIME } from "./tables/runtime.js";
import { SOCKETS } from "./tables/sockets.js";
import { THREADS } from "./tables/threads.js";
import { windowsApi } from "./tables/win32.js";

/** From the start of an entry to the name that it declares. */
const ENTRY_HEAD = /^(?=\w)(typedef )?.*?\b(\w+)(?:( \{)|\)?[([;])/gm;
const ENTRY = /.*(?:\n .*)*/y;

/** Indexed when it is first searched. */
class Table {
  private text = "";
  private starts: Record<NameKind, Map<string, number>> | null = null;

  constructor(
    private readonly source: string | (() => string),
    /** How every name in it starts, which spares most searches the table. */
    private readonly prefix = "",
  ) {}

  find(kind: NameKind, name: string): string | null {
    const start = name.startsWith(this.prefix) ? this.index()[kind].get(name) : undefined;
    if (start === undefined) return null;
    ENTRY.lastIndex = start;
    return ENTRY.exec(this.text)?.[0] ?? null;
  }

  index(): Record<NameKind, Map<string, number>> {
    if (this.starts !== null) return this.starts;
    this.text = typeof this.source === "string" ? this.source : this.source();
    this.starts = { typedef: new Map(), tag: new Map(), object: new Map(), enumerator: new Map() };
    ENTRY_HEAD.lastIndex = 0;
    for (let match = ENTRY_HEAD.exec(this.text); match !== null; match = ENTRY_HEAD.exec(this.text)) {
      const names = match[1] ? this.starts.typedef : this.starts[match[3] ? "tag" : "object"];
      if (!names.has(match[2])) names.set(match[2], match.index);
    }
    return this.starts;
  }
}

export class Catalog {
  /** The first that has a name wins. */
  private readonly tables: readonly Table[];

  /** `processor` is the first part of a language id. */
  constructor(model: DataModel, processor: string) {
    this.tables = [
      ...platformTables(model, processor),
      new Table(RUNTIME, "_"),
      new Table(() => mathFunctions(model)),
      new Table(() => arithmeticHelpers(model), "__"),
      new Table(() => atomicHelpers(model), "__"),
      ...(model.pointerSize === 8 ? [new Table(() => outlineAtomics(model), "__aarch64_")] : []),
      ...(model.pointerSize === 4 ? [new Table(ARM_HELPERS, "__aeabi_")] : []),
    ];
  }

  find(kind: NameKind, name: string): string | null {
    for (const table of this.tables) {
      const entry = table.find(kind, name);
      if (entry !== null) return entry;
    }
    return null;
  }

  names(kind: NameKind): string[] {
    return [...new Set(this.tables.flatMap((table) => [...table.index()[kind].keys()]))];
  }
}

function platformTables({ platform, pointerSize }: DataModel, processor: string): Table[] {
  if (platform === "windows") {
    const time = `typedef ${pointerSize === 8 ? "long long" : "long"} time_t;`;
    return [time, MSVCRT, ISO_C, windowsApi].map((source) => new Table(source));
  }
  const unix = [POSIX, THREADS, SOCKETS, PACKAGES];
  if (platform === "darwin") return [DARWIN, ISO_C, ...unix].map((source) => new Table(source));
  const processorTypes = PROCESSOR_TYPES[`${processor}:${pointerSize}`] ?? "";
  const sources = [processorTypes, LINUX_TYPES, ISO_C, LINUX, GLIBC_INTERNALS, ...unix];
  if (pointerSize === 4) sources.push(TIME_64);
  return sources.map((source) => new Table(source));
}
