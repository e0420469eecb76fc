/** Loads and stores of vectors and of reversed bytes, moves to and from general registers, and rearrangements of lanes. */
import type { Value } from "../../../../ir/function.js";
import type { MachineBuilder } from "../../../../ir/machine-builder.js";
import { Op } from "../../../../ir/ops.js";
import { bitsOf, type Row } from "../../../encoding-table.js";
import { everyLane, type Operands, type Semantics, VECTOR_SIZE } from "./operands.js";

type Addressing = (b: MachineBuilder, o: Operands) => Value;

const indexed: Addressing = (b, o) => b.add(o.base(), o.general("b"));
/** The processor drops the low four bits. Compilers use these instructions for aligned objects, whose addresses have none. */
const aligned: Addressing = (b, o) => {
  const address = indexed(b, o);
  return address.op === Op.FRAME_ADDRESS ? address : b.and(address, -VECTOR_SIZE);
};

function displaced(opcodeBits: number): Addressing {
  return (b, o) => b.add(o.base(), ((o.word << 16) >> 16) & ~opcodeBits);
}

/** Lanes in their order in memory, or a `whole` number of 16 bytes. */
type Layout = 4 | 8 | "whole";

function laneAddresses(b: MachineBuilder, start: Value, layout: Layout): Value[] {
  const size = layout === "whole" ? 8 : layout;
  const addresses = Array.from({ length: VECTOR_SIZE / size }, (_, lane) => b.add(start, lane * size));
  return layout === "whole" && !b.fn.bigEndian ? addresses.reverse() : addresses;
}

function load(addressing: Addressing, layout: Layout): Semantics {
  return (b, o) => {
    const addresses = laneAddresses(b, addressing(b, o), layout);
    o.setLanes(addresses.map((address) => b.load(address, VECTOR_SIZE / addresses.length)));
  };
}

function store(addressing: Addressing, layout: Layout): Semantics {
  return (b, o) => {
    const addresses = laneAddresses(b, addressing(b, o), layout);
    const lanes = o.lanes("t", VECTOR_SIZE / addresses.length);
    for (const [lane, address] of addresses.entries()) b.store(address, lanes[lane]);
  };
}

/** `widening` makes eight bytes of four. */
function loadScalar(addressing: Addressing, widening?: Op): Semantics {
  return (b, o) => {
    const address = addressing(b, o);
    o.setScalar(widening === undefined ? b.load(address, 8) : b.pure(widening, 8, [b.load(address, 4)]));
  };
}

function storeFloat(addressing: Addressing, size: number): Semantics {
  return (b, o) => b.store(addressing(b, o), b.convert(Op.FLOAT_FLOAT2FLOAT, o.scalar("t"), size));
}

/** The files take these for plain accesses in little-endian code. */
function reversedRows(letter: string, size: number, loadCode: number, storeCode: number): Row<Semantics>[] {
  return [
    [
      `l${letter}brx {rt},{ra},{rb}`,
      loadCode,
      (b, o) => o.setGeneral(b.unary(Op.BYTE_SWAP, b.load(indexed(b, o), size)), "t"),
    ],
    [
      `st${letter}brx {rt},{ra},{rb}`,
      storeCode,
      (b, o) => b.store(indexed(b, o), b.unary(Op.BYTE_SWAP, b.extract(o.general("t"), 0, size))),
    ],
  ];
}

function moveWord(extension: Op): Semantics {
  return (b, o) => o.setScalar(b.pure(extension, 8, [b.extract(o.general("a"), 0, 4)]));
}

/** `choose` gives, for each lane of the result, its index among the lanes of A and then B. */
function shuffle(size: number, choose: (lane: number, count: number, word: number) => number): Semantics {
  return (_, o) => {
    const both = [...o.lanes("a", size), ...o.lanes("b", size)];
    const count = VECTOR_SIZE / size;
    o.setLanes(Array.from({ length: count }, (_, lane) => both[choose(lane, count, o.word)]));
  };
}

function merge(size: number, half: 0 | 1): Semantics {
  return shuffle(size, (lane, count) => (lane & 1) * count + (half * count) / 2 + (lane >> 1));
}

function splatLane(size: number): Semantics {
  return (_, o) => o.setLanes(everyLane(o.lanes("b", size)[bitsOf(o.word, 16, 4)]));
}

