/** Programs for Windows and macOS. */
import { expect, it } from "vitest";
import { openProgram } from "../../src/decompiler/open.js";
import { LIB_SYSTEM, LLD, LLVM, MACH_LINK, MINGW, scratchFolder } from "../loader/build.js";
import { CLANG, describeWith } from "../support/toolchain.js";
import { AARCH64, I686, X86_64 } from "./platforms.js";
import { oneStep, roundTrip } from "./round-trip.js";

/** The cases that need no C library, and whose `func0` is called alike on every system. */
const PORTABLE = ["narrow", "divconst", "bits", "switch-dense", "irreducible", "lost-copy"];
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
/** The driver would add `.exe` to a name without a suffix, so the linker is told directly. */
const withMingw = (cpu: string) => oneStep(`${cpu}-w64-mingw32-gcc`, "-O2", "-shared", "-s", "-Wl,-o,binary");
/** Plain `char` is signed on macOS. */
const LIKE_MACOS = { ...AARCH64, flags: ["-fsigned-char"] };
const DLL = ["-Wl,/noentry,/export:func0,/force:unresolved"];

const FOREIGN = [
  ["MinGW, 64 bits", X86_64, MINGW, withMingw("x86_64")],
  ["MinGW, 32 bits", I686, MINGW, withMingw("i686")],
  ["MSVC, 64 bits", X86_64, [CLANG, LLD], linked("x86_64-pc-windows-msvc", ...DLL)],
  ["MSVC, 32 bits", I686, [CLANG, LLD], linked("i686-pc-windows-msvc", ...DLL)],
  ["macOS, x86-64", X86_64, [CLANG, LLD], linked("x86_64-apple-macos11", "-fno-stack-protector")],
  ["macOS, AArch64", LIKE_MACOS, [CLANG, LLD], linked("arm64-apple-macos11", "-fno-stack-protector")],
] as const;

// Their C is rebuilt for Linux on the same processor, where it can be run.
for (const [label, platform, tools, build] of FOREIGN) {
  describeWith([...platform.tools, ...tools], `round trips from ${label}`, () => {
    for (const name of PORTABLE)
      it.concurrent(name, async (test) => void (await roundTrip(test, platform, name, build)));
  });
}

const { run, read, write } = scratchFolder();
/** It has a function that only a call leads to, an import and strings. */
const PROGRAM = `int puts(const char *);
  __attribute__((noinline)) static int greet(int count) { return puts(count > 1 ? "hello, all" : "hello") + count; }
  int main(int count, char **arguments) { puts("starting"); return greet(count) * 3; }`;

function withMsvc(cpu: string, machine: string) {
  write("msvcrt.def", "LIBRARY msvcrt.dll\nEXPORTS\nputs\n");
  run(`llvm-dlltool -m ${machine} -d msvcrt.def -l msvcrt.lib`);
  run(`clang -target ${cpu}-pc-windows-msvc -O1 -c program.c -o program.o`);
  run("lld-link /entry:main /subsystem:console /safeseh:no program.o msvcrt.lib /out:program.exe");
}

function forMacOs(cpu: string) {
  write("libSystem.tbd", LIB_SYSTEM);
  run(`clang -target ${cpu}-apple-macos12 -O1 -c program.c -o program.o`);
  run(`${MACH_LINK} -arch ${cpu} program.o libSystem.tbd -o program.exe`);
  run("llvm-strip program.exe");
}

describeWith([...MINGW, CLANG, LLD, LLVM], "stripped programs for Windows and macOS", () => {
  it.each([
    ["MinGW, 64 bits", () => run("x86_64-w64-mingw32-gcc -O1 -s program.c -o program.exe")],
    ["MinGW, 32 bits", () => run("i686-w64-mingw32-gcc -O1 -s program.c -o program.exe")],
    ["MSVC, 64 bits", () => withMsvc("x86_64", "i386:x86-64")],
    ["MSVC, 32 bits", () => withMsvc("i686", "i386")],
    ["MSVC, AArch64", () => withMsvc("aarch64", "arm64")],
    ["macOS, x86-64", () => forMacOs("x86_64")],
    ["macOS, AArch64", () => forMacOs("arm64")],
  ])("show their functions, imports and strings: %s", async (_, build) => {
    write("program.c", PROGRAM);
    build();
    const results = [...(await openProgram(read("program.exe"), {}))];
    expect(results.flatMap(({ error }) => error ?? [])).toEqual([]);
    const main = results.find(({ cCode }) => cCode?.includes('puts("starting");'));
    const greet = results.find(({ cCode }) => cCode?.includes('"hello, all"'));
    expect(greet?.cCode).toMatch(/return .*puts\(|puts\(.*return/s);
    expect(greet?.cCode).toContain('"hello"');
    expect(main?.cCode).toMatch(new RegExp(`return ${greet?.name}\\(\\w+\\) \\* 3;`));
  });
});
