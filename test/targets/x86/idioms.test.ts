/** What the processor cannot check: the shape of the IR, the flow, and what lies outside registers and memory. */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { Op } from "../../../src/ir/ops.js";
import type { Lifter } from "../../../src/targets/target.js";
import { createX86Target } from "../../../src/targets/x86/index.js";
import { liftInstruction } from "../../support/run-instruction.js";
import { describeWith, GCC } from "../../support/toolchain.js";
import { decodeAll, lifterFor, segmentOf } from "../word-machines/code.js";
import { effectsOf, resultIn, START, THREAD_POINTER } from "../word-machines/lifted.js";
import { inScratchFolder } from "../word-machines/objdump.js";
import { IS_X86_LINUX } from "./support.js";

const LINUX_64 = createX86Target(64, "gcc");
const LINUX_32 = createX86Target(32, "gcc");
const WINDOWS_64 = createX86Target(64, "windows");
const WINDOWS_32 = createX86Target(32, "windows");
const DATA = segmentOf("data", 0x20000n, new Uint8Array(0x100));

function assemble(source: string, bits: number) {
  return inScratchFolder((cwd) => {
    const input = `.intel_syntax noprefix\n.code${bits}\n${source}\n`;
    execFileSync("as", ["-o", "code.o"], { cwd, input });
    execFileSync("objcopy", ["-O", "binary", "-j", ".text", "code.o", "code"], { cwd });
    return readFileSync(join(cwd, "code"));
  });
}

function decode(source: string, target = LINUX_64, contents = {}) {
  const code = segmentOf("code", START, assemble(source, target.dataModel.pointerSize * 8));
  const lifter = lifterFor(target, [code, DATA], contents);
  return { lifter, instructions: decodeAll(lifter, START) };
}

/** Lifts the instructions up to the first `ret` as if they were one. */
function lift(source: string, target = LINUX_64, contents = {}) {
  const { lifter, instructions } = decode(source, target, contents);
  const end = instructions.findIndex(({ flow }) => flow === "return");
  const sequence = {
    lift(_, builder) {
      for (const instruction of end < 0 ? instructions : instructions.slice(0, end))
        lifter.lift(instruction, builder);
    },
  } as Lifter;
  const fn = liftInstruction(target, sequence, instructions[0], THREAD_POINTER);
  return { fn, effects: effectsOf(fn), result: (name: string) => resultIn(target, fn, name) };
}

