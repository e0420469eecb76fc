/** Storage assignment, against what compilers really pass, and against the ABI documents for the rest. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { type Register, RegisterFile, type Storage } from "../../src/ir/location.js";
import { createAarch64Target } from "../../src/targets/aarch64/index.js";
import { assignStorage, type ValueShape } from "../../src/targets/assign-storage.js";
import type { CallingConvention } from "../../src/targets/convention.js";
import { createMipsTarget } from "../../src/targets/mips/index.js";
import { createRiscvTarget } from "../../src/targets/riscv/index.js";
import type { Target } from "../../src/targets/target.js";
import { createX86Target } from "../../src/targets/x86/index.js";
import { declare } from "../../src/types/print.js";
import { TypeSystem } from "../../src/types/type-system.js";
import { command, describeWith } from "../support/toolchain.js";
import { AARCH64, compile, I386, MIPSEL, type Platform, PRELUDE, RISCV, X86_64 } from "../types/platforms.js";

type Abi = Pick<Target, "dataModel" | "bigEndian"> & { convention: CallingConvention };

function abi(target: Target, name = "__cdecl"): Abi {
  return {
    ...target,
    convention: target.conventions.find((convention) => convention.name === name) as CallingConvention,
  };
}

/** `i4` is an integer of four bytes, and `f8` a float of eight. */
const shapeOf = (text: string): ValueShape => ({
  kind: text[0] === "f" ? "float" : "integer",
  size: Number(text.slice(1)),
});

const show = (storage: Storage) =>
  storage
    .map((part) => `${part.kind === "stack" ? `[${part.offset}]` : part.register.name}:${part.size}`)
    .join("+");

/** Takes `result <- named ... unnamed`, and answers in the same form with the stack's bytes at the end. */
function assigned({ convention, dataModel, bigEndian }: Abi, prototype: string): string {
  const [result, , ...words] = prototype.split(" ");
  const shapes = words.filter((word) => word !== "...").map(shapeOf);
  const namedCount = words.includes("...") ? words.indexOf("...") : shapes.length;
  const found = assignStorage(
    convention,
    dataModel,
    bigEndian,
    shapes,
    namedCount,
    result === "void" ? null : shapeOf(result),
  );
  const parameters = found.parameters.map(
    (storage, index) => (found.byReference?.includes(index) ? "*" : "") + show(storage),
  );
  const answer = found.resultAddress ? `*${show(found.resultAddress)}` : show(found.result) || "void";
  return [answer, "<-", ...parameters, found.stackBytes].join(" ");
}

function risc32(
  prefix: string,
  first: number,
  count: number,
  floats: Register[],
  rest: Partial<CallingConvention>,
): Abi {
  const mips = abi(createMipsTarget(rest.widensFloats === true));
  const file = new RegisterFile();
  const integers = Array.from({ length: count }, (_, index) => file.add(`${prefix}${first + index}`, 4));
  const registers = {
    integerArguments: integers,
    integerResults: integers.slice(0, 2),
    floatArguments: floats,
    floatResults: floats.slice(0, 2),
  };
  return {
    ...mips,
    convention: {
      ...mips.convention,
      ...registers,
      homeSpace: 0,
      allocation: "independent",
      floatOverflow: "stack",
      ...rest,
    },
  };
}

const floats = (names: string, size: number) =>
  names.split(" ").map((name, index) => ({ name, index, size }));
const ARM = risc32("r", 0, 4, floats("s0 s1 s2 s3 s4 s5", 4), { stackArgumentOffset: 0 });
const POWERPC = risc32("r", 3, 8, floats("f1 f2", 8), {
  stackArgumentOffset: 8,
  widensFloats: true,
  variadicArguments: "asNamed",
});
const SYSTEM_V = abi(createX86Target(64, "gcc"));
const MICROSOFT = abi(createX86Target(64, "windows"));
const CDECL = abi(createX86Target(32, "gcc"));
const APPLE = abi(createAarch64Target("darwin"));
const MIPS_BIG = abi(createMipsTarget(true));

