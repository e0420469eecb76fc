/** Round trips on the processors that only their files describe. */
import { afterAll, beforeAll, it, vi } from "vitest";
import { ARM, type Platform } from "../../roundtrip/platforms.js";
import { oneStep, roundTrip, sharedLibrary } from "../../roundtrip/round-trip.js";
import { Workshop } from "../../roundtrip/workshop.js";
import { command, describeWith } from "../../support/toolchain.js";
import { PYPCODE, pypcodeLocation } from "./pypcode.js";
import { ARM_GCC, POWERPC_GCC } from "./samples.js";

function platformOf(triple: string, emulator: string): Platform {
  const tools = [command(emulator, "qemu-user")];
  return { name: triple, triple, gcc: `${triple}-gcc`, runner: [emulator, "-L", `/usr/${triple}`], tools };
}

const POWERPC = platformOf("powerpc-linux-gnu", "qemu-ppc");

/** Each case with what it is here for, and the compiler's flags. With `-c`, an object file is decompiled. */
const RUNS = [
  [ARM, "switch-dense", "table branches", "-O2"],
  [ARM, "switch-dense", "tables of Thumb addresses", "-O0"],
  [ARM, "switch-dense", "ARM mode", "-O2 -marm"],
  [ARM, "recursion", "returns of the first Thumb", "-O2 -march=armv4t -mthumb -mfloat-abi=soft -c"],
  [ARM, "computed-goto", "labels in Thumb code", "-O0"],
  [ARM, "callbacks", "pointers to Thumb code", "-O2"],
  [ARM, "many-args", "floats and doubles in one bank of registers", "-O2"],
  [ARM, "convert", "fixed-point conversions", "-O2"],
  [ARM, "divconst", "the carry of a shifted operand", "-O2"],
  [ARM, "globals", "relocated literal pools", "-O2 -c"],
  [POWERPC, "switch-dense", "jump tables", "-O2"],
  [POWERPC, "varargs", "its va_list", "-O2"],
  [POWERPC, "tls", "the PLT and thread-local data", "-O2"],
  [POWERPC, "convert", "results in two registers", "-O2"],
  [POWERPC, "globals", "relocations", "-O2 -c"],
] as const;

describeWith([PYPCODE, ARM_GCC, POWERPC_GCC, ...ARM.tools], "round trips by processor files", () => {
  beforeAll(() => void vi.stubEnv("DEFIB_RUNTIME_DATA_DIR", pypcodeLocation()));
  afterAll(() => void vi.unstubAllEnvs());

  for (const [platform, name, purpose, flags] of RUNS) {
    const compiler = [platform.gcc, ...flags.split(" ")];
    const build = flags.endsWith("-c") ? oneStep(...compiler) : sharedLibrary(compiler);
    it.concurrent(`${platform.name}: ${purpose}`, async (test) =>
      void (await roundTrip(test, platform, name, build)));
  }

  it("sees from an ARM file that it passes floats in integer registers", async (test) => {
    const shop = new Workshop(ARM, test);
    shop.write("soft.c", "double sin(double); double func0(double x) { return sin(x * 3) + 1; }");
    await shop.run([
      ARM.gcc,
      "-O2",
      "-mfloat-abi=softfp",
      "-shared",
      "-fPIC",
      "-nostdlib",
      "soft.c",
      "-o",
      "soft",
    ]);
    const engine = await shop.open("soft");
    const { text } = engine.decompile(engine.findFunction("func0") ?? 0n);
    test.expect(text).toMatch(/func0\(double param_1\) .*sin\(param_1 \* 3\.0\) \+ 1\.0/s);
  });
});
