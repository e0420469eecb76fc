/** The arithmetic that a compiler leaves to its run-time library, where the processor lacks an instruction. */

import { evaluate } from "../../ir/evaluate.js";
import { compareReals, decodeFloat } from "../../ir/float.js";
import { Op } from "../../ir/ops.js";
import { Stop } from "../machine/stop.js";
import type { Model, ModelCall } from "./model.js";

const OPERATIONS: readonly (readonly [RegExp, Op])[] = [
  [/^__(?:div[sdt]i3|aeabi_idiv)$/, Op.INT_SDIV],
  [/^__(?:udiv[sdt]i3|aeabi_uidiv)$/, Op.INT_DIV],
  [/^__mod[sdt]i3$/, Op.INT_SREM],
  [/^__umod[sdt]i3$/, Op.INT_REM],
  [/^__(?:mul[sdt]i3|aeabi_lmul)$/, Op.INT_MULT],
  [/^__(?:ashl[sdt]i3|aeabi_llsl)$/, Op.INT_LEFT],
  [/^__(?:lshr[sdt]i3|aeabi_llsr)$/, Op.INT_RIGHT],
  [/^__(?:ashr[sdt]i3|aeabi_lasr)$/, Op.INT_SRIGHT],
  [/^__popcount[sd]i2$/, Op.POPCOUNT],
  [/^__clz[sd]i2$/, Op.LZCOUNT],
  [/^__ctz[sd]i2$/, Op.TZCOUNT],
  [/^__bswap[sd]i2$/, Op.BYTE_SWAP],
  [/^__(?:add[sdt]f3|aeabi_[fd]add)$/, Op.FLOAT_ADD],
  [/^__(?:sub[sdt]f3|aeabi_[fd]sub)$/, Op.FLOAT_SUB],
  [/^__(?:mul[sdt]f3|aeabi_[fd]mul)$/, Op.FLOAT_MULT],
  [/^__(?:div[sdt]f3|aeabi_[fd]div)$/, Op.FLOAT_DIV],
  [/^__(?:(?:extend|trunc)[sdtx]f[sdtx]f2|aeabi_(?:f2d|d2f))$/, Op.FLOAT_FLOAT2FLOAT],
  [/^__(?:fix[sdtx]f[sdt]i|aeabi_[fd]2[il]z)$/, Op.FLOAT_TRUNC],
  [/^__(?:fixuns[sdtx]f[sdt]i|aeabi_[fd]2u[il]z)$/, Op.FLOAT_TRUNC_UNSIGNED],
  [/^__(?:float[sdt]i[sdtx]f|aeabi_[il]2[fd])$/, Op.FLOAT_INT2FLOAT],
  [/^__(?:floatun[sdt]i[sdtx]f|aeabi_u[il]2[fd])$/, Op.FLOAT_UINT2FLOAT],
];

function apply(
  { signature, outside }: ModelCall,
  op: Op,
  args: readonly bigint[],
  size?: number,
): bigint | undefined {
  const { parameters, result } = signature.type;
  const operands = parameters.map(({ type }) => outside.shapeOf(type));
  const value = evaluate({ op, size: size ?? outside.shapeOf(result).size, offset: 0, args: operands }, args);
  if (value === null && args.length > 1) throw new Stop("faults", "divides by zero");
  return value ?? undefined;
}

function quotientAndRemainder(call: ModelCall, args: readonly bigint[]): [bigint, bigint] {
  const { size } = call.signature.type.parameters[0].type;
  const ops = /^__(?:aeabi_)?u/.test(call.name) ? [Op.INT_DIV, Op.INT_REM] : [Op.INT_SDIV, Op.INT_SREM];
  const [quotient = 0n, remainder = 0n] = ops.map((op) => apply(call, op, args, size));
  return [quotient, remainder];
}

/** Unordered operands give whichever sign makes the test that the name stands for fail. */
const floatComparison: Model = ({ name, signature, outside }, args) => {
  const { size } = outside.shapeOf(signature.type.parameters[0].type);
  const order = compareReals(decodeFloat(args[0], size), decodeFloat(args[1], size));
  if (name.startsWith("__unord")) return Number(Number.isNaN(order));
  if (Number.isNaN(order)) return /^__g[te]/.test(name) ? -1 : 1;
  return Math.sign(order);
};

export function helperModel(name: string): Model | null {
  const op = OPERATIONS.find(([pattern]) => pattern.test(name))?.[1];
  if (op !== undefined) return (call, args) => apply(call, op, args);
  if (/^__(?:eq|ne|lt|le|gt|ge|unord)[sdt]f2$/.test(name)) return floatComparison;
  if (/^__aeabi_u?idivmod$/.test(name)) {
    return (call, args) => {
      const [quotient, remainder] = quotientAndRemainder(call, args);
      return (remainder << 32n) | quotient;
    };
  }
  if (!/^__u?divmod[sdt]i4$/.test(name)) return null;
  return (call, args) => {
    const [quotient, remainder] = quotientAndRemainder(call, args);
    if (args[2] !== 0n) call.memory.write(args[2], call.signature.type.result.size, remainder);
    return quotient;
  };
}
