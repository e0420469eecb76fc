/** Programs for Windows and macOS. */
import { it } from "vitest";
import { CLANG, command, describeWith } from "../support/toolchain.js";
import { AARCH64, I686, X86_64 } from "./platforms.js";
import { oneStep, roundTrip } from "./round-trip.js";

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
