import { describe, expect, it } from "vitest";
import { createMipsTarget } from "../../src/targets/mips/index.js";
import { liftInstruction } from "../support/run-instruction.js";
import { bytesOf, segmentOf } from "./word-machines/code.js";
import { effectsOf, liftWords, resultIn } from "./word-machines/lifted.js";

const target = createMipsTarget(false);
const NOP = 0;

/** Lifts all the words as one instruction, so that each sees what those before it built. */
function liftTogether(words: readonly number[]) {
  const { lifter, instructions } = liftWords(target, words);
  const lift = (_: unknown, builder: Parameters<typeof lifter.lift>[1]) => {
    for (const instruction of instructions) lifter.lift(instruction, builder);
  };
  return liftInstruction(target, { ...lifter, lift }, instructions[0]);
}

describe("MIPS lifter", () => {
  it.each([
    ["move v0,a0", 0x00801025, "a0"],
    ["li v0,0x8000", 0x34028000, "0x8000"],
    ["nor v0,zero,a0", 0x00041027, "INT_NEGATE(a0)"],
    ["sltiu v0,a0,1", 0x2c820001, "INT_ZEXT(INT_EQUAL(a0, 0x0))"],
    ["lw v0,-32752(gp)", 0x8f828010, "LOAD(@0x20000)"],
    ["rdhwr v0,$29", 0x7c02e83b, "@0x70000000"],
    ["rdhwr v0,hwr_cc", 0x7c02103b, "read_cycle()"],
    ["rdhwr v0,hwr_ccres", 0x7c02183b, "read_hardware_register(0x3)"],
    ["mfc0 v0,c0_ebase", 0x40027801, "read_cop0(0xf, 0x1)"],
    ["cfc1 v0,c1_fcsr", 0x4442f800, "__builtin_mips_get_fcsr()"],
    ["di v0", 0x41626000, "disable_interrupts()"],
  ])("gives %s its plainest form", (_, word, expected) => {
    const [fn] = liftWords(target, [word], { globalPointer: 0x27ff0n }).functions;
    expect(resultIn(target, fn, "v0")).toBe(expected);
  });

  it.each([
    ["teq a0,zero,7", 0x008001f4, []],
    ["teq a0,zero", 0x00800034, ["__builtin_trap()"]],
    ["teq zero,zero,7", 0x000001f4, ["__builtin_trap()"]],
    ["ctc1 a0,c1_fcsr", 0x44c4f800, ["__builtin_mips_set_fcsr(a0)"]],
    ["mtc0 a0,c0_status", 0x40846000, ["write_cop0(0xc, 0x0, a0)"]],
    ["cache 0x15,0(a0)", 0xbc950000, ["cache_operation(0x15, a0)"]],
    ["eret", 0x42000018, ["return_from_exception()"]],
  ])("keeps just the effects of %s", (_, word, effects) => {
    expect(effectsOf(liftWords(target, [word]).functions[0])).toEqual(effects);
  });

  it("makes an address of a bal to the next instruction", () => {
    expect(resultIn(target, liftWords(target, [0x04110001, NOP]).functions[0], "ra")).toBe("@0x10008");
  });

  it("reads wsbh and ror as one byte swap", () => {
    expect(resultIn(target, liftTogether([0x7c0410a0, 0x00221402]), "v0")).toBe("BYTE_SWAP(a0)");
  });

  it("loads stack arguments only for a system call that takes them", () => {
    const write = liftTogether([0x24020fa4, 0x0c]);
    const call = "raw_syscall(0xfa4, a0, a1, a2, a3, 0x0, 0x0)";
    expect(effectsOf(write)).toEqual([call]);
    expect(resultIn(target, write, "a3")).toBe(`INT_ZEXT(INT_LESSEQUAL(0xfffff001, ${call}))`);
    expect(resultIn(target, write, "v0")).toBe(
      `SELECT(INT_LESSEQUAL(0xfffff001, ${call}), INT_2COMP(${call}), ${call})`,
    );
    for (const words of [[0x24021072, 0x0c], [0x0c]]) {
      expect(effectsOf(liftTogether(words)).slice(0, 2)).toEqual([
        "LOAD(INT_ADD(sp, 0x10))",
        "LOAD(INT_ADD(sp, 0x14))",
      ]);
    }
  });
});

