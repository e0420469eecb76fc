/** Encodings of loads, stores and atomics. An instruction's size is that of one register's access. */
import {
  EXTENSIONS,
  type General,
  general,
  type Indexing,
  keyword,
  type Memory,
  type OperandDecoder,
  type SizeRule,
} from "../instruction.js";
import { holder, labelAt, numberOrStack, register, Wm, Xd, XdOrSp } from "./general-operands.js";
import { always, field, type Group, group, isSet, signedField, sizeAt } from "./group.js";
import { arrangement, element, list, Sd, scalarAt, vectorSize } from "./vector-operands.js";

const ACCESS_SIZE = sizeAt(30, [1, 2, 4, 8]);

const VECTOR_ACCESS_SIZE: SizeRule = (word) => {
  if (!isSet(word, 23)) return ACCESS_SIZE(word);
  return field(word, 30, 2) === 0 ? 16 : 0;
};

const INDEXINGS: readonly Indexing[] = ["offset", "postIndex", "offset", "preIndex"];
const Rt = holder(0);
const Rt2 = holder(10);
const Rs = holder(16);

function memory(word: number, offset: number, indexing: Indexing, index: General | null = null): Memory {
  return { kind: "memory", base: numberOrStack(word, 5), offset, index, indexing };
}

const baseOnly: OperandDecoder = (word) => memory(word, 0, "offset");
const scaledOffset: OperandDecoder = (word, size) => memory(word, field(word, 10, 12) * size, "offset");

const byteOffset: OperandDecoder = (word) =>
  memory(word, signedField(word, 12, 9), INDEXINGS[field(word, 10, 2)]);

const granuleOffset: OperandDecoder = (word) =>
  memory(word, signedField(word, 12, 9) * 16, INDEXINGS[field(word, 10, 2)]);

const pairOffset: OperandDecoder = (word, size) =>
  memory(word, signedField(word, 15, 7) * size, INDEXINGS[field(word, 23, 2)]);

const authenticatedOffset: OperandDecoder = (word) => {
  const words = field(word, 12, 9) - field(word, 22, 1) * 512;
  return memory(word, words * 8, isSet(word, 11) ? "preIndex" : "offset");
};

const registerOffset: OperandDecoder = (word, size) => {
  const extension = EXTENSIONS[field(word, 13, 3)];
  const amount = isSet(word, 12) ? Math.log2(size) : null;
  const shift = amount === null ? null : "lsl";
  const indexSize = isSet(word, 13) ? 8 : 4;
  const index = general(field(word, 16, 5), indexSize, extension === "uxtx" ? shift : extension, amount);
  return memory(word, 0, "offset", index);
};

const signedTarget: OperandDecoder = (word) => general(field(word, 0, 5), isSet(word, 22) ? 4 : 8);

const prefetchKind: OperandDecoder = (word) => {
  const access = ["pld", "pli", "pst"][field(word, 3, 2)];
  const level = field(word, 1, 2) + 1;
  if (access === undefined || level > 3)
    return keyword(`#0x${field(word, 0, 5).toString(16).padStart(2, "0")}`);
  return keyword(`${access}l${level}${isSet(word, 0) ? "strm" : "keep"}`);
};

/** An even register and the one after it. */
function registerPair(lowest: number): OperandDecoder[] {
  return [0, 1].map(
    (step) => (word, size) => (isSet(word, lowest) ? null : general(field(word, lowest, 5) + step, size)),
  );
}

/** Entries for the four access sizes, whose bits start the opcode. */
function bySize(opcode: string, stem: string): string {
  return `00${opcode}:${stem}b 01${opcode}:${stem}h 1x${opcode}:${stem}`;
}

/** The loads and stores of one general register in one addressing mode. `infix` follows "ld" and "st". */
function generalTransfers(pattern: string, address: OperandDecoder, infix: string): Group[] {
  const signed = `001x:ld${infix}sb 011x:ld${infix}sh 1010:ld${infix}sw`;
  return [
    group(pattern, ACCESS_SIZE, [Rt, address], bySize("00", `st${infix}`), { operation: "store" }),
    group(pattern, ACCESS_SIZE, [Rt, address], bySize("01", `ld${infix}`), { operation: "load" }),
    group(pattern, ACCESS_SIZE, [signedTarget, address], signed, { operation: "loadSigned" }),
  ];
}

/** The same for general and vector registers, in a mode that both have. */
function transfers(mode: string, address: OperandDecoder, infix: string): Group[] {
  const vectors = `oo 111 1 ${mode} nnnnn ttttt`;
  return [
    ...generalTransfers(`oo 111 0 ${mode} nnnnn ttttt`, address, infix),
    group(vectors, VECTOR_ACCESS_SIZE, [Sd, address], `xxx0:st${infix}`, { operation: "store" }),
    group(vectors, VECTOR_ACCESS_SIZE, [Sd, address], `xxx1:ld${infix}`, { operation: "load" }),
  ];
}

