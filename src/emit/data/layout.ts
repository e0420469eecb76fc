/**
 * Divides the data that code refers to into named, typed objects. The bounds of an object are only a guess,
 * so a region in which any address escapes keeps its layout whole: it becomes one struct.
 */

import { looksLikeAddress } from "../../analysis/simplify/addresses.js";
import type { GlobalUse } from "../../analysis/state/typing.js";
import { mergePlaceUses } from "../../analysis/state/typing.js";
import type { ImageSymbol } from "../../loader/image.js";
import type { Facts } from "../../program/facts.js";
import { type Address, compareBigInts } from "../../support/integers.js";
import { lastAtOrBefore } from "../../support/search.js";
import { withoutTag } from "../../targets/target.js";
import { arrayOf, type CType, isRecord, VOID } from "../../types/model.js";
import { OPAQUE_FUNCTION } from "../symbols.js";
import { isInstructions, type Region, Regions } from "./regions.js";
import { isStringInCode, type StringData, stringAt } from "./strings.js";
import { endOfWritableText, nameAfterText } from "./writable-text.js";

export interface DataObject {
  readonly name: string;
  readonly address: Address;
  type: CType;
  /** `member`: a field of its region's struct. */
  readonly linkage: "import" | "export" | "static" | "member";
  readonly isThreadLocal: boolean;
}

/** `number`: a label or a place outside the image, which means something only as a number. */
export type Referent =
  | StringData
  | { readonly kind: "function" | "number" }
  | { readonly kind: "object"; readonly object: DataObject };

const regionsByProgram = new WeakMap<Facts, Regions>();

export function pointedTo(address: Address): GlobalUse {
  return {
    address,
    type: VOID,
    escapes: true,
    stride: 0,
    knownLength: 0,
    accessSize: 0,
    isComputedWith: false,
    isText: false,
  };
}

/** An import of no stated kind is a function if it is called, whatever else is done with its address. */
export function calledAt(address: Address): GlobalUse {
  return { ...pointedTo(address), type: OPAQUE_FUNCTION };
}

export class DataLayout {
  /** By address. */
  readonly objects: DataObject[] = [];
  /** The members of each region that is kept whole. */
  readonly wholeRegions = new Map<Region, DataObject[]>();
  /** Functions whose address the code or the data holds. */
  readonly functions = new Set<Address>();
  private readonly uses = new Map<Address, GlobalUse>();
  private readonly referents = new Map<Address, Referent>();
  private readonly called = new Set<Address>();
  private readonly names = new Set<string>();
  private readonly regions: Regions;

  /** For a `unit`, the data that pointers in data lead to is laid out too. `reserved` names are not given. */
  constructor(
    private readonly facts: Facts,
    uses: Iterable<GlobalUse>,
    scope: "function" | "unit",
    private readonly reserved: ReadonlySet<string> = new Set(),
  ) {
    this.regions = regionsByProgram.get(facts) ?? new Regions(facts.image);
    regionsByProgram.set(facts, this.regions);
    for (const use of uses) {
      if (use.type.kind === "function") this.called.add(use.address);
      this.uses.set(use.address, mergeUses(this.uses.get(use.address), use));
    }
    this.build();
    while (scope === "unit" && this.followPointers()) this.build();
  }

  resolve(address: Address): Referent {
    return this.referents.get(address) ?? { kind: this.isFunction(address) ? "function" : "number" };
  }

  hasName(name: string): boolean {
    return this.names.has(name);
  }

  /** The address that the word at `slot` holds, if it holds one. */
  pointerAt(slot: Address): Address | null {
    const { image } = this.facts;
    const { pointerSlots, pointerSize, isPositionIndependent } = image.contents;
    if (pointerSlots?.has(slot)) return image.read(slot, pointerSize);
    if (isPositionIndependent || slot % BigInt(pointerSize) !== 0n) return null;
    const word = image.read(slot, pointerSize) ?? 0n;
    return looksLikeAddress(this.facts, word) ? word : null;
  }

