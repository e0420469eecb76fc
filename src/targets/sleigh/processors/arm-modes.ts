/** Tells Thumb code from ARM code: by what the file says, else by how control gets there, else by its look. */
import type { AddressRange, Image } from "../../../loader/image.js";
import { type Address, compareBigInts } from "../../../support/integers.js";
import { lastAtOrBefore } from "../../../support/search.js";
import { CodeReader, NO_CODE } from "../../code-reader.js";
import { withVariable } from "../decode/context.js";
import type { Context, ContextVariable, Grammar } from "../decode/grammar.js";
import { FlowModes } from "../modes.js";
import type { Modes } from "./processor.js";

/** Most ARM instructions start with the condition "always". Few pairs of Thumb instructions look like that. */
const ALWAYS = 0xe;
const SAMPLED_WORDS = 8;
/** Linkers put `bx pc` and a filler before ARM code that Thumb code jumps to, such as an entry of the PLT. */
export const BX_PC = 0x4778;
const FILLERS = [0x46c0, 0xe7fd];

export function thumbVariable(grammar: Grammar): ContextVariable | undefined {
  return grammar.contextVariables.get("TMode");
}

export function armModes(image: Image, grammar: Grammar, initial: Context): Modes {
  const variable = thumbVariable(grammar);
  const hasBothSets = variable !== undefined && withVariable(initial, variable, 1) !== initial;
  return hasBothSets ? new Interworking(image, variable, initial) : new FlowModes(initial);
}

class Interworking implements Modes {
  private readonly thumb: Context;
  /** Whether the code is Thumb, by address. The latest news wins, as in `FlowModes`. */
  private readonly reached = new Map<number, boolean>();
  private readonly declared = new Map<number, boolean>();
  private readonly ranges: readonly AddressRange[];
  private readonly reader: CodeReader;

  constructor(
    private readonly image: Image,
    private readonly variable: ContextVariable,
    private readonly arm: Context,
  ) {
    const { thumbStarts, thumbRanges = [], languageId, bigEndian, pointerSlots = [] } = image.contents;
    this.thumb = withVariable(arm, variable, 1);
    this.ranges = thumbRanges.toSorted((a, b) => compareBigInts(a.start, b.start));
    this.reader = new CodeReader(image, bigEndian && !languageId.includes("LEBE"));
    for (const slot of pointerSlots) this.mention(image.read(slot, 4) ?? 0n);
    for (const { kind, address } of thumbStarts === undefined ? [] : image.symbols) {
      if (kind === "function" && address % 4n === 0n) this.declared.set(Number(address), false);
    }
    for (const start of thumbStarts ?? []) this.declared.set(Number(start), true);
  }

  contextAt(address: Address): Context {
    const key = Number(address);
    const isThumb = this.declared.get(key) ?? this.reached.get(key) ?? this.guess(address);
    return isThumb ? this.thumb : this.arm;
  }

  reach(address: Address, context: Context): void {
    this.reached.set(Number(address), withVariable(context, this.variable, 1) === context);
  }

  mention(pointer: bigint): void {
    const key = Number(pointer) - 1;
    const isThumbCode = key % 2 === 0 && this.image.segmentAt(pointer)?.role === "code";
    if (isThumbCode && !this.reached.has(key)) this.reached.set(key, true);
  }

  private guess(address: Address): boolean {
    const { ranges, reader } = this;
    const range = ranges[lastAtOrBefore(ranges, address, ({ start }) => start)];
    if (address % 4n !== 0n || (range !== undefined && address < range.end)) return true;
    reader.seek(address);
    if (reader.halfword(0) === BX_PC && FILLERS.includes(reader.halfword(2))) return true;
    const words = Array.from({ length: SAMPLED_WORDS }, (_, index) => reader.word(index * 4)).filter(
      (word) => word !== NO_CODE,
    );
    const unconditional = words.filter((word) => word >>> 28 === ALWAYS).length;
    return unconditional * 2 < words.length || words.length === 0;
  }
}