describe("MIPS unaligned pairs", () => {
  const [LWL, LWR, SWL, SWR] = [0x88820003, 0x98820000, 0xa8850003, 0xb8850000];
  const effects = (words: readonly number[], bigEndian = false) =>
    liftWords(createMipsTarget(bigEndian), words).functions.flatMap(effectsOf);

  it.each([
    ["adjacent loads", [LWL, LWR], ["LOAD(a0)"]],
    ["stores in either order", [SWR, SWL], ["STORE(a0, a1)"]],
    ["a pair that ends in a delay slot", [LWL, 0x03e00008, LWR], ["LOAD(a0)"]],
    ["interleaved pairs", [LWL, 0x88830007, LWR, 0x98830004], ["LOAD(a0)", "LOAD(INT_ADD(a0, 0x4))"]],
  ])("lifts %s as plain accesses", (_, words, expected) => {
    expect(effects(words)).toEqual(expected);
  });

  it("follows the byte order", () => {
    expect(effects([0x88820000, 0x98820003], true)).toEqual(["LOAD(a0)"]);
    expect(effects([LWL, LWR], true)).toHaveLength(2);
  });

  it.each([
    ["the base changes", [LWL, 0x24840004, LWR]],
    ["the partial value is read", [LWL, 0x00401825, LWR]],
    ["a likely branch may skip the later half", [LWL, 0x50a60003, LWR]],
    ["a branch leaves in between", [LWL, 0x10a60003, NOP, LWR]],
    ["the earlier half is in a delay slot", [0x10a60003, LWL, LWR]],
  ])("keeps both halves where %s", (_, words) => {
    expect(effects(words)).toEqual([
      "LOAD(INT_AND(INT_ADD(a0, 0x3), 0xfffffffc))",
      "LOAD(INT_AND(a0, 0xfffffffc))",
    ]);
  });
});

describe("MIPS references", () => {
  const segments = [
    segmentOf(
      "linkage",
      0x20000n,
      [0x30000, 0x30040].flatMap((slot) => bytesOf(slot, 4, false)),
    ),
    segmentOf("data", 0x2f000n, new Uint8Array(0x2000)),
  ];

  it.each([
    ["lui and addiu", [0x3c020003, 0x2442fff0], false, [0x2fff0n]],
    ["lui in position-independent code", [0x3c020003, 0x2442fff0], true, []],
    [
      "lui, a move and a store in a delay slot",
      [0x3c020003, 0x00408025, 0x03e00008, 0xae000008],
      false,
      [0x30008n],
    ],
    ["a page from the GOT and an offset", [0x8f828010, 0x24420010], true, [0x20000n, 0x30010n]],
    ["a global pointer in another register", [0x00590821, 0x8c398014], true, [0x20004n, 0x30040n]],
    [
      "a global pointer kept in the frame",
      [0x00590821, 0xafc10010, 0x8fc30010, 0x8c798014],
      true,
      [0x20004n, 0x30040n],
    ],
    ["a whole address from the GOT", [0x8f998014], true, [0x20004n, 0x30040n]],
    ["an upper part that was overwritten", [0x3c020003, 0x00441021, 0x24420010], false, []],
  ])("follows %s", (_, words, isPositionIndependent, expected) => {
    const contents = { segments, isPositionIndependent, globalPointer: 0x27ff0n };
    const { lifter, instructions } = liftWords(target, words, contents);
    expect(lifter.references(instructions)).toEqual(expected);
  });
});
