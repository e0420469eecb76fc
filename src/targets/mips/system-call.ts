/** Linux's system calls. `a3` flags an error, and in o32 arguments past the fourth are on the stack. */
import type { Value } from "../../ir/function.js";
import { SYSTEM_CALL } from "../../ir/intrinsic.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import { Op } from "../../ir/ops.js";
import type { Semantics } from "./instruction.js";
import type { Operands } from "./operands.js";
import { O32, R } from "./registers.js";

const FIRST_NUMBER = 4000;
/** `statx`. Later calls may take any number of arguments. */
const LAST_KNOWN = 366;
const MAX_ERROR = 4095;

/** The calls that take more than four words, less `FIRST_NUMBER`. */
const READS_STACK: ReadonlySet<number> = new Set([
  0, 21, 90, 117, 120, 140, 142, 167, 173, 176, 180, 181, 187, 192, 200, 201, 210, 223, 224, 225, 226, 238,
  243, 251, 254, 268, 269, 273, 274, 277, 278, 280, 282, 291, 296, 301, 302, 304, 305, 308, 313, 320, 330,
  331, 333, 335, 337, 339, 345, 346, 347, 351, 356, 360, 361, 362, 366,
]);

/** Loading what a call never reads would make saved registers look used, or invent parameters. */
function mayReadStack(number: Value): boolean {
  if (number.op !== Op.CONSTANT) return true;
  const index = Number(number.literal) - FIRST_NUMBER;
  return index < 0 || index > LAST_KNOWN || READS_STACK.has(index);
}

function laterArgument(b: MachineBuilder, o: Operands, index: number): Value {
  if (o.wordSize === 8) return o.integer(R.A3 + 1 + index);
  if (!mayReadStack(o.integer(R.V0))) return b.constant(0, 4);
  return b.load(b.add(o.integer(R.SP), O32.stackArgumentOffset + 4 * index), 4);
}

export const systemCall: Semantics = (b, o) => {
  const first = [0, 1, 2, 3].map((index) => o.integer(R.A0 + index));
  const later = [0, 1].map((index) => laterArgument(b, o, index));
  const result = b.intrinsic(SYSTEM_CALL, [o.integer(R.V0), ...first, ...later], o.wordSize);
  const hasFailed = b.binary(Op.INT_LESSEQUAL, b.constant(-MAX_ERROR, o.wordSize), result);
  o.setInteger(R.V0, b.select(hasFailed, b.negate(result), result));
  o.setInteger(R.A3, b.zeroExtend(hasFailed, o.wordSize));
};
