/** Shifts, bit fields, bit counts, reversals and checksums in general registers. */
import type { Value } from "../../../ir/function.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import { Op } from "../../../ir/ops.js";
import type { Count, General, Semantics, SemanticsTable } from "../instruction.js";
import { extend, read, readRegister, rotateRight, write } from "./access.js";
import { checksum, reverseBits } from "./intrinsics.js";

type BitfieldOperands = [target: General, source: General, rotation: Count, top: Count];

/** `width` bits that move from position `from` to position `to`; one of the two is zero. */
interface Bitfield {
  readonly from: number;
  readonly to: number;
  readonly width: number;
}

function bitfieldOf([target, , rotation, top]: BitfieldOperands): Bitfield {
  if (top.value >= rotation.value)
    return { from: rotation.value, to: 0, width: top.value - rotation.value + 1 };
  return { from: 0, to: target.size * 8 - rotation.value, width: top.value + 1 };
}

function lowBits(width: number): bigint {
  return (1n << BigInt(width)) - 1n;
}

/** The field in its new place, with zeros below it, and zeros or its sign above. */
function moveField(b: MachineBuilder, value: Value, { from, to, width }: Bitfield, isSigned: boolean): Value {
  const bits = value.size * 8;
  if (to + width === bits) return b.shiftLeft(value, to);
  if (from + width === bits) return isSigned ? b.shiftRightSigned(value, from) : b.shiftRight(value, from);
  if (width === 8 || width === 16 || width === 32) {
    const part = b.extract(b.shiftRight(value, from), 0, width / 8);
    return b.shiftLeft(extend(b, part, value.size, isSigned), to);
  }
  if (!isSigned) return b.shiftLeft(b.and(b.shiftRight(value, from), lowBits(width)), to);
  return b.shiftLeft(b.shiftRightSigned(b.shiftLeft(value, bits - from - width), bits - width), to);
}

function extractField(isSigned: boolean): Semantics {
  return (b, operands: BitfieldOperands) =>
    write(b, operands[0], moveField(b, read(b, operands[1]), bitfieldOf(operands), isSigned));
}

function insertField(b: MachineBuilder, operands: BitfieldOperands): void {
  const [target, source] = operands;
  const bitfield = bitfieldOf(operands);
  const kept = b.and(read(b, target), ~(lowBits(bitfield.width) << BigInt(bitfield.to)));
  write(b, target, b.or(kept, moveField(b, read(b, source), bitfield, false)));
}

function extractFromPair(
  b: MachineBuilder,
  [target, high, low, shift]: [General, General, General, Count],
): void {
  const lower = read(b, low);
  if (high.number === low.number || shift.value === 0) {
    write(b, target, rotateRight(b, lower, shift.value));
    return;
  }
  const upper = b.shiftLeft(read(b, high), target.size * 8 - shift.value);
  write(b, target, b.or(upper, b.shiftRight(lower, shift.value)));
}

function variableShift(op: Op): Semantics {
  return (b, [target, source, amount]: General[]) => {
    // Only the low bits count, and C's counts are mostly `int`.
    const given = readRegister(b, amount.number, 4);
    const count = b.and(op === Op.INT_ROTATE ? b.negate(given) : given, target.size * 8 - 1);
    write(b, target, b.binary(op, read(b, source), count));
  };
}

function unary(operation: (b: MachineBuilder, value: Value) => Value): Semantics {
  return (b, [target, source]: General[]) => write(b, target, operation(b, read(b, source)));
}

/** There is no instruction that counts trailing zeros, so compilers reverse the bits and count leading ones. */
function leadingZeros(b: MachineBuilder, value: Value): Value {
  const isReversed = value.op === Op.CALLOTHER && value.detail === reverseBits(value.size);
  return isReversed ? b.unary(Op.TZCOUNT, value.args[0]) : b.unary(Op.LZCOUNT, value);
}

/** How many bits after the top one equal it. */
export function leadingSignBits(b: MachineBuilder, value: Value): Value {
  const signs = b.shiftRightSigned(value, value.size * 8 - 1);
  return b.sub(b.unary(Op.LZCOUNT, b.xor(value, signs)), 1);
}

function swapBytesWithin(partSize: number): Semantics {
  return unary((b, value) => {
    const parts = Array.from({ length: value.size / partSize }, (_, index) =>
      b.unary(Op.BYTE_SWAP, b.extract(value, index * partSize, partSize)),
    );
    return b.concat(parts);
  });
}

function updateChecksum(stem: string, polynomial: bigint): Semantics {
  return (b, [target, crc, data]: General[], { size }) => {
    const args = [read(b, crc), readRegister(b, data.number, size)];
    write(b, target, b.intrinsic(checksum(stem, polynomial, size), args, 4));
  };
}

export function bitSemantics(): SemanticsTable {
  return {
    sbfm: extractField(true),
    ubfm: extractField(false),
    bfm: insertField,
    extr: extractFromPair,
    lsl: variableShift(Op.INT_LEFT),
    lsr: variableShift(Op.INT_RIGHT),
    asr: variableShift(Op.INT_SRIGHT),
    ror: variableShift(Op.INT_ROTATE),
    clz: unary(leadingZeros),
    cls: unary(leadingSignBits),
    rbit: unary((b, value) => b.intrinsic(reverseBits(value.size), [value], value.size)),
    rev: unary((b, value) => b.unary(Op.BYTE_SWAP, value)),
    rev16: swapBytesWithin(2),
    rev32: swapBytesWithin(4),
    crc32: updateChecksum("crc32", 0xedb88320n),
    crc32c: updateChecksum("crc32c", 0x82f63b78n),
  };
}
