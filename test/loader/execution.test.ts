/** Relocations are right if the loaded memory runs: each image is written out as it is, and run under QEMU. */
import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import type { Image } from "../../src/loader/image.js";
import { loadImage } from "../../src/loader/load.js";
import { CLANG, describeWith, GCC } from "../support/toolchain.js";
import { addressOf, CROSS_GCC, LLD, LLVM, MACH_LINK, MINGW, program, QEMU, scratchFolder } from "./build.js";

const { run, read, write, path } = scratchFolder();
const ALL_CHECKS_PASS = 128;
const FLAGS = "-O2 -fcommon -fno-stack-protector -ffreestanding";
const MODELS = ["-fno-pic", "-fPIE", "-fPIC"];
const MIPS_MODELS = [...MODELS, "-fno-pic -mno-abicalls -G8", "-fPIC -mxgot"];

const COMPILERS: [compiler: string, emulator: string, variants: string[]][] = [
  ["gcc", "x86_64", [...MODELS, "-fPIC -mtls-dialect=gnu2 -fno-plt", "-fPIC -mcmodel=large"]],
  ["i686-linux-gnu-gcc", "i386", [...MODELS, "-fPIC -mtls-dialect=gnu2", "-fno-pic -fno-plt"]],
  ["aarch64-linux-gnu-gcc", "aarch64", [...MODELS, "-fpic -mtls-dialect=trad", "-fno-pic -mcmodel=large"]],
  ["riscv64-linux-gnu-gcc", "riscv64", MODELS],
  ["mipsel-linux-gnu-gcc", "mipsel", MIPS_MODELS],
  ["mipsel-linux-gnu-gcc -EB", "mips", ["-fno-pic", "-fPIC"]],
  ["clang -target x86_64-linux-gnu", "x86_64", ["-fPIC -ffunction-sections -fdata-sections"]],
  ["clang -target i686-linux-gnu", "i386", ["-fPIC"]],
  ["clang -target aarch64-linux-gnu", "aarch64", ["-fno-pic", "-fPIC"]],
  ["clang -target aarch64_be-linux-gnu", "aarch64_be", ["-fPIC"]],
  ["clang -target riscv64-linux-gnu", "riscv64", ["-fno-pic", "-fPIC"]],
  ["clang -target mips-linux-gnu", "mips", ["-fno-pic", "-fPIC"]],
  [
    "clang -target armv7-linux-gnueabihf -mtp=cp15",
    "arm",
    ["-fno-pic", "-fPIC", "-fno-pic -mthumb", "-fPIC -mthumb"],
  ],
  ["clang -target powerpc-linux-gnu -msecure-plt", "ppc", ["-fno-pic", "-fPIC"]],
];

function compile(compiler: string, variant: string) {
  run(`${compiler} ${FLAGS} ${variant} -c`, program("checks.c"), program("runtime.c"));
}

/** An executable with the image's memory in one segment, and no relocations. `model` gives the ELF header. */
function flatten(image: Image, model: Uint8Array) {
  const { pointerSize, bigEndian, threadPointer, threadBlockBase = 0n, thumbStarts } = image.contents;
  const start = image.segments[0].start & ~0xffffn;
  const last = image.segments[image.segments.length - 1];
  const header = 0x10000;
  const file = new Uint8Array(header + Number(last.start - start) + last.size + 0x1000);
  const offsetOf = (address: bigint) => header + Number(address - start);
  for (const segment of image.segments) file.set(segment.bytes, offsetOf(segment.start));
  const put = (offset: number, size: number, value: bigint | number) => {
    for (let byte = 0; byte < size; byte++) {
      file[offset + (bigEndian ? size - 1 - byte : byte)] = Number(
        (BigInt(value) >> BigInt(byte * 8)) & 0xffn,
      );
    }
  };
  const putWords = (offset: number, ...values: (bigint | number)[]) => {
    for (const [index, value] of values.entries()) put(offset + index * pointerSize, pointerSize, value);
  };

  const spare = last.start + BigInt(last.size);
  putWords(offsetOf(addressOf(image, "settings")), threadPointer ?? spare, threadBlockBase);
  // The dynamic linker of macOS sets the function of each thread-local descriptor.
  const descriptors = image.segments.find(({ name }) => name === "__thread_vars");
  if (descriptors !== undefined && image.contents.kind === "executable") {
    for (let offset = 0; offset < descriptors.size; offset += 3 * pointerSize) {
      putWords(offsetOf(descriptors.start) + offset, addressOf(image, "_tlv_bootstrap"));
    }
  }
  if (image.symbols.some(({ name }) => name === "__tlsdesc_return")) {
    const code = offsetOf(addressOf(image, "descriptor"));
    file.copyWithin(offsetOf(addressOf(image, "__tlsdesc_return")), code, code + 8);
  }
  if (image.contents.languageId.startsWith("MIPS")) {
    putWords(offsetOf(addressOf(image, "first_global_pointer")), image.contents.globalPointer ?? 0n);
  }
  const entry = addressOf(image, "start");
  const headerSize = 40 + pointerSize * 3;
  const size = file.length - header;
  file.set(model.subarray(0, headerSize - 12));
  put(16, 2, 2);
  putWords(24, thumbStarts?.has(entry) ? entry + 1n : entry, headerSize, 0);
  for (const [index, value] of [headerSize, 8 + pointerSize * 6, 1].entries())
    put(headerSize - 12 + index * 2, 2, value);
  put(headerSize, 4, 1);
  put(headerSize + (pointerSize === 8 ? 4 : 24), 4, 7);
  putWords(headerSize + pointerSize, header, start, start, size, size);
  return file;
}

