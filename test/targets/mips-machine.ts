/** The MIPS toolchain, and the runner that executes test cases under QEMU. `k0` and `k1` are its own. */
import { createMipsTarget } from "../../src/targets/mips/index.js";
import { FLOAT_CONDITIONS, FLOAT_PAIRS, HI, INTEGERS, LO } from "../../src/targets/mips/registers.js";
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

const listings = new Map<string, Listing>();

export function libraryListing(name: string, bigEndian = false) {
  const path = `/usr/${bigEndian ? "mips" : "mipsel"}-linux-gnu/lib/${name}`;
  const listing = listings.get(path) ?? listFile(createMipsTarget(bigEndian), OBJDUMP, path);
  listings.set(path, listing);
  return listing;
}

const integers = INTEGERS.filter((_, number) => number !== 0 && !RUNNER_REGISTERS.includes(number));

function moveAll(integerMove: string, floatMove: string) {
  return [
    ...integers.map((register) => `${integerMove} $${register.name},${slotOf(register)}($k0)`),
    ...FLOAT_PAIRS.map((register) => `${floatMove} $${register.name},${slotOf(register)}($k0)`),
  ].join("\n");
}

const loadConditions = FLOAT_CONDITIONS.map(
  (flag, bit) => `lb $t1,${slotOf(flag)}($k0); ins $t0,$t1,${bit},1`,
);
const saveConditions = FLOAT_CONDITIONS.map(
  (flag, bit) => `ext $t1,$t0,${bit},1; sb $t1,${slotOf(flag)}($k0)`,
);

// A trap raises SIGTRAP (5) or SIGFPE (8). The handler runs on a stack of its own, and never returns.
const RUNNER = `
    .set noreorder; .set noat
    la $a0,signal_stack; li $a1,0; li $v0,4206; syscall
    .irp signal,5,8
    li $a0,\\signal; la $a1,signal_action; li $a2,0; li $a3,16; li $v0,4194; syscall
    .endr
    la $k0,records
  load:
    lw $t0,${slotOf(HI)}($k0); mthi $t0; lw $t0,${slotOf(LO)}($k0); mtlo $t0
    li $t0,0; ${loadConditions.join("\n")}; ctc1 $t0,$25
    ${moveAll("lw", "ldc1")}
    lw $k1,${RECORD.entry}($k0); jr $k1; nop
  trapped:
    li $k1,0
  save:
    sw $k1,${RECORD.exit}($k0)
    ${moveAll("sw", "sdc1")}
    mfhi $t0; sw $t0,${slotOf(HI)}($k0); mflo $t0; sw $t0,${slotOf(LO)}($k0)
    cfc1 $t0,$25; ${saveConditions.join("\n")}
    addiu $k0,$k0,${RECORD.size}
    la $a2,records_end; bne $k0,$a2,load; nop
    move $sp,$a2; addiu $sp,$sp,-32
    li $a0,1; la $a1,records; subu $a2,$a2,$a1; li $v0,4004; syscall
    li $a0,0; li $v0,4001; syscall
  signal_stack: .word stack, 0x4000, 0
  signal_action: .word 0x48000000, trapped, 0, 0, 0, 0
    .lcomm stack, 0x4000`;

/** Code for either width of float registers (FPXX) must mean the same with both. */
export function mipsMachine(bigEndian: boolean, floatRegisterBits: 32 | 64 = 32): Machine {
  return {
    target: createMipsTarget(bigEndian),
    compiler: [...COMPILER, bigEndian ? "-EB" : "-EL", `-mfp${floatRegisterBits}`],
    qemu: bigEndian ? "qemu-mips" : "qemu-mipsel",
    registers: [...integers, HI, LO, ...FLOAT_PAIRS, ...FLOAT_CONDITIONS],
    landingPad: ".set noreorder; 1: lui $k1,%hi(1b); j save; addiu $k1,$k1,%lo(1b)",
    runner: RUNNER,
  };
}
