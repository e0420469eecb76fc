import { execFileSync, spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { Library } from "../../src/types/library/index.js";
import { Declarations } from "../../src/types/parse.js";
import { declare } from "../../src/types/print.js";
import { command, describeWith } from "../support/toolchain.js";
import { DARWIN, I386, type Platform, RISCV, WIN32, WIN64, X86_64 } from "./platforms.js";

const libraryOf = ({ types, languageId }: Platform) => new Library(types, languageId);

function prototype(platform: Platform, name: string): string | null {
  const known = libraryOf(platform).functionNamed(name);
  return known && declare(known.type, name);
}

describe("the library", () => {
  const library = libraryOf(X86_64);

  it.each([
    [X86_64, "char *strcpy(char *dest, const char *src)"],
    [X86_64, "long __isoc23_strtol_l(const char *s, char **end, int base, locale_t locale)"],
    [X86_64, "void *__memcpy_chk(void *dest, const void *src, size_t n, size_t capacity)"],
    [X86_64, "int stat64(const char *path, struct stat *st)"],
    [X86_64, "long double powl(long double x, long double y)"],
    [X86_64, "unsigned __int128 __udivti3(unsigned __int128 a, unsigned __int128 b)"],
    [X86_64, "_Float128 __addtf3(_Float128 a, _Float128 b)"],
    [RISCV, "long double __addtf3(long double a, long double b)"],
    [RISCV, "uint32_t __aarch64_cas4_acq_rel(uint32_t expected, uint32_t desired, uint32_t *cell)"],
    [I386, "int stat64(const char *path, struct stat64 *st)"],
    [I386, "ssize_t __pread64_chk(int fd, void *buf, size_t count, off64_t offset, size_t capacity)"],
    [WIN32, "__attribute__((stdcall)) HMODULE LoadLibraryW(LPCWSTR path)"],
    [WIN32, "int wsprintfA(LPSTR buf, LPCSTR format, ...)"],
    [WIN64, "HMODULE LoadLibraryA(LPCSTR path)"],
    [WIN64, "int read(int fd, void *buf, unsigned int count)"],
    [DARWIN, "int stat$INODE64(const char *path, struct stat *st)"],
    [DARWIN, "int *__error(void)"],
  ])("knows prototype %#", (platform, expected) => {
    expect(prototype(platform, /([\w$]+)\((?!\()/.exec(expected)?.[1] ?? "")).toBe(expected);
  });

  it("knows nothing of other names", () => {
    const names = [
      "",
      "main",
      "crc64",
      "read64",
      "foo_unlocked",
      "FILE",
      "stdout",
      "constructor",
      "Sleep",
      "__error",
    ];
    expect(names.filter((name) => library.functionNamed(name) !== null)).toEqual([]);
    expect(library.variableNamed("printf")).toBeNull();
    expect(libraryOf(WIN64).functionNamed("fork")).toBeNull();
  });

  it.each([
    ["__fprintf_chk", { format: { style: "printf", index: 2 } }],
    ["__isoc99_sscanf", { format: { style: "scanf", index: 1 } }],
    ["snprintf", { format: { style: "printf", index: 2 }, extents: [{ pointer: 0, count: 1 }] }],
    ["error", { format: { style: "printf", index: 2 }, noReturnIfNonZero: 0 }],
    ["fread_unlocked", { extents: [{ pointer: 0, count: 2, elementSize: 1 }] }],
    ["__sigsetjmp", { returnsTwice: true, extents: [{ pointer: 0 }] }],
    ["execl", { isNullTerminated: true }],
    ["open64", { optionalArguments: 1, selectedFamilies: [{ place: 2, family: "file_mode", when: null }] }],
    ["strcpy", {}],
  ])("has the facts of %s", (name, facts) => {
    expect(library.functionNamed(name)).toEqual({ type: expect.anything(), ...facts });
  });

  it("marks what does not return", () => {
    const names = ["exit", "error", "__stack_chk_fail", "puts", "_ZSt20__throw_length_errorPKc"];
    expect(names.map((name) => library.functionNamed(name)?.type.isNoReturn ?? false)).toEqual([
      true,
      false,
      true,
      false,
      true,
    ]);
  });

  it("claims neither layout nor extent on an unknown processor", () => {
    const unknown = new Library(RISCV.types);
    expect(unknown.declarations.typeNamed("struct stat")).toBeNull();
    expect(unknown.functionNamed("stat")?.extents).toBeUndefined();
    expect(libraryOf(RISCV).functionNamed("stat")?.extents).toEqual([{ pointer: 1 }]);
  });

  it("lends its types to a user's header, which cannot change them", () => {
    const header = new Declarations(X86_64.types, library.declarations);
    header.parse("struct job { FILE *log; struct stat st; }; struct tm { int mine; };");
    expect(header.typeNamed("struct job")?.size).toBe(152);
    expect(header.typeNamed("struct tm")?.size).toBe(4);
    expect(library.declarations.typeNamed("struct tm")?.size).toBe(56);
  });
});

describeWith([command("nm", "binutils"), command("dpkg", "dpkg")], "Debian's base programs", () => {
  it("import nothing that the library lacks", () => {
    const packages = ["coreutils", "gzip", "bash", "grep", "sed", "tar", "diffutils", "findutils"];
    const files =
      execFileSync("dpkg", ["-L", ...packages], { encoding: "utf8" }).match(/^(\/usr)?\/bin\/.+$/gm) ?? [];
    // `nm` fails on the scripts among them, and still lists the rest.
    const listing = spawnSync("nm", ["-D", ...files], { encoding: "utf8", maxBuffer: 1 << 26 }).stdout;
    const imports = new Set(listing.match(/(?<= [Uw] )\w+|\w+(?=@\w)/g));
    const library = libraryOf(X86_64);
    expect(imports.size).toBeGreaterThan(500);
    expect(
      [...imports].filter((name) => !library.functionNamed(name) && !library.variableNamed(name)),
    ).toEqual([]);
  });
});
