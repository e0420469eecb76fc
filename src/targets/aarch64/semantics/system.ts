/** System calls, system registers, barriers, and other instructions that only a declared function can stand for. */
import type { Value } from "../../../ir/function.js";
import { FENCE, type Intrinsic, intrinsic, SYSTEM_CALL } from "../../../ir/intrinsic.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import type {
  Aarch64Instruction,
  Count,
  General,
  Immediate,
  Keyword,
  SemanticsTable,
} from "../instruction.js";
import { CARRY, X } from "../registers.js";
import { read, readSource, type Source, write } from "./access.js";
import { NZCV_BITS, setFlags, withPseudoFlags } from "./flags.js";
import { callOpaque, systemRegisterReader } from "./intrinsics.js";

const LOWEST_FLAG_BIT = 28;
/** Timers, performance counters, random numbers, and the registers that describe the processor. */
const USER_READABLE = /^(cnt|ctr_|dczid_|tpidrro_|midr_|mpidr_|revidr_|id_aa64|s3_3_)/;

function argumentRegisters(b: MachineBuilder, count: number): Value[] {
  return X.slice(0, count).map((register) => b.get(register));
}

/** A call whose number is in the instruction: to firmware, a hypervisor or the Windows kernel. */
function numberedCall(b: MachineBuilder, [number]: [Immediate], { form }: Aarch64Instruction): void {
  b.set(X[0], callOpaque(b, form.mnemonic, [b.constant(number.value, 4), ...argumentRegisters(b, 8)], 8));
}

function supervisorCall(b: MachineBuilder, operands: [Immediate], instruction: Aarch64Instruction): void {
  if (instruction.platform === "linux") {
    b.set(X[0], b.intrinsic(SYSTEM_CALL, [b.get(X[8]), ...argumentRegisters(b, 6)], 8));
  } else if (instruction.platform === "darwin") {
    b.set(X[0], callOpaque(b, "darwin_syscall", [b.get(X[16]), ...argumentRegisters(b, 8)], 8));
    // The kernel reports failure in the carry flag.
    const failed = b.notEqual(callOpaque(b, "darwin_syscall_failed", [], 4), 0);
    setFlags(
      b,
      withPseudoFlags(b, (flag) => (flag === CARRY ? failed : b.undefined(1))),
    );
  } else {
    numberedCall(b, operands, instruction);
  }
}

function floatStateReader(name: string): Intrinsic {
  return intrinsic({
    name: `__builtin_aarch64_get_${name}`,
    operands: [],
    result: "unsigned",
    isPure: false,
    isBuiltin: true,
    execute: () => 0n,
  });
}

const READ_FLOAT_STATE = new Map(["fpcr", "fpsr"].map((name) => [name, floatStateReader(name)]));

function packedFlags(b: MachineBuilder): Value {
  return NZCV_BITS.map((flag, bit) =>
    b.shiftLeft(b.zeroExtend(b.get(flag), 8), LOWEST_FLAG_BIT + bit),
  ).reduce((packed, flag) => b.or(packed, flag));
}

function readSystemRegister(b: MachineBuilder, [target, { text }]: [General, Keyword]): void {
  const reader = READ_FLOAT_STATE.get(text);
  if (text === "tpidr_el0") write(b, target, b.threadPointer());
  else if (reader !== undefined) write(b, target, b.zeroExtend(b.intrinsic(reader, [], 4), 8));
  else if (text === "nzcv") write(b, target, packedFlags(b));
  else if (USER_READABLE.test(text)) write(b, target, b.intrinsic(systemRegisterReader(text), [], 8));
  else write(b, target, callOpaque(b, `read_${text}`, [], 8));
}

function writeSystemRegister(b: MachineBuilder, [{ text }, source]: [Keyword, General]): void {
  const value = read(b, source);
  if (text !== "nzcv") {
    callOpaque(b, `write_${text}`, [value], 0);
    return;
  }
  const flags = withPseudoFlags(b, (flag) =>
    b.notEqual(b.and(value, 2 ** (LOWEST_FLAG_BIT + NZCV_BITS.indexOf(flag))), 0),
  );
  setFlags(b, flags);
}

/** Operands that name an operation become part of the function's name: `dc zva, x0` is `arm_dc_zva(x0)`. */
function effect(
  b: MachineBuilder,
  operands: (Keyword | Count | Source)[],
  { form }: Aarch64Instruction,
): void {
  const words = [form.mnemonic];
  const args: Value[] = [];
  for (const operand of operands) {
    if (operand.kind === "keyword") words.push(operand.text.toLowerCase());
    else if (operand.kind === "count") words.push(String(operand.value));
    else args.push(readSource(b, operand, 8));
  }
  callOpaque(b, words.join("_"), args, 0);
}

function opaque(
  b: MachineBuilder,
  [target, ...sources]: [General, ...Source[]],
  { form }: Aarch64Instruction,
): void {
  const args = sources.map((source) => readSource(b, source, 8));
  write(b, target, callOpaque(b, form.mnemonic, args, 8));
}

export function systemSemantics(): SemanticsTable {
  return {
    nop: () => {},
    fence: (b) => b.intrinsic(FENCE, []),
    svc: supervisorCall,
    hvc: numberedCall,
    smc: numberedCall,
    mrs: readSystemRegister,
    msr: writeSystemRegister,
    effect,
    opaque,
  };
}
