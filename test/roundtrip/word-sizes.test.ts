/** Round trips on MIPS64 and 32-bit RISC-V, which share their lifters with the other word size. */
import { resolve } from "node:path";
import { it } from "vitest";
import { LLD } from "../loader/build.js";
import { CLANG, command, describeWith } from "../support/toolchain.js";
import { MIPS64EL, type Platform } from "./platforms.js";
import { oneStep, roundTrip, sharedLibrary } from "./round-trip.js";
import { Workshop } from "./workshop.js";

describeWith([...MIPS64EL.tools, CLANG], "round trips on mips64el", () => {
  const clang = ["clang", `--target=${MIPS64EL.triple}`, "-O2"];
  it.concurrent.for([
    ["callbacks", "calls through t9", sharedLibrary([MIPS64EL.gcc, "-O2"])],
    ["switch-dense", "tables of offsets from gp", oneStep(MIPS64EL.gcc, "-O2", "-c")],
    ["globals", "relocations in threes", oneStep(MIPS64EL.gcc, "-O0", "-c")],
    ["varargs", "floats in integer registers", sharedLibrary([MIPS64EL.gcc, "-O0"])],
    ["many-args", "other values in gp", sharedLibrary(clang)],
    ["tls", "thread-local data", sharedLibrary(clang)],
  ] as const)("%s: %s", async ([name, , build], test) => {
    test.expect(await roundTrip(test, MIPS64EL, name, build)).not.toContain("WARNING");
  });
});

const CASES = resolve("test/roundtrip/cases");

/** Debian has no C library for RV32, so the programs are freestanding. */
function riscv32(extensions: string, abi: string): Platform {
  const processor = ["--target=riscv32-linux-gnu", `-march=rv32${extensions}`, `-mabi=${abi}`, "-mno-relax"];
  const freestanding = ["-ffreestanding", "-nostdlib", "-static", "-fuse-ld=lld", `-I${CASES}/freestanding`];
  return {
    name: `rv32${extensions}`,
    triple: "riscv32-linux-gnu",
    gcc: "clang",
    flags: [...processor, ...freestanding, "-w"],
    libraries: [],
    runner: ["qemu-riscv32"],
    tools: [CLANG, LLD, command("qemu-riscv32", "qemu-user")],
  };
}

for (const [platform, names] of [
  [riscv32("gc", "ilp32d"), ["switch-dense", "many-args", "carry"]],
  [riscv32("imac", "ilp32"), ["narrow", "bits", "recursion"]],
] as const) {
  describeWith(platform.tools, `round trips on ${platform.name}`, () => {
    it.concurrent.for(names)("%s", async (name, test) => {
      const shop = new Workshop(platform, test);
      const others = [`${CASES}/${name}.main.c`, `${CASES}/freestanding/riscv32.c`];
      await shop.run([
        "clang",
        ...(platform.flags ?? []),
        "-O2",
        `${CASES}/${name}.c`,
        ...others,
        "-o",
        "original",
      ]);
      test.expect(await shop.rebuild("original", "func0", others)).not.toContain("WARNING");
      const expected = await shop.execute("original");
      test.expect(expected.length).toBeGreaterThan(100);
      test.expect(await shop.execute("rebuilt")).toBe(expected);
    });
  });
}
