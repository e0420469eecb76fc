import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import type { Image } from "../../src/loader/image.js";
import { loadImage } from "../../src/loader/load.js";
import { CLANG, describeWith, GCC } from "../support/toolchain.js";
import {
  addressOf,
  CROSS_GCC,
  LLD,
  linkedNames,
  pointerAt,
  program,
  scratchFolder,
  stringAt,
  symbolNamed,
  withoutSectionHeaders,
} from "./build.js";

const { run, read, write, load } = scratchFolder();

function roleAt(image: Image, name: string) {
  return image.segmentAt(addressOf(image, name))?.role;
}

function shifted(bytes: Uint8Array, offset: number, amount: number) {
  const copy = new Uint8Array(bytes);
  const view = new DataView(copy.buffer);
  view.setUint32(offset, view.getUint32(offset, true) + amount, true);
  return copy;
}

describeWith([GCC, ...CROSS_GCC], "linked ELF files", () => {
  it.each([
    ["gcc", "x86:LE:64:default"],
    ["gcc -fcf-protection -Wl,-z,ibtplt,-z,pack-relative-relocs,-z,now", "x86:LE:64:default"],
    ["i686-linux-gnu-gcc", "x86:LE:32:default"],
    ["aarch64-linux-gnu-gcc", "AARCH64:LE:64:v8A"],
    ["riscv64-linux-gnu-gcc", "RISCV:LE:64:RV64GC"],
    ["mipsel-linux-gnu-gcc", "MIPS:LE:32:default"],
  ])("a PIE from %s, with and without its tables", (compiler, languageId) => {
    run(`${compiler} -O1 -fasynchronous-unwind-tables -o pie`, program("hello.c"));
    const bytes = read("pie");
    const image = loadImage(bytes);
    expect(bytes.equals(read("pie"))).toBe(true);
    expect(image.contents).toMatchObject({
      format: "elf",
      kind: "executable",
      languageId,
      isPositionIndependent: true,
      warnings: [],
    });
    expect(["main", "greetings", "counter", "puts"].map((name) => roleAt(image, name))).toEqual([
      "code",
      "constant",
      "data",
      "extern",
    ]);
    expect(symbolNamed(image, "puts")).toMatchObject({
      binding: "import",
      library: "libc.so.6",
      version: expect.stringMatching(/^GLIBC_2/),
    });
    expect(image.contents.initializers?.map(({ address }) => address)).toContain(addressOf(image, "prepare"));
    expect(image.symbols.filter(({ name }) => /^(\$|\.L)|\.c$/.test(name))).toEqual([]);

    const listed = [
      ...run("readelf -sW pie").matchAll(/: (\w+) +(\d+) (?:FUNC|OBJECT) +\w+ +\w+ +\d+ (\w+)$/gm),
    ];
    expect(listed.length).toBeGreaterThan(8);
    for (const [, address, size, name] of listed) {
      expect(image.symbols).toContainEqual(
        expect.objectContaining({ name, address: BigInt(`0x${address}`), size: Number(size) }),
      );
    }
    const frames = [...run("readelf -wf pie").matchAll(/pc=(\w+)\.\.(\w+)/g)]
      .map(([, start, end]) => ({ start: BigInt(`0x${start}`), end: BigInt(`0x${end}`) }))
      .filter(({ start }) => !image.segmentAt(start)?.name.startsWith(".plt"));
    expect(new Set(image.unwindRanges)).toEqual(new Set(frames));

    for (const loaded of [image, loadImage(withoutSectionHeaders(bytes))]) {
      const greetings = addressOf(image, "greetings");
      expect(loaded.contents.pointerSlots?.has(greetings)).toBe(true);
      const isMarked = loaded === image || run("readelf -lW pie").includes("GNU_RELRO");
      expect(loaded.segmentAt(greetings)?.role).toBe(isMarked ? "constant" : "data");
      expect(stringAt(loaded, pointerAt(loaded, greetings))).toBe("hello");
      expect(pointerAt(loaded, addressOf(image, "printer"))).toBe(addressOf(loaded, "puts"));
      expect(linkedNames(loaded)).toEqual(expect.arrayContaining(["puts", "__libc_start_main"]));
      expect(loaded.unwindRanges).toEqual(image.unwindRanges);
      for (const field of ["entry", "initializers", "finalizers", "globalPointer", "libraries"] as const) {
        expect(loaded.contents[field], field).toEqual(image.contents[field]);
      }
    }
  });

  it("finds the global pointer of a stripped RISC-V program", () => {
    run("riscv64-linux-gnu-gcc -no-pie -static -o riscv", program("hello.c"));
    const expected = BigInt(`0x${/(\w+) A __global_pointer/.exec(run("riscv64-linux-gnu-nm riscv"))?.[1]}`);
    run("riscv64-linux-gnu-strip riscv");
    expect(load("riscv").contents.globalPointer).toBe(expected);
  });

  it("shows a copied variable as an import, and never as a constant", () => {
    write(
      "copy.c",
      "extern char **environ; extern const char in6addr_loopback[16]; int main() { return !environ + in6addr_loopback[15]; }",
    );
    run("gcc -fno-pic -no-pie copy.c -o copy");
    const image = load("copy");
    expect(image.contents.isPositionIndependent).toBe(false);
    for (const name of ["environ", "in6addr_loopback"]) {
      expect(image.symbols.filter((symbol) => symbol.name === name)).toMatchObject([
        { binding: "import", kind: "data" },
      ]);
      expect(roleAt(image, name)).toBe("data");
    }
  });

  it("leads the indirect functions of a static program to imports", () => {
    run("gcc -static -o static", program("hello.c"));
    const image = load("static");
    expect(linkedNames(image)).toEqual(expect.arrayContaining(["strlen", "strchr", "memcpy"]));
    expect(roleAt(image, "strlen")).toBe("extern");
    const resolver = addressOf(image, "strlen.resolver");
    run("strip static");
    for (const bare of [load("static"), loadImage(withoutSectionHeaders(read("static")))]) {
      expect(linkedNames(bare)).toContain(`ifunc_${resolver.toString(16)}`);
      expect(bare.contents.functionStarts).toContain(resolver);
    }
  });

  it("binds a library's slots to its own definitions, and its imported thread variables to imports", () => {
    run("gcc -O2 -fPIC -shared -ftls-model=initial-exec -o library.so", program("checks.c"));
    const image = load("library.so");
    expect(image.contents.kind).toBe("library");
    expect(image.contents.entry).toBeUndefined();
    expect(linkedNames(image)).toEqual(expect.arrayContaining(["own_value", "choose", "other_function"]));
    expect(pointerAt(image, addressOf(image, "pointers") + 8n)).toBe(addressOf(image, "other_array") + 8n);
    expect(image.read(addressOf(image, "thread_value"), 4)).toBe(21n);
    expect(image.contents.pointerSlots?.has(addressOf(image, "thread_pointer"))).toBe(true);
    const slot = /^(\w+) .*TPOFF64.*other_thread_value/m.exec(run("readelf -rW library.so"))?.[1];
    const variable = BigInt.asUintN(
      64,
      (image.contents.threadPointer ?? 0n) + pointerAt(image, BigInt(`0x${slot}`)),
    );
    expect(image.symbolAt(variable)).toMatchObject({
      name: "other_thread_value",
      binding: "import",
      isThreadLocal: true,
    });
  });

  it("goes by the program headers when the section headers lie", () => {
    run("gcc -o honest", program("hello.c"));
    const bytes = read("honest");
    const honest = loadImage(bytes);
    const index = Number(/\[ *(\d+)\] \.text/.exec(run("readelf -SW honest"))?.[1]);
    const textOffsetField = bytes.readUint32LE(0x28) + index * 64 + 24;
    for (const lying of [shifted(bytes, textOffsetField, 16), shifted(bytes, 0x28, 1 << 20)]) {
      const image = loadImage(lying);
      expect(image.contents.warnings).toEqual([expect.stringContaining("section headers are ignored")]);
      expect(image.read(addressOf(honest, "main"), 8)).toBe(honest.read(addressOf(honest, "main"), 8));
      expect(linkedNames(image)).toContain("puts");
    }
  });

  it("shares the file's bytes wherever nothing is relocated", () => {
    const bytes = readFileSync(run("gcc -print-file-name=libc.so.6").trim());
    const copied = loadImage(bytes).segments.filter((segment) => segment.bytes.buffer !== bytes.buffer);
    expect(copied.reduce((sum, segment) => sum + segment.bytes.length, 0)).toBeLessThan(bytes.length / 20);
  });

  it("warns of code that looks packed", () => {
    write("noise.c", `void _start(void) { __asm__(".incbin \\"noise.gz\\""); }`);
    run("sh -c", `head -c 100000 "$(gcc -print-file-name=libc.so.6)" | gzip > noise.gz`);
    run("gcc -nostdlib -static noise.c -o noise");
    expect(load("noise").contents.warnings).toEqual([expect.stringContaining("packed")]);
  });
});

