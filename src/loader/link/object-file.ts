/** What the linker needs of an unlinked object, whatever its format. */
import type { Address } from "../../support/integers.js";
import type { SegmentRole } from "../image.js";
import type { ImageBuilder, Import, Platform } from "../image-builder.js";
import type { OffsetTable } from "./offset-table.js";

export interface ObjectSection {
  readonly name: string;
  /** Null if it is not loaded. */
  readonly role: SegmentRole | null;
  readonly size: number;
  readonly alignment: number;
  readonly bytes: Uint8Array;
  /** Set if code reaches it by a short offset from the global pointer. */
  readonly isSmallData?: boolean;
}

export type Definition =
  | { readonly kind: "section"; readonly section: number; readonly offset: bigint }
  | { readonly kind: "absolute"; readonly value: bigint }
  /** Zero-filled space of the symbol's size, which the linker finds. */
  | { readonly kind: "common"; readonly alignment: number }
  /** Defined by another object, or else imported. */
  | { readonly kind: "undefined" };

export interface ObjectSymbol {
  /** How the image shows it. */
  readonly shown: Import;
  /** What objects match each other's symbols by. Null for a symbol that only its own object sees. */
  readonly linkName: string | null;
  readonly definition: Definition;
  /** Set for labels that only serve relocations. */
  readonly isHidden?: boolean;
  /** Set for a function in ARM's Thumb code. Its offset is even all the same. */
  readonly isThumb?: boolean;
  /** Set if code reaches it by a short offset from the global pointer. If it is imported, it gets a copy there. */
  readonly isSmallData?: boolean;
}

export interface ThreadBlock {
  readonly start: Address;
  readonly size: number;
  readonly alignment: number;
}

/** Where the linker put everything. */
export interface Layout {
  readonly builder: ImageBuilder;
  readonly offsetTable: OffsetTable;
  readonly threadBlock: ThreadBlock;
  /** Small data lies from here up to the offset table. */
  readonly smallDataStart: Address;
}

export interface ResolvedSymbol {
  readonly address: Address;
  /** The definition that won, which may be another object's. */
  readonly symbol: ObjectSymbol;
}

/** Where the linker put the parts of one object. */
export interface Placement extends Layout {
  /** By the index of the section. One that is not loaded lies at zero. */
  readonly sectionAddresses: readonly Address[];
  /** By the index of the symbol. */
  readonly symbols: readonly ResolvedSymbol[];
}

export interface ObjectFile {
  readonly format: string;
  readonly platform: Platform;
  readonly sections: readonly ObjectSection[];
  readonly symbols: readonly ObjectSymbol[];
  /** Applies the relocations, and adds what the object's own tables say. */
  finish(placement: Placement): void;
}
