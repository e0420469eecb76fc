/** Bitwise and integer arithmetic on vectors. */
import { intrinsic } from "../../../../ir/intrinsic.js";
import { Op } from "../../../../ir/ops.js";
import type { Row } from "../../../encoding-table.js";
import { comparison, eachLane, type LaneOperation, lanewise, type Semantics } from "./operands.js";

const ALTIVEC = 0x10000000;
const VSX = 0xf0000000;

function plain(op: Op): LaneOperation {
  return (b, x, y) => b.binary(op, x, y);
}

function greater(less: Op): LaneOperation {
  return (b, x, y) => b.binary(less, y, x);
}

function shift(op: Op): LaneOperation {
  return (b, x, count) => b.binary(op, x, b.and(count, x.size * 8 - 1));
}

function maximum(less: Op): LaneOperation {
  return (b, x, y) => b.select(b.binary(less, x, y), y, x);
}

function minimum(less: Op): LaneOperation {
  return (b, x, y) => b.select(b.binary(less, x, y), x, y);
}

const saturatingAdd: LaneOperation = (b, x, y) =>
  b.select(b.binary(Op.INT_CARRY, x, y), b.constant(-1, x.size), b.add(x, y));
const saturatingSubtract: LaneOperation = (b, x, y) =>
  b.select(b.less(x, y), b.constant(0, x.size), b.sub(x, y));

/** Of lanes twice as wide, it multiplies the `even` halves, which are the high ones, or the odd. */
function wideningProduct(extension: Op, half: "even" | "odd"): LaneOperation {
  return (b, x, y) => {
    const size = x.size / 2;
    const [p, q] = [x, y].map((lane) =>
      b.pure(extension, x.size, [b.extract(lane, half === "even" ? size : 0, size)]),
    );
    return b.mul(p, q);
  };
}

const selectBits: Semantics = (b, o) => {
  const [ys, masks] = [o.lanes("b", 8), o.lanes("c", 8)];
  o.setLanes(
    o.lanes("a", 8).map((x, cell) => b.or(b.and(x, b.not(masks[cell])), b.and(ys[cell], masks[cell]))),
  );
};

const multiplyAndAdd: Semantics = (b, o) => {
  const [ys, addends] = [o.lanes("b", 2), o.lanes("c", 2)];
  o.setLanes(o.lanes("a", 2).map((x, lane) => b.add(b.mul(x, ys[lane]), addends[lane])));
};

/** Takes eight bytes as the rows of a matrix. */
const TRANSPOSE_BITS = intrinsic({
  name: "transpose_bits",
  operands: ["unsigned"],
  result: "unsigned",
  isPure: true,
  definition: `static uint64_t transpose_bits(uint64_t rows) {
  uint64_t columns = 0;
  for (int bit = 0; bit < 64; bit++)
    columns |= (rows >> bit & 1) << (bit % 8 * 8 + bit / 8);
  return columns;
}`,
  execute: ([rows]) => {
    let columns = 0n;
    for (let bit = 0n; bit < 64n; bit++) columns |= ((rows >> bit) & 1n) << ((bit % 8n) * 8n + bit / 8n);
    return columns;
  },
});

/** The name, AltiVec's code and VSX's. With one register as both sources, some make a constant. */
const BITWISE: readonly (readonly [string, number, number, LaneOperation])[] = [
  ["and", 1028, 130, (b, x, y) => b.and(x, y)],
  ["andc", 1092, 138, (b, x, y) => (x === y ? b.constant(0, 8) : b.and(x, b.not(y)))],
  ["or", 1156, 146, (b, x, y) => b.or(x, y)],
  ["xor", 1220, 154, (b, x, y) => b.xor(x, y)],
  ["nor", 1284, 162, (b, x, y) => b.not(b.or(x, y))],
  ["orc", 1348, 170, (b, x, y) => (x === y ? b.constant(-1, 8) : b.or(x, b.not(y)))],
  ["nand", 1412, 178, (b, x, y) => b.not(b.and(x, y))],
  ["eqv", 1668, 186, (b, x, y) => b.not(b.xor(x, y))],
];

/** `#` stands for the letter of the lanes. The codes are for lanes of one, two, four and eight bytes. */
type Family = readonly [name: string, codes: readonly number[], operation: LaneOperation];

