/** States in GNU C what the linker and the loader do: constructors, weak symbols, aliases and indirect functions. */
import type { IndirectFunction, ScheduledFunction } from "../loader/image.js";
import { DEFAULT_PRIORITY } from "../loader/run-order.js";
import type { Facts } from "../program/facts.js";
import { freeName, isIdentifier } from "../support/identifiers.js";
import type { Address } from "../support/integers.js";
import { lastAtOrBefore } from "../support/search.js";
import type { FunctionType } from "../types/model.js";
import type { DataLayout } from "./data/layout.js";
import type { Symbols } from "./symbols.js";

/** Lower ones are reserved for the C runtime. */
const FIRST_USER_PRIORITY = 101;

export function attributeText(attributes: readonly string[]): string {
  return attributes.length === 0 ? "" : ` __attribute__((${attributes.join(", ")}))`;
}

/** A weak import may be missing, and a weak definition may be replaced. */
export function isWeak({ facts: { image } }: Symbols, address: Address): boolean {
  const symbol = image.symbolAt(address);
  if (symbol?.isWeak !== true) return false;
  return symbol.binding === "export" || image.segmentAt(address)?.role === "extern";
}

/** The definitions of the other names under which the function or datum `name` is exported. */
export function aliasesOf(symbols: Symbols, address: Address, name: string): string[] {
  const { image, names } = symbols.facts;
  if (image.contents.format !== "elf") return [];
  const target = assemblerName(symbols, address, name);
  const aliases = new Map<string, string>();
  const last = lastAtOrBefore(image.symbols, address, (symbol) => symbol.address);
  for (let index = last; image.symbols[index]?.address === address; index--) {
    const { name: alias, binding, kind, isWeak, isThreadLocal } = image.symbols[index];
    const isOwnName = alias === name || alias === target || image.symbols[index] === image.symbolAt(address);
    const isFree = isIdentifier(alias) && (names.addressNamed(alias) ?? address) === address;
    // A symbol of no kind is a mark of the linker's, such as `__bss_start`.
    if (binding !== "export" || kind === "unknown" || isOwnName || !isFree) continue;
    const attributes = attributeText([...(isWeak ? ["weak"] : []), `alias("${target}")`]);
    aliases.set(
      alias,
      `extern ${isThreadLocal ? "_Thread_local " : ""}__typeof__(${name}) ${alias}${attributes};`,
    );
  }
  return [...aliases.values()].reverse();
}

function assemblerName(symbols: Symbols, address: Address, name: string): string {
  const hasLabel = symbols.linkerLabel(address, name) !== "";
  return (hasLabel ? symbols.facts.image.symbolAt(address)?.name : undefined) ?? name;
}

/**
 * What a unit needs beside a function: the resolver of an indirect function, unless the C library has one of that
 * name; or the indirect functions that a resolver exports.
 */
export function linkedWith({ image, knowledge }: Facts, address: Address): Address[] {
  const { indirectFunctions = new Map<Address, IndirectFunction>() } = image.contents;
  const own = indirectFunctions.get(address);
  if (own !== undefined) return knowledge.libraryFunction(address) === null ? [own.resolver] : [];
  const exported = [...indirectFunctions].filter(
    ([, { resolver, isExported }]) => isExported && resolver === address,
  );
  return exported.map(([indirect]) => indirect);
}

/** Constructors and destructors matter to code that has state: in its own data, or in a library's. */
export function scheduledWith(facts: Facts, layout: DataLayout, functions: Iterable<Address>): Address[] {
  const { initializers = [], finalizers = [] } = facts.image.contents;
  const hasData = layout.objects.some(({ linkage }) => linkage !== "import");
  const hasImports = layout.objects.length > 0 || [...functions].some((address) => !facts.hasCode(address));
  // Every program of MinGW has thread callbacks, which keep data of their own.
  return [...initializers, ...finalizers]
    .filter(({ isThreadCallback }) => hasData || (hasImports && !isThreadCallback))
    .map(({ address }) => address);
}

/** How a function is made to run: by an attribute of its own, or else of a small function that calls it. */
interface Schedule {
  own?: string;
  readonly callers: { readonly attribute: string; readonly isThreadCallback: boolean }[];
}

/** For the functions that one unit defines. */
export class FunctionLinkage {
  private readonly schedules = new Map<Address, Schedule>();