describe.runIf(IS_X86_LINUX)("x86, on an x86 Linux host", () => {
  describeWith([GCC], "idioms", () => {
    it.each([
      ["xor eax, eax", "rax", "0x0"],
      ["or rdx, -1", "rdx", "0xffffffffffffffff"],
      ["cmp rdi, rsi; sbb rax, rax", "rax", "INT_2COMP(INT_ZEXT(INT_LESS(rdi, rsi)))"],
      ["pxor xmm1, xmm1", "xmm1_high", "0x0"],
      ["vpcmpeqd ymm1, ymm2, ymm2", "ymm1_3", "0xffffffffffffffff"],
      ["test rdi, rdi", "less_or_equal", "INT_SLESSEQUAL(rdi, 0x0)"],
      ["cmp rdi, rsi; cmova rax, rdi", "rax", "SELECT(BOOL_NEGATE(INT_LESSEQUAL(rdi, rsi)), rdi, rax)"],
      ["dec rcx", "zf", "INT_EQUAL(INT_ADD(rcx, 0xffffffffffffffff), 0x0)"],
      ["lea eax, [rdi + rdi * 4]", "rax", "INT_ZEXT(INT_MULT(SUBPIECE(rdi), 0x5))"],
      ["lea rax, [rip + 9]", "rax", "@0x10010"],
      ["cqo; idiv rsi", "rdx", "INT_SREM(rax, rsi)"],
      ["xor edx, edx; div rsi", "rax", "INT_DIV(rax, rsi)"],
      ["div rsi", "rax", "SUBPIECE(INT_DIV(PIECE(rax, rdx), INT_ZEXT(rsi)))"],
      [
        "imul rdi, rsi",
        "of",
        "INT_NOTEQUAL(INT_MULT(INT_SEXT(rdi), INT_SEXT(rsi)), INT_SEXT(INT_MULT(rdi, rsi)))",
      ],
      ["bsr rax, rdi", "rax", "INT_XOR(LZCOUNT(rdi), 0x3f)"],
      ["minsd xmm0, xmm1", "xmm0", "SELECT(FLOAT_LESS(xmm0, xmm1), xmm0, xmm1)"],
      ["comisd xmm0, xmm1", "below_or_equal", "BOOL_NEGATE(FLOAT_LESS(xmm1, xmm0))"],
      ["fld qword ptr [rdi]; faddp", "st0", "FLOAT_ADD(st0, FLOAT_FLOAT2FLOAT(LOAD(rdi)))"],
      ["frndint", "st0", "FLOAT_ROUND_EVEN(st0)"],
      ["fprem", "c2", "0x0"],
      ["vfnmaddsd xmm0, xmm1, xmm2, xmm3", "xmm0", "__builtin_fma(FLOAT_NEG(xmm1), xmm2, xmm3)"],
      ["vfmsubsd xmm0, xmm1, xmm2, xmm3", "xmm0_high", "0x0"],
      ["syscall", "rax", "raw_syscall(rax, rdi, rsi, rdx, r10, r8, r9)"],
      ["mov eax, 7; xor ecx, ecx; cpuid", "rbx", "INT_ZEXT(cpuid_ebx(0x7, 0x0))"],
    ])("lifts `%s` plainly", (source, register, expected) => {
      expect(lift(source).result(register)).toBe(expected);
    });

    it.each([
      ["rep movsq", "copy_forward64(rdi, rsi, INT_MULT(rcx, 0x8))"],
      ["xor eax, eax; rep stosq", "__builtin_memset(rdi, 0x0, INT_MULT(rcx, 0x8))"],
      ["lock xadd [rdi], rax", "__sync_fetch_and_add(rdi, rax)"],
      ["lock btr qword ptr [rdi], 0", "__sync_fetch_and_and(rdi, 0xfffffffffffffffe)"],
      ["xchg [rdi], rax", "__sync_lock_test_and_set(rdi, rax)"],
      ["lock cmpxchg [rdi], rsi", "__sync_val_compare_and_swap(rdi, rax, rsi)"],
      ["lock or qword ptr [rsp], 0", "__sync_synchronize()"],
      ["mov rax, fs:[-8]", "LOAD(@0x6ffffff8)"],
      ["mov fs:[rax], rdi", "STORE(INT_ADD(@0x70000000, rax), rdi)"],
    ])("gives `%s` its effect", (source, expected) => {
      expect(lift(source).effects[0]).toBe(expected);
    });

    it("gathers without a branch where the mask is full", () => {
      const { fn, effects } = lift("vpcmpeqd ymm2, ymm2, ymm2; vpgatherqq ymm0, [rdi + ymm1 * 8], ymm2");
      expect(fn.blocks).toHaveLength(1);
      expect(effects[3]).toBe("LOAD(INT_ADD(rdi, INT_MULT(ymm1_3, 0x8)))");
    });

    it("knows the thread pointer and the stack guard", () => {
      expect(lift("mov rax, fs:[0]").result("rax")).toBe("@0x70000000");
      expect(lift("mov eax, gs:[0]", LINUX_32).result("eax")).toBe("@0x70000000");
      expect(lift("mov rax, fs:[0x28]").result("rax")).toBe("STACK_GUARD()");
      expect(lift("mov eax, gs:[0x14]", LINUX_32).result("eax")).toBe("STACK_GUARD()");
    });

    it("reaches Windows' segments through intrinsics", () => {
      expect(lift("mov rax, gs:[0x30]", WINDOWS_64).result("rax")).toBe("__readgsqword(0x30)");
      expect(lift("mov fs:[0], esp", WINDOWS_32).effects).toEqual(["__writefsdword(0x0, esp)"]);
    });

    it.each(["int 0x80", "call gs:[0x10]"])("takes `%s` for a system call in 32-bit Linux", (source) => {
      expect(lift(source, LINUX_32).result("eax")).toBe("raw_syscall(eax, ebx, ecx, edx, esi, edi, ebp)");
    });

    it("sees through the ways that 32-bit code finds itself", () => {
      const source = "call 1f; add ebx, 0xfffb; ret; 1: mov ebx, [esp]; ret";
      expect(lift(source, LINUX_32).result("ebx")).toBe("@0x20000");
      expect(lift("call 1f; 1: nop", LINUX_32).effects).toEqual([
        "STORE(INT_ADD(esp, 0xfffffffc), @0x10005)",
      ]);
    });

    it("keeps a call to a function that follows it", () => {
      const symbols = [{ name: "fail", address: START + 5n, size: 1, kind: "function", binding: "local" }];
      expect(decode("call 1f; 1: hlt", LINUX_64, { symbols }).instructions[0].flow).toBe("call");
    });

    it("takes a relocated number for an address", () => {
      const contents = { pointerSlots: new Set([START + 2n]) };
      expect(lift("mov dword ptr [0x20010], 0x20020", LINUX_32, contents).effects).toEqual([
        "STORE(@0x20010, 0x20020)",
      ]);
      expect(lift("mov r8d, 0x20020", LINUX_64, contents).result("r8")).toBe("@0x20020");
    });

    it.each(["hlt", "ud2", "int3", "int 0x29"])("traps at `%s`", (source) => {
      expect(decode(source, WINDOWS_64).instructions[0].flow).toBe("stop");
      expect(lift(source, WINDOWS_64).effects).toEqual(["__builtin_trap()"]);
    });

    it("says that a rounding in the instruction is not implemented", () => {
      const source = "vaddps zmm0, zmm1, zmm2, {ru-sae}";
      expect(decode(source).instructions[0].flow).toBe("stop");
      expect(lift(source).fn.entry.terminator).toMatchObject({
        op: Op.HALT,
        detail: { reason: "unimplemented" },
      });
    });

    it("tells padding from code", () => {
      const padding = (source: string, target = LINUX_64) =>
        decode(source, target).instructions.map(({ isPadding }) => isPadding);
      expect(padding("nop; int3; nop word ptr [rax + rax]; endbr64; mov esi, esi")).toEqual([
        true,
        true,
        true,
        false,
        false,
      ]);
      expect(padding("mov esi, esi; lea edi, [edi]; mov edi, edi; lea esi, [esi + 1]", LINUX_32)).toEqual([
        true,
        true,
        false,
        false,
      ]);
    });

    it("finds the addresses that code mentions", () => {
      const references = (source: string, target: typeof LINUX_64, isPositionIndependent: boolean) => {
        const { lifter, instructions } = decode(source, target, { isPositionIndependent });
        return lifter.references(instructions);
      };
      const source =
        "lea rax, [rip + 0xfff9]; mov edi, 0x20010; mov eax, [rax * 4 + 0x20020]; mov ecx, 0x30000";
      expect(references(source, LINUX_64, false)).toEqual([0x20000n, 0x20010n, 0x20020n]);
      expect(references(source, LINUX_64, true)).toEqual([0x20000n]);
      const relative =
        "call 1f; 1: pop ebx; add ebx, 0x10ffb; mov esi, ebx; lea eax, [esi - 0xff0]; lea eax, [edx - 0xfe0]";
      expect(references(relative, LINUX_32, true)).toEqual([0x20010n]);
    });

    it("disassembles in lower-case Intel syntax", () => {
      const { lifter, instructions } = decode(
        "1: lock add dword ptr [rax + rbx * 4 - 0x1c], 0xab; jne 1b; ret",
      );
      const lines = instructions.flatMap((instruction) => lifter.disassemble(instruction));
      expect(lines.map(({ mnemonic, operands }) => [mnemonic, operands])).toEqual([
        ["lock add", "dword ptr [rax+rbx*4-0x1c], 0xab"],
        ["jne", "0x10000"],
        ["ret", ""],
      ]);
    });
  });
});

describe("x86 decoding", () => {
  it("gives null for bytes that are unmapped, cut short or invalid", () => {
    const lifter = lifterFor(LINUX_64, [segmentOf("code", START, [0x06, 0x90, 0xe8, 0, 0])]);
    expect([-1n, 0n, 1n, 2n, 5n].map((offset) => lifter.decode(START + offset)?.length)).toEqual([
      undefined,
      undefined,
      1,
      undefined,
      undefined,
    ]);
  });

  it("reads across the decoder's window, and at the top of the address space", () => {
    const start = 0xffff_ffff_8100_0000n;
    const lifter = lifterFor(LINUX_64, [
      segmentOf("code", start, [...new Uint8Array(4094), 0xe9, 1, 0, 0, 0]),
    ]);
    expect(lifter.decode(start + 4094n)).toMatchObject({ length: 5, flow: "jump", target: start + 4100n });
  });
});