const ARITHMETIC: readonly Family[] = [
  ["vaddu#m", [0, 64, 128, 192], (b, x, y) => b.add(x, y)],
  ["vsubu#m", [1024, 1088, 1152, 1216], (b, x, y) => b.sub(x, y)],
  ["vaddu#s", [512, 576], saturatingAdd],
  ["vsubu#s", [1536, 1600, 1664], saturatingSubtract],
  ["vmaxu#", [2, 66, 130, 194], maximum(Op.INT_LESS)],
  ["vmaxs#", [258, 322, 386, 450], maximum(Op.INT_SLESS)],
  ["vminu#", [514, 578, 642, 706], minimum(Op.INT_LESS)],
  ["vmins#", [770, 834, 898, 962], minimum(Op.INT_SLESS)],
  ["vrl#", [4, 68, 132, 196], shift(Op.INT_ROTATE)],
  ["vsl#", [260, 324, 388, 1476], shift(Op.INT_LEFT)],
  ["vsr#", [516, 580, 644, 1732], shift(Op.INT_RIGHT)],
  ["vsra#", [772, 836, 900, 964], shift(Op.INT_SRIGHT)],
];

const PRODUCTS: readonly Family[] = [
  ["vmulou#", [8, 72, 136], wideningProduct(Op.INT_ZEXT, "odd")],
  ["vmulos#", [264, 328, 392], wideningProduct(Op.INT_SEXT, "odd")],
  ["vmuleu#", [520, 584, 648], wideningProduct(Op.INT_ZEXT, "even")],
  ["vmules#", [776, 840, 904], wideningProduct(Op.INT_SEXT, "even")],
];

const COMPARISONS: readonly Family[] = [
  ["vcmpequ#{record}", [6, 70, 134, 199], plain(Op.INT_EQUAL)],
  ["vcmpgtu#{record}", [518, 582, 646, 711], greater(Op.INT_LESS)],
  ["vcmpgts#{record}", [774, 838, 902, 967], greater(Op.INT_SLESS)],
];

function familyRows(
  families: readonly Family[],
  spread: (size: number, operation: LaneOperation) => Semantics,
): Row<Semantics>[] {
  return families.flatMap(([name, codes, operation]) =>
    codes.map(
      (code, index): Row<Semantics> => [
        `${name.replace("#", "bhwd"[index])} {vt},{va},{vb}`,
        ALTIVEC | code,
        spread(1 << index, operation),
      ],
    ),
  );
}

export function vectorIntegerRows(): Row<Semantics>[] {
  return [
    ...BITWISE.flatMap(([name, altivecCode, vsxCode, operation]): Row<Semantics>[] => [
      [`v${name} {vt},{va},{vb}`, ALTIVEC | altivecCode, lanewise(8, operation)],
      [`xxl${name} {xt},{xa},{xb}`, VSX | (vsxCode << 3), lanewise(8, operation)],
    ]),
    ["vsel {vt},{va},{vb},{vc}", ALTIVEC | 42, selectBits],
    ["xxsel {xt},{xa},{xb},{xc}", VSX | 0x30, selectBits],
    ["vgbbd {vt},{vb}", ALTIVEC | 1292, eachLane(8, (b, x) => b.intrinsic(TRANSPOSE_BITS, [x], 8))],
    ["vmuluwm {vt},{va},{vb}", ALTIVEC | 137, lanewise(4, plain(Op.INT_MULT))],
    ["vmladduhm {vt},{va},{vb},{vc}", ALTIVEC | 34, multiplyAndAdd],
    ...familyRows(ARITHMETIC, lanewise),
    ...familyRows(PRODUCTS, (size, operation) => lanewise(2 * size, operation)),
    ...familyRows(COMPARISONS, comparison),
    ...[..."bhwd"].flatMap((letter, index): Row<Semantics>[] => [
      [
        `vclz${letter} {vt},{vb}`,
        ALTIVEC | (1794 + 64 * index),
        eachLane(1 << index, (b, x) => b.unary(Op.LZCOUNT, x)),
      ],
      [
        `vpopcnt${letter} {vt},{vb}`,
        ALTIVEC | (1795 + 64 * index),
        eachLane(1 << index, (b, x) => b.unary(Op.POPCOUNT, x)),
      ],
    ]),
  ];
}
