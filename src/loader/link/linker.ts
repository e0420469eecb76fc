/**
 * Links objects into one image: lays their sections out, resolves symbols among them, and imports the rest.
 *
 * Code comes first and imports soon after it, so that branches reach them however large the data is.
 */
import { malformed } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import { type Image, isDefaultDefinition, type Segment, type SegmentRole } from "../image.js";
import { IMPORT_SPACING, ImageBuilder, PAGE_SIZE } from "../image-builder.js";
import { alignUp, NO_BYTES } from "../memory.js";
import type {
  Layout,
  ObjectFile,
  ObjectSection,
  ObjectSymbol,
  ResolvedSymbol,
  ThreadBlock,
} from "./object-file.js";
import { OffsetTable } from "./offset-table.js";

const BASE_ADDRESS = 0x400000n;
const BASE_ADDRESS_16_BIT = 0x1000n;
const MAX_ALIGNMENT = 0x10000;
const MAX_THREAD_TEMPLATE_PADDING = 16 << 20;
/** Room for imports that relocations add, such as the resolver of thread-local descriptors. */
const SPARE_IMPORTS = 4;
/** The most that compilers put among the small data by default. */
const SMALL_DATA_SIZE = 8;

/** An object's symbol, with the object that it belongs to. */
interface Owned {
  readonly object: ObjectFile;
  readonly symbol: ObjectSymbol;
}

/** The objects share a format and a platform, and there is at least one. */
export function linkObjects(
  objects: readonly ObjectFile[],
  warnings: readonly string[] = [],
  baseAddress?: Address,
): Image {
  return new Linker(objects, baseAddress).link(warnings);
}

class Linker {
  private readonly builder: ImageBuilder;
  private readonly winners = new Map<string, Owned>();
  private readonly commonSections = new Map<ObjectSymbol, ObjectSection>();
  private readonly addresses = new Map<ObjectSection, Address>();
  private readonly segments: Segment[] = [];
  private next: Address;

  constructor(
    private readonly objects: readonly ObjectFile[],
    baseAddress?: Address,
  ) {
    const { platform } = objects[0];
    this.builder = new ImageBuilder(platform);
    this.next = baseAddress ?? (platform.pointerSize < 4 ? BASE_ADDRESS_16_BIT : BASE_ADDRESS);
  }

  link(warnings: readonly string[]): Image {
    for (const warning of warnings) this.builder.warn(warning);
    this.chooseDefinitions();
    const layout = this.layOut();
    for (const object of this.objects) this.listSymbols(object);
    for (const object of this.objects) {
      object.finish({
        ...layout,
        sectionAddresses: object.sections.map((section) => this.addresses.get(section) ?? 0n),
        symbols: object.symbols.map((symbol) => this.resolve({ object, symbol })),
      });
    }
    layout.offsetTable.finish();
    return this.builder.build({ format: this.objects[0].format, kind: "object" });
  }

  private chooseDefinitions(): void {
    const smallNames = new Set<string>();
    for (const object of this.objects) {
      for (const symbol of object.symbols) {
        if (symbol.linkName === null) continue;
        if (symbol.isSmallData) smallNames.add(symbol.linkName);
        const rival = this.winners.get(symbol.linkName);
        if (rival === undefined || beats(symbol, rival.symbol)) {
          this.winners.set(symbol.linkName, { object, symbol });
        }
      }
    }
    for (const [linkName, { symbol }] of this.winners) {
      const { definition, shown } = symbol;
      const isSmallData = smallNames.has(linkName) && !shown.isThreadLocal;
      const isCopy = isSmallData && definition.kind === "undefined";
      if (definition.kind !== "common" && !isCopy) continue;
      const alignment = definition.kind === "common" ? definition.alignment : SMALL_DATA_SIZE;
      const role = shown.isThreadLocal ? "threadLocal" : "data";
      const size = Math.max(shown.size, isCopy ? SMALL_DATA_SIZE : 1);
      this.commonSections.set(symbol, {
        name: "COMMON",
        role,
        size,
        alignment,
        isSmallData,
        bytes: NO_BYTES,
      });
    }
  }

  private layOut(): Layout {
    const { builder } = this;
    const sections = [...this.objects.flatMap((object) => object.sections), ...this.commonSections.values()];
    const withRole = (wanted: SegmentRole): ObjectSection[] =>
      sections.filter(({ role, isSmallData }) => role === wanted && !isSmallData);

    this.placeGroup(withRole("code"));
    this.placeGroup(withRole("constant"));
    this.next = alignUp(this.next, PAGE_SIZE) + BigInt(PAGE_SIZE);
    builder.placeImports(this.next);
    const imports = [...this.winners.values()].filter(({ symbol }) => symbol.definition.kind === "undefined");
    this.next += BigInt((imports.length + SPARE_IMPORTS) * IMPORT_SPACING);
    this.placeGroup(withRole("metadata"));
    this.placeGroup(withRole("data"));
    const threadBlock = this.placeThreadBlock(withRole("threadLocal"));
    this.placeGroup(withRole("linkage"));
    const smallDataStart = this.placeGroup(sections.filter(({ isSmallData }) => isSmallData));
    builder.addSegments(this.segments);
    const offsetTable = new OffsetTable(builder, alignUp(this.next, 16));
    return { builder, offsetTable, threadBlock, smallDataStart };
  }