function splatConstant(size: number): Semantics {
  return (b, o) => o.setLanes(everyLane(b.constant((o.word << 11) >> 27, size)));
}

/** Keeps the low half of each lane of `size` bytes. */
function pack(size: number): Semantics {
  return shuffle(size / 2, (lane) => 2 * lane + 1);
}

function unpack(size: number, half: 0 | 1): Semantics {
  return (b, o) => {
    const count = VECTOR_SIZE / size / 2;
    const lanes = o.lanes("b", size).slice(half * count, (half + 1) * count);
    o.setLanes(lanes.map((lane) => b.signExtend(lane, 2 * size)));
  };
}

/** Each byte of C chooses one of the 32 of A and B. */
const permute: Semantics = (b, o) => {
  const [first, second] = [o.lanes("a", 8), o.lanes("b", 8)];
  const bytes = o.lanes("c", 1).map((index) => {
    const has = (bit: number): Value => b.notEqual(b.and(index, bit), 0);
    const cellOf = ([high, low]: Value[]): Value => b.select(has(8), low, high);
    const cell = b.select(has(16), cellOf(second), cellOf(first));
    return b.extract(b.shiftRight(cell, b.shiftLeft(b.and(b.not(index), 7), 3)), 0, 1);
  });
  o.setLanes(bytes);
};

/** The control for a `vperm` that mends the alignment of a load, or of a store. */
function alignmentControl(direction: "left" | "right"): Semantics {
  return (b, o) => {
    const shift = b.and(b.extract(indexed(b, o), 0, 1), VECTOR_SIZE - 1);
    const first = direction === "left" ? shift : b.sub(b.constant(VECTOR_SIZE, 1), shift);
    o.setLanes(Array.from({ length: VECTOR_SIZE }, (_, lane) => b.add(first, lane)));
  };
}

