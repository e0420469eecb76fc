/** Finds functions and variables in DWARF 2 to 5, reading no more than each question needs. */

import { type Address, compareBigInts } from "../../support/integers.js";
import { lastAtOrBefore } from "../../support/search.js";
import { type FrameEntry, frameEntries } from "../eh-frame.js";
import type { AddressRange } from "../image.js";
import type { ImageBuilder } from "../image-builder.js";
import { Attribute, Tag } from "./constants.js";
import type { Entry } from "./entry.js";
import { bodyRuleOf, type FrameRule } from "./frame-rules.js";
import { readLines } from "./lines.js";
import { registerPlacesOf } from "./location-lists.js";
import { frameOffsetOf, staticAddressOf } from "./locations.js";
import type {
  DebugFunction,
  DebugInfo,
  DebugLine,
  DebugLocal,
  DebugVariable,
  RegisterVariable,
} from "./model.js";
import { rangesOf } from "./ranges.js";
import type { DebugSections } from "./sections.js";
import { TypeReader } from "./types.js";
import { DwarfFile, type Unit } from "./units.js";

/** Apple's ABIs fix the frame record, and their compact unwind tables replace call frame information. */
const DARWIN_FRAME_RULES = new Map<string, FrameRule>([
  ["x86:LE:64:default", { register: 6, offset: 16 }],
  ["AARCH64:LE:64:v8A", { register: 29, offset: 16 }],
]);

/** One source for a linked file, and one for each member of an archive. */
export function openDwarf(builder: ImageBuilder, sources: readonly DebugSections[]): DebugInfo {
  const warnings: string[] = [];
  const files = sources.map((sections) => new DwarfFile(sections, builder.encoding, warnings));
  for (const file of files) file.findUnits();
  return new Dwarf(builder, files, warnings);
}

class Dwarf implements DebugInfo {
  private readonly types = new TypeReader();
  private readonly units: readonly Unit[];
  private readonly functionEntries = new Map<Unit, Map<Address, Entry>>();
  private unitRanges?: (AddressRange & { readonly unit: Unit })[];
  private variableEntries?: Map<Address, Entry>;
  private frames?: Map<Address, FrameEntry>;

  constructor(
    private readonly builder: ImageBuilder,
    private readonly files: readonly DwarfFile[],
    readonly warnings: readonly string[],
  ) {
    this.units = files.flatMap(({ units }) => units);
  }

  functionAt(address: Address): DebugFunction | null {
    const entry = this.functionEntryAt(address);
    return entry?.unit.file.tolerate(() => this.readFunction(address, entry)) ?? null;
  }

  *functions(): Generator<DebugFunction> {
    const seen = new Set<Address>();
    for (const unit of this.units) {
      for (const [address, entry] of this.functionsOf(unit)) {
        const found = !seen.has(address) && unit.file.tolerate(() => this.readFunction(address, entry));
        seen.add(address);
        if (found) yield found;
      }
    }
  }

  variableAt(address: Address): DebugVariable | null {
    const entry = this.findVariables().get(address);
    const read = (found: Entry): DebugVariable => ({
      address,
      name: nameOf(found),
      type: this.types.typeOf(found),
    });
    return entry?.unit.file.tolerate(() => read(entry)) ?? null;
  }

  *variables(): Generator<DebugVariable> {
    for (const address of this.findVariables().keys()) {
      const variable = this.variableAt(address);
      if (variable !== null) yield variable;
    }
  }

  registerVariablesOf(address: Address): readonly RegisterVariable[] {
    const owner = this.functionEntryAt(address);
    const variables = owner?.unit.file.tolerate(() =>
      owner.children(Tag.LexicalBlock).flatMap((entry) => {
        const places = entry.tag === Tag.Variable && nameOf(entry) !== "" ? registerPlacesOf(entry) : [];
        return places.length === 0 ? [] : { name: nameOf(entry), type: this.types.typeOf(entry), places };
      }),
    );
    return variables ?? [];
  }

  localsOf(address: Address): DebugLocal[] {
    const entry = this.functionEntryAt(address);
    return entry?.unit.file.tolerate(() => this.readLocals(address, entry)) ?? [];
  }

  lines(): DebugLine[] {
    return this.files.flatMap(readLines).filter(({ address }) => this.builder.isCode(address));
  }

  producers(): string[] {
    return this.units.map((unit) => unit.file.tolerate(() => unit.root.string(Attribute.Producer)) ?? "");
  }

  private functionEntryAt(address: Address): Entry | undefined {
    this.unitRanges ??= this.findUnitRanges();
    const range = this.unitRanges[lastAtOrBefore(this.unitRanges, address, ({ start }) => start)];
    return range === undefined || address >= range.end
      ? undefined
      : this.functionsOf(range.unit).get(address);
  }

