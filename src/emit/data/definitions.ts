/** Declares and defines the data of a standalone unit. */
import { freeName, toIdentifier } from "../../support/identifiers.js";
import type { Address } from "../../support/integers.js";
import { arrayOf, type CType } from "../../types/model.js";
import { declare } from "../../types/print.js";
import { aliasesOf, attributeText, isWeak } from "../linkage.js";
import type { Symbols } from "../symbols.js";
import { Initializers, type Part, ZERO } from "./initializers.js";
import type { DataObject } from "./layout.js";
import type { Region } from "./regions.js";

export interface DataText {
  readonly declarations: string[];
  readonly definitions: string[];
}

interface Member extends Part {
  readonly name: string;
}

/** A region starts at the same offset from a multiple of this as it did in the binary. */
const REGION_ALIGNMENT = 64n;
const INT_SIZE = 4;

/** An object outside a region has no other view than its type, so that must be able to hold its contents. */
export function settleDataTypes(symbols: Symbols): void {
  const { types } = symbols.facts;
  const initializers = new Initializers(symbols);
  for (const object of symbols.layout.objects) {
    const { address, type, linkage } = object;
    if (linkage === "import" || linkage === "member" || initializers.of(type, address) !== null) continue;
    const holdsPointers = symbols.layout.slotsBetween(address, address + BigInt(type.size)).length > 0;
    object.type = holdsPointers
      ? arrayOf(types.voidPointer, Math.ceil(type.size / types.voidPointer.size))
      : arrayOf(types.char, type.size);
  }
}

/** Where `isShared`, other files of a project see the data too. */
export function writeData(symbols: Symbols, isShared: boolean): DataText {
  return new DataWriter(symbols, isShared).write();
}

class DataWriter {
  private readonly text: DataText = { declarations: [], definitions: [] };
  private readonly initializers: Initializers;
  private readonly regionNames = new Set<string>();

  constructor(
    private readonly symbols: Symbols,
    private readonly isShared: boolean,
  ) {
    this.initializers = new Initializers(symbols);
  }

  write(): DataText {
    const { layout, needs } = this.symbols;
    for (const object of layout.objects) {
      needs.types.add(object.type);
      if (object.linkage !== "member") this.writeObject(object);
    }
    for (const [region, objects] of layout.wholeRegions) this.writeRegion(region, objects);
    return this.text;
  }

  private define(declarator: string, isExported: boolean, initializer: string): void {
    const isPrivate = !isExported && !this.isShared;
    this.text.declarations.push(`${isPrivate ? "static" : "extern"} ${declarator};`);
    const isZero = initializer === ZERO || initializer === "0";
    if (!isZero || !isPrivate)
      this.text.definitions.push(
        `${isPrivate ? "static " : ""}${declarator}${isZero ? "" : ` = ${initializer}`};`,
      );
  }

  private writeObject({ name, address, type, linkage, isThreadLocal }: DataObject): void {
    const { symbols } = this;
    const { facts } = symbols;
    const qualifier = facts.mutability(address) === "volatile" && type.kind !== "array" ? "volatile " : "";
    const declarator = `${isThreadLocal ? "_Thread_local " : ""}${declare(type, `${qualifier}${name}`)}`;
    const weak = isWeak(symbols, address) ? ["weak"] : [];
    if (linkage === "import") {
      const label = symbols.linkerLabel(address, name);
      this.text.declarations.push(`extern ${declarator.replace("[0]", "[]")}${label}${attributeText(weak)};`);
      return;
    }
    const isExported = linkage === "export";
    const attributes = isExported ? attributeText([...weak, ...this.alignment(address, type)]) : "";
    this.define(declarator + attributes, isExported, this.initializers.of(type, address) ?? ZERO);
    const hasOwnName = symbols.linkerLabel(address, name) === "";
    if (isExported && hasOwnName) this.text.definitions.push(...aliasesOf(symbols, address, name));
  }

  /** Code may read an array of small elements a word at a time. */
  private alignment(address: Address, type: CType): string[] {
    const { types } = this.symbols.facts;
    const word = types.voidPointer.size;
    const isStricter =
      address % BigInt(word) === 0n && type.size >= word && types.alignmentOf(type) < INT_SIZE;
    return isStricter ? [`aligned(${word})`] : [];
  }

  private writeRegion(region: Region, objects: readonly DataObject[]): void {
    const { symbols, initializers } = this;
    const { types } = symbols.facts;
    const name = freeName(
      `${toIdentifier(region.name.replace(/^\W+/, ""))}_section`,
      (taken) => this.regionNames.has(taken) || symbols.isTaken(taken),
    );
    this.regionNames.add(name);
    const start = region.start & -REGION_ALIGNMENT;
    const members: Member[] = [];
    const macros: string[] = [];
    const unnamed = (parts: readonly Part[]): Member[] =>
      parts.map((part) => ({ ...part, name: `at_${part.address.toString(16)}` }));
    let end = region.start;
    for (const object of objects) {
      const { address, type } = object;
      members.push(...unnamed(initializers.plainParts(end, address)));
      end = address + BigInt(type.size);
      const isTyped = initializers.of(type, address) !== null && !this.cutsPointer(end);
      if (isTyped) members.push(object);
      else end = address;
      macros.push(
        `#define ${object.name} ${isTyped ? fieldView(name, object) : castView(name, type, address - start)}`,
      );
    }
    members.push(...unnamed(initializers.plainParts(end, region.end)));

    const isAligned = members.every(({ address, type }) => address % BigInt(types.alignmentOf(type)) === 0n);
    const padding = region.start > start ? [`char padding[${region.start - start}]`] : [];
    const fields = [...padding, ...members.map((member) => declare(member.type, member.name))];
    const attributes = `__attribute__((${isAligned ? "" : "packed, "}aligned(${REGION_ALIGNMENT})))`;
    this.text.declarations.push(
      `struct ${attributes} ${name} {\n${fields.map((field) => `  ${field};\n`).join("")}};`,
    );
    const contents = members.map((member) => ({
      name: member.name,
      text: initializers.of(member.type, member.address) ?? ZERO,
    }));
    const used = contents.slice(0, contents.findLastIndex(({ text }) => text !== ZERO && text !== "0") + 1);
    const lines = [
      ...padding.map(() => `${ZERO},`),
      ...used.map((item) => `/* ${item.name} */ ${item.text},`),
    ];
    const initializer = used.length === 0 ? ZERO : `{\n  ${lines.join("\n").replaceAll("\n", "\n  ")}\n}`;
    this.define(`${region.isThreadLocal ? "_Thread_local " : ""}struct ${name} ${name}`, false, initializer);
    this.text.declarations.push(...macros);
  }

  private cutsPointer(address: Address): boolean {
    const { layout, facts } = this.symbols;
    return layout.slotsBetween(address - BigInt(facts.types.model.pointerSize - 1), address).length > 0;
  }
}

/** An array is given as a pointer, so that the compiler holds no index to the bounds that were guessed for it. */
function fieldView(region: string, { name, type }: DataObject): string {
  return type.kind === "array" ? `(${region}.${name} + 0)` : `${region}.${name}`;
}

function castView(region: string, type: CType, offset: bigint): string {
  const target = type.kind === "array" ? type.element : type;
  const pointer = `(${declare({ kind: "pointer", size: 0, target }, "")})((char *)&${region} + ${offset})`;
  return type.kind === "array" ? `(${pointer})` : `(*${pointer})`;
}
