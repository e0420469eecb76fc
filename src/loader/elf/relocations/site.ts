/** The terms in which each processor's table states its relocations, and the loop that applies them. */

import { type Address, hex } from "../../../support/integers.js";
import { DESCRIPTOR_FUNCTION } from "../../image.js";
import type { ImageBuilder } from "../../image-builder.js";
import { type Field, readField, writeAddress, writeField } from "../../link/fields.js";
import type { ThreadBlock } from "../../link/object-file.js";
import type { OffsetTable } from "../../link/offset-table.js";
import type { Relocation } from "../relocation-tables.js";

/** The symbol that a relocation names. */
export interface Referent {
  readonly name: string;
  /** As a pointer would hold it, so with the Thumb bit. */
  readonly address: Address;
  readonly size: number;
  readonly isLocal: boolean;
  readonly isFunction: boolean;
}

/** What the relocations of one file are applied with. */
export interface RelocationContext {
  readonly builder: ImageBuilder;
  readonly abi: Abi;
  readonly referents: readonly Referent[];
  readonly offsetTable: OffsetTable;
  readonly threadBlock: ThreadBlock;
  /** The global pointer that the offsets in a MIPS object assume. */
  readonly assumedGlobalPointer?: bigint;
  /** The import that stands for the function that a resolver would pick. */
  resolveIndirect(resolver: Address): Address;
}

export type Rule = (site: Site) => void;
export type Formula = (site: Site) => bigint;

/** What one processor's supplement to the ELF standard says. */
export interface Abi {
  readonly rules: Readonly<Record<number, Rule | undefined>>;
  /** The types that only linked files have. */
  readonly dynamic: {
    readonly copy: number;
    readonly relative: number;
    readonly indirect: number;
    readonly jumpSlot: number;
    readonly dataSlot?: number;
  };
  threadPointer(block: ThreadBlock): Address;
  /** How far past the start of the block the offsets for `__tls_get_addr` count from. */
  readonly threadBlockBias?: bigint;
}

const MODULE_ID = 1n;

/** One relocation as it is applied. */
export class Site {
  /** Filled in by `readAddend`, since the field says how to read one that is stored at the place. */
  addend = 0n;

  constructor(
    readonly context: RelocationContext,
    readonly table: RelocationTable,
    readonly index: number,
    readonly relocation: Relocation,
    readonly referent: Referent,
    readonly place: Address,
  ) {}

  get builder(): ImageBuilder {
    return this.context.builder;
  }

  get target(): Address {
    return this.referent.address + this.addend;
  }

  get tableStart(): Address {
    return this.context.offsetTable.start;
  }

  /** The offset of the target from the thread pointer. */
  get threadOffset(): bigint {
    return this.threadSymbol + this.addend - (this.builder.threadPointer ?? 0n);
  }

  /** The offset of the target that `__tls_get_addr` takes. */
  get blockOffset(): bigint {
    return this.threadSymbol + this.addend - (this.builder.threadBlockBase ?? 0n);
  }

  /** With no symbol, the addend counts from the start of the file's own block. */
  private get threadSymbol(): Address {
    return this.relocation.symbol === 0 ? this.context.threadBlock.start : this.referent.address;
  }

  /** The same site, as if the symbol lay at the target and there were no addend. */
  absorbAddend(): Site {
    const referent = { ...this.referent, address: this.target };
    return new Site(this.context, this.table, this.index, this.relocation, referent, this.place);
  }

  readAddend(field: Field): this {
    this.addend = this.relocation.addend ?? readField(this.builder, this.place, field);
    return this;
  }
}

/** The relocations of one section, with an index for those that come in pairs. */
export class RelocationTable {
  private partners: Int32Array | null = null;

  constructor(
    readonly context: RelocationContext,
    readonly relocations: readonly Relocation[],
    private readonly base: Address,
  ) {}

  /** Null if the relocation names a symbol that is not there. */
  siteAt(index: number): Site | null {
    const relocation = this.relocations[index];
    const referent = relocation && (this.context.referents[relocation.symbol] ?? noSymbol(relocation));
    if (!referent) return null;
    return new Site(this.context, this, index, relocation, referent, this.base + relocation.offset);
  }

  /** The other half of a pair. `pairUp` gives each relocation's partner, or -1, and is called once. */
  partnerOf(site: Site, pairUp: (table: RelocationTable) => Int32Array): Site | null {
    this.partners ??= pairUp(this);
    return this.siteAt(this.partners[site.index]);
  }

