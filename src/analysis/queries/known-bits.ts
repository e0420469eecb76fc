/** Which bits of a value can be set, judged by the few operations above it. */

import type { Value } from "../../ir/function.js";
import { givesBoolean, Op } from "../../ir/ops.js";
import { bitLength, maskOf, signBitOf } from "../../support/integers.js";
import { signatureOf } from "../interface/signature.js";

const DEPTH = 5;
const MAX_PHI_OPERANDS = 6;

/** A mask of the bits that may be one. Read as a number, it bounds the value from above. */
export function possibleBits(value: Value, depth: number = DEPTH): bigint {
  if (value.op === Op.CONSTANT) return value.literal;
  if (givesBoolean(value.op)) return 1n;
  const all = maskOf(value.size);
  if (depth <= 0) return all;
  const { args } = value;
  const count = args.length === 2 && args[1].op === Op.CONSTANT ? args[1].literal : null;
  switch (value.op) {
    case Op.COPY:
    case Op.INT_ZEXT:
      return possibleBits(args[0], depth);
    case Op.INT_SEXT: {
      const bits = possibleBits(args[0], depth - 1);
      return bits < signBitOf(args[0].size) ? bits : all;
    }
    case Op.SUBPIECE:
      return (possibleBits(args[0], depth - 1) >> BigInt(value.offset * 8)) & all;
    case Op.PIECE:
      return args.reduceRight(
        (high, part) => (high << BigInt(part.size * 8)) | possibleBits(part, depth - 2),
        0n,
      );
    case Op.INT_AND:
      return possibleBits(args[0], depth - 1) & possibleBits(args[1], depth - 1);
    case Op.INT_OR:
    case Op.INT_XOR:
      return possibleBits(args[0], depth - 1) | possibleBits(args[1], depth - 1);
    case Op.SELECT:
      return possibleBits(args[1], depth - 1) | possibleBits(args[2], depth - 1);
    case Op.MULTIEQUAL:
      return args.length > MAX_PHI_OPERANDS ? all : unionOfBits(args, all, depth - 3);
    case Op.INT_LEFT:
      return count !== null && count < value.size * 8
        ? (possibleBits(args[0], depth - 1) << count) & all
        : all;
    case Op.INT_RIGHT:
      return count !== null
        ? possibleBits(args[0], depth - 1) >> count
        : upTo(possibleBits(args[0], depth - 1));
    case Op.INT_SRIGHT: {
      const bits = possibleBits(args[0], depth - 1);
      return count !== null && bits < signBitOf(value.size) ? bits >> count : all;
    }
    case Op.INT_ADD: {
      const first = possibleBits(args[0], depth - 2);
      return first === all ? all : upTo(first + possibleBits(args[1], depth - 2)) & all;
    }
    case Op.INT_MULT:
      return count === null ? all : upTo(possibleBits(args[0], depth - 2) * count) & all & -(count & -count);
    case Op.INT_DIV:
      return count ? upTo(possibleBits(args[0], depth - 1) / count) : all;
    case Op.INT_REM:
      return count ? upTo(count - 1n) : all;
    case Op.CALL:
      return signatureOf(value)?.type.result.kind === "bool" ? 1n : all;
    case Op.POPCOUNT:
    case Op.LZCOUNT:
    case Op.TZCOUNT:
      return upTo(BigInt(value.size * 8));
    default:
      return all;
  }
}

function unionOfBits(values: readonly Value[], all: bigint, depth: number): bigint {
  let bits = 0n;
  for (const value of values) {
    bits |= possibleBits(value, depth);
    if (bits === all) break;
  }
  return bits;
}

/** Every bit that a number no greater than `limit` may have. */
function upTo(limit: bigint): bigint {
  return (1n << BigInt(bitLength(limit))) - 1n;
}

export function isNonNegative(value: Value): boolean {
  return possibleBits(value) < signBitOf(value.size);
}

export function isBoolean(value: Value): boolean {
  return value.size === 1 && possibleBits(value) <= 1n;
}
