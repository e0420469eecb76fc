/** Makes new inputs from one that was run: by chance, by what its comparisons asked for, or by mending a fault. */
import { floatFromNumber, floatToNumber, isFloatSize } from "../../ir/float.js";
import { maskOf, toSigned, toUnsigned } from "../../support/integers.js";
import type { Comparison } from "../machine/routine.js";
import { type Cell, textCells, withValue } from "./cell.js";
import type { Generator } from "./generator.js";
import { Input } from "./input.js";
import type { Random } from "./random.js";

/** A string of the input that the code compared with another. */
export interface TextComparison {
  readonly kind: "text";
  readonly place: number;
  readonly wanted: string;
}

export interface Clue {
  readonly comparison: Comparison | TextComparison;
  /** How many cells had been read by then. */
  readonly readCount: number;
}

export interface TextSpan {
  readonly place: number;
  readonly text: string;
}

/** The strings among some cells. */
export function textsIn(cells: readonly Cell[]): TextSpan[] {
  const codes = new Map<number, number>();
  for (const { key, kind, value } of cells) {
    if (kind === "character" && typeof key === "number" && !codes.has(key)) codes.set(key, Number(value));
  }
  const starts = [...codes.keys()].filter((place) => !codes.get(place - 1));
  return starts.map((place) => {
    let text = "";
    while (codes.get(place + text.length)) text += String.fromCharCode(codes.get(place + text.length) ?? 0);
    return { place, text };
  });
}

/** Each method gives the cells to put before the old ones, which they then replace. */
export class Mutator {
  constructor(
    private readonly generator: Generator,
    private readonly random: Random,
  ) {}

  byChance(cells: readonly Cell[]): Cell[] {
    const { random } = this;
    const open = cells.filter(({ kind }) => kind !== "buffer");
    if (open.length === 0) return [];
    const named = open.filter(({ key }) => typeof key === "string");
    return Array.from({ length: random.pick([1, 1, 1, 2, 2, 4]) }, () => {
      const cell = random.pick(named.length > 0 && random.chance(0.3) ? named : open);
      return this.change(cell, cells);
    }).flat();
  }

  /** Tries to turn a comparison the other way. */
  byClue(cells: readonly Cell[], { comparison, readCount }: Clue): Cell[] {
    const { random } = this;
    if (comparison.kind === "text") return textCells(comparison.place, comparison.wanted);
    const read = cells.slice(0, readCount).filter(({ kind }) => kind !== "buffer");
    if (read.length === 0) return [];
    const { kind, size, left, right } = comparison;
    const holding = (value: bigint): Cell[] =>
      read.filter((cell) => ((cell.value ^ value) & maskOf(Math.min(size, cell.size))) === 0n);
    const isSwapped = kind !== "mask" && holding(right).length > 0 && random.chance(0.35);
    const [seen, other] = isSwapped ? [right, left] : [left, right];
    const holders = holding(seen);
    const suspects = holders.length > 0 && random.chance(0.85) ? holders : read;
    const cell = random.chance(0.7) ? random.pickLate(suspects) : random.pick(suspects);
    if (cell.kind === "flag" || (cell.kind === "float") !== (kind === "float"))
      return this.change(cell, cells);
    if (kind === "float") return this.towardsFloat(cell, comparison, seen, other);
    if (kind === "mask") return [withValue(cell, this.withMaskedBits(cell.value, right))];
    const mayBePointer = cell.kind === "pointer" || this.generator.pointerSites.has(cell.site);
    if (mayBePointer && cell.value === 0n && other === 0n) return [this.newPointer(cell, cells)];
    // A jump table is guarded by its size, and each index below that is another case.
    const isIndex = other > 1n && other < 0x200n && random.chance(0.3);
    const wanted = isIndex ? BigInt(random.below(Number(other))) : other + this.offset(seen === other);
    const distance = toSigned(toUnsigned(wanted - seen, size), size);
    return [withValue(cell, cell.value + (suspects === read && random.chance(0.2) ? -distance : distance))];
  }

