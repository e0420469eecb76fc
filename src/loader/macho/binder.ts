/** Fills the slots of a linked Mach-O file, whichever of its tables names them. */
import { malformed } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import type { ImageBuilder } from "../image-builder.js";
import type { MachFile } from "./file.js";
import { type MachSymbol, plainName, SymbolType } from "./symbols.js";

export interface Reference {
  readonly name: string;
  /** Counted from 1. Zero or less asks for a search, which may end in the file itself. */
  readonly library: number;
  readonly isWeak: boolean;
}

export class Binder {
  private readonly definitions = new Map<string, Address>();
  /** A few bytes of a table can ask for any number of slots, but a file has only so many words. */
  private allowance: number;

  constructor(
    readonly file: MachFile,
    readonly builder: ImageBuilder,
    /** The address of the file's header. */
    readonly base: Address,
    symbols: readonly MachSymbol[],
  ) {
    this.allowance = file.bytes.length;
    for (const { name, type, isExternal, value } of symbols) {
      if (type === SymbolType.InSection && isExternal) this.definitions.set(name, value);
    }
  }

  addressOf({ name, library: number, isWeak }: Reference): Address {
    const own = number <= 0 ? this.definitions.get(name) : undefined;
    if (own !== undefined) return own;
    const library = this.builder.libraries[number - 1];
    const extras = { ...(isWeak && { isWeak }), ...(library !== undefined && { library }) };
    return this.builder.importAddress({ ...plainName(name), size: 0, kind: "unknown", ...extras });
  }

  fill(place: Address, target: Address): void {
    this.spend();
    this.builder.writePointer(place, target);
  }

  /** Records a place that holds the right address already. */
  keep(place: Address): void {
    this.spend();
    this.builder.noteAbsoluteAddress(place, this.file.encoding.wordSize);
  }

  private spend(): void {
    if (--this.allowance < 0)
      throw malformed("the tables for the dynamic linker", "there are too many slots");
  }
}