  apply(): void {
    const { builder, abi } = this.context;
    for (let index = 0; index < this.relocations.length; index++) {
      const { type } = this.relocations[index];
      if (type === 0) continue;
      const site = this.siteAt(index);
      const rule = abi.rules[type];
      if (site === null) builder.warn("some relocations name symbols that the file lacks");
      else if (rule === undefined) builder.warn(`relocations of type ${type} (${hex(type)}) are not applied`);
      else rule(site);
    }
  }
}

const NO_SYMBOL: Referent = { name: "", address: 0n, size: 0, isLocal: true, isFunction: false };

function noSymbol({ symbol }: Relocation): Referent | null {
  return symbol === 0 ? NO_SYMBOL : null;
}

/** Stores a value that is the same wherever the image lies: a distance, an offset or a size. */
export function store(field: Field, formula: Formula): Rule {
  return (site) => writeField(site.builder, site.place, field, formula(site.readAddend(field)));
}

/** Stores an absolute address, or a part of one. */
export function storeAddress(field: Field, formula: Formula = target): Rule {
  return (site) => writeAddress(site.builder, site.place, field, formula(site.readAddend(field)));
}

/** A hint to the linker, which changes nothing. */
export const ignore: Rule = () => {};

export const target: Formula = (site) => site.target;
export const distance: Formula = (site) => site.target - site.place;
export const threadOffset: Formula = (site) => site.threadOffset;
export const blockOffset: Formula = (site) => site.blockOffset;
export const moduleId: Formula = () => MODULE_ID;

// The entries of the offset table for a symbol. Most processors add the addend to the entry's address.

export const addressEntry: Formula = (site) => site.context.offsetTable.slotOf(site.referent.address);

export const threadOffsetEntry: Formula = (site) =>
  site.context.offsetTable.entryOf({ value: site.threadOffset - site.addend });

/** The argument of `__tls_get_addr` for one variable. */
export const variableEntry: Formula = (site) =>
  site.context.offsetTable.entryOf({ value: MODULE_ID }, { value: site.blockOffset - site.addend });

/** The argument of `__tls_get_addr` for the whole block. */
export const moduleEntry: Formula = (site) =>
  site.context.offsetTable.entryOf({ value: MODULE_ID }, { value: 0n });

export const descriptorEntry: Formula = (site) =>
  site.context.offsetTable.entryOf(
    { value: descriptorFunction(site.builder), isAddress: true },
    { value: site.threadOffset - site.addend },
  );

/** The distance from the place to an entry of the offset table. */
export function distanceTo(entry: Formula): Formula {
  return (site) => entry(site) + site.addend - site.place;
}

/** The offset of an entry within the offset table. */
export function tableOffsetOf(entry: Formula): Formula {
  return (site) => entry(site) + site.addend - site.tableStart;
}

export const offsetFromTable: Formula = (site) => site.target - site.tableStart;
export const distanceToTable: Formula = distanceTo((site) => site.tableStart);

/** The function of a thread-local descriptor: it returns the descriptor's other word. */
function descriptorFunction(builder: ImageBuilder): Address {
  return builder.importAddress({ name: DESCRIPTOR_FUNCTION, size: 0, kind: "function" });
}

/** Fills a linked file's descriptor, whose function is its first word, or on ARM its second. */
export function fillDescriptor(word: Field, functionIndex = 0): Rule {
  return (site) => {
    const { builder, place, relocation } = site;
    const argument = place + BigInt((1 - functionIndex) * word.size);
    site.addend = relocation.addend ?? (relocation.symbol === 0 ? readField(builder, argument, word) : 0n);
    builder.writePointer(place + BigInt(functionIndex * word.size), descriptorFunction(builder));
    writeField(builder, argument, word, site.threadOffset);
  };
}

/** The rules for the types of `Abi.dynamic`. */
export function dynamicRules(types: Abi["dynamic"], word: Field): Record<number, Rule> {
  // What a slot holds in the file is for lazy binding, and is no addend.
  const fillSlot: Rule = ({ builder, place, referent, relocation }) =>
    builder.writePointer(place, referent.address + (relocation.addend ?? 0n));
  return {
    [types.copy]: ignore,
    [types.relative]: (site) => site.builder.writePointer(site.place, site.readAddend(word).addend),
    [types.indirect]: (site) => {
      const resolver = site.builder.wrap(site.readAddend(word).addend);
      site.builder.writePointer(site.place, site.context.resolveIndirect(resolver));
    },
    [types.jumpSlot]: fillSlot,
    [types.dataSlot ?? types.jumpSlot]: fillSlot,
  };
}