describe("assignStorage", () => {
  it.each([
    [SYSTEM_V, "i16 <- i1 f10 f4", "rax:8+rdx:8 <- rdi:1 [8]:10 xmm0:4 16"],
    [SYSTEM_V, "f10 <-", "st0:10 <- 0"],
    [MICROSOFT, "f8 <- i4 f8 ... f8 i8 i4", "xmm0:8 <- rcx:4 xmm1:8 r8:8 r9:8 [40]:4 8"],
    [MICROSOFT, "f10 <- f10 f4", "*rcx:8 <- *rdx:8 xmm2:4 0"],
    [CDECL, "f4 <- i1 f10 i8", "st0:10 <- [4]:1 [8]:10 [20]:8 24"],
    [CDECL, "i8 <-", "eax:4+edx:4 <- 0"],
    [CDECL, "f16 <- i4", "*[4]:4 <- [8]:4 8"],
    [abi(createX86Target(32, "windows"), "__fastcall"), "void <- i8 i4", "void <- [4]:8 ecx:4 8"],
    [
      APPLE,
      "void <- i4 i16 i16 i16 i8 i1 i2 i1 i4",
      "void <- x0:4 x1:8+x2:8 x3:8+x4:8 x5:8+x6:8 x7:8 [0]:1 [2]:2 [4]:1 [8]:4 16",
    ],
    [APPLE, "i4 <- i8 ... i4 f8 i4", "x0:4 <- x0:8 [0]:4 [8]:8 [16]:4 24"],
    [abi(createRiscvTarget()), "f16 <- f4", "a0:8+a1:8 <- fa0:4 0"],
    [MIPS_BIG, "i8 <- i4 i8 i1 i2 i8", "v1:4+v0:4 <- a0:4 a3:4+a2:4 [19]:1 [22]:2 [24]:8 16"],
    [MIPS_BIG, "f8 <- f4 f8 f4", "f0:8 <- f12:4 f14:8 [16]:4 4"],
    [MIPS_BIG, "f4 <- i4 ... f8", "f0:4 <- a0:4 a3:4+a2:4 0"],
    [ARM, "f8 <- f4 f8 f4 f4 f8 f4", "s0:4+s1:4 <- s0:4 s2:4+s3:4 s1:4 s4:4 [0]:8 [8]:4 12"],
    [ARM, "f8 <- f4 ... f8 i4", "r0:4+r1:4 <- r0:4 r2:4+r3:4 [0]:4 4"],
    [ARM, "void <- i4 i4 i4 i8 i4", "void <- r0:4 r1:4 r2:4 [0]:8 [8]:4 12"],
    [POWERPC, "f4 <- i4 i8 f4 ... f8 f8", "f1:8 <- r3:4 r6:4+r5:4 f1:8 f2:8 [8]:8 8"],
  ])("follows the documents in case %#", (target, prototype, expected) => {
    expect(assigned(target, prototype)).toBe(expected);
  });
});

interface Spy {
  readonly platform: Platform;
  readonly emulator: string;
  readonly target: Target;
  readonly conventions: readonly string[];
  /** Assembly that puts the argument registers in `saved`, 16 bytes apart, and calls `report` with the stack pointer. */
  assembly(integers: readonly string[], floatCount: number): string[];
}

const numbers = (count: number) => Array.from({ length: count }, (_, index) => index);
const FLOATS_AT = 128;

const SPIES: Spy[] = [
  {
    platform: X86_64,
    emulator: "qemu-x86_64",
    target: createX86Target(64, "gcc"),
    conventions: ["__cdecl", "__ms_abi"],
    assembly: (integers, floatCount) => [
      ...integers.map((name, index) => `mov %${name}, saved+${index * 16}`),
      ...numbers(floatCount).map((index) => `movups %xmm${index}, saved+${FLOATS_AT + index * 16}`),
      "mov %rsp, %rdi; push %rdi; call report",
    ],
  },
  {
    platform: I386,
    emulator: "qemu-i386",
    target: createX86Target(32, "gcc"),
    conventions: ["__cdecl", "__stdcall", "__fastcall", "__thiscall", "__regparm3"],
    assembly: (integers) => [
      ...integers.map((name, index) => `mov %${name}, saved+${index * 16}`),
      "mov %esp, %eax; sub $8, %esp; push %eax; call report",
    ],
  },
  {
    platform: AARCH64,
    emulator: "qemu-aarch64",
    target: createAarch64Target("gcc"),
    conventions: ["__cdecl"],
    assembly: (integers, floatCount) => [
      "ldr x9, =saved",
      ...integers.map((name, index) => `str ${name}, [x9, ${index * 16}]`),
      ...numbers(floatCount).map((index) => `str q${index}, [x9, ${FLOATS_AT + index * 16}]`),
      "mov x0, sp; b report; .ltorg",
    ],
  },
  {
    platform: RISCV,
    emulator: "qemu-riscv64",
    target: createRiscvTarget(),
    conventions: ["__cdecl"],
    assembly: (integers, floatCount) => [
      "la t0, saved",
      ...integers.map((name, index) => `sd ${name}, ${index * 16}(t0)`),
      ...numbers(floatCount).map((index) => `fsd fa${index}, ${FLOATS_AT + index * 16}(t0)`),
      "mv a0, sp; tail report",
    ],
  },
  {
    platform: MIPSEL,
    emulator: "qemu-mipsel",
    target: createMipsTarget(false),
    conventions: ["__cdecl"],
    assembly: (integers, floatCount) => [
      "lui $t0, %hi(saved); addiu $t0, $t0, %lo(saved)",
      ...integers.map((name, index) => `sw $${name}, ${index * 16}($t0)`),
      ...numbers(floatCount).map((index) => `sdc1 $f${12 + index * 2}, ${FLOATS_AT + index * 16}($t0)`),
      "move $a0, $sp; lui $t9, %hi(report); addiu $t9, $t9, %lo(report); jr $t9; nop",
    ],
  },
];