  constructor(
    private readonly symbols: Symbols,
    private readonly defined: ReadonlySet<Address>,
  ) {
    const { initializers = [], finalizers = [] } = symbols.facts.image.contents;
    this.addToSchedule("constructor", initializers);
    this.addToSchedule("destructor", finalizers.toReversed());
  }

  /** Whether it is an indirect function that the unit defines by its resolver. */
  isResolvedHere(address: Address): boolean {
    const indirect = this.symbols.facts.image.contents.indirectFunctions?.get(address);
    return indirect !== undefined && this.defined.has(indirect.resolver);
  }

  isStatic(address: Address): boolean {
    const { indirectFunctions } = this.symbols.facts.image.contents;
    const isPrivate = this.isResolvedHere(address) && !indirectFunctions?.get(address)?.isExported;
    return (this.defined.has(address) || isPrivate) && this.symbols.isStatic(address);
  }

  /** For the function's prototype. */
  attributesOf(address: Address): string[] {
    const weak =
      isWeak(this.symbols, address) && !this.isStatic(address) && !this.isResolvedHere(address)
        ? ["weak"]
        : [];
    return weak.concat(this.schedules.get(address)?.own ?? []);
  }

  /** What must be in the same file as the function's definition. `indirect` are those that are resolved here. */
  companionsOf(address: Address, type: FunctionType | null, indirect: readonly Address[]): string[] {
    const { symbols } = this;
    const name = symbols.functionName(address);
    const callers = (this.schedules.get(address)?.callers ?? []).map(
      ({ attribute, isThreadCallback }, index) => {
        const caller = this.helperName(`run_${name}_${index + 1}`);
        const call = isThreadCallback
          ? `((void (__stdcall *)(void *, int, void *))${name})(NULL, /* DLL_PROCESS_ATTACH */ 1, NULL)`
          : `((void (*)(void))${name})()`;
        return `__attribute__((${attribute})) static void ${caller}(void) {\n  ${call};\n}`;
      },
    );
    const aliases = symbols.isStatic(address) ? [] : aliasesOf(symbols, address, name);
    return [...aliases, ...callers, ...this.indirectDefinitions(address, type, indirect)];
  }

  private indirectDefinitions(
    resolver: Address,
    type: FunctionType | null,
    candidates: readonly Address[],
  ): string[] {
    const { symbols } = this;
    const { indirectFunctions } = symbols.facts.image.contents;
    const picked = candidates.filter((address) => indirectFunctions?.get(address)?.resolver === resolver);
    if (picked.length === 0) return [];
    const name = symbols.functionName(resolver);
    // GCC refuses a resolver that returns anything but a pointer. The loader passes the processor's features.
    const returnsPointer = type?.result.kind === "pointer";
    const target = returnsPointer
      ? assemblerName(symbols, resolver, name)
      : this.helperName(`${name}_pointer`);
    const adapter = `static void *${target}(uintptr_t hwcap, void *features) {
  return ((void *(*)(uintptr_t, void *))${name})(hwcap, features);
}`;
    const definitions = picked.map((address) => {
      const own = symbols.functionName(address);
      return `extern __typeof__(${own}) ${own} __attribute__((ifunc("${target}")));`;
    });
    return returnsPointer ? definitions : [adapter, ...definitions];
  }

  /**
   * Compilers keep no order among functions of one priority, so each gets its own: the nearest to what it had.
   * `functions` come by rising priority.
   */
  private addToSchedule(attribute: string, functions: readonly ScheduledFunction[]): void {
    const own = functions.filter(({ address }) => this.defined.has(address));
    let previous = FIRST_USER_PRIORITY - 1;
    for (const [index, { address, priority: stated, isThreadCallback = false }] of own.entries()) {
      const wanted = stated ?? (own.length === 1 ? DEFAULT_PRIORITY : FIRST_USER_PRIORITY);
      const priority = Math.min(Math.max(wanted, previous + 1), DEFAULT_PRIORITY - (own.length - 1 - index));
      const text = priority === DEFAULT_PRIORITY ? attribute : `${attribute}(${priority})`;
      const schedule: Schedule = this.schedules.get(address) ?? { callers: [] };
      if (schedule.own === undefined && !isThreadCallback) schedule.own = text;
      else schedule.callers.push({ attribute: text, isThreadCallback });
      this.schedules.set(address, schedule);
      previous = priority;
    }
  }

  private helperName(wanted: string): string {
    return freeName(wanted, (name) => this.symbols.isTaken(name));
  }
}
