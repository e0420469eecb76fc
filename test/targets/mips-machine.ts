/** The MIPS toolchain, and the runner that executes test cases under QEMU. `k0` and `k1` are its own. */
import { createMipsTarget } from "../../src/targets/mips/index.js";
import { REGISTERS, type Registers } from "../../src/targets/mips/registers.js";
import { command, type Tool } from "../support/toolchain.js";
import { type Machine, RECORD, slotOf } from "./word-machines/emulator.js";
import { type Listing, listFile } from "./word-machines/objdump.js";

export const MIPS_GCC = command("mipsel-linux-gnu-gcc", "gcc-mipsel-linux-gnu libc6-dev-mipsel-cross");
export const MIPS_QEMU = command("qemu-mips", "qemu-user");
export const BIG_ENDIAN_LIBC: Tool = {
  probe: ["test", "-f", "/usr/mips-linux-gnu/lib/libc.so.6"],
  packages: "libc6-mips-cross",
};
export const OBJDUMP = "mipsel-linux-gnu-objdump";
export const COMPILER = ["mipsel-linux-gnu-gcc", "-mips32r2", "-mno-abicalls", "-fno-pic"];
export const RUNNER_REGISTERS: readonly number[] = [26, 27];

export const MIPS64_GCC = command(
  "mips64el-linux-gnuabi64-gcc",
  "gcc-mips64el-linux-gnuabi64 libc6-dev-mips64el-cross",
);

const listings = new Map<string, Listing>();

export function libraryListing(name: string, bigEndian = false) {
  const path = `/usr/${bigEndian ? "mips" : "mipsel"}-linux-gnu/lib/${name}`;
  const listing = listings.get(path) ?? listFile(createMipsTarget(bigEndian), OBJDUMP, path);
  listings.set(path, listing);
  return listing;
}

/** How each ABI spells accesses to whole registers, numbers its system calls and lays out signal structures. */
const DIALECTS = {
  4: {
    load: "lw",
    store: "sw",
    d: "",
    write: 4004,
    exit: 4001,
    stack: 4206,
    action: 4194,
    words: ".word",
    flags: "0x48000000",
  },
  8: {
    load: "ld",
    store: "sd",
    d: "d",
    write: 5001,
    exit: 5058,
    stack: 5129,
    action: 5013,
    words: ".dword",
    flags: "0x4800000048000000",
  },
};

function usableIntegers({ integers }: Registers) {
  return integers.filter((_, number) => number !== 0 && !RUNNER_REGISTERS.includes(number));
}

/** A trap raises SIGTRAP (5) or SIGFPE (8). The handler runs on a stack of its own, and never returns. */
function runnerFor(registers: Registers) {
  const { hi, lo, floats, floatConditions } = registers;
  const { load, store, d, write, exit, stack, action, words, flags } = DIALECTS[registers.wordSize];
  const moveAll = (integerMove: string, floatMove: string) =>
    [
      ...usableIntegers(registers).map(
        (register) => `${integerMove} $${register.name},${slotOf(register)}($k0)`,
      ),
      ...floats.map((register) => `${floatMove} $${register.name},${slotOf(register)}($k0)`),
    ].join("\n");
  const loadConditions = floatConditions.map(
    (flag, bit) => `lb $t1,${slotOf(flag)}($k0); ins $t0,$t1,${bit},1`,
  );
  const saveConditions = floatConditions.map(
    (flag, bit) => `ext $t1,$t0,${bit},1; sb $t1,${slotOf(flag)}($k0)`,
  );
  return `
    .set noreorder; .set noat
    ${d}la $a0,signal_stack; li $a1,0; li $v0,${stack}; syscall
    .irp signal,5,8
    li $a0,\\signal; ${d}la $a1,signal_action; li $a2,0; li $a3,16; li $v0,${action}; syscall
    .endr
    ${d}la $k0,records
  load:
    ${load} $t0,${slotOf(hi)}($k0); mthi $t0; ${load} $t0,${slotOf(lo)}($k0); mtlo $t0
    li $t0,0; ${loadConditions.join("\n")}; ctc1 $t0,$25
    ${moveAll(load, "ldc1")}
    ${load} $k1,${RECORD.entry}($k0); jr $k1; nop
  trapped:
    li $k1,0
  save:
    ${store} $k1,${RECORD.exit}($k0)
    ${moveAll(store, "sdc1")}
    mfhi $t0; ${store} $t0,${slotOf(hi)}($k0); mflo $t0; ${store} $t0,${slotOf(lo)}($k0)
    cfc1 $t0,$25; ${saveConditions.join("\n")}
    addiu $k0,$k0,${RECORD.size}
    ${d}la $a2,records_end; bne $k0,$a2,load; nop
    move $sp,$a2; addiu $sp,$sp,-32
    li $a0,1; ${d}la $a1,records; subu $a2,$a2,$a1; li $v0,${write}; syscall
    li $a0,0; li $v0,${exit}; syscall
    .balign 8
  signal_stack: ${words} stack, 0x4000, 0
  signal_action: ${words} ${flags}, trapped, 0, 0, 0, 0
    .lcomm stack, 0x4000`;
}

function machineWith(registers: Registers, bigEndian: boolean, compiler: readonly string[]): Machine {
  const { wordSize, hi, lo, floats, floatConditions } = registers;
  return {
    target: createMipsTarget(bigEndian, wordSize),
    compiler: [...compiler, bigEndian ? "-EB" : "-EL"],
    qemu: `qemu-mips${wordSize === 8 ? "64" : ""}${bigEndian ? "" : "el"}`,
    registers: [...usableIntegers(registers), hi, lo, ...floats, ...floatConditions],
    landingPad: ".set noreorder; 1: lui $k1,%hi(1b); j save; addiu $k1,$k1,%lo(1b)",
    runner: runnerFor(registers),
  };
}

/** Code for either width of float registers (FPXX) must mean the same with both. */
export function mipsMachine(bigEndian: boolean, floatRegisterBits: 32 | 64 = 32): Machine {
  return machineWith(REGISTERS[4], bigEndian, [...COMPILER, `-mfp${floatRegisterBits}`]);
}

export function mips64Machine(bigEndian: boolean): Machine {
  return machineWith(REGISTERS[8], bigEndian, [
    "mips64el-linux-gnuabi64-gcc",
    "-mno-abicalls",
    "-fno-pic",
    "-msym32",
  ]);
}
