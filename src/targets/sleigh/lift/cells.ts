/** Lays a processor's overlapping registers out as cells that do not overlap. */
import { X87_SIZE } from "../../../ir/float.js";
import { type Register, RegisterFile } from "../../../ir/location.js";
import { compareBigInts, maskOf } from "../../../support/integers.js";
import type { Grammar, NamedVarnode } from "../decode/grammar.js";
import { overlaps, type Varnode } from "../decode/pcode.js";
import { type Census, keyOf } from "./census.js";
import { chunkSizes, roundedSize, WIDEST_INTEGER } from "./operations.js";

/** The bytes of `varnode`, kept in `register`. That is larger where their number is odd. */
export interface Cell {
  readonly varnode: Varnode;
  readonly register: Register;
  /** Bits that have registers of their own, so that a test of one leads straight to what set it. */
  readonly flags: ReadonlyMap<number, Register>;
}

/** `size` bytes of a cell, above its `offset` least significant ones. */
export interface Part {
  readonly cell: Cell;
  readonly offset: number;
  readonly size: number;
}

export interface Wishes {
  readonly stackPointer: NamedVarnode;
  readonly pointerSize: number;
  readonly wordSize: number;
  /** Each is one cell, unless it overlaps an earlier one. */
  readonly whole: readonly Varnode[];
  /** Must lie in cells, of whatever size. */
  readonly needed: readonly Varnode[];
  readonly isExcluded: (varnode: Varnode) => boolean;
  readonly flagBits: ReadonlyMap<string, readonly number[]>;
}

export class CellLayout {
  readonly file = new RegisterFile();
  /** By the index of a register, the bits that it can hold where that is not all. Such registers are set lazily. */
  readonly possibleBits: (bigint | undefined)[] = [];
  /** The cell at each byte, by the key of that byte. */
  private readonly byByte = new Map<number, Cell>();
  private readonly partsByKey = new Map<number, readonly Part[] | null>();
  private readonly names = new Map<number, string>();

  constructor(
    grammar: Grammar,
    private readonly census: Census,
    private readonly wishes: Wishes,
  ) {
    for (const register of grammar.registers.values()) this.names.set(keyOf(register), register.name);
    const isRegister = (varnode: Varnode): boolean =>
      varnode.space.kind === "register" || this.names.has(keyOf(varnode));
    const used = [...census.uses.values()]
      .map(({ varnode }) => varnode)
      .filter((varnode) => isRegister(varnode) && !wishes.isExcluded(varnode));
    const candidates = [...used, ...wishes.needed].sort(
      (a, b) => b.size - a.size || compareBigInts(a.offset, b.offset),
    );
    const isNamed = (varnode: Varnode): boolean => this.names.has(keyOf(varnode));
    // A register that is wider than a word is mostly a pair or a vector, and is best kept as its named parts.
    const words = candidates.filter((varnode) => varnode.size <= wishes.wordSize && isNamed(varnode));
    const named = candidates
      .filter((varnode) => varnode.size > wishes.wordSize && isNamed(varnode))
      .reverse();
    for (const varnode of [wishes.stackPointer, ...wishes.whole, ...words, ...named]) {
      const fits = varnode.size <= WIDEST_INTEGER || varnode.size === X87_SIZE;
      if (fits && this.cellsAlong(varnode).every((cell) => cell === undefined)) this.add(varnode, candidates);
    }
    for (const varnode of candidates) this.fillGaps(varnode);
  }

  /** The least significant first. Null unless cells hold all of it. */
  partsOf(varnode: Varnode): readonly Part[] | null {
    const key = keyOf(varnode);
    let parts = this.partsByKey.get(key);
    if (parts === undefined) {
      parts = this.findParts(varnode);
      if (parts !== null || varnode.space.kind === "register") this.partsByKey.set(key, parts);
    }
    return parts;
  }

  /** The registers that hold `varnode`, flags included. */
  registersOf(varnode: Varnode): Register[] {
    return (this.partsOf(varnode) ?? []).flatMap(({ cell }) => [cell.register, ...cell.flags.values()]);
  }

  nameOf(varnode: Varnode): string {
    return (
      this.names.get(keyOf(varnode)) ?? `${varnode.space.name}_${varnode.offset.toString(16)}_${varnode.size}`
    );
  }

  addFlag(name: string): Register {
    const flag = this.file.add(name, 1);
    this.possibleBits[flag.index] = 1n;
    return flag;
  }

  private findParts(varnode: Varnode): Part[] | null {
    const parts: Part[] = [];
    const cells = this.cellsAlong(varnode);
    for (let at = 0; at < varnode.size; ) {
      const cell = cells[at];
      if (cell === undefined) return null;
      const skipped = Number(varnode.offset - cell.varnode.offset) + at;
      const size = Math.min(cell.varnode.size - skipped, varnode.size - at);
      parts.push({
        cell,
        size,
        offset: varnode.space.bigEndian ? cell.varnode.size - skipped - size : skipped,
      });
      at += size;
    }
    return varnode.space.bigEndian ? parts.reverse() : parts;
  }

  private cellsAlong(varnode: Varnode): (Cell | undefined)[] {
    return byteKeys(varnode).map((key) => this.byByte.get(key));
  }

  private fillGaps(varnode: Varnode): void {
    const cells = this.cellsAlong(varnode);
    for (let start = cells.indexOf(undefined); start >= 0; ) {
      let end = start;
      while (end < cells.length && cells[end] === undefined) end++;
      for (const { offset, size } of chunkSizes(end - start)) {
        const chunk = { space: varnode.space, offset: varnode.offset + BigInt(start + offset), size };
        if (!this.names.has(keyOf(chunk)))
          this.names.set(keyOf(chunk), `${this.nameOf(varnode)}_${start + offset}`);
        this.add(chunk, [varnode]);
      }
      start = cells.indexOf(undefined, end);
    }
  }

  private add(varnode: Varnode, others: readonly Varnode[]): void {
    const { wishes } = this;
    const name = this.nameOf(varnode);
    const isStackPointer = varnode === wishes.stackPointer;
    const size = varnode.size === X87_SIZE ? X87_SIZE : roundedSize(varnode.size);
    const register = this.file.add(name, isStackPointer ? wishes.pointerSize : size);
    const use = this.census.uses.get(keyOf(varnode));
    const isOrdinary = isStackPointer || wishes.whole.includes(varnode);
    const bits = isOrdinary ? [] : (wishes.flagBits.get(name) ?? [...(use?.flagBits ?? [])]);
    const flags = new Map(bits.map((bit) => [bit, this.addFlag(`${name}.${bit}`)]));
    if (bits.length > 0) {
      this.possibleBits[register.index] = bits.reduce(
        (rest, bit) => rest ^ (1n << BigInt(bit)),
        maskOf(varnode.size),
      );
    } else if (!isOrdinary && size === 1 && use?.holdsTruth && !use.holdsNumber && !use.isListed) {
      const standsAlone = others.every((other) => other.size === 1 || !overlaps(other, varnode));
      if (standsAlone) this.possibleBits[register.index] = 1n;
    }
    const cell = { varnode, register, flags };
    for (const key of byteKeys(varnode)) this.byByte.set(key, cell);
  }
}

function byteKeys({ space, offset, size }: Varnode): number[] {
  const keys: number[] = [];
  for (let at = Number(offset), left = size; left > 0; at++, left--) keys.push(at * 64 + space.index);
  return keys;
}
