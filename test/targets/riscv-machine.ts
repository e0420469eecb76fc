/** The RISC-V toolchain, and the runner that executes test cases under QEMU. `tp` and `gp` are its own. */
import { createRiscvTarget } from "../../src/targets/riscv/index.js";
import { REGISTERS, type WordSize, X } from "../../src/targets/riscv/registers.js";
import { command } from "../support/toolchain.js";
import { type Machine, RECORD, slotOf } from "./word-machines/emulator.js";
import { type Listing, listFile } from "./word-machines/objdump.js";

export const RISCV_GCC = command("riscv64-linux-gnu-gcc", "gcc-riscv64-linux-gnu libc6-dev-riscv64-cross");
export const RISCV_QEMU = command("qemu-riscv64", "qemu-user");
export const OBJDUMP = "riscv64-linux-gnu-objdump";
export const COMPILER = ["riscv64-linux-gnu-gcc", "-march=rv64gc_zba_zbb_zbs_zihintpause", "-mno-relax"];
export const RUNNER_REGISTERS: readonly number[] = [X.GP, X.TP];

const listings = new Map<string, Listing>();

export function libraryListing(name: string) {
  const listing =
    listings.get(name) ?? listFile(createRiscvTarget(), OBJDUMP, `/usr/riscv64-linux-gnu/lib/${name}`);
  listings.set(name, listing);
  return listing;
}

export function riscvMachine(wordSize: WordSize): Machine {
  const { floats, integers: allIntegers } = REGISTERS[wordSize];
  const integers = allIntegers.filter((_, number) => number !== X.ZERO && !RUNNER_REGISTERS.includes(number));
  const moveAll = (integerMove: string, floatMove: string) =>
    [
      ...integers.map((register) => `${integerMove} ${register.name},${slotOf(register)}(tp)`),
      ...floats.map((register) => `${floatMove} ${register.name},${slotOf(register)}(tp)`),
    ].join("\n");
  const [load, store] = wordSize === 8 ? ["ld", "sd"] : ["lw", "sw"];
  return {
    target: createRiscvTarget(wordSize),
    compiler:
      wordSize === 8 ? COMPILER : [...COMPILER.map((word) => word.replace("rv64", "rv32")), "-mabi=ilp32d"],
    qemu: `qemu-riscv${wordSize * 8}`,
    registers: [...integers, ...floats],
    landingPad: "auipc gp,0; jal zero,save",
    runner: `
      lla tp,records
    load:
      ${moveAll(load, "fld")}
      ${load} gp,${RECORD.entry}(tp)
      jr gp
    save:
      ${store} gp,${RECORD.exit}(tp)
      ${moveAll(store, "fsd")}
      addi tp,tp,${RECORD.size}
      lla a2,records_end
      bne tp,a2,load
      li a0,1; lla a1,records; sub a2,a2,a1; li a7,64; ecall
      li a0,0; li a7,93; ecall`,
  };
}

export const RISCV = riscvMachine(8);