  /** The places between two addresses that hold pointers, in order. */
  slotsBetween(start: Address, end: Address): Address[] {
    const { image } = this.facts;
    const { pointerSlots = [], pointerSize, isPositionIndependent } = image.contents;
    this.sortedSlots ??= [...pointerSlots].sort(compareBigInts);
    const indexOf = (address: Address): number =>
      lastAtOrBefore(this.sortedSlots ?? [], address - 1n, (slot) => slot) + 1;
    const listed = this.sortedSlots.slice(indexOf(start), indexOf(end));
    if (isPositionIndependent) return listed;
    const step = BigInt(pointerSize);
    const found = new Set(listed);
    for (let slot = (start + step - 1n) & -step; slot + step <= end; slot += step) {
      if (this.pointerAt(slot) !== null) found.add(slot);
    }
    return [...found].sort(compareBigInts);
  }

  private sortedSlots: readonly Address[] | null = null;

  private followPointers(): boolean {
    const spans = [
      ...this.wholeRegions.keys(),
      ...this.objects
        .filter(({ linkage }) => linkage === "static" || linkage === "export")
        .map(({ address, type }) => ({ start: address, end: address + BigInt(type.size) })),
    ];
    let changed = false;
    for (const slot of spans.flatMap(({ start, end }) => this.slotsBetween(start, end))) {
      const target = this.pointerAt(slot);
      if (target === null || this.uses.get(target)?.escapes) continue;
      this.uses.set(target, mergeUses(this.uses.get(target), pointedTo(target)));
      changed = true;
    }
    return changed;
  }

  private isFunction(address: Address): boolean {
    const { facts } = this;
    const { image } = facts;
    const symbol = image.symbolAt(address);
    const segment = image.segmentAt(address);
    if (symbol?.binding === "import") {
      if (segment?.role === "extern" && this.called.has(address)) return true;
      const isData =
        symbol.kind === "data" ||
        segment?.role !== "extern" ||
        (symbol.kind === "unknown" &&
          facts.knowledge.libraryFunction(address) === null &&
          this.uses.has(address));
      return !isData;
    }
    if (segment?.role !== "code") return false;
    const start = withoutTag(facts.target, address);
    return (
      facts.startsFunction(start) !== "no" || (isInstructions(segment) && facts.index.mayStartFunction(start))
    );
  }

  private build(): void {
    for (const collection of [this.wholeRegions, this.referents, this.names]) collection.clear();
    this.objects.length = 0;
    const uses = [...this.uses.values()].sort((a, b) => compareBigInts(a.address, b.address));
    const strings = new Map(uses.map((use) => [use, stringAt(this.facts, use)]));
    const computedWith = uses
      .filter((use) => use.isComputedWith || (use.stride > 0 && strings.get(use) === null))
      .map(({ address }) => address);
    const byRegion = new Map<Region, GlobalUse[]>();
    const bySymbol = new Map<ImageSymbol | Address, GlobalUse[]>();
    const add = <K>(groups: Map<K, GlobalUse[]>, key: K, use: GlobalUse): void =>
      void (groups.get(key)?.push(use) ?? groups.set(key, [use]));
    for (const use of uses) {
      const { address } = use;
      const text = strings.get(use) ?? null;
      if (this.isFunction(address) && (text === null || !isStringInCode(this.facts, use, text))) {
        this.functions.add(this.facts.resolve(address));
        this.referents.set(address, { kind: "function" });
        continue;
      }
      const lastComputed =
        text === null
          ? undefined
          : computedWith[
              lastAtOrBefore(computedWith, address + BigInt(text.text.length + 1), (item) => item)
            ];
      const walksToEnd = lastComputed !== undefined && lastComputed > address && !use.isText;
      const symbol = this.linkedSymbol(use);
      const segment = this.facts.image.segmentAt(address);
      const region = this.regionOf(use);
      if (text !== null && !walksToEnd) this.referents.set(address, text);
      else if (symbol !== null) add(bySymbol, symbol, use);
      else if (region !== null) add(byRegion, region, use);
      else if (segment === null && this.facts.image.contents.kind === "raw") add(bySymbol, address, use);
    }
    for (const [symbol, group] of bySymbol) this.addLinked(symbol, group);
    for (const [region, group] of byRegion) this.addRegion(region, group);
    this.objects.sort((a, b) => compareBigInts(a.address, b.address));
  }

