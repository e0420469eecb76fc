/**
 * Rotations with a mask, which is how PowerPC shifts and takes out fields. The files spell each one out on a
 * doubled word, which hides the plain shift or mask that nearly all of them are.
 */
import type { Value } from "../../../../ir/function.js";
import type { MachineBuilder } from "../../../../ir/machine-builder.js";
import { Op } from "../../../../ir/ops.js";
import { maskOf } from "../../../../support/integers.js";
import { bitsOf, type Row } from "../../../encoding-table.js";
import type { Operands, Semantics } from "./operands.js";

/** Bits are numbered from the most significant. A mask whose `first` is past its `last` wraps around. */
function maskFrom(first: number, last: number, size: number): bigint {
  const [from, after] = [maskOf(size) >> BigInt(first), maskOf(size) >> BigInt(last + 1)];
  return first <= last ? from ^ after : from | (maskOf(size) ^ after);
}

function rotated(b: MachineBuilder, x: Value, count: number, mask: bigint): Value {
  const all = maskOf(x.size);
  const masked = (value: Value, kept: bigint, possible: bigint): Value =>
    (possible & ~kept) === 0n ? value : b.and(value, kept);
  const wrapped = (1n << BigInt(count)) - 1n;
  if ((mask & wrapped) === 0n)
    return b.shiftLeft(masked(x, mask >> BigInt(count), all >> BigInt(count)), count);
  if ((mask & ~wrapped) === 0n) return masked(b.shiftRight(x, x.size * 8 - count), mask, wrapped);
  return masked(b.binary(Op.INT_ROTATE, x, count), mask, all);
}

const wordOf = (b: MachineBuilder, o: Operands): Value => b.extract(o.general("t"), 0, 4);
const wordMask = ({ word }: Operands): bigint => maskFrom(bitsOf(word, 6, 5), bitsOf(word, 1, 5), 4);
const wordCount = ({ word }: Operands): number => bitsOf(word, 11, 5);
const longCount = ({ word }: Operands): number => bitsOf(word, 11, 5) + 32 * bitsOf(word, 1, 1);
const longBound = ({ word }: Operands): number => bitsOf(word, 6, 5) + 32 * bitsOf(word, 5, 1);
const longFieldMask = (o: Operands): bigint => maskFrom(longBound(o), 63 - longCount(o), 8);

function inserted(b: MachineBuilder, o: Operands, field: Value, mask: bigint): Value {
  return b.or(b.and(o.general("a"), ~mask), b.zeroExtend(field, 8));
}

/** With the record bit, the result is also compared with zero. */
function result(role: "t" | "a", compute: (b: MachineBuilder, o: Operands) => Value): Semantics {
  return (b, o) => {
    const value = compute(b, o);
    o.setGeneral(value, role);
    if ((o.word & 1) === 0) return;
    const [whole, zero] = [b.zeroExtend(value, 8), b.constant(0, 8)];
    o.setCondition(0, [
      b.signedLess(whole, zero),
      b.signedLess(zero, whole),
      b.equal(value, 0),
      o.summaryOverflow(),
    ]);
  };
}

function rotateLong(maskOfWord: (o: Operands) => bigint): Semantics {
  return result("a", (b, o) => rotated(b, o.general("t"), longCount(o), maskOfWord(o)));
}

function multiplyHigh(extension: Op): Semantics {
  return result("t", (b, o) => {
    const [x, y] = [o.general("a"), o.general("b")].map((factor) =>
      b.pure(extension, 8, [b.extract(factor, 0, 4)]),
    );
    return b.extract(b.mul(x, y), 4, 4);
  });
}

export function rotationRows(): Row<Semantics>[] {
  return [
    [
      "rlwinm{dot} {ra},{rt},{wordCount},{wordMask}",
      0x54000000,
      result("a", (b, o) => rotated(b, wordOf(b, o), wordCount(o), wordMask(o))),
    ],
    [
      "rlwimi{dot} {ra},{rt},{wordCount},{wordMask}",
      0x50000000,
      result("a", (b, o) => inserted(b, o, rotated(b, wordOf(b, o), wordCount(o), wordMask(o)), wordMask(o))),
    ],
    [
      "rotlw{dot} {ra},{rt},{rb}",
      0x5c00003e,
      result("a", (b, o) => b.binary(Op.INT_ROTATE, wordOf(b, o), b.extract(o.general("b"), 0, 4))),
    ],
    [
      "rldicl{dot} {ra},{rt},{longCount},{longBound}",
      0x78000000,
      rotateLong((o) => maskFrom(longBound(o), 63, 8)),
    ],
    [
      "rldicr{dot} {ra},{rt},{longCount},{longBound}",
      0x78000004,
      rotateLong((o) => maskFrom(0, longBound(o), 8)),
    ],
    ["rldic{dot} {ra},{rt},{longCount},{longBound}", 0x78000008, rotateLong(longFieldMask)],
    [
      "rldimi{dot} {ra},{rt},{longCount},{longBound}",
      0x7800000c,
      result("a", (b, o) =>
        inserted(b, o, rotated(b, o.general("t"), longCount(o), longFieldMask(o)), longFieldMask(o)),
      ),
    ],
    [
      "rotld{dot} {ra},{rt},{rb}",
      0x78000010,
      result("a", (b, o) => b.binary(Op.INT_ROTATE, o.general("t"), o.general("b"))),
    ],
    // The upper word of their result is undefined.
    ["mulhw {rt},{ra},{rb}", 0x7c000096, multiplyHigh(Op.INT_SEXT)],
    ["mulhwu {rt},{ra},{rb}", 0x7c000016, multiplyHigh(Op.INT_ZEXT)],
  ];
}
