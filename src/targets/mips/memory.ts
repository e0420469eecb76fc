/** Loads and stores of integer registers. */
import type { Value } from "../../ir/function.js";
import { ATOMIC_COMPARE_EXCHANGE } from "../../ir/intrinsic.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import { Op } from "../../ir/ops.js";
import type { Row } from "../encoding-table.js";
import type { Semantics } from "./instruction.js";
import { nothing } from "./integer.js";
import type { Operands } from "./operands.js";

/** Which end of the register an unaligned access moves: left is the most significant. */
type Side = "left" | "right";

function loadSigned(size: number): Semantics {
  return (b, o) => o.setRt(b.load(o.effectiveAddress(), size));
}

function loadUnsigned(size: number): Semantics {
  return (b, o) => o.setRt(b.zeroExtend(b.load(o.effectiveAddress(), size), o.wordSize));
}

function store(size: number): Semantics {
  return (b, o) => b.store(o.effectiveAddress(), o.rt(size));
}

function loadLinked(size: number): Semantics {
  return (b, o) => {
    const value = b.load(o.effectiveAddress(), size);
    b.set(o.registers.linkedValue, b.signExtend(value, o.wordSize));
    o.setRt(value);
  };
}

function storeConditional(size: number): Semantics {
  return (b, o) => {
    const expected = b.extract(b.get(o.registers.linkedValue), 0, size);
    const found = b.intrinsic(ATOMIC_COMPARE_EXCHANGE, [o.effectiveAddress(), expected, o.rt(size)], size);
    o.setRt(b.zeroExtend(b.equal(found, expected), o.wordSize));
  };
}

/** Whether this side's instruction names the first byte of the unaligned word, and not its last. */
function namesFirstByte(b: MachineBuilder, side: Side): boolean {
  return (side === "left") === b.fn.bigEndian;
}

function unalignedWordAddress(b: MachineBuilder, o: Operands, side: Side, size: number): Value {
  return b.add(o.rs(), namesFirstByte(b, side) ? o.immediate : o.immediate - size + 1);
}

/** `old`, with as much of `source` as is left after a shift by the bytes that lie in the other aligned word. */
function merge(b: MachineBuilder, side: Side, address: Value, old: Value, source: Value, shift: Op): Value {
  const count = b.shiftLeft(b.and(namesFirstByte(b, side) ? address : b.not(address), old.size - 1), 3);
  const kept = b.not(b.binary(shift, b.constant(-1, old.size), count));
  return b.or(b.and(old, kept), b.binary(shift, source, count));
}

// Of a pair, the later half does the whole access. That is right too where another path jumps to it.
function loadPart(side: Side, size = 4): Semantics {
  return (b, o) => {
    if (o.operation.half === "later") b.noteUnaligned();
    if (o.operation.half === "later") o.setRt(b.load(unalignedWordAddress(b, o, side, size), size));
    if (o.operation.half !== null) return;
    const address = o.effectiveAddress();
    const aligned = b.load(b.and(address, -size), size);
    o.setRt(merge(b, side, address, o.rt(size), aligned, side === "left" ? Op.INT_LEFT : Op.INT_RIGHT));
  };
}

function storePart(side: Side, size = 4): Semantics {
  return (b, o) => {
    if (o.operation.half === "later") b.noteUnaligned();
    if (o.operation.half === "later") b.store(unalignedWordAddress(b, o, side, size), o.rt(size));
    if (o.operation.half !== null) return;
    const address = o.effectiveAddress();
    const aligned = b.and(address, -size);
    const shift = side === "left" ? Op.INT_RIGHT : Op.INT_LEFT;
    b.store(aligned, merge(b, side, address, b.load(aligned, size), o.rt(size), shift));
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
    ["ll {rtOut},{imm}({rs})", 0xc0000000, loadLinked(4)],
    ["sc {rtOut},{imm}({rs})", 0xe0000000, storeConditional(4)],
    ["pref {hint},{imm}({rs})", 0xcc000000, nothing],
    ["prefx {indexedHint},{rt}({rs})", 0x4c00000f, nothing],
  ];
}

export function doublewordMemoryRows(): Row<Semantics>[] {
  return [
    ["lwu {rtOut},{imm}({rs})", 0x9c000000, loadUnsigned(4)],
    ["ld {rtOut},{imm}({rs})", 0xdc000000, loadSigned(8)],
    ["ldl {rtOut},{imm}({rs})", 0x68000000, loadPart("left", 8)],
    ["ldr {rtOut},{imm}({rs})", 0x6c000000, loadPart("right", 8)],
    ["sd {rt},{imm}({rs})", 0xfc000000, store(8)],
    ["sdl {rt},{imm}({rs})", 0xb0000000, storePart("left", 8)],
    ["sdr {rt},{imm}({rs})", 0xb4000000, storePart("right", 8)],
    ["lld {rtOut},{imm}({rs})", 0xd0000000, loadLinked(8)],
    ["scd {rtOut},{imm}({rs})", 0xf0000000, storeConditional(8)],
  ];
}