const REPORTER = `
#include <setjmp.h>
#include <stdio.h>
_Alignas(16) unsigned char saved[256];
static jmp_buf back;
void report(const unsigned char *stack) {
  for (int i = 0; i < 768; i++) printf("%02x", i < 256 ? saved[i] : stack[i - 256]);
  puts("");
  longjmp(back, 1);
}`;

/** Bytes that differ for each argument, and make a normal number in every float format. */
const bytesOf = (argument: number, size: number) =>
  numbers(size).map((index) => 0x80 + ((argument * 3 + index * 7) % 0x70));

function randomCalls({ dataModel, convention }: Abi): { shapes: ValueShape[]; namedCount: number }[] {
  const promoted = ["i4", "i8", "i8", "f8", "f8"];
  if (convention.allocation !== "positional") promoted.push(`f${dataModel.longDoubleValueSize}`);
  if (convention.allocation !== "positional" && dataModel.pointerSize === 8) promoted.push("i16", "f16");
  const named = fc.array(fc.constantFrom("i1", "i2", "f4", "f4", ...promoted), {
    minLength: 1,
    maxLength: 18,
    size: "max",
  });
  const unnamed = fc.oneof(fc.constant([]), fc.array(fc.constantFrom(...promoted), { maxLength: 8 }));
  return fc
    .sample(fc.tuple(named, unnamed), { seed: 1, numRuns: 60 })
    .map(([first, rest]) => ({ shapes: [...first, ...rest].map(shapeOf), namedCount: first.length }));
}

function callerSource(spy: Spy, { convention }: Abi, calls: ReturnType<typeof randomCalls>): string {
  const types = TypeSystem.forTarget(spy.target);
  const attribute = convention.attribute ? `__attribute__((${convention.attribute}))` : "";
  const statements = calls.map(({ shapes, namedCount }, number) => {
    const names = shapes.map(({ kind, size }) =>
      declare(kind === "float" ? types.float(size) : types.integer(size, true), ""),
    );
    const parameters = [...names.slice(0, namedCount), ...(namedCount < names.length ? ["..."] : [])];
    const args = shapes.map(
      ({ size }, index) => `(union { uint8_t b[16]; ${names[index]} v; }){{${bytesOf(index, size)}}}.v`,
    );
    return `{ ${attribute} void f${number}(${parameters}) __asm__("spy"); if (!setjmp(back)) f${number}(${args}); }`;
  });
  const assembly = spy.assembly(
    convention.integerArguments.map(({ name }) => name),
    convention.floatArguments.length,
  );
  return `${PRELUDE}${REPORTER}
    __asm__(".text; .globl spy; spy: ${assembly.join("; ")}");
    int main(void) { volatile char room[512]; room[0] = 0; ${statements.join("\n")} }`;
}

function read(
  storage: Storage,
  dump: Buffer,
  { integerArguments, floatArguments, upperHalves }: CallingConvention,
): string {
  const starts = new Map<Register | undefined, number>(
    integerArguments.map((register, index) => [register, index * 16]),
  );
  for (const [index, register] of floatArguments.entries()) {
    starts.set(register, FLOATS_AT + index * 16).set(upperHalves?.get(register), FLOATS_AT + index * 16 + 8);
  }
  return storage
    .flatMap((part) => {
      const start = part.kind === "stack" ? 256 + part.offset : (starts.get(part.register) as number);
      return [...dump.subarray(start, start + part.size)];
    })
    .join();
}

for (const spy of SPIES) {
  describeWith(
    [spy.platform.tool, command(spy.emulator, "qemu-user")],
    `arguments on ${spy.platform.name}`,
    () => {
      it.each(spy.conventions)("are where GCC puts them under %s", (name) => {
        const target = abi(spy.target, name);
        const { convention, dataModel } = target;
        const calls = randomCalls(target);
        const folder = mkdtempSync(join(tmpdir(), "defib-storage-"));
        const program = join(folder, "caller");
        const { errors } = compile(
          spy.platform,
          callerSource(spy, target, calls),
          "-w",
          "-static",
          "-fno-pic",
          "-o",
          program,
        );
        expect(errors).toEqual([]);
        const dumps = execFileSync(spy.emulator, [program], { encoding: "utf8" }).split("\n");
        rmSync(folder, { recursive: true });

        for (const [number, { shapes, namedCount }] of calls.entries()) {
          const { parameters } = assignStorage(convention, dataModel, false, shapes, namedCount, null);
          const found = parameters.map((storage) =>
            read(storage, Buffer.from(dumps[number], "hex"), convention),
          );
          expect(found, parameters.map(show).join(" ")).toEqual(
            shapes.map(({ size }, index) => bytesOf(index, size).join()),
          );
        }
      });
    },
  );
}