export function vectorMoveRows(): Row<Semantics>[] {
  const x = (code: number): number => 0x7c000000 | (code << 1);
  const altivec = (code: number): number => 0x10000000 | code;
  return [
    ["lvx {vt},{ra},{rb}", x(103), load(aligned, "whole")],
    ["stvx {vt},{ra},{rb}", x(231), store(aligned, "whole")],
    ["lxvx {xt},{ra},{rb}", x(268), load(indexed, "whole")],
    ["stxvx {xt},{ra},{rb}", x(396), store(indexed, "whole")],
    ["lxv {quadXt},{quadOffset}({ra})", 0xf4000001, load(displaced(15), "whole")],
    ["stxv {quadXt},{quadOffset}({ra})", 0xf4000005, store(displaced(15), "whole")],
    ["lxvd2x {xt},{ra},{rb}", x(844), load(indexed, 8)],
    ["stxvd2x {xt},{ra},{rb}", x(972), store(indexed, 8)],
    ["lxvw4x {xt},{ra},{rb}", x(780), load(indexed, 4)],
    ["stxvw4x {xt},{ra},{rb}", x(908), store(indexed, 4)],
    ["lxvdsx {xt},{ra},{rb}", x(332), (b, o) => o.setLanes(everyLane(b.load(indexed(b, o), 8)))],
    ["lxsdx {xt},{ra},{rb}", x(588), loadScalar(indexed)],
    ["lxsspx {xt},{ra},{rb}", x(524), loadScalar(indexed, Op.FLOAT_FLOAT2FLOAT)],
    ["lxsiwzx {xt},{ra},{rb}", x(12), loadScalar(indexed, Op.INT_ZEXT)],
    ["lxsiwax {xt},{ra},{rb}", x(76), loadScalar(indexed, Op.INT_SEXT)],
    ["lxsd {vt},{wordOffset}({ra})", 0xe4000002, loadScalar(displaced(3))],
    ["lxssp {vt},{wordOffset}({ra})", 0xe4000003, loadScalar(displaced(3), Op.FLOAT_FLOAT2FLOAT)],
    ["stxsdx {xt},{ra},{rb}", x(716), storeFloat(indexed, 8)],
    ["stxsspx {xt},{ra},{rb}", x(652), storeFloat(indexed, 4)],
    ["stxsiwx {xt},{ra},{rb}", x(140), (b, o) => b.store(indexed(b, o), b.extract(o.scalar("t"), 0, 4))],
    ["stxsd {vt},{wordOffset}({ra})", 0xf4000002, storeFloat(displaced(3), 8)],
    ["stxssp {vt},{wordOffset}({ra})", 0xf4000003, storeFloat(displaced(3), 4)],
    ...reversedRows("h", 2, x(790), x(918)),
    ...reversedRows("w", 4, x(534), x(662)),
    ...reversedRows("d", 8, x(532), x(660)),
    ["lvsl {vt},{ra},{rb}", x(6), alignmentControl("left")],
    ["lvsr {vt},{ra},{rb}", x(38), alignmentControl("right")],

    ["mfvsrd {ra},{xt}", x(51), (_, o) => o.setGeneral(o.scalar("t"))],
    ["mfvsrwz {ra},{xt}", x(115), (b, o) => o.setGeneral(b.extract(o.scalar("t"), 0, 4))],
    ["mfvsrld {ra},{xt}", x(307), (_, o) => o.setGeneral(o.lanes("t", 8)[1])],
    ["mtvsrd {xt},{ra}", x(179), (_, o) => o.setScalar(o.general("a"))],
    ["mtvsrwa {xt},{ra}", x(211), moveWord(Op.INT_SEXT)],
    ["mtvsrwz {xt},{ra}", x(243), moveWord(Op.INT_ZEXT)],
    ["mtvsrws {xt},{ra}", x(403), (b, o) => o.setLanes(everyLane(b.extract(o.general("a"), 0, 4)))],
    ["mtvsrdd {xt},{ra},{rb}", x(435), (_, o) => o.setLanes([o.base(), o.general("b")])],

    [
      "xxpermdi {xt},{xa},{xb},{choice}",
      0xf0000050,
      shuffle(8, (lane, _, word) => 2 * lane + bitsOf(word, 9 - lane, 1)),
    ],
    ["xxsldwi {xt},{xa},{xb},{choice}", 0xf0000010, shuffle(4, (lane, _, word) => lane + bitsOf(word, 8, 2))],
    ["xxmrghw {xt},{xa},{xb}", 0xf0000090, merge(4, 0)],
    ["xxmrglw {xt},{xa},{xb}", 0xf0000190, merge(4, 1)],
    ["xxspltw {xt},{xb},{lane4}", 0xf0000290, splatLane(4)],
    [
      "xxspltib {xt},{byte}",
      0xf00002d0,
      (b, o) => o.setLanes(everyLane(b.constant(bitsOf(o.word, 11, 8), 1))),
    ],
    ["vperm {vt},{va},{vb},{vc}", altivec(43), permute],
    [
      "vsldoi {vt},{va},{vb},{byteShift}",
      altivec(44),
      shuffle(1, (lane, _, word) => lane + bitsOf(word, 6, 4)),
    ],
    ["vmrgew {vt},{va},{vb}", altivec(1932), shuffle(4, (lane) => (lane & 1) * 4 + (lane & 2))],
    ["vmrgow {vt},{va},{vb}", altivec(1676), shuffle(4, (lane) => (lane & 1) * 4 + (lane | 1))],
    ...[..."bhw"].flatMap((letter, index): Row<Semantics>[] => {
      const [size, step] = [1 << index, index * 64];
      // The forms that involve lanes of eight bytes came later, and lie apart.
      const laterStep = size === 4 ? 1088 : step;
      return [
        [`vmrgh${letter} {vt},{va},{vb}`, altivec(12 + step), merge(size, 0)],
        [`vmrgl${letter} {vt},{va},{vb}`, altivec(268 + step), merge(size, 1)],
        [`vsplt${letter} {vt},{vb},{lane${size}}`, altivec(524 + step), splatLane(size)],
        [`vspltis${letter} {vt},{small}`, altivec(780 + step), splatConstant(size)],
        [`vpku${"hwd"[index]}um {vt},{va},{vb}`, altivec(14 + laterStep), pack(2 * size)],
        [`vupkhs${letter} {vt},{vb}`, altivec(526 + laterStep), unpack(size, 0)],
        [`vupkls${letter} {vt},{vb}`, altivec(654 + laterStep), unpack(size, 1)],
      ];
    }),
  ];
}
