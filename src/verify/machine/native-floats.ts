/** Floating point of 4 and 8 bytes by JavaScript's own, which rounds as `evaluate` does and is many times faster. */
import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";

type Operation = (a: number, b: number) => number | boolean;

/** A double has more than twice the bits of a float, so rounding these twice is the same as once. */
const OPERATIONS = new Map<Op, Operation>([
  [Op.FLOAT_ADD, (a, b) => a + b],
  [Op.FLOAT_SUB, (a, b) => a - b],
  [Op.FLOAT_MULT, (a, b) => a * b],
  [Op.FLOAT_DIV, (a, b) => a / b],
  [Op.FLOAT_SQRT, (a) => Math.sqrt(a)],
  [Op.FLOAT_FLOAT2FLOAT, (a) => a],
  [Op.FLOAT_EQUAL, (a, b) => a === b],
  [Op.FLOAT_NOTEQUAL, (a, b) => a !== b],
  [Op.FLOAT_LESS, (a, b) => a < b],
  [Op.FLOAT_LESSEQUAL, (a, b) => a <= b],
  [Op.FLOAT_NAN, (a) => Number.isNaN(a)],
]);

const scratch = new DataView(new ArrayBuffer(8));

function decode(bits: bigint, size: number): number {
  scratch.setBigUint64(0, bits);
  return size === 8 ? scratch.getFloat64(0) : scratch.getFloat32(4);
}

function encode(number: number, size: number): bigint {
  if (Number.isNaN(number)) return size === 8 ? 0x7ff8000000000000n : 0x7fc00000n;
  if (size === 8) {
    scratch.setFloat64(0, number);
    return scratch.getBigUint64(0);
  }
  scratch.setFloat32(0, number);
  return BigInt(scratch.getUint32(0));
}

/** Null for other operations and sizes. */
export function nativeFloatStep({ id, op, size, args }: Value, slots: bigint[]): (() => void) | null {
  const operation = OPERATIONS.get(op);
  const from = args[0].size;
  if (operation === undefined || ![4, 8].includes(from) || ![1, 4, 8].includes(size)) return null;
  const [a, b = a] = args.map((arg) => arg.id);
  return () => {
    const result = operation(decode(slots[a], from), decode(slots[b], from));
    if (typeof result === "number") slots[id] = encode(result, size);
    else slots[id] = result ? 1n : 0n;
  };
}
