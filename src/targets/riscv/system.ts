/** Fences, system calls, traps, and the control and status registers. */
import type { Value } from "../../ir/function.js";
import { FENCE, SYSTEM_CALL } from "../../ir/intrinsic.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import type { Row } from "../encoding-table.js";
import type { Flow } from "../target.js";
import { csrOf, rdOf, rs1Of } from "./fields.js";
import { counterReader, READ_ROUNDING_MODE, systemOperation, WRITE_ROUNDING_MODE } from "./intrinsics.js";
import type { Operands, Semantics } from "./operands.js";
import { X } from "./registers.js";

const enum Csr {
  FLOAT_FLAGS = 1,
  ROUNDING_MODE = 2,
  /** The rounding mode above the five flags. */
  FLOAT_CONTROL = 3,
}

const READ_CSR = systemOperation("read_csr", 1, "unsigned");
const WRITE_CSR = systemOperation("write_csr", 2, "void");
const FENCE_TRANSLATION = systemOperation("fence_address_translation", 2, "void");
const RETURN_FROM_TRAP = systemOperation("return_from_trap", 0, "void");

const COUNTERS: Readonly<Record<number, string | undefined>> = {
  3072: "cycle",
  3073: "time",
  3074: "instret",
  3200: "cycleh",
  3201: "timeh",
  3202: "instreth",
};

function readCsr(b: MachineBuilder, o: Operands, csr: number): Value {
  const { wordSize } = o;
  const counter = COUNTERS[csr];
  if (counter !== undefined) return b.intrinsic(counterReader(counter, wordSize), [], wordSize);
  switch (csr) {
    case Csr.FLOAT_FLAGS:
      return b.get(o.registers.floatFlags);
    case Csr.ROUNDING_MODE:
      return b.intrinsic(READ_ROUNDING_MODE, [], wordSize);
    case Csr.FLOAT_CONTROL:
      return b.or(b.shiftLeft(readCsr(b, o, Csr.ROUNDING_MODE), 5), readCsr(b, o, Csr.FLOAT_FLAGS));
    default:
      return b.intrinsic(READ_CSR, [b.constant(csr, 4)], wordSize);
  }
}

function writeCsr(b: MachineBuilder, o: Operands, csr: number, value: Value): void {
  switch (csr) {
    case Csr.FLOAT_FLAGS:
      b.set(o.registers.floatFlags, b.and(value, 31));
      break;
    case Csr.ROUNDING_MODE:
      b.intrinsic(WRITE_ROUNDING_MODE, [b.and(value, 7)]);
      break;
    case Csr.FLOAT_CONTROL:
      writeCsr(b, o, Csr.ROUNDING_MODE, b.shiftRight(value, 5));
      writeCsr(b, o, Csr.FLOAT_FLAGS, value);
      break;
    default:
      b.intrinsic(WRITE_CSR, [b.constant(csr, 4), value]);
  }
}

/** As on the processor, a swap into `zero` does not read, and setting or clearing by `zero` does not write. */
function accessCsr(change: "swap" | "set" | "clear", source: "register" | "immediate"): Semantics {
  return (b, o) => {
    const csr = csrOf(o.word);
    const operand = source === "register" ? o.rs1() : b.constant(rs1Of(o.word), o.wordSize);
    if (change === "swap") {
      if (rdOf(o.word) !== X.ZERO) o.setRd(readCsr(b, o, csr));
      writeCsr(b, o, csr, operand);
      return;
    }
    const old = readCsr(b, o, csr);
    o.setRd(old);
    if (rs1Of(o.word) === X.ZERO) return;
    writeCsr(b, o, csr, change === "set" ? b.or(old, operand) : b.and(old, b.not(operand)));
  };
}

function effect(name: string): Semantics {
  const operation = systemOperation(name, 0, "void");
  return (b) => b.intrinsic(operation, []);
}

const fence: Semantics = (b) => b.intrinsic(FENCE, []);
const trap: Semantics = (b) => b.trap();

const systemCall: Semantics = (b, o) => {
  const args = Array.from({ length: 6 }, (_, index) => o.integer(X.A0 + index));
  b.set(o.registers.integers[X.A0], b.intrinsic(SYSTEM_CALL, [o.integer(X.A7), ...args], o.wordSize));
};

const returnFromTrap: Semantics = (b) => {
  b.intrinsic(RETURN_FROM_TRAP, []);
  b.return();
};

/** How control leaves an instruction that is no branch or jump. */
export function systemFlow(semantics: Semantics): Flow {
  if (semantics === trap) return "stop";
  return semantics === returnFromTrap ? "return" : "next";
}

export function systemRows(): Row<Semantics>[] {
  return [
    ["pause", 0x0100000f, () => {}],
    ["fence.tso", 0x8330000f, fence],
    ["fence {before},{after}", 0x0000000f, fence],
    ["fence.i", 0x0000100f, effect("fence_instructions")],
    ["ecall", 0x00000073, systemCall],
    ["ebreak", 0x00100073, trap],
    ["unimp", 0xc0001073, trap],
    ["sret", 0x10200073, returnFromTrap],
    ["mret", 0x30200073, returnFromTrap],
    ["wfi", 0x10500073, effect("wait_for_interrupt")],
    ["sfence.vma {rs1},{rs2}", 0x12000073, (b, o) => b.intrinsic(FENCE_TRANSLATION, [o.rs1(), o.rs2()])],
    ["csrrw {rd},{csr},{rs1}", 0x1073, accessCsr("swap", "register")],
    ["csrrs {rd},{csr},{rs1}", 0x2073, accessCsr("set", "register")],
    ["csrrc {rd},{csr},{rs1}", 0x3073, accessCsr("clear", "register")],
    ["csrrwi {rd},{csr},{csrImm}", 0x5073, accessCsr("swap", "immediate")],
    ["csrrsi {rd},{csr},{csrImm}", 0x6073, accessCsr("set", "immediate")],
    ["csrrci {rd},{csr},{csrImm}", 0x7073, accessCsr("clear", "immediate")],
  ];
}