  private findUnitRanges(): (AddressRange & { readonly unit: Unit })[] {
    const ranges = this.units.flatMap((unit) => {
      const stated = unit.file.tolerate(() => this.statedRanges(unit)) ?? [];
      return stated.filter((range) => this.isLive(range)).map((range) => ({ ...range, unit }));
    });
    return ranges.sort((a, b) => compareBigInts(a.start, b.start));
  }

  private statedRanges(unit: Unit): AddressRange[] {
    const { root } = unit;
    if (root.values.has(Attribute.SplitFileName) || root.values.has(Attribute.LegacySplitFileName)) {
      unit.file.warn("some debug information lies in .dwo files, which are not read");
    }
    return rangesOf(root);
  }

  /** What the linker has discarded is left at zero, or at another address that holds no code. */
  private isLive({ start, end }: AddressRange): boolean {
    return end > start && this.builder.isCode(start);
  }

  private functionsOf(unit: Unit): ReadonlyMap<Address, Entry> {
    const known = this.functionEntries.get(unit);
    if (known !== undefined) return known;
    const entries = new Map<Address, Entry>();
    unit.file.tolerate(() => {
      for (const entry of unit.entriesWith(Tag.Function)) {
        const [first] = rangesOf(entry);
        if (first !== undefined && this.isLive(first)) entries.set(this.withoutThumbBit(first.start), entry);
      }
    });
    this.functionEntries.set(unit, entries);
    return entries;
  }

  private withoutThumbBit(address: Address): Address {
    return this.builder.platform.languageId.startsWith("ARM:") ? address & ~1n : address;
  }

  private readFunction(address: Address, entry: Entry): DebugFunction {
    const name = nameOf(entry);
    const linkageName = [Attribute.LinkageName, Attribute.LegacyLinkageName]
      .map((attribute) => entry.holderOf(attribute).string(attribute))
      .find((found) => found !== undefined && found !== name);
    return {
      address,
      name,
      ...(linkageName !== undefined && { linkageName }),
      prototype: this.types.prototypeOf(entry),
      isExternal: entry.holderOf(Attribute.External).flag(Attribute.External),
      frameVariables: this.readLocals(address, entry).flatMap(({ name, type, offset, position }) =>
        offset === undefined ? [] : { name, type, offset, isParameter: position !== undefined },
      ),
    };
  }

  private readLocals(address: Address, owner: Entry): DebugLocal[] {
    let rule: { readonly found: FrameRule | undefined } | undefined;
    const bodyRule = (): FrameRule | undefined => {
      rule ??= { found: owner.unit.file.tolerate(() => this.bodyRuleAt(address)) };
      return rule.found;
    };
    const parameters = owner.children(Tag.ParameterPack).filter(({ tag }) => tag === Tag.Parameter);
    const positions = new Map(parameters.map(({ index }, position) => [index, position]));
    return owner.children(Tag.LexicalBlock, Tag.InlinedCall, Tag.ParameterPack).flatMap((entry) => {
      if (entry.tag !== Tag.Variable && entry.tag !== Tag.Parameter) return [];
      const name = nameOf(entry);
      if (!entry.values.has(Attribute.Location) || name === "") return [];
      const offset = frameOffsetOf(entry, owner, bodyRule);
      return { name, type: this.types.typeOf(entry), position: positions.get(entry.index), offset };
    });
  }

  private bodyRuleAt(address: Address): FrameRule | undefined {
    const { builder } = this;
    if (this.frames === undefined) {
      const frames = new Map<Address, FrameEntry>();
      this.frames = frames;
      const tables = builder.memory.segments.filter(({ name }) => /^(\.|__)eh_frame?$/.test(name));
      const readers = [
        ...tables.map(({ start }) => frameEntries(builder.readerAt(start, "the unwind table"), start)),
        ...this.files.map((file) => frameEntries(file.reader("frame"), null)),
      ];
      for (const entries of readers) for (const entry of entries) frames.set(entry.start, entry);
    }
    const frame = this.frames.get(address);
    if (frame !== undefined) return bodyRuleOf(frame);
    return builder.platform.compilerSpec === "darwin"
      ? DARWIN_FRAME_RULES.get(builder.platform.languageId)
      : undefined;
  }

  private findVariables(): ReadonlyMap<Address, Entry> {
    if (this.variableEntries !== undefined) return this.variableEntries;
    const { memory } = this.builder;
    const threadBlock = memory.segments.find(({ role }) => role === "threadLocal")?.start;
    const entries = new Map<Address, Entry>();
    for (const unit of this.units) {
      unit.file.tolerate(() => {
        for (const entry of unit.entriesWith(Tag.Variable)) {
          const address = staticAddressOf(entry, threadBlock);
          if (address === undefined || address === 0n || memory.segmentAt(address) === null) continue;
          // Clang describes string literals as variables with no name.
          if (!entries.has(address) && nameOf(entry) !== "") entries.set(address, entry);
        }
      });
    }
    this.variableEntries = entries;
    return entries;
  }
}

function nameOf(entry: Entry): string {
  return entry.holderOf(Attribute.Name).name;
}
