/**
 * Everything that a function can learn from outside: arguments, memory, and what outside calls give back.
 * A part is made when it is first asked for and then stays, so both sides see the same.
 */
import { readInteger } from "../../support/integers.js";
import { type CType, valueSizeOf } from "../../types/model.js";
import { FIXED_OBJECTS, type Layout, OBJECT_COUNT } from "../machine/layout.js";
import { Stop } from "../machine/stop.js";
import { type Cell, isCharacter, scalarAt, textCells } from "./cell.js";
import type { Generator } from "./generator.js";
import { Random } from "./random.js";

/** Who reads: an instruction, or a library function that takes a string or plain bytes. */
export type Reading = number | "text" | "bytes";

/** What a named cell is for. */
export type Role = "argument" | "result";

const MAX_CELLS = 6000;
/** Unread characters are kept in a small input, since a change may lead the code on to them. */
const MAX_CELLS_WITH_UNREAD = 400;

export class Input {
  readonly random: Random;
  /** Chooses the range of numbers that lie in no object. */
  readonly style: number;
  /** In the order in which they were first read. */
  readonly used: Cell[] = [];
  private readonly isUsed = new Set<Cell>();
  private readonly cells: Cell[] = [];
  /** By name, and by the place of each byte. */
  private readonly byKey = new Map<number | string, Cell>();
  /** The cell that first pointed to each object. */
  private readonly owners = new Map<number, Cell>();
  private readonly layout: Layout;

  /** Of two cells that overlap, the first is kept. */
  constructor(
    private readonly generator: Generator,
    readonly seed: number,
    cells: readonly Cell[] = [],
  ) {
    this.layout = generator.layout;
    this.random = new Random(seed);
    this.style = this.random.next();
    for (const cell of cells) this.add(cell);
  }

  /** What a later input may start from. */
  snapshot(): Cell[] {
    if (this.cells.length > MAX_CELLS_WITH_UNREAD) return [...this.used];
    return [
      ...this.used,
      ...this.cells.filter((cell) => cell.kind === "character" && !this.isUsed.has(cell)),
    ];
  }

  named(key: string, site: string, size: number, type: CType | null, role: Role): bigint {
    const cell = this.byKey.get(key) ?? this.add(this.generator.named(this, { key, site, size, type }, role));
    return this.use(cell).value;
  }

  flag(key: string, probability: number): boolean {
    const value = this.random.chance(probability) ? 1n : 0n;
    const cell =
      this.byKey.get(key) ?? this.add({ key, kind: "flag", size: 1, value, site: key, type: null });
    return this.use(cell).value !== 0n;
  }

  /** The place of an object that holds what an outside call writes. */
  buffer(key: string, type: CType | null): number {
    const make = (): Cell => ({
      ...this.generator.pointer(this, { key, site: key, size: 8, type: null }, type),
      kind: "buffer",
    });
    return Number(this.use(this.byKey.get(key) ?? this.add(make())).value);
  }

  newObject(): number {
    for (let tries = 0; ; tries++) {
      const index = this.random.between(FIXED_OBJECTS.length, OBJECT_COUNT - 1);
      if (!this.owners.has(index) || tries > 8) return this.layout.startOfObject(index);
    }
  }

  /** A value that is followed is a pointer, and so are the others of its site. */
  noteUse(place: number): Cell | undefined {
    const owner = this.owners.get(this.layout.objectAt(place));
    if (owner !== undefined) this.generator.pointerSites.add(owner.site);
    return owner;
  }

  /** Undefined for a global that keeps its initial value. */
  byteAt(place: number): number | undefined {
    const cell = this.byKey.get(place);
    if (cell === undefined || cell.isInitial) return undefined;
    const index = place - (cell.key as number);
    const significance = this.generator.bigEndian ? cell.size - 1 - index : index;
    return Number((cell.value >> BigInt(significance * 8)) & 0xffn);
  }

  /** Gives every byte of a range a cell. */
  provide(place: number, size: number, reading: Reading): void {
    const isInObject = this.layout.areaOf(place) === "objects";
    const owner = isInObject ? this.noteUse(place) : undefined;
    const start = isInObject ? this.layout.startOfObject(this.layout.objectAt(place)) : 0;
    this.cover(place, size, (at, room) => {
      const site = typeof reading === "number" && isInObject ? reading : `${owner?.site}+${at - start}`;
      const hint = scalarAt(owner?.pointee?.type ?? null, at - start);
      const isTextual = isCharacter(hint?.type) && (size === 1 || size > 8 || reading === "bytes");
      const isGuessedText = hint === null && size === 1 && at === start && this.random.chance(0.6);
      if (reading === "text" || isTextual || isGuessedText) return this.addText(at);
      const hintSize = hint === null || hint.lead > 0 ? 0 : valueSizeOf(hint.type);
      const fits = hintSize > 0 && hintSize <= room && (hintSize === size || hintSize > 1);
      const shape = {
        key: at,
        site,
        size: fits ? hintSize : chunkOf(room),
        type: fits && hint ? hint.type : null,
      };
      return this.add(this.generator.stored(this, shape, owner?.pointee?.style ?? this.style));
    });
  }

  /** The same for a variable of the program, which often keeps the value that it starts with. */
  provideGlobal(place: number, size: number, reading: Reading, initial: (place: number) => number): void {
    this.cover(place, size, (at, room) => {
      const bytes = Uint8Array.from({ length: chunkOf(room) }, (_, index) => initial(at + index));
      const value = readInteger(bytes, 0, bytes.length, this.generator.bigEndian);
      const shape = { key: at, site: `global ${at}`, size: bytes.length, type: null };
      return this.add(this.generator.global(this, shape, value, typeof reading === "number"));
    });
  }

  private cover(place: number, size: number, make: (at: number, room: number) => Cell): void {
    for (let at = place; at < place + size; ) {
      let cell = this.byKey.get(at);
      if (cell === undefined) {
        let room = 1;
        while (room < 16 && at + room < place + size && !this.byKey.has(at + room)) room++;
        cell = make(at, room);
      }
      at = (this.use(cell).key as number) + cell.size;
    }
  }

  private addText(place: number): Cell {
    const cells = textCells(place, this.generator.texts.make(this.random, this.style));
    for (const cell of cells) this.add(cell);
    return cells[0];
  }

  private use(cell: Cell): Cell {
    if (!this.isUsed.has(cell)) {
      this.isUsed.add(cell);
      this.used.push(cell);
    }
    return cell;
  }

  private add(cell: Cell): Cell {
    const { key, size } = cell;
    if (this.cells.length > MAX_CELLS) throw new Stop("hangs", "does not stop reading memory");
    if (typeof key === "string") {
      if (this.byKey.has(key)) return cell;
      this.byKey.set(key, cell);
    } else {
      for (let index = 0; index < size; index++) if (this.byKey.has(key + index)) return cell;
      for (let index = 0; index < size; index++) this.byKey.set(key + index, cell);
    }
    this.cells.push(cell);
    if (cell.pointee !== undefined) {
      const object = this.layout.objectAt(Number(cell.value));
      if (!this.owners.has(object)) this.owners.set(object, cell);
    }
    return cell;
  }
}

function chunkOf(room: number): number {
  if (room >= 8) return 8;
  if (room >= 4) return 4;
  return room >= 2 ? 2 : 1;
}
