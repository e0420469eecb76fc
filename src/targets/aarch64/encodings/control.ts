/** Encodings of branches, exceptions, hints, barriers and system registers. */
import { count, general, keyword, type OperandDecoder } from "../instruction.js";
import {
  conditionAt,
  countAt,
  immediateAt,
  labelAt,
  Rd,
  RdOrSp,
  REGISTER_SIZE,
  Rn,
} from "./general-operands.js";
import { always, field, type Group, group } from "./group.js";

/** By the fields op0, op1, CRn, CRm and op2. Others go by their generic names. */
const SYSTEM_REGISTERS: Readonly<Record<string, string>> = {
  s3_0_c0_c0_0: "midr_el1",
  s3_0_c0_c0_5: "mpidr_el1",
  s3_0_c0_c4_0: "id_aa64pfr0_el1",
  s3_0_c0_c4_1: "id_aa64pfr1_el1",
  s3_0_c0_c6_0: "id_aa64isar0_el1",
  s3_0_c0_c6_1: "id_aa64isar1_el1",
  s3_0_c0_c7_0: "id_aa64mmfr0_el1",
  s3_0_c1_c0_0: "sctlr_el1",
  s3_0_c1_c0_2: "cpacr_el1",
  s3_0_c2_c0_0: "ttbr0_el1",
  s3_0_c2_c0_1: "ttbr1_el1",
  s3_0_c2_c0_2: "tcr_el1",
  s3_0_c4_c0_0: "spsr_el1",
  s3_0_c4_c0_1: "elr_el1",
  s3_0_c4_c1_0: "sp_el0",
  s3_0_c4_c2_2: "currentel",
  s3_0_c5_c2_0: "esr_el1",
  s3_0_c6_c0_0: "far_el1",
  s3_0_c10_c2_0: "mair_el1",
  s3_0_c12_c0_0: "vbar_el1",
  s3_0_c13_c0_4: "tpidr_el1",
  s3_3_c0_c0_1: "ctr_el0",
  s3_3_c0_c0_7: "dczid_el0",
  s3_3_c4_c2_0: "nzcv",
  s3_3_c4_c2_1: "daif",
  s3_3_c4_c4_0: "fpcr",
  s3_3_c4_c4_1: "fpsr",
  s3_3_c13_c0_2: "tpidr_el0",
  s3_3_c13_c0_3: "tpidrro_el0",
  s3_3_c14_c0_0: "cntfrq_el0",
  s3_3_c14_c0_1: "cntpct_el0",
  s3_3_c14_c0_2: "cntvct_el0",
};

const systemRegister: OperandDecoder = (word) => {
  const crossing = `c${field(word, 12, 4)}_c${field(word, 8, 4)}`;
  const generic = `s${field(word, 19, 2)}_${field(word, 16, 3)}_${crossing}_${field(word, 5, 3)}`;
  return keyword(SYSTEM_REGISTERS[generic] ?? generic);
};

/** The name that the fields op1, CRm and op2, written as `3_4_1`, have in `names`. */
function operationIn(names: Readonly<Record<string, string>>): OperandDecoder {
  return (word) => {
    const name = names[`${field(word, 16, 3)}_${field(word, 8, 4)}_${field(word, 5, 3)}`];
    return name === undefined ? null : keyword(name);
  };
}

// biome-ignore format: a table
const dataCacheOperation = operationIn({
  "0_6_1": "ivac", "0_6_2": "isw", "0_10_2": "csw", "0_14_2": "cisw", "3_4_1": "zva", "3_4_3": "gva",
  "3_4_4": "gzva", "3_10_1": "cvac", "3_11_1": "cvau", "3_12_1": "cvap", "3_14_1": "civac",
});

const BARRIERS = "#0x00 oshld oshst osh #0x04 nshld nshst nsh #0x08 ishld ishst ish #0x0c ld st sy".split(
  " ",
);
const barrier: OperandDecoder = (word) => keyword(BARRIERS[field(word, 8, 4)]);
const branchTargets: OperandDecoder = (word) => keyword(["", "c", "j", "jc"][field(word, 6, 2)]);
const testedBit: OperandDecoder = (word) => count((field(word, 31, 1) << 5) | field(word, 19, 5));
const linkRegister: OperandDecoder = () => general(30, 8);

function controlRegister(lowest: number): OperandDecoder {
  return (word) => keyword(`C${field(word, lowest, 4)}`);
}

function named(text: string): OperandDecoder {
  return () => keyword(text);
}

