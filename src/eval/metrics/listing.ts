/** One decompiler's files for one object, each read when first needed. */
import { type FunctionShape, shapeOf } from "../../source/cfg/index.js";
import { type FileOutline, type FunctionOutline, outlineOf } from "../../source/cfg/outline.js";
import { errorsIn, withoutHexRaysWords } from "../decompilers/outputs.js";
import { definitionsIn } from "../decompilers/source.js";
import { outputFile, type Unit } from "../layout.js";
import { type LineMap, readFunctionLineMaps } from "../objects/line-maps.js";
import { isFile, readText } from "../run/files.js";
import { entryOf } from "../run/toml.js";
import { readCounts, type Values } from "./counts.js";

export class Listing {
  readonly text: string;
  private readonly outline: FileOutline;
  private readonly definitions: Map<string, FunctionOutline>;
  private readonly shapes = new Map<FunctionOutline, Promise<FunctionShape>>();
  private storedCounts: Values | undefined;
  private lineMaps: Map<string, LineMap> | undefined;

  constructor(
    readonly unit: Unit,
    readonly decompiler: string,
  ) {
    const path = outputFile(unit, decompiler, "c");
    const text = isFile(path) ? readText(path) : "";
    this.text = decompiler === "ida" ? withoutHexRaysWords(text) : text;
    this.outline = outlineOf(this.text);
    this.definitions = definitionsIn(this.outline.functions);
  }

  get counts(): Values {
    this.storedCounts ??= readCounts(this.unit, this.decompiler);
    return this.storedCounts;
  }

  definitionOf(name: string): FunctionOutline | undefined {
    return this.definitions.get(name);
  }

  errorOf(name: string): string | undefined {
    return errorsIn(this.text).get(name);
  }

  shapeOf(definition: FunctionOutline): Promise<FunctionShape> {
    return entryOf(this.shapes, definition, () => shapeOf(definition));
  }

  lineMapOf(key: string): LineMap | undefined {
    this.lineMaps ??= readFunctionLineMaps(outputFile(this.unit, this.decompiler, "linemaps"));
    return this.lineMaps.get(key);
  }

  textOf({ start, end }: FunctionOutline): string {
    return this.text.slice(start, end);
  }

  /** What stands between a function and the one before it. */
  preambleOf(definition: FunctionOutline): string {
    const { functions } = this.outline;
    return this.text.slice(functions[functions.indexOf(definition) - 1]?.end ?? 0, definition.start);
  }
}
