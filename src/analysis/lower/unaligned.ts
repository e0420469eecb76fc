/** Where a plain access would trap at an odd address, keeps those that the machine code made safe there safe in C. */

import { ValueFactory } from "../../ir/factory.js";
import { type Intrinsic, intrinsic } from "../../ir/intrinsic.js";
import { Op } from "../../ir/ops.js";
import { isPlainSize } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";

function unalignedLoad(size: number): Intrinsic {
  const [name, type] = [`load_unaligned${size * 8}`, `uint${size * 8}_t`];
  const definition = `static inline ${type} ${name}(const void *p) {\n  ${type} x;\n  __builtin_memcpy(&x, p, sizeof x);\n  return x;\n}`;
  return intrinsic({
    name,
    operands: ["pointer"],
    result: "unsigned",
    isPure: true,
    readsMemory: true,
    definition,
  });
}

function unalignedStore(size: number): Intrinsic {
  const name = `store_unaligned${size * 8}`;
  const definition = `static inline void ${name}(void *p, uint${size * 8}_t x) {\n  __builtin_memcpy(p, &x, sizeof x);\n}`;
  return intrinsic({ name, operands: ["pointer", "unsigned"], result: "void", isPure: false, definition });
}

export function keepUnaligned({ fn, lifted }: Analysis): boolean {
  if (lifted.unaligned.size === 0) return false;
  const build = new ValueFactory(fn);
  for (const access of fn.values()) {
    const { op, args, origin } = access;
    if ((op !== Op.LOAD && op !== Op.STORE) || !lifted.unaligned.has(origin)) continue;
    const size = op === Op.LOAD ? access.size : args[1].size;
    if (size === 1 || size > 8 || !isPlainSize(size)) continue;
    const call = op === Op.LOAD ? unalignedLoad(size) : unalignedStore(size);
    access.replaceWith(build.before(access).intrinsic(call, args.slice(), access.size));
  }
  return true;
}