function transferGroups(): Group[] {
  const load = { operation: "load" };
  const nop = { operation: "nop" };
  const X = always(8);
  const literal = labelAt(5, 19);
  const generalPair = sizeAt(30, [4, 0, 8, 0]);
  const vectorSizes = sizeAt(30, [4, 8, 16, 0]);
  // biome-ignore format: a table
  return [
    ...transfers("01 oo iiiiiiiiiiii", scaledOffset, "r"),
    ...transfers("00 oo 0 iiiiiiiii 00", byteOffset, "ur"),
    ...transfers("00 oo 0 iiiiiiiii p1", byteOffset, "r"),
    ...transfers("00 oo 1 mmmmm e1e s 10", registerOffset, "r"),
    ...generalTransfers("oo 111 0 00 oo 0 iiiiiiiii 10 nnnnn ttttt", byteOffset, "tr"),
    group("11 111 0 00 oi 1 iiiiiiiii w1 nnnnn ttttt", X, [Xd, authenticatedOffset], "0:ldraa 1:ldrab", load),

    group("0x 011 0 00 iiiiiiiiiiiiiiiiiii ttttt", sizeAt(30, [4, 8]), [Rt, literal], "ldr", load),
    group("10 011 0 00 iiiiiiiiiiiiiiiiiii ttttt", always(4), [Xd, literal], "ldrsw", { operation: "loadSigned" }),
    group("ss 011 1 00 iiiiiiiiiiiiiiiiiii ttttt", vectorSizes, [Sd, literal], "ldr", load),

    group("11 011 0 00 iiiiiiiiiiiiiiiiiii ttttt", X, [prefetchKind, literal], "prfm", nop),
    group("11 111 0 01 10 iiiiiiiiiiii nnnnn ttttt", X, [prefetchKind, scaledOffset], "prfm", nop),
    group("11 111 0 00 10 0 iiiiiiiii 00 nnnnn ttttt", X, [prefetchKind, byteOffset], "prfum", nop),
    group("11 111 0 00 10 1 mmmmm e1e s 10 nnnnn ttttt", X, [prefetchKind, registerOffset], "prfm", nop),

    group("ss 101 0 0 oo o iiiiiii uuuuu nnnnn ttttt", generalPair, [Rt, Rt2, pairOffset],
      "00_0:stnp 00_1:ldnp xx_0:stp xx_1:ldp"),
    group("ss 101 1 0 oo o iiiiiii uuuuu nnnnn ttttt", vectorSizes, [Sd, scalarAt(10), pairOffset],
      "00_0:stnp 00_1:ldnp xx_0:stp xx_1:ldp"),
    group("01 101 0 0 oo 1 iiiiiii uuuuu nnnnn ttttt", always(4), [Xd, register(10, 8), pairOffset],
      "01:ldpsw 1x:ldpsw"),

    group("11011001 01 1 iiiiiiiii 00 nnnnn ttttt", X, [Xd, granuleOffset], "ldg"),
    ...["01", "1x"].map((mode) => group(`11011001 oo 1 iiiiiiiii ${mode} nnnnn ttttt`, X, [XdOrSp, granuleOffset],
      "00:stg 01:stzg 10:st2g 11:stz2g", { operation: "storeTag" })),
  ];
}

/** By the bits that ask for acquire and release. */
const ORDERINGS = Object.entries({ "00": "", "10": "a", "01": "l", "11": "al" });

// biome-ignore format: a table
const ATOMIC_UPDATES = {
  ldadd: "0000", ldclr: "0001", ldeor: "0010", ldset: "0011",
  ldsmax: "0100", ldsmin: "0101", ldumax: "0110", ldumin: "0111", swp: "1000",
};

function bySizeAndOrdering(stem: string): string {
  return ORDERINGS.map(([bits, suffix]) => bySize(bits, stem + suffix)).join(" ");
}

