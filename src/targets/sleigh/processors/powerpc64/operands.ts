/** The operands of the instructions that defib lifts itself. Lanes are in the manual's order: the most significant first. */
import type { Value } from "../../../../ir/function.js";
import type { MachineBuilder } from "../../../../ir/machine-builder.js";
import { bitField, bitsOf, type Field } from "../../../encoding-table.js";
import type { CellsOf } from "../processor.js";

export type Semantics = (b: MachineBuilder, o: Operands) => void;

/** The target, and the sources A, B and C. */
export type Role = "t" | "a" | "b" | "c";

export const VECTOR_SIZE = 16;
const CELL_SIZE = 8;
/** AltiVec's registers are the upper half of VSX's. */
const FIRST_ALTIVEC = 32;
const LOWEST_BITS: Readonly<Record<Role, number>> = { t: 21, a: 16, b: 11, c: 6 };

interface RegisterField extends Field {
  readonly role: Role;
  readonly numberIn: (word: number) => number;
}

/** VSX keeps the sixth bit of a register's number apart, at `highBit`. */
function registerField(role: Role, highBit?: number, first = FIRST_ALTIVEC): RegisterField {
  const low = LOWEST_BITS[role];
  const numberIn = (word: number): number =>
    bitsOf(word, low, 5) + (highBit === undefined ? first : bitsOf(word, highBit, 1) * FIRST_ALTIVEC);
  const bits = (31 << low) | (highBit === undefined ? 0 : 1 << highBit);
  return { bits, role, numberIn, format: (word) => `vs${numberIn(word)}` };
}

export const FIELDS: Readonly<Record<string, Field>> = {
  vt: registerField("t"),
  va: registerField("a"),
  vb: registerField("b"),
  vc: registerField("c"),
  ft: registerField("t", undefined, 0),
  fb: registerField("b", undefined, 0),
  xt: registerField("t", 0),
  xa: registerField("a", 2),
  xb: registerField("b", 1),
  xc: registerField("c", 3),
  quadXt: registerField("t", 3),
  dot: bitField(0, 1, (bit) => (bit === 1 ? "." : "")),
  wordCount: bitField(11, 5, String),
  /** One that wraps around also fills the upper word. */
  wordMask: { ...bitField(1, 10, String), accepts: (word) => bitsOf(word, 6, 5) <= bitsOf(word, 1, 5) },
  longCount: { ...bitField(11, 5, String), bits: 0xf802 },
  longBound: bitField(5, 6, String),
  rt: bitField(21, 5, (number) => `r${number}`),
  ra: bitField(16, 5, (number) => `r${number}`),
  rb: bitField(11, 5, (number) => `r${number}`),
  cr: bitField(23, 3, (number) => `cr${number}`),
  record: bitField(10, 1, (bit) => (bit === 1 ? "." : "")),
  wordOffset: bitField(2, 14, String),
  quadOffset: bitField(4, 12, String),
  choice: bitField(8, 2, String),
  byteShift: bitField(6, 4, String),
  small: bitField(16, 5, String),
  byte: bitField(11, 8, String),
  lane1: bitField(16, 4, String),
  lane2: bitField(16, 3, String),
  lane4: bitField(16, 2, String),
};

export class Operands {
  constructor(
    private readonly builder: MachineBuilder,
    private readonly cellsOf: CellsOf,
    private readonly fields: readonly Field[],
    readonly word: number,
  ) {}

  lanes(role: Role, size: number): Value[] {
    return splitLanes(
      this.builder,
      this.cells(role).map((cell) => this.builder.get(cell)),
      size,
    );
  }

  /** The first lane of eight bytes, where scalar instructions keep their operands. */
  scalar(role: Role): Value {
    return this.builder.get(this.cells(role)[0]);
  }

  setLanes(lanes: readonly Value[]): void {
    const half = lanes.length / 2;
    for (const [index, cell] of this.cells("t").entries())
      this.builder.set(cell, this.builder.concat(lanes.slice(index * half, (index + 1) * half).reverse()));
  }

  setScalar(value: Value): void {
    this.setLanes([value, this.builder.constant(0, CELL_SIZE)]);
  }

  general(role: Role): Value {
    return this.builder.get(this.cellsOf(`r${bitsOf(this.word, LOWEST_BITS[role], 5)}`)[0]);
  }

  /** In this place `r0` stands for zero. */
  base(): Value {
    return bitsOf(this.word, LOWEST_BITS.a, 5) === 0
      ? this.builder.constant(0, CELL_SIZE)
      : this.general("a");
  }

  setGeneral(value: Value, role: Role = "a"): void {
    const [cell] = this.cellsOf(`r${bitsOf(this.word, LOWEST_BITS[role], 5)}`);
    this.builder.set(cell, this.builder.zeroExtend(value, CELL_SIZE));
  }

  summaryOverflow(): Value {
    return this.builder.notEqual(this.builder.get(this.cellsOf("xer_so")[0]), 0);
  }

  /** Sets a field of the condition register from four booleans, the most significant first. */
  setCondition(field: number, bits: readonly Value[]): void {
    const [rest, ...flags] = this.cellsOf(`cr${field}`);
    this.builder.set(rest, this.builder.constant(0, rest.size));
    for (const [index, flag] of flags.entries()) this.builder.set(flag, bits[bits.length - 1 - index]);
  }

  private cells(role: Role): ReturnType<CellsOf> {
    const field = this.fields.find((item) => "role" in item && item.role === role) as RegisterField;
    return this.cellsOf(`vs${field.numberIn(this.word)}`).toReversed();
  }
}

export function splitLanes(b: MachineBuilder, cells: readonly Value[], size: number): Value[] {
  return cells.flatMap((cell) =>
    Array.from({ length: cell.size / size }, (_, lane) =>
      b.extract(cell, cell.size - (lane + 1) * size, size),
    ),
  );
}

export function everyLane(value: Value): Value[] {
  return new Array<Value>(VECTOR_SIZE / value.size).fill(value);
}

export type LaneOperation = (b: MachineBuilder, x: Value, y: Value) => Value;

export function lanewise(size: number, operate: LaneOperation): Semantics {
  return (b, o) => {
    const ys = o.lanes("b", size);
    o.setLanes(o.lanes("a", size).map((x, lane) => operate(b, x, ys[lane])));
  };
}

/** Instructions of one source name it B. */
export function eachLane(size: number, operate: (b: MachineBuilder, x: Value) => Value): Semantics {
  return (b, o) => o.setLanes(o.lanes("b", size).map((x) => operate(b, x)));
}

const SUMMARY_FIELD = 6;

/** Gives a mask, and with the record bit also says in `cr6` whether the test held for all lanes, or for none. */
export function comparison(size: number, test: LaneOperation): Semantics {
  return (b, o) => {
    const ys = o.lanes("b", size);
    const held = o.lanes("a", size).map((x, lane) => test(b, x, ys[lane]));
    o.setLanes(held.map((holds) => b.select(holds, b.constant(-1, size), b.constant(0, size))));
    if (bitsOf(o.word, 10, 1) === 0) return;
    const all = held.reduce((x, y) => b.boolAnd(x, y));
    const none = b.boolNot(held.reduce((x, y) => b.boolOr(x, y)));
    o.setCondition(SUMMARY_FIELD, [all, b.boolean(false), none, b.boolean(false)]);
  };
}
