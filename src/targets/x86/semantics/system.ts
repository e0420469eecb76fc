/** System calls, fences, and instructions that ask the processor about itself or control it. */
import type { Value } from "../../../ir/function.js";
import { FENCE, intrinsic, SYSTEM_CALL } from "../../../ir/intrinsic.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { setOnlyFlags } from "../flags.js";
import { General } from "../instruction.js";
import {
  declared,
  hardwareRandom,
  portRead,
  portWrite,
  READ_MXCSR,
  READ_PERFORMANCE_COUNTER,
  READ_PROCESSOR_ID,
  READ_TIME_STAMP,
  segmentBase,
  WRITE_MXCSR,
} from "../intrinsics/system.js";
import { Flag } from "../registers.js";
import { branchIf } from "./control.js";

const SYSTEM_CALL_INTERRUPT = 0x80;
const SYSTEM_CALL_REGISTERS_64 = [
  General.AX,
  General.DI,
  General.SI,
  General.DX,
  General.R10,
  General.R8,
  General.R9,
];
const SYSTEM_CALL_REGISTERS_32 = [
  General.AX,
  General.BX,
  General.CX,
  General.DX,
  General.SI,
  General.DI,
  General.BP,
];

/** These change no register that is modelled. */
const WITHOUT_OPERANDS = "cli sti clac stac clts invd wbinvd swapgs serialize xend saveprevssp";
const WITH_ADDRESS = `
  clflush clflushopt clwb invlpg lgdt lidt sgdt sidt rstorssp fxsave fxsave64 fxrstor fxrstor64
  xsave xsave64 xsavec xsavec64 xsaveopt xsaveopt64 xsaves xsaves64 xrstor xrstor64 xrstors xrstors64`;

export function systemSemantics(): SemanticsTable {
  const fence: Semantics = ({ ir }) => ir.intrinsic(FENCE, []);
  const table: SemanticsTable = {
    syscall: (cpu) => (cpu.wordSize === 8 ? systemCall64(cpu) : systemCall(cpu, SYSTEM_CALL_REGISTERS_32, 4)),
    int: interrupt,
    mfence: fence,
    lfence: fence,
    sfence: fence,
    cpuid: identify,
    rdtsc: (cpu) => setPair(cpu, cpu.ir.intrinsic(READ_TIME_STAMP, [], 8)),
    rdtscp: (cpu) => {
      setPair(cpu, cpu.ir.intrinsic(READ_TIME_STAMP, [], 8));
      cpu.set(General.CX, cpu.ir.intrinsic(READ_PROCESSOR_ID, [], 4));
    },
    rdpid: (cpu) => cpu.write(0, cpu.ir.intrinsic(READ_PROCESSOR_ID, [], 4)),
    xgetbv: (cpu) => setPair(cpu, cpu.ir.intrinsic(READ_XCR, [cpu.get(General.CX, 4)], 8)),
    xsetbv: writeNumbered("write_xcr"),
    rdmsr: readNumbered("read_msr"),
    wrmsr: writeNumbered("write_msr"),
    rdpmc: (cpu) => setPair(cpu, cpu.ir.intrinsic(READ_PERFORMANCE_COUNTER, [cpu.get(General.CX, 4)], 8)),
    rdpkru: (cpu) => setPair(cpu, cpu.ir.zeroExtend(query(cpu, "read_pkru", [], 4), 8)),
    wrpkru: (cpu) => command(cpu, "write_pkru", [cpu.get(General.AX, 4)]),
    rdfsbase: readBase("fs"),
    rdgsbase: readBase("gs"),
    wrfsbase: (cpu) => command(cpu, "write_fs_base", [cpu.ir.zeroExtend(cpu.read(0), 8)]),
    wrgsbase: (cpu) => command(cpu, "write_gs_base", [cpu.ir.zeroExtend(cpu.read(0), 8)]),
    rdrand: random("random"),
    rdseed: random("seed"),
    stmxcsr: (cpu) => cpu.write(0, cpu.ir.intrinsic(READ_MXCSR, [], 4)),
    ldmxcsr: (cpu) => cpu.ir.intrinsic(WRITE_MXCSR, [cpu.read(0)]),
    in: (cpu) => cpu.write(0, cpu.ir.intrinsic(portRead(cpu.size), [cpu.read(1, 2)], cpu.size)),
    out: (cpu) => cpu.ir.intrinsic(portWrite(cpu.operands[1].size), [cpu.read(0, 2), cpu.read(1)]),
    xbegin: branchIf(transactionAborts),
    xabort: (cpu) => command(cpu, "abort_transaction", [cpu.read(0)]),
    xtest: (cpu) => {
      const isActive = query(cpu, "in_transaction", [], 4);
      setOnlyFlags(cpu, { [Flag.ZERO]: () => cpu.ir.equal(isActive, 0) });
    },
  };
  for (const name of WITHOUT_OPERANDS.split(" ")) table[name] = (cpu) => command(cpu, `x86_${name}`, []);
  for (const name of WITH_ADDRESS.trim().split(/\s+/)) table[name] = (cpu) => actOnAddress(cpu, name);
  return table;
}

