import { beforeAll, expect, it } from "vitest";
import type { Image } from "../../src/loader/image.js";
import { loadImage } from "../../src/loader/load.js";
import { CLANG, describeWith } from "../support/toolchain.js";
import {
  addressOf,
  LIB_SYSTEM,
  LLD,
  LLVM,
  linkedNames,
  MACH_LINK,
  pointerAt,
  program,
  scratchFolder,
  stringAt,
  symbolNamed,
} from "./build.js";

const { run, read, write, load } = scratchFolder();
const ARCHITECTURES = ["x86_64", "arm64"];
const BASE = 0x100000000n;

function expectPointers(image: Image) {
  const greetings = addressOf(image, "greetings");
  expect(image.segmentAt(greetings)?.role).toBe("constant");
  expect(image.contents.pointerSlots?.has(greetings + 8n)).toBe(true);
  expect(stringAt(image, pointerAt(image, greetings + 8n))).toBe("goodbye");
  expect(pointerAt(image, addressOf(image, "printer"))).toBe(addressOf(image, "puts"));
  expect(image.contents.initializers?.map(({ address }) => address)).toEqual([addressOf(image, "prepare")]);
}

/**
 * Rewrites a program's fixups as chains, which this version of lld cannot write. The table takes the place of
 * the command for the older fixups, and each page's chain is laid through the slots that they named.
 */
function withChainedFixups(original: Buffer, format: 1 | 2 | 6 | 9) {
  const image = loadImage(original);
  const isArm64e = format === 1 || format === 9;
  const imports = image.symbols.filter(({ binding }) => binding === "import");
  const slots = [...(image.contents.pointerSlots ?? [])]
    .map((slot) => Number(slot - BASE))
    .sort((a, b) => a - b);
  const file = Buffer.concat([original, Buffer.alloc(0x400)]);
  const table = file.subarray(original.length);
  const [starts, segment, importsOffset, namesOffset, pageSize] = [0x20, 0x30, 0x100, 0x200, 0x4000];
  for (const [index, value] of [0, starts, importsOffset, namesOffset, imports.length, 1].entries())
    table.writeUint32LE(value, index * 4);
  table.writeUint32LE(1, starts);
  table.writeUint32LE(segment - starts, starts + 4);
  table.writeUint16LE(pageSize, segment + 4);
  table.writeUint16LE(format, segment + 6);
  table.writeUint16LE(8, segment + 20);
  table.fill(0xff, segment + 22, segment + 38);
  for (const [index, { name }] of imports.entries()) {
    table.writeUint32LE(1 | ((index * 32) << 9), importsOffset + index * 4);
    table.write(`_${name}`, namesOffset + index * 32);
  }
  for (const [index, slot] of slots.entries()) {
    const pageOf = (offset: number) => Math.floor(offset / pageSize);
    if (pageOf(slots[index - 1]) !== pageOf(slot))
      table.writeUint16LE(slot % pageSize, segment + 22 + pageOf(slot) * 2);
    const next =
      pageOf(slots[index + 1]) === pageOf(slot) ? (slots[index + 1] - slot) / (isArm64e ? 8 : 4) : 0;
    const target = pointerAt(image, BASE + BigInt(slot));
    const ordinal = imports.findIndex(({ address }) => address === target);
    const isSigned = isArm64e && image.segmentAt(target)?.role !== "constant";
    const rebase = format <= 2 && !isSigned ? target : target - BASE;
    const fixup = ordinal < 0 ? rebase : (1n << (isArm64e ? 62n : 63n)) | BigInt(ordinal);
    const signature = isSigned ? (1n << 63n) | (0x1234n << 32n) : 0n;
    file.writeBigUint64LE(fixup | signature | (BigInt(next) << 51n), slot);
  }
  const command = file.indexOf(Buffer.from([0x22, 0, 0, 0x80, 48, 0, 0, 0]));
  for (const [index, value] of [0x80000034, 48, original.length, table.length].entries())
    file.writeUint32LE(value, command + index * 4);
  return file;
}

describeWith([CLANG, LLD, LLVM], "Mach-O files", () => {
  beforeAll(() => {
    write("libSystem.tbd", LIB_SYSTEM);
    for (const arch of ARCHITECTURES) {
      run(`clang -target ${arch}-apple-macos12 -O1 -c -o ${arch}.o`, program("hello.c"));
      run(`${MACH_LINK} -arch ${arch} ${arch}.o libSystem.tbd -o ${arch}`);
    }
  });

  it.each(ARCHITECTURES)("a program and its object for %s", (arch) => {
    const image = load(arch);
    expect(image.contents).toMatchObject({
      format: "macho",
      kind: "executable",
      compilerSpec: "darwin",
      warnings: [],
    });
    expect(symbolNamed(image, "puts").library).toBe("/usr/lib/libSystem.B.dylib");
    expect(linkedNames(image)).toContain("puts");
    for (const [, address, name] of run(`llvm-nm ${arch}`).matchAll(/^(\w+) \w _(\w+)$/gm)) {
      expect(addressOf(image, name)).toBe(BigInt(`0x${address}`));
    }
    expectPointers(image);
    const object = load(`${arch}.o`);
    expectPointers(object);
    expect(object.unwindRangeAt(addressOf(object, "main"))?.start).toBe(addressOf(object, "main"));

    run(`llvm-strip ${arch} -o stripped`);
    const stripped = load("stripped");
    expect(stripped.contents.functionStarts).toEqual([addressOf(image, "prepare"), addressOf(image, "main")]);
    expect(addressOf(stripped, "main")).toBe(addressOf(image, "main"));
  });

  it.each([1, 2, 6, 9] as const)("chained fixups of format %i", (format) => {
    const image = loadImage(withChainedFixups(read("arm64"), format));
    expect(image.contents.warnings).toEqual([]);
    expectPointers(image);
    expect(linkedNames(image).sort()).toEqual(linkedNames(load("arm64")).sort());
  });

  it("a universal file gives the slice that is asked for", () => {
    run(`${run("llvm-config --bindir").trim()}/llvm-lipo -create x86_64 arm64 -output universal`);
    expect(load("universal").contents.languageId).toBe("x86:LE:64:default");
    expect(load("universal", { slice: "arm64" }).symbols).toEqual(load("arm64").symbols);
    expect(() => load("universal", { slice: "ppc" })).toThrow('no slice "ppc"; it has x86_64, arm64');
    expect(() => load("arm64", { slice: "arm64" })).toThrow(/only a universal/);
  });
});