export function controlGroups(): Group[] {
  const X = always(8);
  const near = labelAt(5, 19);
  const jump = { operation: "jump", flow: "jump" } as const;
  const call = { operation: "call", flow: "call" } as const;
  const leave = { operation: "return", flow: "return" } as const;
  const trap = { operation: "trap", flow: "stop" } as const;
  const nop = { operation: "nop" };
  const effect = { operation: "effect" };
  const systemOperation = [countAt(16, 3), controlRegister(12), controlRegister(8), countAt(5, 3)];
  // biome-ignore format: a table
  return [
    group("000101 iiiiiiiiiiiiiiiiiiiiiiiiii", X, [labelAt(0, 26)], "b", jump),
    group("100101 iiiiiiiiiiiiiiiiiiiiiiiiii", X, [labelAt(0, 26)], "bl", call),
    group("01010100 iiiiiiiiiiiiiiiiiii 0 111o", X, [near], "0:b.al 1:b.nv", jump),
    group("01010100 iiiiiiiiiiiiiiiiiii 0 cccc", X, [conditionAt(0), near], "b.cond", { flow: "branch" }),
    group("x011010o iiiiiiiiiiiiiiiiiii ttttt", REGISTER_SIZE, [Rd, near], "0:cbz 1:cbnz", { flow: "branch" }),
    group("b011011o bbbbb iiiiiiiiiiiiii ttttt", REGISTER_SIZE, [Rd, testedBit, labelAt(5, 14)],
      "0:tbz 1:tbnz", { flow: "branch" }),
    group("1101011 0010 11111 000000 11110 00000", X, [linkRegister], "ret", leave),
    group("1101011 0010 11111 00001o 11111 11111", X, [], "0:retaa 1:retab", leave),
    group("1101011 00o0 11111 0000oo nnnnn ooooo", X, [Rn],
      "0_00_00000:br 1_00_00000:ret 0_10_11111:braaz 0_11_11111:brabz", jump),
    group("1101011 0001 11111 0000oo nnnnn ooooo", X, [Rn], "00_00000:blr 10_11111:blraaz 11_11111:blrabz", call),
    group("1101011 1000 11111 00001o nnnnn mmmmm", X, [Rn, RdOrSp], "0:braa 1:brab", jump),
    group("1101011 1001 11111 00001o nnnnn mmmmm", X, [Rn, RdOrSp], "0:blraa 1:blrab", call),
    group("1101011 0100 11111 000000 11111 00000", X, [], "eret", { flow: "stop" }),

    group("0000000000000000 iiiiiiiiiiiiiiii", X, [countAt(0, 16)], "udf", trap),
    group("11010100 0oo iiiiiiiiiiiiiiii 00000", X, [immediateAt(5, 16)], "01:brk 10:hlt", trap),
    group("11010100 000 iiiiiiiiiiiiiiii 000oo", X, [immediateAt(5, 16)], "01:svc 10:hvc 11:smc"),

    group("1101010100 0 00 011 0010 0ooo ooo 11111", X, [], `
      000_000:nop 000_001:yield 000_010:wfe 000_011:wfi 000_100:sev 000_101:sevl 000_111:xpaclri
      001_000:pacia1716 001_010:pacib1716 001_100:autia1716 001_110:autib1716 010_000:esb 010_100:csdb
      011_000:paciaz 011_001:paciasp 011_010:pacibz 011_011:pacibsp
      011_100:autiaz 011_101:autiasp 011_110:autibz 011_111:autibsp 100_000:bti`, nop),
    group("1101010100 0 00 011 0010 0100 tt0 11111", X, [branchTargets], "bti", nop),
    group("1101010100 0 00 011 0010 iiii iii 11111", X, [immediateAt(5, 7)], "hint", nop),
    group("1101010100 0 00 011 0011 oooo ooo 11111", X, [],
      "1111_010:clrex 1111_110:isb 0000_111:sb 0000_100:ssbb 0100_100:pssbb", nop),
    group("1101010100 0 00 011 0011 bbbb 10o 11111", X, [barrier], "0:dsb 1:dmb", { operation: "fence" }),
    group("1101010100 0 00 ppp 0100 iiii ppp 11111", X, [processorState, immediateAt(8, 4)], "msr", effect),
    group("1101010100 0 01 ppp 0111 mmmm ppp ttttt", X, [dataCacheOperation, Rd], "dc", effect),
    group("1101010100 0 01 011 0111 0101 001 ttttt", X, [named("ivau"), Rd], "ic", effect),
    group("1101010100 0 01 000 0111 0101 000 11111", X, [named("iallu")], "ic", effect),
    group("1101010100 0 01 ppp nnnn mmmm ppp ttttt", X, [...systemOperation, Rd], "sys", effect),
    group("1101010100 0 1r rrr rrrr rrrr rrr ttttt", X, [systemRegister, Rd], "msr"),
    group("1101010100 1 1r rrr rrrr rrrr rrr ttttt", X, [Rd, systemRegister], "mrs"),
  ];
}

const PROCESSOR_STATES: Readonly<Record<string, string>> = { "3_6": "daifset", "3_7": "daifclr" };

const processorState: OperandDecoder = (word) => {
  const name = PROCESSOR_STATES[`${field(word, 16, 3)}_${field(word, 5, 3)}`];
  return name === undefined ? null : keyword(name);
};
