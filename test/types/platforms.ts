/** The platforms whose real compilers judge the type layer. */
import { spawnSync } from "node:child_process";
import type { DataModel } from "../../src/targets/target.js";
import { type CType, isRecord } from "../../src/types/model.js";
import { TypeSystem, type TypeTraits } from "../../src/types/type-system.js";
import { command, GCC, type Tool } from "../support/toolchain.js";

export interface Platform {
  readonly name: string;
  readonly languageId: string;
  readonly types: TypeSystem;
  readonly tool: Tool;
  readonly flags: readonly string[];
}

export const LP64: DataModel = {
  pointerSize: 8,
  intSize: 4,
  longSize: 8,
  longDoubleSize: 16,
  longDoubleValueSize: 10,
  wcharSize: 4,
  isCharSigned: true,
  wideAlignment: 8,
  platform: "linux",
};
const ILP32 = { pointerSize: 4, longSize: 4 };
const QUAD = { longDoubleValueSize: 16, isCharSigned: false };
const MIPS = { ...ILP32, longDoubleSize: 8, longDoubleValueSize: 8 };
const WINDOWS = { longSize: 4, wcharSize: 2, platform: "windows" } as const;

function platform(
  name: string,
  languageId: string,
  tool: Tool,
  model: Partial<DataModel>,
  traits: TypeTraits = {},
  flags: string[] = [],
): Platform {
  return { name, languageId, tool, flags, types: new TypeSystem({ ...LP64, ...model }, traits) };
}

const cross = (cpu: string, libc: string): Tool =>
  command(`${cpu}-linux-gnu-gcc`, `gcc-${cpu}-linux-gnu libc6-dev-${libc}-cross`);
const mingw = (cpu: string): Tool =>
  command(`${cpu}-w64-mingw32-gcc`, `gcc-mingw-w64-${cpu.replace("_", "-")}-win32`);

export const X86_64 = platform("x86-64", "x86:LE:64:default", GCC, {});
export const I386 = platform("i386", "x86:LE:32:default", cross("i686", "i386"), {
  ...ILP32,
  longDoubleSize: 12,
  wideAlignment: 4,
});
export const AARCH64 = platform("AArch64", "AARCH64:LE:64:v8A", cross("aarch64", "arm64"), QUAD, {
  vaList: "aapcs64",
});
export const RISCV = platform("RISC-V", "RISCV:LE:64:default", cross("riscv64", "riscv64"), QUAD);
export const MIPSEL = platform("MIPS", "MIPS:LE:32:default", cross("mipsel", "mipsel"), MIPS);
export const MIPS_BIG = platform(
  "big-endian MIPS",
  "MIPS:BE:32:default",
  MIPSEL.tool,
  MIPS,
  { bigEndian: true },
  ["-EB"],
);
export const WIN64 = platform("Windows x64", "x86:LE:64:default", mingw("x86_64"), WINDOWS);
export const WIN32 = platform("Windows x86", "x86:LE:32:default", mingw("i686"), {
  ...WINDOWS,
  pointerSize: 4,
  longDoubleSize: 12,
});
export const DARWIN = platform(
  "macOS",
  "AARCH64:LE:64:v8A",
  command("clang", "clang"),
  { longDoubleSize: 8, longDoubleValueSize: 8, platform: "darwin" },
  {},
  ["--target=arm64-apple-macos11", "-ffreestanding"],
);

export const LINUX_PLATFORMS = [X86_64, I386, AARCH64, RISCV, MIPSEL];

/** Of these, only the constants are checked. */
export const FOREIGN_PLATFORMS = [
  platform(
    "ARM",
    "ARM:LE:32:v8",
    command("arm-linux-gnueabihf-gcc", "gcc-arm-linux-gnueabihf libc6-dev-armhf-cross"),
    ILP32,
  ),
  platform("PowerPC", "PowerPC:BE:32:default", cross("powerpc", "powerpc"), ILP32),
  platform("68000", "68000:BE:32:default", cross("m68k", "m68k"), ILP32),
  platform("SPARC", "sparc:BE:64:default", cross("sparc64", "sparc64"), QUAD),
];

export const PRELUDE = ["stdarg", "stdbool", "stddef", "stdint"]
  .map((name) => `#include <${name}.h>\n`)
  .join("");

export function compile({ tool, flags }: Platform, source: string, ...options: string[]) {
  const result = spawnSync(tool.probe[0], ["-std=gnu11", ...flags, ...options, "-x", "c", "-"], {
    input: source,
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  return {
    output: result.stdout,
    errors: result.stderr.split("\n").filter((line) => /\berror\b:/.test(line)),
  };
}

export function errorsIn(target: Platform, source: string, ...options: string[]): string[] {
  return compile(target, source, "-fsyntax-only", ...options).errors;
}

/** Static assertions that the compiler lays out the type that it calls `spelling` as `type` says. */
export function layoutAssertions(spelling: string, type: CType, types: TypeSystem, skips = /^$/): string {
  const facts = [
    `sizeof(${spelling}) == ${type.size}`,
    `_Alignof(${spelling}) == ${types.alignmentOf(type)}`,
  ];
  for (const field of isRecord(type) ? (type.body.fields ?? []) : []) {
    if (field.bits !== undefined || skips.test(field.name)) continue;
    facts.push(`__builtin_offsetof(${spelling}, ${field.name}) == ${field.offset}`);
    if (field.type.size > 0) facts.push(`sizeof(((${spelling} *)0)->${field.name}) == ${field.type.size}`);
  }
  return facts.map((fact) => `_Static_assert(${fact}, "${fact}");\n`).join("");
}
