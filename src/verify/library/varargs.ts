/** Reads the unnamed arguments of a call: from where the caller put them, or through a `va_list`. */
import { alignUp } from "../../support/align.js";
import { toSigned, toUnsigned } from "../../support/integers.js";
import { assignStorage, type ValueShape } from "../../targets/assign-storage.js";
import type { CallingConvention } from "../../targets/convention.js";
import type { Execution } from "../machine/execution.js";
import { readValue } from "../machine/passing.js";

export type NextArgument = (shape: ValueShape) => bigint;

export function unnamedArguments(
  execution: Execution,
  convention: CallingConvention,
  named: readonly ValueShape[],
): NextArgument {
  const { dataModel, bigEndian } = execution.side.world.target;
  const shapes = [...named];
  return (shape) => {
    shapes.push(shape);
    const { parameters } = assignStorage(convention, dataModel, bigEndian, shapes, named.length, null);
    return readValue(execution, parameters[shapes.length - 1], shape);
  };
}

/** The list itself is left as it was, since C leaves it undefined after such a call. */
export function listedArguments(
  execution: Execution,
  convention: CallingConvention,
  list: bigint,
): NextArgument {
  const { memory } = execution;
  const { stackSlotSize, vaList, alignsPairs } = convention;
  const field = (offset: number, size: number): bigint => memory.read(list + BigInt(offset), size);
  const overflowField = { sysv64: 8, sysv32: 4, aapcs64: 0 };
  let stack = vaList === "pointer" ? list : field(overflowField[vaList], stackSlotSize);
  const fromStack: NextArgument = ({ size }) => {
    const room = alignUp(size, stackSlotSize);
    if (room === 16 || (room > stackSlotSize && alignsPairs !== "never"))
      stack = (stack + BigInt(room - 1)) & BigInt(-room);
    stack += BigInt(room);
    return toUnsigned(memory.read(stack - BigInt(room), room), size);
  };
  if (vaList === "pointer") return fromStack;
  if (vaList === "sysv32") {
    const used = { integer: Number(field(0, 1)), float: Number(field(1, 1)) };
    return (shape) => {
      const words = shape.kind === "integer" && shape.size > 4 ? 2 : 1;
      const index = alignUp(used[shape.kind], words);
      used[shape.kind] = index + words;
      if (index + words > 8) return fromStack(shape);
      const [offset, room] = shape.kind === "float" ? [32 + 8 * index, 8] : [4 * index, 4 * words];
      return toUnsigned(memory.read(field(8, 4) + BigInt(offset), room), shape.size);
    };
  }
  const areas =
    vaList === "sysv64"
      ? {
          integer: { base: field(16, 8), offset: field(0, 4), end: 48n, step: 8n },
          float: { base: field(16, 8), offset: field(4, 4), end: 176n, step: 16n },
        }
      : {
          integer: { base: field(8, 8), offset: toSigned(field(24, 4), 4), end: 0n, step: 8n },
          float: { base: field(16, 8), offset: toSigned(field(28, 4), 4), end: 0n, step: 16n },
        };
  return (shape) => {
    const area = areas[shape.kind];
    if (area.offset >= area.end || shape.size === 10) return fromStack(shape);
    area.offset += area.step;
    return toUnsigned(memory.read(area.base + area.offset - area.step, Math.max(shape.size, 8)), shape.size);
  };
}