  private regionOf({ address, escapes, stride, accessSize }: GlobalUse): Region | null {
    const segment = this.facts.image.segmentAt(address);
    if (segment === null || !isInstructions(segment)) return this.regions.regionFor(address, escapes);
    if (stride === 0 && accessSize === 0) return null;
    const starts = this.facts.index.starts();
    const next = starts[lastAtOrBefore(starts, address, (start) => start) + 1];
    return this.regions.regionInCode(segment, address, next ?? null);
  }

  /** The import or export that an address lies in. Those are objects of their own, whatever surrounds them. */
  private linkedSymbol({ address }: GlobalUse): ImageSymbol | null {
    const { image } = this.facts;
    const isLinked = (symbol: ImageSymbol | null): symbol is ImageSymbol =>
      symbol !== null &&
      (symbol.binding === "import" ||
        (symbol.binding === "export" && symbol.size > 0 && symbol.kind !== "function"));
    const candidates = [image.symbolContaining(address)];
    if (image.segmentAt(address)?.role === "extern")
      candidates.push(
        image.symbols[lastAtOrBefore(image.symbols, address, (symbol) => symbol.address)] ?? null,
      );
    return candidates.find(isLinked) ?? null;
  }

  private addObject(
    address: Address,
    type: CType,
    linkage: DataObject["linkage"],
    isThreadLocal: boolean,
  ): DataObject {
    let name = nameAfterText(this.facts, address, type) ?? this.facts.names.dataName(address);
    while (linkage === "member" && this.reserved.has(name)) name += "_";
    const object = { name, address, type, linkage, isThreadLocal };
    this.objects.push(object);
    this.names.add(name);
    return object;
  }

  /** A bare address stands for data outside the image. */
  private addLinked(symbol: ImageSymbol | Address, uses: readonly GlobalUse[]): void {
    const { address, size, binding, isThreadLocal } =
      typeof symbol === "bigint"
        ? { address: symbol, size: 0, binding: "import", isThreadLocal: false }
        : symbol;
    const { knowledge, types } = this.facts;
    const guessed = this.typeOfSpan(address, size || null, uses);
    // No neighbour follows to take the bytes that a whole number of elements leaves over.
    const type = knowledge.dataType(address) ?? (guessed.size < size ? arrayOf(types.char, size) : guessed);
    const object = this.addObject(
      address,
      type,
      binding === "import" ? "import" : "export",
      isThreadLocal === true,
    );
    for (const use of uses) this.referents.set(use.address, { kind: "object", object });
  }