function exitStatusOf(bytes: Uint8Array, emulator: string, model = "checks.o") {
  const image = loadImage(bytes);
  expect(image.contents.warnings).toEqual([]);
  write("flat", flatten(image, read(model)));
  const { status, signal } = spawnSync(`qemu-${emulator}`, [path("flat")], {
    timeout: 20_000,
    cwd: path("."),
  });
  return signal ?? status;
}

describeWith([GCC, CLANG, LLD, QEMU, ...CROSS_GCC], "loaded ELF files run", () => {
  for (const [compiler, emulator, variants] of COMPILERS) {
    it.each(variants)(`objects from ${compiler} %s`, (variant) => {
      compile(compiler, variant);
      run("ar rcS both.a checks.o runtime.o");
      expect(exitStatusOf(read("both.a"), emulator)).toBe(ALL_CHECKS_PASS);

      if (!/-fPIC$|-fPIC -mt|-fpic/.test(variant)) return;
      const linker = compiler.startsWith("clang")
        ? "ld.lld --image-base=0x400000"
        : `${compiler} -nostdlib -Wl,-Ttext-segment=0x400000`;
      run(`${linker} -shared checks.o runtime.o -o both.so`);
      expect(exitStatusOf(read("both.so"), emulator)).toBe(ALL_CHECKS_PASS);
    });
  }

  it("arm code calls thumb code, and back", () => {
    const compiler = `clang -target armv7-linux-gnueabihf -mtp=cp15 ${FLAGS} -fno-optimize-sibling-calls -c`;
    run(`${compiler} -mthumb`, program("checks.c"));
    run(`${compiler} -marm`, program("runtime.c"));
    run("ar rcS both.a checks.o runtime.o");
    expect(exitStatusOf(read("both.a"), "arm")).toBe(ALL_CHECKS_PASS);
  });

  it.each(COMPILERS.slice(0, 5))("thread-local offsets that the linker of %s fixed", (compiler, emulator) => {
    compile(compiler, "-fno-pic");
    run(`${compiler} -nostdlib -static -Wl,-e,start,--no-relax checks.o runtime.o -o static`);
    expect(exitStatusOf(read("static"), emulator)).toBe(ALL_CHECKS_PASS);
  });
});

describeWith([CLANG, LLD, LLVM, QEMU, ...MINGW], "loaded files of other systems run", () => {
  function expectToRun(name: string, cpu: string) {
    write("empty.s", "");
    run(`clang -target ${cpu}-linux-gnu -c empty.s`);
    expect(exitStatusOf(read(name), cpu, "empty.o"), name).toBe(ALL_CHECKS_PASS);
  }

  it.each(["x86_64", "i386", "aarch64"])("COFF objects and a PE image for %s", (cpu) => {
    const compiler = `clang -target ${cpu}-pc-windows-msvc`;
    compile(compiler, "");
    run("llvm-ar rc both.a checks.o runtime.o");
    expectToRun("both.a", cpu);
    run(`${compiler} -c`, program("windows-threads.c"));
    run(
      "lld-link /entry:start /subsystem:console /safeseh:no /debug:symtab /out:both.exe checks.o runtime.o windows-threads.o",
    );
    expectToRun("both.exe", cpu);
  });

  it.each([
    ["x86_64", "x86_64"],
    ["i686", "i386"],
  ])("MinGW's objects for %s", (prefix, cpu) => {
    // MinGW emulates thread-local variables in a library.
    compile(`${prefix}-w64-mingw32-gcc`, `-D__thread= ${cpu === "x86_64" ? "-Wa,-mbig-obj" : ""}`);
    run("llvm-ar rcS both.a checks.o runtime.o");
    expectToRun("both.a", cpu);
  });

  it.each([
    ["x86_64", "x86_64"],
    ["arm64", "aarch64"],
  ])("Mach-O objects and a program for %s", (arch, cpu) => {
    compile(`clang -target ${arch}-apple-macos12`, "");
    run("llvm-ar --format=darwin rc both.a checks.o runtime.o");
    expectToRun("both.a", cpu);
    run(`${MACH_LINK} -arch ${arch} -e _start checks.o runtime.o -o both`);
    expectToRun("both", cpu);
  });
});
