/** The A extension. Every operation is lifted as sequentially consistent, whatever order it asks for. */
import {
  ATOMIC_ADD,
  ATOMIC_AND,
  ATOMIC_COMPARE_EXCHANGE,
  ATOMIC_EXCHANGE,
  ATOMIC_OR,
  ATOMIC_XOR,
  type Intrinsic,
} from "../../ir/intrinsic.js";
import type { Row } from "../encoding-table.js";
import { atomicExtreme } from "./intrinsics.js";
import type { Semantics } from "./operands.js";

function rowsOfSize(size: 4 | 8): Row<Semantics>[] {
  const [suffix, word] = size === 4 ? ["w{order}", 0x202f] : ["d{order}", 0x302f];
  const loadReserved: Semantics = (b, o) => {
    const value = b.load(o.rs1(), size);
    b.set(o.registers.reservedValue, b.signExtend(value, o.wordSize));
    o.setRd(value);
  };
  const storeConditional: Semantics = (b, o) => {
    const expected = b.extract(b.get(o.registers.reservedValue), 0, size);
    const found = b.intrinsic(ATOMIC_COMPARE_EXCHANGE, [o.rs1(), expected, o.rs2(size)], size);
    o.setRdUnsigned(b.notEqual(found, expected));
  };
  const update = (name: string, funct5: number, operation: Intrinsic): Row<Semantics> => [
    `${name}.${suffix} {rd},{rs2},({rs1})`,
    word | (funct5 << 27),
    (b, o) => o.setRd(b.intrinsic(operation, [o.rs1(), o.rs2(size)], size)),
  ];
  return [
    [`lr.${suffix} {rd},({rs1})`, word | (0x02 << 27), loadReserved],
    [`sc.${suffix} {rd},{rs2},({rs1})`, word | (0x03 << 27), storeConditional],
    update("amoadd", 0x00, ATOMIC_ADD),
    update("amoswap", 0x01, ATOMIC_EXCHANGE),
    update("amoxor", 0x04, ATOMIC_XOR),
    update("amoor", 0x08, ATOMIC_OR),
    update("amoand", 0x0c, ATOMIC_AND),
    update("amomin", 0x10, atomicExtreme("min", "signed", size)),
    update("amomax", 0x14, atomicExtreme("max", "signed", size)),
    update("amominu", 0x18, atomicExtreme("min", "unsigned", size)),
    update("amomaxu", 0x1c, atomicExtreme("max", "unsigned", size)),
  ];
}

export function atomicRows(): Row<Semantics>[] {
  return [...rowsOfSize(4), ...rowsOfSize(8)];
}
