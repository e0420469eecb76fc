import { expect, it } from "vitest";
import { Image } from "../../src/loader/image.js";
import { CLANG, command, describeWith } from "../support/toolchain.js";
import { addressOf, LLD, MACH_LINK, MINGW, program, scratchFolder, withoutSectionHeaders } from "./build.js";

const { run, load, read, write } = scratchFolder();
const SOURCE = program("handlers.cpp");
const EXPECTED = { plain: [], cleans: ["cleanup"], catches: ["catch"], last: [] };

function padsOf(image: Image, address: bigint) {
  const range = image.unwindRangeAt(address);
  return range === null ? [] : image.landingPadsOf(range);
}

function expectKinds(image: Image, expected: Record<string, string[]>, named = image) {
  const kindsOf = (name: string) => [
    ...new Set(padsOf(image, addressOf(named, name)).map(({ kind }) => kind)),
  ];
  for (const [name, kinds] of Object.entries(expected)) expect(kindsOf(name), name).toEqual(kinds);
}

/** The Itanium ABI keeps a pad in its function. Here it follows the one call that may throw. */
function expectPadAfterCall(image: Image) {
  const start = addressOf(image, "cleans");
  const [site] = padsOf(image, start);
  const places = [start, site.start, site.end, site.pad ?? 0n, addressOf(image, "last")];
  expect(places.toSorted((a, b) => Number(a - b))).toEqual(places);
}

describeWith([CLANG, LLD], "exception tables from Clang", () => {
  const compile = (target: string) =>
    run(
      `clang --target=${target} -O1 -fstack-protector-strong -c -o a.o`,
      SOURCE,
      ...(/msvc/.test(target) ? [] : ["-fPIC"]),
    );

  it.each(["x86_64", "i686", "aarch64", "armv7a", "thumbv7a", "riscv64", "mips"])("in ELF for %s", (cpu) => {
    compile(`${cpu}-linux-${/v7/.test(cpu) ? "gnueabihf" : "gnu"}`);
    run("ld.lld -shared --eh-frame-hdr -z notext a.o -o a.so");
    for (const image of [load("a.o"), load("a.so")]) {
      expectKinds(image, EXPECTED);
      expectPadAfterCall(image);
    }
    write("bare.so", withoutSectionHeaders(read("a.so")));
    expectKinds(load("bare.so"), EXPECTED, load("a.so"));
  });

  it.each(["x86_64", "arm64"])("in Mach-O for %s", (cpu) => {
    compile(`${cpu}-apple-macos12`);
    run(`${MACH_LINK} -arch ${cpu} -dylib -undefined dynamic_lookup a.o -o a.dylib`);
    for (const image of [load("a.o"), load("a.dylib")]) {
      expectKinds(image, EXPECTED);
      expectPadAfterCall(image);
    }
  });

  it.each(["x86_64", "aarch64"])("in Microsoft's formats for %s", (cpu) => {
    compile(`${cpu}-pc-windows-msvc`);
    const expected = { ...EXPECTED, excepts: ["catch"], finishes: ["cleanup"] };
    const exports = Object.keys(expected).map((name) => `/export:${name}`);
    run("lld-link /dll /noentry /nodefaultlib /force:unresolved a.o /out:a.dll", ...exports);
    for (const image of [load("a.o"), load("a.dll")]) expectKinds(image, expected);
  });

  it("says that there is a handler where its table is damaged", () => {
    compile("x86_64-linux-gnu");
    const { contents } = load("a.o");
    const segments = contents.segments.map((segment) =>
      segment.name === ".gcc_except_table" ? { ...segment, bytes: segment.bytes.map(() => 0x7d) } : segment,
    );
    expectKinds(new Image({ ...contents, segments }), { plain: [], cleans: ["unknown"] });
  });
});

describeWith([command("g++", "g++"), ...MINGW], "exception tables from GCC", () => {
  it("in ELF", () => {
    run("g++ -O1 -fPIC -shared -o b.so", SOURCE);
    expectKinds(load("b.so"), EXPECTED);
    expectPadAfterCall(load("b.so"));
  });

  it.each(["x86_64", "i686"])("in PE for %s", (cpu) => {
    write("stubs.c", "void work(int n) {} void release(int *p) {}");
    write(
      "b.c",
      `void work(int), release(int *);
      int cleans(int n) { __attribute__((cleanup(release))) int id = n; work(n); return n; }
      int last(int n) { work(n); return n; }`,
    );
    run(`${cpu}-w64-mingw32-gcc -O1 -fexceptions -c b.c`);
    run(`${cpu}-w64-mingw32-gcc -shared b.o stubs.c -o b.dll`);
    for (const image of [load("b.o"), load("b.dll")]) {
      expectKinds(image, { cleans: ["cleanup"], last: [] });
      expectPadAfterCall(image);
    }
  });
});
