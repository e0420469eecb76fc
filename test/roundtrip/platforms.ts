/** The systems for which tests build programs and run them. */
import { command, GCC, type Tool } from "../support/toolchain.js";

export interface Platform {
  readonly name: string;
  readonly triple: string;
  readonly gcc: string;
  /** What decompiled C is built with, besides the usual flags. */
  readonly flags?: readonly string[];
  /** What it is linked with, if not the usual libraries. */
  readonly libraries?: readonly string[];
  /** The words before the program that is run. */
  readonly runner: readonly string[];
  readonly tools: readonly Tool[];
}

function cross(name: string, emulator: string, debianName: string, abi = "gnu"): Platform {
  const triple = `${name}-linux-${abi}`;
  const tools = [
    command(`${triple}-gcc`, `gcc-${triple} libc6-dev-${debianName}-cross`),
    command(`qemu-${emulator}`, "qemu-user"),
  ];
  return { name, triple, gcc: `${triple}-gcc`, runner: [`qemu-${emulator}`, "-L", `/usr/${triple}`], tools };
}

export const X86_64: Platform = {
  name: "x86_64",
  triple: "x86_64-linux-gnu",
  gcc: "gcc",
  runner: [],
  tools: [GCC],
};
export const I686 = cross("i686", "i386", "i386");
export const AARCH64 = cross("aarch64", "aarch64", "arm64");
export const RISCV64 = cross("riscv64", "riscv64", "riscv64");
export const PLATFORMS = [
  X86_64,
  I686,
  AARCH64,
  RISCV64,
  cross("mipsel", "mipsel", "mipsel"),
  cross("mips", "mips", "mips"),
];

/** These run only a sample of the cases. */
export const ARM = cross("arm", "arm", "armhf", "gnueabihf");
export const POWERPC64 = cross("powerpc64", "ppc64", "ppc64");
export const POWERPC64LE = cross("powerpc64le", "ppc64le", "ppc64el");
export const MIPS64EL = cross("mips64el", "mips64el", "mips64el", "gnuabi64");
