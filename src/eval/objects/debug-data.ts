/** What an object's DWARF says of its lines, its variables and its compiler, in the terms of the result files. */
import type { DebugInfo, DebugType } from "../../loader/dwarf/model.js";
import { loadImage } from "../../loader/load.js";
import { type CodeSymbol, readObjectInfo } from "./object-info.js";
import { Placement } from "./placement.js";

/** An address and a source line that starts there. */
export type LineRow = readonly [address: number, line: number];

export interface TrueVariable {
  readonly name: string;
  /** Its type under every name: each typedef's, and the one beneath them. */
  readonly types: readonly string[];
  readonly argument?: number;
  readonly stackOffset?: number;
}

/** From the canonical frame address to the frame pointer, on x86-64. Any other constant is found by voting. */
const FRAME_BIAS = 16;
const MOST_TYPE_DEPTH = 32;

/** For an object without DWARF, every answer is empty. */
export class DebugData {
  private readonly info: DebugInfo | undefined;
  private readonly placement: Placement;

  constructor(bytes: Uint8Array) {
    const image = loadImage(bytes);
    this.info = image.contents.debugInfo?.();
    this.placement = new Placement(image, readObjectInfo(bytes).code);
  }

  /** The compiler's name, and for GCC its flags. */
  get producer(): string {
    return this.info?.producers()[0] ?? "";
  }

  lines(): LineRow[] {
    return (this.info?.lines() ?? []).map(({ address, line }) => [this.placement.stored(address), line]);
  }

  variablesOf(item: CodeSymbol): TrueVariable[] {
    const locals = this.info?.localsOf(this.placement.loadedEntry(item)) ?? [];
    return locals.map(({ name, type, position, offset }) => ({
      name,
      types: spellingsOf(type),
      argument: position,
      stackOffset: offset === undefined ? undefined : offset + FRAME_BIAS,
    }));
  }
}

function spellingsOf(type: DebugType, depth = 0): string[] {
  if (depth > MOST_TYPE_DEPTH) return [];
  switch (type.kind) {
    case "void":
    case "unknown":
      return [type.kind];
    case "qualified":
      return spellingsOf(type.target, depth + 1);
    case "array":
      return spellingsOf(type.element, depth + 1);
    case "pointer":
      return spellingsOf(type.target, depth + 1).map((target) => `${target} *`);
    case "typedef":
      return [type.name, ...spellingsOf(type.target, depth + 1)];
    case "function":
      return ["code"];
    case "enum":
      return [type.name || "anonymous", "int"];
    case "base":
    case "struct":
    case "union":
      return [type.name || "anonymous"];
  }
}
