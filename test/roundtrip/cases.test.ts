/**
 * Compiles each case, decompiles it, compiles the result, and compares what both print.
 * The cases are model-written: `NAME.c` defines `func0`, and `NAME.main.c` tries it.
 */
import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { it, type TestContext } from "vitest";
import type { EngineOptions } from "../../src/decompiler/engine-types.js";
import { CLANG, command, describeWith } from "../support/toolchain.js";
import { AARCH64, I686, PLATFORMS, type Platform, X86_64 } from "./platforms.js";
import { IS_LONG_RUN, Workshop } from "./workshop.js";

const FOLDER = resolve("test/roundtrip/cases");
const CASES = readdirSync(FOLDER).flatMap((file) => /^(.*)\.main\.c$/.exec(file)?.[1] ?? []);

/** Makes the file `binary` from a source. */
type Build = (shop: Workshop, source: string) => Promise<unknown>;

function sharedLibrary(compiler: readonly string[]): Build {
  return async (shop, source) => {
    await shop.run([...compiler, "-w", "-fPIC", "-c", source, "-o", "part.o"]);
    await shop.run([shop.platform.gcc, "-shared", "-s", "part.o", "-o", "binary", "-lm"]);
  };
}

function oneStep(...compiler: string[]): Build {
  return (shop, source) => shop.run([...compiler, "-w", source, "-o", "binary"]);
}

async function roundTrip(
  test: TestContext,
  platform: Platform,
  name: string,
  build: Build,
  options?: Partial<EngineOptions>,
) {
  const shop = new Workshop(platform, test);
  const source = `${FOLDER}/${name}.c`;
  await shop.run([platform.gcc, "-w", "-c", `${FOLDER}/${name}.main.c`, "-o", "main.o"]);
  await shop.run([platform.gcc, "-w", source, "main.o", "-o", "original", "-lm", "-latomic"]);
  await build(shop, source);
  const text = await shop.rebuild("binary", "func0", ["main.o"], options);
  test.expect(await shop.execute("rebuilt")).toBe(await shop.execute("original"));
  return text;
}

/** All of `choices` in a long run, and else the one that falls to this case. */
function sample<T>(choices: readonly T[], index: number): readonly T[] {
  return IS_LONG_RUN ? choices : [choices[index % choices.length]];
}

for (const [offset, platform] of PLATFORMS.entries()) {
  const { gcc, triple } = platform;
  const builds = Object.entries({
    "gcc -O2": sharedLibrary([gcc, "-O2"]),
    "gcc -O0": sharedLibrary([gcc, "-O0"]),
    "clang -O2": sharedLibrary(["clang", `--target=${triple}`, "-O2"]),
    "gcc -Os -c": oneStep(gcc, "-Os", "-c"),
  });
  describeWith([...platform.tools, CLANG], `round trips on ${platform.name}`, () => {
    for (const [index, name] of CASES.entries()) {
      for (const [label, build] of platform === X86_64 ? builds : sample(builds, index + offset)) {
        it.concurrent(`${name}, ${label}`, async (test) =>
          void (await roundTrip(test, platform, name, build)));
      }
    }
  });
}

describeWith(X86_64.tools, "the other structuring algorithms", () => {
  for (const [index, name] of CASES.entries()) {
    for (const structuring of sample(["dream", "comb", "phoenix"] as const, index)) {
      it.concurrent(`${name}, ${structuring}`, async (test) => {
        const text = await roundTrip(test, X86_64, name, sharedLibrary(["gcc", "-O2"]), { structuring });
        if (structuring !== "phoenix") test.expect(text).not.toContain("goto");
      });
    }
  }
});

/** The cases that need no C library, and whose `func0` is called alike on every system. */
const PORTABLE = ["narrow", "divconst", "bits", "switch-dense", "irreducible", "lost-copy"];
const LLD = command("ld.lld", "lld");
const mingw = (name: string) =>
  command(`${name}-w64-mingw32-gcc`, `gcc-mingw-w64-${name.replace("_", "-")}-win32`);
const linked = (triple: string, ...flags: string[]) =>
  oneStep(
    "clang",
    `--target=${triple}`,
    "-O2",
    "-ffreestanding",
    "-nostdlib",
    "-fuse-ld=lld",
    "-shared",
    ...flags,
  );
const DLL = ["-Wl,/noentry,/export:func0,/force:unresolved"];

const FOREIGN = [
  ["MinGW, 64 bits", X86_64, [mingw("x86_64")], oneStep("x86_64-w64-mingw32-gcc", "-O2", "-shared", "-s")],
  ["MinGW, 32 bits", I686, [mingw("i686")], oneStep("i686-w64-mingw32-gcc", "-O2", "-shared")],
  ["MSVC, 64 bits", X86_64, [CLANG, LLD], linked("x86_64-pc-windows-msvc", ...DLL)],
  ["macOS, x86-64", X86_64, [CLANG, LLD], linked("x86_64-apple-macos11", "-fno-stack-protector")],
  ["macOS, AArch64", AARCH64, [CLANG, LLD], linked("arm64-apple-macos11", "-fno-stack-protector")],
] as const;

// Their C is rebuilt for Linux on the same processor, where it can be run.
for (const [label, platform, tools, build] of FOREIGN) {
  describeWith([...platform.tools, ...tools], `round trips from ${label}`, () => {
    for (const name of PORTABLE)
      it.concurrent(name, async (test) => void (await roundTrip(test, platform, name, build)));
  });
}
