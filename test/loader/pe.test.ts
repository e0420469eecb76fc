import { expect, it } from "vitest";
import { loadImage } from "../../src/loader/load.js";
import { CLANG, describeWith } from "../support/toolchain.js";
import {
  addressOf,
  LLD,
  LLVM,
  linkedNames,
  MINGW,
  pointerAt,
  program,
  scratchFolder,
  stringAt,
  symbolNamed,
} from "./build.js";

const { run, read, write, load } = scratchFolder();

const LIBRARY = `int shared_values[4] = {1, 2, 3, 4};
  int __stdcall add(int a, int b) { return a + b; }
  int by_number(void) { return 7; }`;
const USER = `extern int shared_values[]; int *third = &shared_values[2];
  __declspec(dllimport) int __stdcall add(int, int); int by_number(void);
  int __fastcall own(int a, int b, int c) { return a + b + c; }
  int main(void) { return add(1, 2) + by_number(); }`;

describeWith(MINGW, "MinGW's files", () => {
  it.each([
    ["i686", 4],
    ["x86_64", 8],
  ])("a program for %s", (cpu, pointerSize) => {
    run(`${cpu}-w64-mingw32-gcc -O1 -o hello.exe`, program("hello.c"));
    const image = load("hello.exe");
    expect(image.contents).toMatchObject({
      format: "pe",
      kind: "executable",
      compilerSpec: "windows",
      pointerSize,
      warnings: [],
    });
    expect(image.contents.initializers?.map(({ address }) => address)).toContain(addressOf(image, "prepare"));
    expect(image.symbols.filter(({ name }) => name === "puts")).toMatchObject([
      { binding: "import", library: "msvcrt.dll" },
    ]);
    expect(image.unwindRangeAt(addressOf(image, "main"))?.start).toBe(addressOf(image, "main"));

    const dump = run(`${cpu}-w64-mingw32-objdump -p hello.exe`);
    const imports = [...dump.matchAll(/^\t\w+\t +\d+ {2}(\w+)$/gm)].map((match) => match[1]);
    const moved = [...dump.matchAll(/\[ *(\w+)\] (?:HIGHLOW|DIR64)/g)].map(
      ([, offset]) => image.segments[0].start + BigInt(`0x${offset}`),
    );
    expect(imports).toContain("puts");
    expect(moved).toContain(addressOf(image, "greetings"));
    run(`${cpu}-w64-mingw32-strip hello.exe`);
    const stripped = load("hello.exe");
    expect(linkedNames(stripped).sort()).toEqual(imports.sort());
    expect(moved.filter((place) => !stripped.contents.pointerSlots?.has(place))).toEqual([]);
    expect(stringAt(stripped, pointerAt(stripped, addressOf(image, "greetings")))).toBe("hello");
  });

  it.each(["i686", "x86_64"])("a library for %s, and a program that uses it", (cpu) => {
    const add = cpu === "i686" ? "add@8" : "add";
    const popped = cpu === "i686" ? 8 : undefined;
    write("library.c", LIBRARY);
    write("user.c", USER);
    write(
      "library.def",
      `LIBRARY my-library.dll\nEXPORTS\n${add}\nshared_values DATA\nby_number @9 NONAME\nforwarded = msvcrt.puts\n`,
    );
    run(
      `${cpu}-w64-mingw32-gcc -s -shared library.c library.def -o my-library.dll -Wl,--out-implib,library.a`,
    );
    const library = load("my-library.dll");
    expect(library.contents.kind).toBe("library");
    expect(
      library.symbols
        .filter(({ binding }) => binding === "export")
        .map(({ name, kind }) => `${name} ${kind}`),
    ).toEqual(["add function", "ordinal_9 function", "shared_values data"]);
    expect(symbolNamed(library, "add").poppedBytes).toBe(popped);

    run(`${cpu}-w64-mingw32-gcc -c user.c`);
    run(`${cpu}-w64-mingw32-gcc user.o library.a -o user.exe`);
    for (const image of [load("user.o"), load("user.exe")]) {
      expect(linkedNames(image)).toContain("add");
      expect(symbolNamed(image, "add").poppedBytes).toBe(popped);
      expect(symbolNamed(image, "own").poppedBytes).toBe(popped && 4);
      expect(pointerAt(image, addressOf(image, "third"))).toBe(addressOf(image, "shared_values") + 8n);
    }
    expect(linkedNames(load("user.exe"))).toContain("my_library_ordinal_9");
  });
});

describeWith([CLANG, LLD, LLVM], "files in Microsoft's style", () => {
  it.each([
    ["x86_64", "i386:x86-64"],
    ["aarch64", "arm64"],
  ])("delayed imports and unwind ranges for %s", (cpu, machine) => {
    write("late.def", "LIBRARY late.dll\nEXPORTS\nputs\n");
    write("helper.c", "void __delayLoadHelper2(void) {}");
    run(`llvm-dlltool -m ${machine} -d late.def -l late.lib`);
    run(`clang -target ${cpu}-pc-windows-msvc -O1 -c helper.c`, program("hello.c"));
    run(
      "lld-link /entry:main /subsystem:console /debug:symtab /delayload:late.dll hello.o helper.o late.lib /out:late.exe",
    );
    const image = load("late.exe");
    expect(image.contents).toMatchObject({
      libraries: ["late.dll"],
      isPositionIndependent: true,
      entry: addressOf(image, "main"),
    });
    expect(linkedNames(image)).toEqual(["puts"]);
    expect(image.contents.functionStarts).toContain(addressOf(image, "main"));
    const object = load("hello.o");
    const [linked, unlinked] = [image, object].map((loaded) =>
      loaded.unwindRangeAt(addressOf(loaded, "main")),
    );
    expect(linked?.start).toBe(addressOf(image, "main"));
    expect(unlinked?.end).toBe(object.segments[0].start + BigInt(object.segments[0].size));
    expect(object.contents.initializers?.map(({ address }) => address)).toEqual([
      addressOf(object, "prepare"),
    ]);
  });

  it("a chained unwind entry starts no function", () => {
    write(
      "chained.s",
      `.globl start; .seh_proc start; start: push %rbx; .seh_pushreg %rbx; .seh_endprologue; nop
      .seh_startchained; push %rsi; .seh_pushreg %rsi; .seh_endprologue; pop %rsi; .seh_endchained; pop %rbx; ret; .seh_endproc`,
    );
    run("clang -target x86_64-pc-windows-msvc -c chained.s");
    run("lld-link /entry:start /subsystem:console chained.o /out:chained.exe");
    expect(run("llvm-readobj --unwind chained.exe")).toContain("Chained");
    const { entry, functionStarts, unwindRanges } = load("chained.exe").contents;
    expect(functionStarts).toEqual([entry]);
    expect(unwindRanges?.map(({ start }) => start)).toEqual([entry]);

    const packed = read("chained.exe");
    packed.write("UPX1\0", packed.indexOf(".text"));
    expect(loadImage(packed).contents.warnings).toEqual([expect.stringContaining("packed with UPX")]);
    packed.writeUint16LE(0x200, packed.indexOf("PE\0\0") + 4);
    expect(() => loadImage(packed)).toThrow(/Itanium is not supported/);
  });
});