function query({ ir }: Cpu, name: string, args: Value[], size: number, { isPure = false } = {}): Value {
  return ir.intrinsic(
    declared(
      name,
      args.map(() => "unsigned"),
      "unsigned",
      { isPure },
    ),
    args,
    size,
  );
}

function command({ ir }: Cpu, name: string, args: Value[]): void {
  ir.intrinsic(
    declared(
      name,
      args.map(() => "unsigned"),
      "void",
    ),
    args,
  );
}

/** `xsave` and its relatives also take a mask of the parts of the state. */
function actOnAddress(cpu: Cpu, name: string): void {
  const mask = name.startsWith("x") ? [getPair(cpu)] : [];
  const operation = declared(`x86_${name}`, ["pointer", ...mask.map(() => "unsigned" as const)], "void");
  cpu.ir.intrinsic(operation, [cpu.addressOf(0), ...mask]);
}

function getPair(cpu: Cpu): Value {
  return cpu.ir.concat([cpu.get(General.AX, 4), cpu.get(General.DX, 4)]);
}

function setPair(cpu: Cpu, value: Value): void {
  cpu.set(General.AX, cpu.ir.extract(value, 0, 4));
  cpu.set(General.DX, cpu.ir.extract(value, 4, 4));
}

/** The shared intrinsic is Linux's, and its numbers are those of the image's own word size. */
function systemCall(cpu: Cpu, numbers: readonly General[], size: number): void {
  const { ir } = cpu;
  const args = numbers.map((number) => cpu.get(number, size));
  const isNative = cpu.mode.platform === "linux" && size === cpu.wordSize;
  const result = isNative
    ? ir.intrinsic(SYSTEM_CALL, args, size)
    : query(cpu, `system_call${size * 8}`, args, size);
  cpu.set(General.AX, ir.signExtend(result, cpu.wordSize));
}

function systemCall64(cpu: Cpu): void {
  systemCall(cpu, SYSTEM_CALL_REGISTERS_64, 8);
  cpu.set(General.CX, cpu.ir.undefined(8));
  cpu.set(General.R11, cpu.ir.undefined(8));
}

function interrupt(cpu: Cpu): void {
  if (cpu.control === SYSTEM_CALL_INTERRUPT) systemCall(cpu, SYSTEM_CALL_REGISTERS_32, 4);
  else
    cpu.set(General.AX, query(cpu, "software_interrupt", [cpu.read(0), cpu.get(General.AX)], cpu.wordSize));
}

const CPUID = ["eax", "ecx", "edx", "ebx"].map((register) => {
  const name = `cpuid_${register}`;
  const definition = `#ifndef __cpuid_count
#include <cpuid.h>
#endif
static inline unsigned ${name}(unsigned leaf, unsigned subleaf) {
  unsigned eax, ebx, ecx, edx;
  __cpuid_count(leaf, subleaf, eax, ebx, ecx, edx);
  return ${register};
}`;
  return intrinsic({
    name,
    operands: ["unsigned", "unsigned"],
    result: "unsigned",
    isPure: true,
    definition,
  });
});

const READ_XCR = intrinsic({
  name: "read_xcr",
  operands: ["unsigned"],
  result: "unsigned",
  isPure: false,
  definition: `__attribute__((target("xsave"))) static uint64_t read_xcr(unsigned number) {
  return __builtin_ia32_xgetbv(number);
}`,
});

function identify(cpu: Cpu): void {
  const [leaf, subleaf] = [cpu.get(General.AX, 4), cpu.get(General.CX, 4)];
  for (const number of CPUID.keys()) {
    cpu.set(number, cpu.ir.intrinsic(CPUID[number], [leaf, subleaf], 4));
  }
}

function readNumbered(name: string): Semantics {
  return (cpu) => setPair(cpu, query(cpu, name, [cpu.get(General.CX, 4)], 8));
}

function writeNumbered(name: string): Semantics {
  return (cpu) => command(cpu, name, [cpu.get(General.CX, 4), getPair(cpu)]);
}

function readBase(segment: string): Semantics {
  return (cpu) => cpu.write(0, cpu.ir.resize(cpu.ir.intrinsic(segmentBase(segment), [], 8), cpu.size));
}

/** The intrinsic waits for a number, so the carry always reports success. */
function random(kind: "random" | "seed"): Semantics {
  return (cpu) => {
    cpu.write(0, cpu.ir.intrinsic(hardwareRandom(kind, cpu.size), [], cpu.size));
    setOnlyFlags(cpu, { [Flag.CARRY]: () => cpu.ir.boolean(true) });
  };
}

/** As with the compilers' `_xbegin`, a status of -1 says that the transaction has started. */
function transactionAborts(cpu: Cpu): Value {
  const { ir } = cpu;
  const status = query(cpu, "begin_transaction", [], 4);
  const aborts = ir.notEqual(status, -1);
  cpu.set(General.AX, ir.select(aborts, ir.zeroExtend(status, cpu.wordSize), cpu.get(General.AX)));
  return aborts;
}