  private placeGroup(sections: readonly ObjectSection[]): Address {
    this.next = alignUp(this.next, PAGE_SIZE);
    const groupStart = this.next;
    for (const section of sections) {
      const { name, role, size, bytes } = section;
      if (role !== null) this.segments.push({ name, role, start: this.place(section), size, bytes });
    }
    return groupStart;
  }

  private place(section: ObjectSection): Address {
    const start = alignUp(this.next, Math.min(section.alignment, MAX_ALIGNMENT));
    this.addresses.set(section, start);
    this.next = start + BigInt(section.size);
    return start;
  }

  private placeThreadBlock(sections: readonly ObjectSection[]): ThreadBlock {
    const widest = sections.reduce((most, { alignment }) => Math.max(most, alignment), 1);
    const alignment = Math.min(widest, MAX_ALIGNMENT);
    // A page on each side keeps what lies around the thread pointer, such as the canary, out of any segment.
    const start = alignUp(this.next + BigInt(PAGE_SIZE), Math.max(alignment, PAGE_SIZE));
    if (sections.length === 0) return { start, size: 0, alignment };
    this.next = start;
    const filled = sections.filter(({ bytes }) => bytes.length > 0);
    const offsets = filled.map((section) => Number(this.place(section) - start));
    const templateSize = Number(this.next - start);
    if (templateSize > filled.reduce((sum, { bytes }) => sum + bytes.length, MAX_THREAD_TEMPLATE_PADDING)) {
      throw malformed("the thread-local sections", "the padding is far larger than the contents");
    }
    const bytes = new Uint8Array(templateSize);
    for (const [index, section] of filled.entries()) bytes.set(section.bytes, offsets[index]);
    for (const section of sections) if (section.bytes.length === 0) this.place(section);
    const size = Number(this.next - start);
    this.segments.push({ name: "tls", role: "threadLocal", start, size, bytes });
    this.next += BigInt(alignment + PAGE_SIZE);
    return { start, size, alignment };
  }

  private listSymbols(object: ObjectFile): void {
    for (const symbol of object.symbols) {
      const { definition, linkName, shown } = symbol;
      const section =
        definition.kind === "section" ? object.sections[definition.section] : this.commonSections.get(symbol);
      if (symbol.isHidden || section === undefined || section.role === null) continue;
      const isExport = linkName !== null && this.winners.get(linkName)?.symbol === symbol;
      const address = this.addressOf({ object, symbol });
      if (symbol.isThumb) this.builder.thumbStarts.add(address);
      const ownBinding = isExport ? "export" : "local";
      this.builder.symbols.push({
        ...shown,
        address,
        binding: definition.kind === "undefined" ? "import" : ownBinding,
        ...(isExport &&
          definition.kind === "section" &&
          isDefaultDefinition(shown) && { isOverridable: true }),
      });
    }
  }

  private resolve(own: Owned): ResolvedSymbol {
    const { linkName } = own.symbol;
    // The members of an archive need not be meant for one program, so each keeps its own strong definitions.
    const keepsOwn = linkName === null || strengthOf(own.symbol) === Strength.Strong;
    const chosen = keepsOwn ? own : (this.winners.get(linkName) ?? own);
    return { address: this.addressOf(chosen), symbol: chosen.symbol };
  }

  private addressOf({ object, symbol }: Owned): Address {
    const { definition } = symbol;
    switch (definition.kind) {
      case "absolute":
        return definition.value;
      case "undefined":
        if (this.commonSections.has(symbol)) return this.startOf(this.commonSections.get(symbol));
        return symbol.linkName === null ? 0n : this.builder.importAddress(symbol.shown);
      case "section":
        return this.builder.wrap(this.startOf(object.sections[definition.section]) + definition.offset);
      case "common":
        return this.startOf(this.commonSections.get(symbol));
    }
  }

  private startOf(section: ObjectSection | undefined): Address {
    return (section && this.addresses.get(section)) ?? 0n;
  }
}

const enum Strength {
  WeakReference,
  Reference,
  Weak,
  Common,
  Strong,
}

function strengthOf({ definition, shown }: ObjectSymbol): Strength {
  if (definition.kind === "undefined") return shown.isWeak ? Strength.WeakReference : Strength.Reference;
  if (definition.kind === "common") return Strength.Common;
  return shown.isWeak ? Strength.Weak : Strength.Strong;
}

function beats(symbol: ObjectSymbol, rival: ObjectSymbol): boolean {
  const lead = strengthOf(symbol) - strengthOf(rival);
  return (
    lead > 0 || (lead === 0 && symbol.definition.kind === "common" && symbol.shown.size > rival.shown.size)
  );
}