  /** Makes a pointer of the value that a run followed to `place`. Empty if none looks guilty. */
  afterFault(cells: readonly Cell[], place: number): Cell[] {
    const words = cells.filter(
      ({ size, kind, pointee }) =>
        size === this.generator.pointerSize && kind !== "float" && pointee === undefined,
    );
    const guilty = words.filter(({ value, size }) => {
      const distance = place - Number(toSigned(value, size));
      return (distance >= -64 && distance < 0x1000) || Math.abs(place - Number(value)) < 0x1000;
    });
    if (guilty.length === 0) return [];
    const known = guilty.findLast(
      ({ kind, site }) => kind === "pointer" || this.generator.pointerSites.has(site),
    );
    const cell = known !== undefined && this.random.chance(0.6) ? known : this.random.pickLate(guilty);
    return [this.newPointer(cell, cells)];
  }

  private offset(mustMove: boolean): bigint {
    return this.random.pick(mustMove ? [1n, -1n] : [0n, 0n, 0n, 1n, -1n]);
  }

  private withMaskedBits(value: bigint, mask: bigint): bigint {
    const { random } = this;
    const shifted = random.chance(0.15) ? mask << BigInt(8 * random.between(1, 3)) : mask;
    return value ^ (random.chance(0.5) ? shifted : shifted & random.bits(8));
  }

  private towardsFloat(cell: Cell, { size }: Comparison, seen: bigint, other: bigint): Cell[] {
    if (!isFloatSize(size)) return [];
    const distance = floatToNumber(other, size) - floatToNumber(seen, size) + Number(this.offset(false)) / 4;
    const moved = floatToNumber(cell.value, cell.size) + (this.random.chance(0.8) ? distance : -distance);
    return [withValue(cell, floatFromNumber(moved, cell.size))];
  }

  private newPointer(cell: Cell, cells: readonly Cell[]): Cell {
    const pointers = cells.filter(({ pointee }) => pointee !== undefined);
    return this.generator.pointer(new Input(this.generator, this.random.next(), pointers), cell);
  }

  private change(cell: Cell, cells: readonly Cell[]): Cell[] {
    const { random, generator } = this;
    const peers = cells.filter(({ kind, size }) => kind === cell.kind && size === cell.size);
    const peer = random.pick(peers).value;
    switch (cell.kind) {
      case "flag":
        return [withValue(cell, cell.value ^ 1n)];
      case "character":
        return this.changeText(cell, cells, peer);
      case "float":
        return [
          withValue(cell, random.chance(0.3) ? peer : generator.float(random, cell.size, random.next())),
        ];
      case "pointer":
        if (random.chance(0.6)) return [this.newPointer(cell, cells)];
        return [{ ...withValue(cell, random.chance(0.6) ? 0n : peer), pointee: undefined }];
      default:
        return [withValue(cell, this.changeInteger(cell, peer))];
    }
  }

  private changeInteger(cell: Cell, peer: bigint): bigint {
    const { random, generator } = this;
    const isClosed = cell.type?.kind === "bool" || cell.type?.kind === "enum";
    if (isClosed || random.chance(0.4)) return generator.integer(random, cell);
    const changes = [
      () => cell.value + BigInt(random.pick([1, 1, 2, 3])),
      () => cell.value - BigInt(random.pick([1, 1, 2, 3])),
      () => random.bits(cell.size),
      () => peer,
      () => -peer,
      () => (cell.value === 0n ? 1n : 0n),
      () => cell.value ^ (1n << BigInt(random.below(cell.size * 8))),
    ];
    return random.pick(changes)();
  }

  private changeText(cell: Cell, cells: readonly Cell[], peer: bigint): Cell[] {
    const { random, generator } = this;
    const texts = textsIn(cells);
    const at = Number(cell.key);
    const span = texts.find(({ place, text }) => at >= place && at <= place + text.length);
    if (span === undefined || random.chance(0.3))
      return [withValue(cell, random.chance(0.3) ? peer : BigInt(generator.texts.character(random)))];
    const others = texts.filter((other) => other !== span).map(({ text }) => text);
    return textCells(span.place, generator.texts.change(random, span.text, others));
  }
}
