/** Finds all in which two runs on one input differ: calls, ending, result, and the memory that outlives the call. */
import type { Lookup } from "../candidate/link.js";
import { wordsAt } from "../library/contents.js";
import type { HeapBlock } from "../machine/heap.js";
import { toAddress } from "../machine/layout.js";
import { ByteState, PAGE_SIZE } from "../machine/pages.js";
import type { Argument, OutsideCall, Trace, Word } from "../machine/trace.js";
import { Values } from "./values.js";

/** What a difference is in. `first` and `second` are what each run has there. */
export type Difference =
  | { readonly kind: "ending" | "result" }
  | { readonly kind: "call"; readonly index: number }
  | { readonly kind: "argument"; readonly index: number; readonly position: number }
  | ({
      readonly kind: "pointee";
      readonly index: number;
      readonly position: number;
      readonly offset: number;
    } & Words)
  | ({ readonly kind: "memory"; readonly place: number } & Words)
  | ({ readonly kind: "block"; readonly block: HeapBlock; readonly offset: number } & Words)
  | { readonly kind: "size" | "freed"; readonly block: HeapBlock; readonly other: HeapBlock };

interface Words {
  readonly first: Word;
  readonly second: Word;
}

/** The same for the same spot of the first run, whichever run it is compared with. */
export function keyOf(difference: Difference): string {
  const { kind, index, position, offset, place, block } = difference as Partial<Record<string, unknown>>;
  return [kind, index, position, offset, place, (block as HeapBlock | undefined)?.start].join();
}

/** Whether the runs went different ways, so that nothing after it can be compared. */
export function isDecisive({ kind }: Difference): boolean {
  return kind === "ending" || kind === "result" || kind === "call";
}

export function compareRuns(first: Trace, second: Trace, lookup: Lookup): Difference[] {
  return new RunComparer(first, second, lookup).compare();
}

class RunComparer {
  private readonly found: Difference[] = [];
  private readonly values: Values;
  private readonly wordSize: number;

  constructor(
    private readonly first: Trace,
    private readonly second: Trace,
    lookup: Lookup,
  ) {
    this.values = new Values(first, second, lookup);
    this.wordSize = first.world.target.dataModel.pointerSize;
  }

  compare(): Difference[] {
    const { first, second, found, values } = this;
    const isBroken = second.stop?.kind === "faults" || second.stop?.kind === "hangs";
    for (let index = 0; index < Math.max(first.calls.length, second.calls.length); index++) {
      const [a, b] = [first.calls.at(index), second.calls.at(index)];
      if (isBroken && (b === undefined || index === second.calls.length - 1)) break;
      if (a === undefined || a.name !== b?.name || a.arguments.length !== b.arguments.length)
        return [...found, { kind: "call", index }];
      this.compareCalls(a, b, index);
    }
    if (first.stop?.reason !== second.stop?.reason) return [...found, { kind: "ending" }];
    if (!first.result.every((datum, index) => values.sameData(datum, second.result[index])))
      found.push({ kind: "result" });
    // A compiler may drop the stores before a trap.
    if (first.stop?.kind !== "traps") this.compareMemory();
    for (const [a, b] of values.blocks) this.compareBlocks(a, b);
    return found;
  }

  private compareCalls(a: OutsideCall, b: OutsideCall, index: number): void {
    for (const [position, argument] of a.arguments.entries()) {
      const other = b.arguments[position];
      if (!this.sameArguments(argument, other)) {
        this.found.push({ kind: "argument", index, position });
      } else if (argument.kind === "value" && other.kind === "value" && argument.contents && other.contents) {
        const { words, mayBeStale } = argument.contents;
        this.compareWords(words, other.contents.words, mayBeStale, (offset, pair) => ({
          kind: "pointee",
          index,
          position,
          offset,
          ...pair,
        }));
      }
    }
  }

  private sameArguments(a: Argument, b: Argument): boolean {
    if (a.kind === "text" || b.kind === "text")
      return a.kind === "text" && b.kind === "text" && a.text === b.text;
    // Without a prototype, an `int` cannot be told from a word whose upper half happens to be zero.
    const mayBeInt = a.isGuessed === true && a.datum.kind === "integer";
    return (
      this.values.sameData(a.datum, b.datum) || (mayBeInt && a.datum.value === (b.datum.value & 0xffffffffn))
    );
  }

