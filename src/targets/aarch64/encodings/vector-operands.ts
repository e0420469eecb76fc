/** Decodes vector registers in their several shapes, and the immediates of floating point. */
import type { FloatImmediate, OperandDecoder, Vector, VectorList } from "../instruction.js";
import { field, isSet } from "./group.js";

export function scalar(number: number, size: number): Vector {
  return { kind: "scalar", number, laneSize: size, laneCount: 1, index: 0 };
}

export function arrangement(number: number, laneSize: number, totalSize: number): Vector {
  return { kind: "arrangement", number, laneSize, laneCount: totalSize / laneSize, index: 0 };
}

export function element(number: number, laneSize: number, index: number, laneCount = 1): Vector {
  return { kind: "element", number, laneSize, laneCount, index };
}

/** `length` registers of one shape; `v0` follows `v31`. */
export function list(first: Vector, length: number): VectorList {
  const vectors = Array.from({ length }, (_, step) => ({ ...first, number: (first.number + step) % 32 }));
  return { kind: "list", vectors };
}

/** The bytes of a register that a vector instruction works on. */
export function vectorSize(word: number): number {
  return isSet(word, 30) ? 16 : 8;
}

/** Bit 28 tells the scalar form of an instruction from its vector form. */
function isScalar(word: number): boolean {
  return isSet(word, 28);
}

/** Lanes of the instruction's size. One lane of eight bytes is reserved. */
function lanes(lowest: number): OperandDecoder {
  return (word, size) => {
    const number = field(word, lowest, 5);
    if (isScalar(word)) return scalar(number, size);
    return size < vectorSize(word) ? arrangement(number, size, vectorSize(word)) : null;
  };
}

/** A whole register of lanes of twice the instruction's size. */
function wideLanes(lowest: number): OperandDecoder {
  return (word, size) => {
    const number = field(word, lowest, 5);
    return isScalar(word) ? scalar(number, size * 2) : arrangement(number, size * 2, 16);
  };
}

/** A scalar of the instruction's size, or of `fixedSize`. */
export function scalarAt(lowest: number, fixedSize?: number): OperandDecoder {
  return (word, size) => scalar(field(word, lowest, 5), fixedSize ?? size);
}

/** Lanes of `laneSize`, whatever the instruction's size is. */
export function lanesOf(laneSize: number, lowest: number): OperandDecoder {
  return (word) => arrangement(field(word, lowest, 5), laneSize, vectorSize(word));
}

export const Vd = lanes(0);
export const Vn = lanes(5);
export const Va = lanes(10);
export const Vm = lanes(16);
export const wideVd = wideLanes(0);
export const wideVn = wideLanes(5);
export const wideVm = wideLanes(16);
export const Sd = scalarAt(0);

export const floatZero: OperandDecoder = () => ({ kind: "float", value: 0 });

/** Eight bits: a sign, three of exponent and four of fraction. */
export function floatImmediate(bits: number): FloatImmediate {
  const magnitude = (1 + field(bits, 0, 4) / 16) * 2 ** ((field(bits, 4, 3) ^ 4) - 3);
  return { kind: "float", value: isSet(bits, 7) ? -magnitude : magnitude };
}