describeWith([CLANG, LLD], "ELF objects", () => {
  it.each([
    "x86_64",
    "i386",
    "aarch64",
    "riscv64 -mno-relax",
    "mipsel -mno-abicalls",
    "mips -mno-abicalls",
    "armv7",
    "powerpc",
  ])("are relocated as lld does it, for %s", (target) => {
    run(
      `clang -target ${target.replace(/ |$/, "-linux-gnu ")} -O2 -fno-pic -D__thread= -c`,
      program("checks.c"),
    );
    const image = load("checks.o");

    const placed = image.segments.filter(({ role }) => ["code", "constant", "data"].includes(role));
    const compared = placed.filter(({ bytes }) => bytes.length > 0);
    const sections = placed.map(({ name, start }) => `${name} ${start} : { *(${name}) }`);
    const imports = image.symbols
      .filter(({ binding }) => binding === "import")
      .map(({ name, address }) => `${name} = ${address};`);
    if (target.startsWith("mips")) imports.push(`_gp = ${image.contents.globalPointer};`);
    write(
      "layout.ld",
      `${imports.join(" ")} SECTIONS { ${sections.join(" ")} /DISCARD/ : { *(.eh_frame .ARM.exidx*) } }`,
    );
    run("ld.lld -O0 --no-relax -T layout.ld -e check checks.o -o linked");
    const linked = load("linked");
    expect(compared.length).toBeGreaterThan(2);
    for (const { name, start, bytes } of compared) {
      const theirs = linked.segments.find((segment) => segment.name === name);
      expect(theirs?.start, name).toBe(start);
      expect(Buffer.from(bytes).toString("hex"), name).toBe(Buffer.from(theirs?.bytes ?? []).toString("hex"));
    }
  });

  it.each([
    ["-fno-pic", false],
    ["-fPIC", true],
  ])("built with %s are position independent: %s", (flag, expected) => {
    for (const target of ["x86_64", "i386", "riscv64", "mips"]) {
      run(`clang -target ${target}-linux-gnu -O1 ${flag} -c`, program("hello.c"));
      const image = load("hello.o");
      expect(image.contents, target).toMatchObject({ kind: "object", isPositionIndependent: expected });
      expect(image.contents.initializers?.map(({ address }) => address)).toEqual([
        addressOf(image, "prepare"),
      ]);
    }
  });

  it("keep the Thumb bit in pointers only", () => {
    run("clang -target armv7-linux-gnueabihf -mthumb -O1 -funwind-tables -c", program("checks.c"));
    run("ld.lld --unresolved-symbols=ignore-all -e check checks.o -o thumb");
    for (const image of [load("checks.o"), load("thumb")]) {
      const twice = addressOf(image, "twice");
      expect(twice % 2n).toBe(0n);
      expect(image.contents.thumbStarts?.has(twice)).toBe(true);
      expect(image.contents.thumbRanges?.some(({ start, end }) => twice >= start && twice < end)).toBe(true);
      expect(pointerAt(image, addressOf(image, "functions"))).toBe(twice + 1n);
      expect(image.unwindRanges.map(({ start }) => start)).toContain(addressOf(image, "check"));
    }
  });

  it("read Android's packed relocations as they do plain ones", () => {
    run("clang -target aarch64-linux-android -fPIC -O1 -D__thread= -c", program("checks.c"));
    for (const packing of ["android", "android+relr"]) {
      run(`ld.lld -shared --pack-dyn-relocs=${packing} checks.o -o packed.so`);
      const image = load("packed.so");
      expect(pointerAt(image, addressOf(image, "pointers") + 8n)).toBe(addressOf(image, "other_array") + 8n);
      expect(stringAt(image, pointerAt(image, addressOf(image, "words") + 8n))).toBe("one");
    }
  });

  it("warn of a relocation that is not known", () => {
    write("odd.s", "f: nop\n.reloc f, R_X86_64_IRELATIVE, f\n.quad 0");
    run("clang -target x86_64-linux-gnu -c odd.s");
    const bytes = read("odd.o");
    bytes[bytes.indexOf(Buffer.from([0, 0, 0, 0, 37, 0, 0, 0])) + 4] = 200;
    expect(loadImage(bytes).contents.warnings).toEqual([expect.stringContaining("type 200")]);
  });

  it.each([
    ["avr -mmcu=atmega328", "avr8:LE:16:default"],
    ["msp430", "TI_MSP430:LE:16:default"],
    ["sparc -fintegrated-as", "sparc:BE:32:default"],
    ["powerpc64le", "PowerPC:LE:64:A2ALT"],
  ])("for %s load as %s", (target, languageId) => {
    write("tiny.c", "int next(int x) { return x + 1; }");
    run(`clang -target ${target} -c tiny.c`);
    const image = load("tiny.o");
    expect(image.contents.languageId).toBe(languageId);
    expect(roleAt(image, "next")).toBe("code");
  });

  it.each([
    ["s390x-linux-gnu", /S\/390/],
    ["x86_64-linux-gnux32", /x32/],
    ["wasm32", /WebAssembly/],
    ["x86_64-linux-gnu -flto", /LLVM bitcode/],
  ])("for %s are refused by name", (target, message) => {
    write("tiny.c", "int next(int x) { return x + 1; }");
    run(`clang -target ${target} -c tiny.c`);
    expect(() => load("tiny.o")).toThrow(
      expect.objectContaining({ category: "unsupported_target", message: expect.stringMatching(message) }),
    );
  });
});