  /** What the first run never set may hold anything. */
  private compareWords(
    firsts: readonly Word[],
    seconds: readonly Word[],
    mayBeStale: boolean,
    describe: (offset: number, words: Words) => Difference,
  ): void {
    for (let index = 0; index < Math.min(firsts.length, seconds.length); index++) {
      const [first, second] = [
        this.cutTo(firsts[index], seconds[index].size),
        this.cutTo(seconds[index], firsts[index].size),
      ];
      const isComplete = mayBeStale || (first.known & ~second.known) === 0n;
      if (!isComplete || !this.values.sameWords(first, second, first.known & second.known))
        this.found.push(describe(index * this.wordSize, { first, second }));
    }
  }

  private cutTo(word: Word, size: number): Word {
    if (word.size <= size) return word;
    const shift = this.first.world.target.bigEndian ? BigInt((word.size - size) * 8) : 0n;
    const cut = (bits: bigint): bigint => BigInt.asUintN(size * 8, bits >> shift);
    return { size, value: cut(word.value), known: cut(word.known) };
  }

  private compareMemory(): void {
    const { first, second, wordSize } = this;
    const written = new Set([...writtenPlaces(first), ...writtenPlaces(second)]);
    const starts = new Set([...written].map((place) => Math.floor(place / wordSize) * wordSize));
    for (const place of [...starts].sort((a, b) => a - b)) {
      const [a, b] = [first, second].map((trace) => finalWord(trace, place, written));
      if (!this.values.sameWords(a, b, a.known))
        this.found.push({ kind: "memory", place, first: a, second: b });
    }
  }

  private compareBlocks(block: HeapBlock, other: HeapBlock): void {
    if (block.isFreed !== other.isFreed) this.found.push({ kind: "freed", block, other });
    if (block.isFreed || other.isFreed) return;
    if (other.size < block.size) this.found.push({ kind: "size", block, other });
    const size = Math.min(block.size, other.size);
    for (let start = 0; start < size; start += PAGE_SIZE) {
      const isTouched = ({ memory }: Trace, place: number): boolean =>
        [place, place + PAGE_SIZE - 1].some((at) => memory.pages.find(at + start) !== undefined);
      if (start > 0 && !isTouched(this.first, block.start) && !isTouched(this.second, other.start)) continue;
      const length = Math.min(PAGE_SIZE, size - start);
      const [firsts, seconds] = [
        wordsAt(this.first, block.start + start, length),
        wordsAt(this.second, other.start + start, length),
      ];
      this.compareWords(firsts, seconds, false, (offset, pair) => ({
        kind: "block",
        block,
        offset: start + offset,
        ...pair,
      }));
    }
  }
}

/** The bytes of the input's objects and of the binary's variables that a run wrote. */
export function writtenPlaces({ memory, world }: Trace): number[] {
  const places: number[] = [];
  for (const { start, states } of memory.pages.all()) {
    const area = world.layout.areaOf(start);
    if ((area !== null && area !== "objects") || !states.includes(ByteState.Written)) continue;
    if (area === "objects" && memory.freedObjects.has(world.layout.objectAt(start))) continue;
    for (let offset = 0; offset < PAGE_SIZE; offset++) {
      if (states[offset] !== ByteState.Written) continue;
      const isOwn =
        area === null && world.compiled !== null && world.imageAt(start + offset) === world.compiled;
      if (!isOwn) places.push(start + offset);
    }
  }
  return places;
}

/** The bytes of a word that either run wrote, as this run leaves them. */
export function finalWord({ memory, world }: Trace, start: number, written: ReadonlySet<number>): Word {
  const { bigEndian, dataModel } = world.target;
  const size = dataModel.pointerSize;
  const offsets = Array.from({ length: size }, (_, offset) => offset).filter((offset) =>
    written.has(start + offset),
  );
  if (offsets.length === size)
    return { size, value: memory.read(toAddress(start), size), known: BigInt.asUintN(size * 8, -1n) };
  let [value, known] = [0n, 0n];
  for (const offset of offsets) {
    const shift = BigInt((bigEndian ? size - 1 - offset : offset) * 8);
    value |= memory.read(toAddress(start + offset), 1) << shift;
    known |= 0xffn << shift;
  }
  return { size, value, known };
}
