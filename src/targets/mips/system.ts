/** Traps, barriers, and the registers of the system and of the FPU's control. */
import type { Value } from "../../ir/function.js";
import { FENCE, type Intrinsic, intrinsic, type OperandKind, registerReader } from "../../ir/intrinsic.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import { Op } from "../../ir/ops.js";
import type { Row } from "../encoding-table.js";
import type { Flow } from "../target.js";
import { rdOf, rsOf, rtOf, trapCodeOf } from "./fields.js";
import type { Meaning, Semantics } from "./instruction.js";
import type { Operands } from "./operands.js";
import { R } from "./registers.js";
import { systemCall } from "./system-call.js";

const DIVIDE_BY_ZERO_CODE = 7;
const CYCLE_REGISTER = 2;
const THREAD_POINTER_REGISTER = 29;
const FLOAT_STATUS_REGISTER = 31;

function operation(name: string, operands: OperandKind[], result: OperandKind | "void"): Intrinsic {
  return intrinsic({ name, operands, result, isPure: false, isBuiltin: name.startsWith("__builtin_") });
}

const READ_CYCLE = registerReader("read_cycle", 4, "rdhwr %0, $2");
const READ_HARDWARE = operation("read_hardware_register", ["unsigned"], "unsigned");
const READ_SYSTEM = operation("read_cop0", ["unsigned", "unsigned"], "unsigned");
const WRITE_SYSTEM = operation("write_cop0", ["unsigned", "unsigned", "unsigned"], "void");
const READ_FLOAT_STATUS = operation("__builtin_mips_get_fcsr", [], "unsigned");
const WRITE_FLOAT_STATUS = operation("__builtin_mips_set_fcsr", ["unsigned"], "void");
const READ_FLOAT_CONTROL = operation("read_cop1_control", ["unsigned"], "unsigned");
const WRITE_FLOAT_CONTROL = operation("write_cop1_control", ["unsigned", "unsigned"], "void");
const CACHE = operation("cache_operation", ["unsigned", "pointer"], "void");
const SYNC_INSTRUCTIONS = operation("sync_instructions", ["pointer"], "void");
const RETURN_FROM_EXCEPTION = operation("return_from_exception", [], "void");

const trap: Semantics = (b) => b.trap();

function trapIf(op: Op, operand: "register" | "immediate", isReversed = false): Semantics {
  return (b, o) => {
    const x = o.rs();
    const y = operand === "register" ? o.rt() : b.constant(o.immediate, o.wordSize);
    b.when(isReversed ? b.binary(op, y, x) : b.binary(op, x, y), () => b.trap());
  };
}

const trapIfRegistersEqual = trapIf(Op.INT_EQUAL, "register");

/** The compiler adds its check for a zero divisor to every division, and will again. */
const trapIfEqual: Semantics = (b, o) => {
  const checksDivisor = rtOf(o.word) === R.ZERO && trapCodeOf(o.word) === DIVIDE_BY_ZERO_CODE;
  if (rsOf(o.word) === rtOf(o.word)) b.trap();
  else if (!checksDivisor) trapIfRegistersEqual(b, o);
};

const returnFromException: Semantics = (b) => {
  b.intrinsic(RETURN_FROM_EXCEPTION, []);
  b.return();
};

const readHardwareRegister: Semantics = (b, o) => {
  const number = rdOf(o.word);
  if (number === THREAD_POINTER_REGISTER) o.setRt(b.threadPointer());
  else if (number === CYCLE_REGISTER) o.setRt(b.intrinsic(READ_CYCLE, [], 4));
  else o.setRt(b.intrinsic(READ_HARDWARE, [registerNumber(b, o)], 4));
};

const readFloatControl: Semantics = (b, o) => {
  if (rdOf(o.word) === FLOAT_STATUS_REGISTER) o.setRt(b.intrinsic(READ_FLOAT_STATUS, [], 4));
  else o.setRt(b.intrinsic(READ_FLOAT_CONTROL, [registerNumber(b, o)], 4));
};

const writeFloatControl: Semantics = (b, o) => {
  if (rdOf(o.word) === FLOAT_STATUS_REGISTER) b.intrinsic(WRITE_FLOAT_STATUS, [o.rt(4)]);
  else b.intrinsic(WRITE_FLOAT_CONTROL, [registerNumber(b, o), o.rt(4)]);
};

const readSystemRegister: Semantics = (b, o) => {
  o.setRt(b.intrinsic(READ_SYSTEM, [registerNumber(b, o), b.constant(o.word & 7, 4)], 4));
};