function atomicGroups(): Group[] {
  const S = ACCESS_SIZE;
  const pair = sizeAt(30, [4, 8]);
  const acquire = { operation: "loadAcquire" };
  const release = { operation: "storeRelease" };
  const unscaled = "oo 011001 oo 0 iiiiiiiii 00 nnnnn ttttt";
  // biome-ignore format: a table
  return [
    group("oo 001000 010 11111 o 11111 nnnnn ttttt", S, [Rt, baseOnly],
      `${bySize("0", "ldxr")} ${bySize("1", "ldaxr")}`, { operation: "loadExclusive" }),
    group("oo 001000 000 sssss o 11111 nnnnn ttttt", S, [Wm, Rt, baseOnly],
      `${bySize("0", "stxr")} ${bySize("1", "stlxr")}`, { operation: "storeExclusive" }),
    group("1x 001000 011 11111 o uuuuu nnnnn ttttt", pair, [Rt, Rt2, baseOnly],
      "0:ldxp 1:ldaxp", { operation: "loadExclusive" }),
    group("1x 001000 001 sssss o uuuuu nnnnn ttttt", pair, [Wm, Rt, Rt2, baseOnly],
      "0:stxp 1:stlxp", { operation: "storeExclusive" }),

    group("oo 001000 110 11111 o 11111 nnnnn ttttt", S, [Rt, baseOnly],
      `${bySize("0", "ldlar")} ${bySize("1", "ldar")}`, acquire),
    group("oo 001000 100 11111 o 11111 nnnnn ttttt", S, [Rt, baseOnly],
      `${bySize("0", "stllr")} ${bySize("1", "stlr")}`, release),
    group("oo 111000 101 11111 1100 00 nnnnn ttttt", S, [Rt, baseOnly], bySize("", "ldapr"), acquire),
    group(unscaled, S, [Rt, byteOffset], bySize("00", "stlur"), release),
    group(unscaled, S, [Rt, byteOffset], bySize("01", "ldapur"), acquire),
    group(unscaled, S, [signedTarget, byteOffset], "001x:ldapursb 011x:ldapursh 1010:ldapursw",
      { operation: "loadAcquireSigned" }),

    group("oo 001000 1o1 sssss o 11111 nnnnn ttttt", S, [Rs, Rt, baseOnly],
      bySizeAndOrdering("cas"), { operation: "compareAndSwap" }),
    group("0x 001000 0o1 sssss o 11111 nnnnn ttttt", pair, [...registerPair(16), ...registerPair(0), baseOnly],
      "00:casp 10:caspa 01:caspl 11:caspal", { operation: "compareAndSwap" }),
    ...Object.entries(ATOMIC_UPDATES).map(([operation, opcode]) =>
      group(`oo 111000 oo1 sssss ${opcode} 00 nnnnn ttttt`, S, [Rs, Rt, baseOnly],
        bySizeAndOrdering(operation), { operation })),
  ];
}

/** Bit 23 asks for a step after the access: by a register, or else by the bytes that were moved. */
function structureAddress(movedSize: (word: number, size: number) => number): OperandDecoder {
  return (word, size) => {
    const step = field(word, 16, 5);
    if (!isSet(word, 23)) return step === 0 ? memory(word, 0, "offset") : null;
    if (step === 31) return memory(word, movedSize(word, size), "postIndex");
    return memory(word, 0, "postIndex", general(step, 8));
  };
}

/** In the forms that move one lane, the bits of the index that a wider lane does not need tell its size. */
const SINGLE_LANE_SIZE: SizeRule = (word) => {
  const low = field(word, 10, 3);
  switch (field(word, 14, 2)) {
    case 0:
      return 1;
    case 1:
      return low % 2 === 0 ? 2 : 0;
    case 2:
      if (low === 1) return 8;
      return low % 4 === 0 ? 4 : 0;
    default:
      return 0;
  }
};

/** The forms that move `length` vector registers. */
function structureGroups(length: number): Group[] {
  const laneSize = sizeAt(10, [1, 2, 4, 8]);
  const interleavedSize: SizeRule = (word) => (laneSize(word) < vectorSize(word) ? laneSize(word) : 0);
  const whole: OperandDecoder = (word, size) =>
    list(arrangement(field(word, 0, 5), size, vectorSize(word)), length);
  const oneLane: OperandDecoder = (word, size) => {
    const position = (field(word, 30, 1) << 3) | field(word, 10, 3);
    return list(element(field(word, 0, 5), size, Math.floor(position / size)), length);
  };
  const afterWhole = structureAddress((word) => length * vectorSize(word));
  const afterLanes = structureAddress((_, size) => length * size);

  const multiple = "0q 001100 po0 mmmmm oooo ss nnnnn ttttt";
  const consecutive = ["0111", "1010", "0110", "0010"][length - 1];
  const interleaved = ["0111", "1000", "0100", "0000"][length - 1];
  const [lowBit, highBit] = [(length - 1) & 1, (length - 1) >> 1];
  const single = `0q 001101 po${lowBit} mmmmm ss${highBit} sss nnnnn ttttt`;
  const replicated = `0q 001101 p1${lowBit} mmmmm 11${highBit} 0ss nnnnn ttttt`;
  // biome-ignore format: a table
  const groups = [
    group(multiple, laneSize, [whole, afterWhole], `0${consecutive}:st1`, { operation: "storeConsecutive" }),
    group(multiple, laneSize, [whole, afterWhole], `1${consecutive}:ld1`, { operation: "loadConsecutive" }),
    group(replicated, laneSize, [whole, afterLanes], `ld${length}r`, { operation: "loadReplicated" }),
    group(single, SINGLE_LANE_SIZE, [oneLane, afterLanes], `0:st${length}`, { operation: "storeInterleaved" }),
    group(single, SINGLE_LANE_SIZE, [oneLane, afterLanes], `1:ld${length}`, { operation: "loadInterleaved" }),
  ];
  if (length === 1) return groups;
  // biome-ignore format: a table
  return [
    ...groups,
    group(multiple, interleavedSize, [whole, afterWhole], `0${interleaved}:st${length}`, { operation: "storeInterleaved" }),
    group(multiple, interleavedSize, [whole, afterWhole], `1${interleaved}:ld${length}`, { operation: "loadInterleaved" }),
  ];
}

export function memoryGroups(): Group[] {
  return [...transferGroups(), ...atomicGroups(), ...[1, 2, 3, 4].flatMap(structureGroups)];
}
