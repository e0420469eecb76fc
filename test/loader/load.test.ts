import { beforeAll, describe, expect, it } from "vitest";
import { loadImage } from "../../src/loader/load.js";
import { rawImage } from "../../src/loader/raw.js";
import { describeWith, GCC } from "../support/toolchain.js";
import { addressOf, LLVM, pointerAt, program, scratchFolder, symbolNamed } from "./build.js";

const { run, read, write, load } = scratchFolder();
const X86 = { languageId: "x86:LE:64:default" };

function failureOf(bytes: Uint8Array, options = {}) {
  try {
    loadImage(bytes, options);
  } catch (error) {
    return `${error.category}: ${error.message}`;
  }
  return "loaded";
}

describe("files that are no programs", () => {
  it.each([
    ["", /^invalid_argument: the file is empty/],
    ["int main() {}\n", /^invalid_argument: .* text/],
    [
      "MZ is how this note starts, and it goes on for long enough to have a whole header.",
      /^invalid_argument: .* text/,
    ],
    ["#!/bin/sh\n", /^invalid_argument: .* script/],
    ["\x01\x02\x03\x04", /^invalid_argument: the file is not ELF/],
    ["\x1f\x8b\x08\0", /^invalid_argument: .* gzip/],
    ["\x7fELF", /^invalid_argument: .* truncated/],
    ["!<arch>\n", /^invalid_argument: .* no object files/],
    ["\xca\xfe\xba\xbe\0\0\0\x41", /^unsupported_target: Java/],
    ["dex\n035\0", /^unsupported_target: Android DEX/],
    [`MZ${"\0".repeat(100)}`, /^unsupported_target: MS-DOS/],
  ])("%j", (contents, message) => {
    expect(failureOf(Buffer.from(contents, "latin1"))).toMatch(message);
  });
});

describe("raw bytes", () => {
  const platform = { languageId: "MIPS:BE:32:default", compilerSpec: "gcc", pointerSize: 4, bigEndian: true };

  it("are one segment of code", () => {
    const image = rawImage({ ...platform, bytes: Uint8Array.of(1, 2, 3, 4), baseAddress: 0xfffffffcn });
    expect(image.segments).toMatchObject([{ role: "code", start: 0xfffffffcn, size: 4 }]);
    expect(image.read(0xfffffffcn, 4)).toBe(0x01020304n);
    expect(image.contents.isPositionIndependent).toBe(false);
  });

  it("must fit in the address space", () => {
    expect(() => rawImage({ ...platform, bytes: new Uint8Array(5), baseAddress: 0xfffffffcn })).toThrow(
      /do not fit/,
    );
  });
});

describeWith([GCC, LLVM], "containers", () => {
  beforeAll(() => {
    run("gcc -O1 -fcommon -c", program("checks.c"));
    run("gcc -O1 -c -o a-member-with-a-long-name.o", program("runtime.c"));
    run("gcc -nostdlib -static -Wl,-e,start checks.o a-member-with-a-long-name.o -o firmware");
  });

  it.each(["ar rc", "llvm-ar --format=bsd rc"])("an archive from %s", (archiver) => {
    const name = `${archiver[0]}.a`;
    write("notes.txt", "odd");
    run(`${archiver} ${name} notes.txt checks.o a-member-with-a-long-name.o`);
    const whole = load(name);
    expect(symbolNamed(whole, "other_array").binding).toBe("export");
    expect(pointerAt(whole, addressOf(whole, "pointers") + 8n)).toBe(addressOf(whole, "other_array") + 8n);
    expect(whole.contents.warnings).toEqual([expect.stringContaining('"notes.txt" is left out')]);
    expect(symbolNamed(load(name, { member: "a-member-with-a-long-name.o" }), "check").binding).toBe(
      "import",
    );
    expect(() => load(name, { member: "x.o" })).toThrow('no member "x.o"; it has "notes.txt", "checks.o"');
    expect(failureOf(read(name).subarray(0, -100))).toMatch(/^invalid_argument: .* truncated/);
  });

  it("a strong definition beats a weak one, and common symbols merge", () => {
    write("weak.c", "__attribute__((weak)) int value = 1; int shared[1]; int *pointer = &value;");
    write("strong.c", "int value = 2; int shared[8];");
    run("gcc -fcommon -c weak.c strong.c");
    run("ar rc rivals.a weak.o strong.o");
    const image = load("rivals.a");
    expect(image.read(pointerAt(image, addressOf(image, "pointer")), 4)).toBe(2n);
    expect(image.symbols.filter(({ name }) => name === "shared")).toMatchObject([{ size: 32 }]);
  });

  it.each(["firmware", "checks.o"])("%s cut short is refused", (name) => {
    for (const length of [5, 40, 100, 1000, 5000]) {
      expect(failureOf(read(name).subarray(0, length))).toMatch(
        /^invalid_argument: the file is truncated[^\n]*$/,
      );
    }
  });

  it.each(["ihex", "srec"])("%s holds what the program does, however it is saved", (format) => {
    run(`objcopy -O ${format} -j .text -j .data firmware records`);
    const elf = load("firmware");
    const text = read("records").toString();
    const expected = elf.segments.filter(({ name }) => name === ".text" || name === ".data");
    for (const saved of [
      Buffer.from(text),
      Buffer.from(`\ufeff\n${text.toLowerCase().replaceAll("\r\n", " \n\n").trimEnd()}`),
      Buffer.from(`\ufeff${text}\x1a`, "utf16le"),
    ]) {
      const image = loadImage(saved, X86);
      expect(image.contents).toMatchObject({
        format,
        entry: elf.contents.entry,
        pointerSize: 8,
        warnings: [],
      });
      expect(image.segments.map(({ start, bytes }) => [start, bytes])).toEqual(
        expected.map(({ start, bytes }) => [start, bytes]),
      );
    }
    const lines = text.split("\r\n");
    const withLine = (line: string) => Buffer.from(lines.with(2, line).join("\n"));
    expect(failureOf(Buffer.from(text))).toMatch(/do not name their processor/);
    expect(failureOf(withLine(lines[2].replace(/.$/, (digit) => (digit === "0" ? "1" : "0"))), X86)).toMatch(
      /line 3 .* checksum/,
    );
    expect(failureOf(withLine(lines[2].slice(0, -4)), X86)).toMatch(/line 3 .* length/);
    expect(loadImage(Buffer.from(lines.slice(0, 5).join("\n")), X86).contents.warnings).toEqual([
      expect.stringContaining("truncated"),
    ]);
  });
});
