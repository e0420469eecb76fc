/** Round trips of calls to code that keeps no calling convention. Linked files have no symbols. */
import { afterAll, beforeAll, it, vi } from "vitest";
import { command, describeWith } from "../support/toolchain.js";
import { PYPCODE, pypcodeLocation } from "../targets/sleigh/pypcode.js";
import { AARCH64, ARM, I686, type Platform, RISCV64, X86_64 } from "./platforms.js";
import { oneStep, roundTrip, sharedLibrary } from "./round-trip.js";
import { Workshop } from "./workshop.js";

const CLANG = command("clang", "clang");
const LLD = command("ld.lld", "lld");
const RETPOLINES = "-mindirect-branch=thunk -mfunction-return=thunk";

/** With `-c` an object file is decompiled, and with `-shared` the compiler links. */
const RUNS: readonly (readonly [Platform, name: string, compiler: string])[] = [
  [X86_64, "calls", `gcc -O2 ${RETPOLINES}`],
  [X86_64, "calls", `gcc -O2 ${RETPOLINES.replaceAll("thunk", "thunk-inline")}`],
  [X86_64, "calls", `gcc -O2 ${RETPOLINES.replaceAll("thunk", "thunk-extern")} -c`],
  [X86_64, "calls", "clang -O2 -mretpoline -fuse-ld=lld -Wl,-z,retpolineplt -fPIC -s -shared"],
  [X86_64, "calls", "clang -O2 -mretpoline -fuse-ld=lld -Wl,-z,retpolineplt,-z,now -fPIC -s -shared"],
  [X86_64, "calls", "gcc -O2 -pg"],
  [X86_64, "calls", "gcc -O2 -pg -mfentry"],
  [X86_64, "flag-result", "gcc"],
  [X86_64, "inline-operand", "gcc"],
  [X86_64, "call-pop", "gcc"],
  [X86_64, "push-ret", "gcc"],
  [I686, "calls", `${I686.gcc} -O2 ${RETPOLINES}`],
  [I686, "calls", `${I686.gcc} -O2 -pg`],
  [AARCH64, "calls", `clang --target=${AARCH64.triple} -Oz`],
  [AARCH64, "calls", `clang --target=${AARCH64.triple} -O2 -fsanitize=shadow-call-stack -ffixed-x18`],
  [RISCV64, "calls", `${RISCV64.gcc} -Os -msave-restore -s -shared`],
  [RISCV64, "calls", `clang --target=${RISCV64.triple} -Oz -mllvm -enable-machine-outliner -c`],
  [ARM, "calls", `${ARM.gcc} -Os -mthumb -march=armv6 -mfloat-abi=soft -Wl,--no-warn-mismatch -s -shared`],
  [ARM, "calls", `${ARM.gcc} -O2 -pg`],
  [ARM, "soft-float", `${ARM.gcc} -O2 -mfloat-abi=soft -Wl,--no-warn-mismatch -s -shared`],
];

for (const platform of new Set(RUNS.map(([each]) => each))) {
  const tools = [...platform.tools, ...(platform === ARM ? [PYPCODE] : [CLANG, LLD])];
  describeWith(tools, `splices on ${platform.name}`, () => {
    if (platform === ARM) beforeAll(() => void vi.stubEnv("DEFIB_RUNTIME_DATA_DIR", pypcodeLocation()));
    afterAll(() => void vi.unstubAllEnvs());
    for (const [, name, compiler] of RUNS.filter(([each]) => each === platform)) {
      const words = compiler.split(" ");
      const build = /-(c|shared)$/.test(compiler) ? oneStep(...words) : sharedLibrary(words);
      it.concurrent(`${name}, ${compiler}`, async (test) => {
        const text = await roundTrip(test, platform, `splicing/${name}`, build);
        test.expect(text).not.toMatch(/WARNING|mcount|fentry|thunk|OUTLINED/);
        // Nothing is left of a helper but what it did.
        if (name === "calls") test.expect(text.match(/^\}$/gm)).toHaveLength(4);
      });
    }
  });
}

describeWith([...X86_64.tools, CLANG], "Microsoft's convention on Linux", () => {
  it.concurrent.for(["gcc -O0", "gcc -O2", "clang -O0", "clang -O2"])("%s", async (compiler, test) => {
    const text = await roundTrip(test, X86_64, "splicing/ms-abi", sharedLibrary(compiler.split(" ")));
    test.expect(text).not.toContain("WARNING");
    test.expect(text).toContain("ms_abi");
  });
});

describeWith(X86_64.tools, "a helper whose way back is not known", () => {
  it.for(["early-return", "inline-text"])("gives its caller a warning: %s", async (name, test) => {
    const shop = new Workshop(X86_64, test);
    await sharedLibrary(["gcc"])(shop, `${import.meta.dirname}/cases/splicing/${name}.c`);
    const engine = await shop.open("binary");
    test.expect(engine.decompile(engine.findFunction("func0") ?? 0n).text).toContain("WARNING");
  });
});
