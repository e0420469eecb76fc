/** Damaged files must load or be refused. DEFIB_MUTATIONS sets how many are tried, and DEFIB_SEED which. */
import { beforeAll, expect, it } from "vitest";
import type { Image } from "../../src/loader/image.js";
import { loadImage } from "../../src/loader/load.js";
import { DefibError, InternalError } from "../../src/support/errors.js";
import { DebugTypeConverter } from "../../src/types/from-dwarf.js";
import { TypeSystem } from "../../src/types/type-system.js";
import { CLANG, describeWith, GCC } from "../support/toolchain.js";
import { LIB_SYSTEM, LLD, LLVM, MACH_LINK, program, scratchFolder, withoutSectionHeaders } from "./build.js";

const { run, read, write } = scratchFolder();
const MUTATIONS = Number(process.env.DEFIB_MUTATIONS ?? 4000);
const SEED = Number(process.env.DEFIB_SEED ?? 1);
const EDGE_VALUES = [0, 1, 0x7f, 0x80, 0xff, 0xffff, 0x7fffffff, 0x80000000, 0xfffffff0, 0xffffffff];
const TYPES = new TypeSystem({
  pointerSize: 8,
  intSize: 4,
  longSize: 8,
  longDoubleSize: 16,
  longDoubleValueSize: 10,
  wcharSize: 4,
  isCharSigned: true,
  wideAlignment: 8,
  platform: "linux",
});

const ELF_TARGETS = ["x86_64", "i386", "aarch64", "riscv64", "mips", "armv7", "powerpc"];
const SAMPLES = [
  ...ELF_TARGETS.flatMap((cpu) => [`${cpu}.o`, `${cpu}.so`]),
  ...[
    "program",
    "bare",
    "compressed.o",
    "x86_64.obj",
    "aarch64.obj",
    "program.exe",
    "x86_64.mach.o",
    "arm64.mach.o",
  ],
  ...["x86_64.mach", "universal", "archive.a", "program.hex", "program.srec"],
];

function buildSamples() {
  const [described, hello] = [program("described.c"), program("hello.c")];
  for (const cpu of ELF_TARGETS) {
    run(`clang -target ${cpu}-linux-gnu -O1 -g -fPIC -mno-relax -c -o ${cpu}.o`, described);
    run(
      `ld.lld -shared -z max-page-size=256 --pack-dyn-relocs=${cpu === "aarch64" ? "android" : "relr"} ${cpu}.o -o ${cpu}.so`,
    );
  }
  run("gcc -O2 -gdwarf-4 -Wl,-z,noseparate-code -o program", hello);
  write("bare", withoutSectionHeaders(read("program")));
  run("gcc -g -gz -c -o compressed.o", described);
  run("ar rc archive.a x86_64.o compressed.o");
  run("objcopy -O ihex -j .text program program.hex");
  run("objcopy -O srec -j .text program program.srec");
  for (const cpu of ["x86_64", "aarch64"])
    run(`clang -target ${cpu}-pc-windows-msvc -gdwarf -c -o ${cpu}.obj`, hello);
  write("imports.def", "LIBRARY imports.dll\nEXPORTS\nputs\n");
  run("llvm-dlltool -m i386:x86-64 -d imports.def -l imports.lib");
  run("clang -target x86_64-pc-windows-msvc -c", program("windows-threads.c"));
  run(
    "lld-link /entry:main /subsystem:console /debug:dwarf /export:counter x86_64.obj windows-threads.o imports.lib /out:program.exe",
  );
  write("libSystem.tbd", LIB_SYSTEM);
  for (const arch of ["x86_64", "arm64"])
    run(`clang -target ${arch}-apple-macos12 -g -c -o ${arch}.mach.o`, hello);
  run(`${MACH_LINK} -arch x86_64 x86_64.mach.o libSystem.tbd -o x86_64.mach`);
  run(`${run("llvm-config --bindir").trim()}/llvm-lipo -create x86_64.mach arm64.mach.o -output universal`);
}

function randomBelow(seed: number) {
  let state = seed;
  return (limit: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}

/** Changes bytes near those that are not zero, as padding is most of a small file. */
function mutate(original: Buffer, used: readonly number[], below: (limit: number) => number) {
  if (below(20) === 0) return original.subarray(0, below(original.length));
  const bytes = Buffer.from(original);
  for (let count = 1 + below(6); count > 0; count--) {
    const offset = Math.min(used[below(below(3) === 0 ? 100 : used.length)] + below(4), bytes.length - 8);
    const kind = below(5);
    if (kind === 0) bytes[offset] = below(256);
    else if (kind === 1) bytes[offset] ^= 1 << below(8);
    else if (kind === 2) bytes.writeUint32LE(EDGE_VALUES[below(EDGE_VALUES.length)], offset & ~3);
    else if (kind === 3) bytes.fill(0xff, offset & ~3, (offset & ~3) + 8);
    else original.copy(bytes, offset, ...[0, 4].map((extra) => (used[count * 13] & ~3) + extra));
  }
  return bytes;
}

/** False if the file is refused. */
function readEverything(bytes: Uint8Array) {
  let image: Image;
  try {
    image = loadImage(bytes, { languageId: "x86:LE:64:default" });
  } catch (error) {
    if (!(error instanceof DefibError) || error instanceof InternalError || error.message.includes("\n"))
      throw error;
    return false;
  }
  let end = 0n;
  for (const { start, size, bytes: stored } of image.segments) {
    if (start < end || stored.length > size) throw new Error("the segments are inconsistent");
    end = start + BigInt(size);
  }
  const info = image.contents.debugInfo?.();
  const converter = new DebugTypeConverter(TYPES);
  for (const { type } of info?.variables() ?? []) converter.convert(type);
  for (const { address, prototype, frameVariables } of info?.functions() ?? []) {
    info?.functionAt(address);
    for (const { type } of [{ type: prototype }, ...frameVariables]) converter.convert(type);
  }
  return true;
}

describeWith([GCC, CLANG, LLD, LLVM], "mutated files", () => {
  beforeAll(buildSamples);

  it.each(SAMPLES)("%s", (name) => {
    const original = read(name);
    expect(readEverything(original)).toBe(true);
    const used = [...original.keys()].filter((offset) => original[offset] !== 0);
    const below = randomBelow(SEED);
    for (let round = 0; round < MUTATIONS / SAMPLES.length; round++) {
      const bytes = mutate(original, used, below);
      try {
        readEverything(bytes);
      } catch (cause) {
        throw new Error(`mutation ${round} of seed ${SEED}`, { cause });
      }
    }
    expect(original.equals(read(name))).toBe(true);
  });
});
