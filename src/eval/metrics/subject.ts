/** One decompiler's work on one object, with all that it is compared against. */
import { readFileSync } from "node:fs";
import type { FunctionOutline } from "../../source/cfg/outline.js";
import type { Variable } from "../decompilers/decompiler.js";
import { compiledFile, decompiledFile, outputFile, SOURCE, type Unit } from "../layout.js";
import { DebugData } from "../objects/debug-data.js";
import { type LineMap, lineMapFrom, readDebugLines } from "../objects/line-maps.js";
import { functionsOf, isWindowsObject, type ObjectFunction, readObjectInfo } from "../objects/object-info.js";
import { isFile } from "../run/files.js";
import { readToml, type Table } from "../run/toml.js";
import { disassemble } from "./byte-match.js";
import { declaredVariables } from "./declared-variables.js";
import { Listing } from "./listing.js";
import type { Toolchain } from "./recompile.js";
import { commonShift, type VariableLists } from "./type-match.js";

/** Why a function has no value for a metric. Before any colon comes the kind of reason. */
export class Unmeasurable extends Error {}

/** What belongs to the object, whoever decompiled it. Each part is read on first use. */
export class Reference {
  readonly source: Listing;
  private readonly bytes: Uint8Array;
  private lines: LineMap | undefined;
  private debug: DebugData | undefined;
  private code: Map<string, string[]> | undefined;

  constructor(readonly unit: Unit) {
    this.source = new Listing(unit, SOURCE);
    this.bytes = readFileSync([compiledFile(unit, "o")].find(isFile) ?? decompiledFile(unit, "o"));
  }

  /** Address to source lines. */
  get debugLines(): LineMap {
    const path = decompiledFile(this.unit, "dwarf.linemaps");
    this.lines ??= isFile(path)
      ? readDebugLines(path, isWindowsObject(this.bytes))
      : lineMapFrom(this.debugData.lines());
    return this.lines;
  }

  get debugData(): DebugData {
    this.debug ??= new DebugData(this.bytes);
    return this.debug;
  }

  instructionsOf(symbol: string, toolchain: Toolchain): string[] | undefined {
    this.code ??= disassemble(decompiledFile(this.unit, "o"), toolchain);
    return this.code.get(symbol);
  }

  functions(symboless: boolean): ObjectFunction[] {
    return functionsOf(readObjectInfo(this.bytes), symboless);
  }
}

export class Subject {
  readonly listing: Listing;
  private storedVariables: Table | undefined;
  private shift: number | undefined;

  constructor(
    readonly reference: Reference,
    decompiler: string,
  ) {
    this.listing = decompiler === SOURCE ? reference.source : new Listing(reference.unit, decompiler);
  }

  definitionOf({ name }: ObjectFunction): FunctionOutline {
    const definition = this.listing.definitionOf(name);
    if (definition !== undefined) return definition;
    if (this.listing === this.reference.source) return this.sourceOf(name);
    const error = this.listing.errorOf(name);
    throw new Unmeasurable(error === undefined ? "not decompiled" : `failed to decompile: ${error}`);
  }

  sourceOf(name: string): FunctionOutline {
    const definition = this.reference.source.definitionOf(name);
    if (definition === undefined) throw new Unmeasurable("not in the preprocessed source");
    return definition;
  }

  variablesOf(item: ObjectFunction): VariableLists {
    const { key, name } = item;
    const { unit, decompiler } = this.listing;
    this.storedVariables ??= readToml(outputFile(unit, decompiler, "variables"));
    const definition = this.listing.definitionOf(name);
    const stored = this.storedVariables.get(key) as Variable[] | undefined;
    const found = stored ?? (definition === undefined ? [] : declaredVariables(definition));
    return { truth: this.reference.debugData.variablesOf(item), found };
  }

  stackShift({ key, name }: ObjectFunction): number {
    this.shift ??= commonShift(this.reference.functions(key !== name).map((item) => this.variablesOf(item)));
    return this.shift;
  }
}