  private addRegion(region: Region, all: readonly GlobalUse[]): void {
    const isInside = ({ address }: GlobalUse): boolean => address >= region.start && address < region.end;
    const before = all.filter(({ address }) => address < region.start);
    const uses = [
      ...before.slice(-1).map((use) => ({ ...use, address: region.start })),
      ...all.filter(isInside),
    ];
    if (uses.length === 0) uses.push({ ...all[0], address: region.start });
    const linkage = all.some(({ escapes }) => escapes) ? "member" : "static";
    const objects: DataObject[] = [];
    for (let first = 0; first < uses.length; ) {
      const {
        start,
        end: knownEnd,
        type: declared,
      } = this.declaredSpan(uses[first].address, region, objects.at(-1));
      let end = knownEnd ?? endOfWritableText(this.facts, uses, first) ?? start + 1n;
      let next = first;
      for (; next < uses.length && (next === first || uses[next].address < end); next++) {
        const reach =
          uses[next].address +
          BigInt(
            Math.max(uses[next].accessSize, knownEnd === null && next === first ? uses[next].type.size : 0),
          );
        if (reach > end) end = reach;
      }
      const group = uses.slice(first, next);
      const limit = this.limitAbove(start, uses[next]?.address ?? region.end, region);
      const isOpen =
        knownEnd === null && group[0].escapes && (group[0].stride > 0 || group[0].type.size <= 1);
      const size = Number((isOpen || end > limit ? limit : end) - start);
      const type =
        declared !== null && declared.size === size ? declared : this.typeOfSpan(start, size, group);
      const object = this.addObject(start, type, linkage, region.isThreadLocal);
      objects.push(object);
      for (const use of group) this.referents.set(use.address, { kind: "object", object });
      first = next;
    }
    for (const { address } of all.filter((use) => !isInside(use))) {
      this.referents.set(address, {
        kind: "object",
        object: objects[address < region.start ? 0 : objects.length - 1],
      });
    }
    if (linkage === "member") this.wholeRegions.set(region, objects);
  }

  /** The bounds of the object around an address, as far as a symbol or a declaration gives them. */
  private declaredSpan(
    address: Address,
    region: Region,
    previous: DataObject | undefined,
  ): { start: Address; end: Address | null; type: CType | null } {
    const symbol = this.facts.image.symbolContaining(address);
    const floor = previous === undefined ? region.start : previous.address + BigInt(previous.type.size);
    const start =
      this.facts.knowledge.dataStart(address) ??
      (symbol !== null && symbol.size > 0 ? symbol.address : address);
    if (start < floor) return { start: address, end: null, type: null };
    const type = this.facts.knowledge.dataType(start);
    const size = type?.size || (symbol?.address === start ? symbol.size : 0);
    return { start, end: size > 0 ? start + BigInt(size) : null, type };
  }

  private limitAbove(start: Address, next: Address, region: Region): Address {
    const symbol = this.facts.image.symbolContaining(next);
    const limit = symbol !== null && symbol.size > 0 && symbol.address > start ? symbol.address : next;
    return limit < region.end ? limit : region.end;
  }

  /** No larger than `size`. Without one, the object is only declared. */
  private typeOfSpan(start: Address, size: number | null, uses: readonly GlobalUse[]): CType {
    const { char } = this.facts.types;
    const use = uses.find(({ address }) => address === start) ?? uses[0];
    const isUsable =
      use.type.size > 0 && use.type.kind !== "vaList" && (size === null || use.type.size <= size);
    const element = isUsable ? use.type : char;
    const isSingle =
      use.stride === 0 &&
      use.address === start &&
      (isUsable || !use.escapes) &&
      (element.size > 1 || !use.escapes);
    if (size === null) return isSingle && uses.length === 1 ? element : arrayOf(element, 0);
    if (isSingle && size === element.size) return element;
    const fitsExactly =
      size % element.size === 0 ||
      (use.escapes && !isRecord(element) && this.facts.image.symbolAt(start) === null) ||
      use.stride > 0;
    return fitsExactly ? arrayOf(element, Math.floor(size / element.size)) : arrayOf(char, size);
  }
}

function rankOf(type: CType): number {
  if (isRecord(type)) return 1000 + type.size;
  if (type.kind === "pointer") return 100 + Math.min(rankOf(type.target), 800);
  return type.kind === "void" ? 0 : 1 + Number(type.kind === "float" || type.alias === "wchar_t");
}

function mergeUses(a: GlobalUse | undefined, b: GlobalUse): GlobalUse {
  if (a === undefined) return b;
  const best = rankOf(b.type) > rankOf(a.type) ? b : a;
  return {
    address: a.address,
    type: best.type,
    stride: best.stride || a.stride || b.stride,
    ...mergePlaceUses(a, b),
  };
}
