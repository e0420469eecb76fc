/** Loads and stores of integer registers. */
import type { Value } from "../../ir/function.js";
import { ATOMIC_COMPARE_EXCHANGE } from "../../ir/intrinsic.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import { Op } from "../../ir/ops.js";
import type { Row } from "../encoding-table.js";
import type { Semantics } from "./instruction.js";
import { nothing } from "./integer.js";
import type { Operands } from "./operands.js";
import { LINKED_VALUE } from "./registers.js";

/** Which end of the register an unaligned access moves: left is the most significant. */
type Side = "left" | "right";

function loadSigned(size: number): Semantics {
  return (b, o) => o.setRt(b.signExtend(b.load(o.effectiveAddress(), size), 4));
}

function loadUnsigned(size: number): Semantics {
  return (b, o) => o.setRt(b.zeroExtend(b.load(o.effectiveAddress(), size), 4));
}

function store(size: number): Semantics {
  return (b, o) => b.store(o.effectiveAddress(), b.extract(o.rt(), 0, size));
}

const loadLinked: Semantics = (b, o) => {
  const value = b.load(o.effectiveAddress(), 4);
  b.set(LINKED_VALUE, value);
  o.setRt(value);
};

const storeConditional: Semantics = (b, o) => {
  const expected = b.get(LINKED_VALUE);
  const found = b.intrinsic(ATOMIC_COMPARE_EXCHANGE, [o.effectiveAddress(), expected, o.rt()], 4);
  o.setRt(b.zeroExtend(b.equal(found, expected), 4));
};

/** Whether this side's instruction names the first byte of the unaligned word, and not its last. */
function namesFirstByte(b: MachineBuilder, side: Side): boolean {
  return (side === "left") === b.fn.bigEndian;
}

function unalignedWordAddress(b: MachineBuilder, o: Operands, side: Side): Value {
  return b.add(o.rs(), namesFirstByte(b, side) ? o.immediate : o.immediate - 3);
}

/** `old`, with as much of `source` as is left after a shift by the bytes that lie in the other aligned word. */
function merge(b: MachineBuilder, side: Side, address: Value, old: Value, source: Value, shift: Op): Value {
  const count = b.shiftLeft(b.and(namesFirstByte(b, side) ? address : b.not(address), 3), 3);
  const kept = b.not(b.binary(shift, b.constant(-1, 4), count));
  return b.or(b.and(old, kept), b.binary(shift, source, count));
}

// Of a pair, the later half does the whole access. That is right too where another path jumps to it.
function loadPart(side: Side): Semantics {
  return (b, o) => {
    if (o.operation.half === "later") b.noteUnaligned();
    if (o.operation.half === "later") o.setRt(b.load(unalignedWordAddress(b, o, side), 4));
    if (o.operation.half !== null) return;
    const address = o.effectiveAddress();
    const aligned = b.load(b.and(address, -4), 4);
    o.setRt(merge(b, side, address, o.rt(), aligned, side === "left" ? Op.INT_LEFT : Op.INT_RIGHT));
  };
}

function storePart(side: Side): Semantics {
  return (b, o) => {
    if (o.operation.half === "later") b.noteUnaligned();
    if (o.operation.half === "later") b.store(unalignedWordAddress(b, o, side), o.rt());
    if (o.operation.half !== null) return;
    const address = o.effectiveAddress();
    const aligned = b.and(address, -4);
    const shift = side === "left" ? Op.INT_RIGHT : Op.INT_LEFT;
    b.store(aligned, merge(b, side, address, b.load(aligned, 4), o.rt(), shift));
  };
}

export function memoryRows(): Row<Semantics>[] {
  return [
    ["lb {rtOut},{imm}({rs})", 0x80000000, loadSigned(1)],
    ["lh {rtOut},{imm}({rs})", 0x84000000, loadSigned(2)],
    ["lwl {rtOut},{imm}({rs})", 0x88000000, loadPart("left")],
    ["lw {rtOut},{imm}({rs})", 0x8c000000, loadSigned(4)],
    ["lbu {rtOut},{imm}({rs})", 0x90000000, loadUnsigned(1)],
    ["lhu {rtOut},{imm}({rs})", 0x94000000, loadUnsigned(2)],
    ["lwr {rtOut},{imm}({rs})", 0x98000000, loadPart("right")],
    ["sb {rt},{imm}({rs})", 0xa0000000, store(1)],
    ["sh {rt},{imm}({rs})", 0xa4000000, store(2)],
    ["swl {rt},{imm}({rs})", 0xa8000000, storePart("left")],
    ["sw {rt},{imm}({rs})", 0xac000000, store(4)],
    ["swr {rt},{imm}({rs})", 0xb8000000, storePart("right")],
    ["ll {rtOut},{imm}({rs})", 0xc0000000, loadLinked],
    ["sc {rtOut},{imm}({rs})", 0xe0000000, storeConditional],
    ["pref {hint},{imm}({rs})", 0xcc000000, nothing],
    ["prefx {indexedHint},{rt}({rs})", 0x4c00000f, nothing],
  ];
}