const writeSystemRegister: Semantics = (b, o) => {
  b.intrinsic(WRITE_SYSTEM, [registerNumber(b, o), b.constant(o.word & 7, 4), o.rt(4)]);
};

const cache: Semantics = (b, o) => b.intrinsic(CACHE, [b.constant(rtOf(o.word), 4), o.effectiveAddress()]);

function registerNumber(b: MachineBuilder, o: Operands): Value {
  return b.constant(rdOf(o.word), 4);
}

function effect(name: string): Semantics {
  const called = operation(name, [], "void");
  return (b) => b.intrinsic(called, []);
}

/** Gives the old status register. */
function changeStatus(name: string): Semantics {
  const called = operation(name, [], "unsigned");
  return (b, o) => o.setRt(b.intrinsic(called, [], 4));
}

/** How control leaves an operation that has no delay slot. */
export function systemFlow(semantics: Meaning, word: number): Flow {
  if (semantics === trap || (semantics === trapIfEqual && rsOf(word) === rtOf(word))) return "stop";
  return semantics === returnFromException ? "return" : "next";
}

/** Whether other code runs, which may use any register. */
export function entersSystem(meaning: Meaning): boolean {
  return meaning === systemCall || meaning === trap || meaning === returnFromException;
}

export function systemRows(): Row<Semantics>[] {
  return [
    ["syscall {code}", 0x0c, systemCall],
    ["break {breakCode},{trapCode}", 0x0d, trap],
    ["sdbbp {code}", 0x7000003f, trap],
    ["tge {rs},{rt},{trapCode}", 0x30, trapIf(Op.INT_SLESSEQUAL, "register", true)],
    ["tgeu {rs},{rt},{trapCode}", 0x31, trapIf(Op.INT_LESSEQUAL, "register", true)],
    ["tlt {rs},{rt},{trapCode}", 0x32, trapIf(Op.INT_SLESS, "register")],
    ["tltu {rs},{rt},{trapCode}", 0x33, trapIf(Op.INT_LESS, "register")],
    ["teq {rs},{rt},{trapCode}", 0x34, trapIfEqual],
    ["tne {rs},{rt},{trapCode}", 0x36, trapIf(Op.INT_NOTEQUAL, "register")],
    ["tgei {rs},{imm}", 0x04080000, trapIf(Op.INT_SLESSEQUAL, "immediate", true)],
    ["tgeiu {rs},{imm}", 0x04090000, trapIf(Op.INT_LESSEQUAL, "immediate", true)],
    ["tlti {rs},{imm}", 0x040a0000, trapIf(Op.INT_SLESS, "immediate")],
    ["tltiu {rs},{imm}", 0x040b0000, trapIf(Op.INT_LESS, "immediate")],
    ["teqi {rs},{imm}", 0x040c0000, trapIf(Op.INT_EQUAL, "immediate")],
    ["tnei {rs},{imm}", 0x040e0000, trapIf(Op.INT_NOTEQUAL, "immediate")],

    ["sync {shift}", 0x0f, (b) => b.intrinsic(FENCE, [])],
    ["synci {imm}({rs})", 0x041f0000, (b, o) => b.intrinsic(SYNC_INSTRUCTIONS, [o.effectiveAddress()])],
    ["cache {hint},{imm}({rs})", 0xbc000000, cache],
    ["rdhwr {rtOut},{hardwareRegister}", 0x7c00003b, readHardwareRegister],
    ["cfc1 {rtOut},{floatControl}", 0x44400000, readFloatControl],
    ["ctc1 {rt},{floatControl}", 0x44c00000, writeFloatControl],

    ["mfc0 {rtOut},{systemRegister}", 0x40000000, readSystemRegister],
    ["mtc0 {rt},{systemRegister}", 0x40800000, writeSystemRegister],
    ["di {rtOut}", 0x41606000, changeStatus("disable_interrupts")],
    ["ei {rtOut}", 0x41606020, changeStatus("enable_interrupts")],
    ["tlbr", 0x42000001, effect("tlb_read")],
    ["tlbwi", 0x42000002, effect("tlb_write_indexed")],
    ["tlbwr", 0x42000006, effect("tlb_write_random")],
    ["tlbp", 0x42000008, effect("tlb_probe")],
    ["eret", 0x42000018, returnFromException],
    ["deret", 0x4200001f, returnFromException],
    ["wait {waitCode}", 0x42000020, effect("wait_for_interrupt")],
  ];
}
