/** Encodings of data processing in general registers. */
import { toUnsigned } from "../../../support/integers.js";
import {
  EXTENSIONS,
  general,
  immediate,
  type OperandDecoder,
  SHIFTS,
  type SizeRule,
} from "../instruction.js";
import {
  conditionAt,
  countAt,
  holder,
  immediateAt,
  Ra,
  Rd,
  RdOrSp,
  REGISTER_SIZE,
  Rm,
  RmOrSp,
  Rn,
  RnOrSp,
  Wd,
  Wm,
  Wn,
} from "./general-operands.js";
import { always, field, type Group, group, isSet, signedField, sizeAt } from "./group.js";

const relativeAddress: OperandDecoder = (word, _, address) => {
  const offset = BigInt(signedField(word, 5, 19) * 4 + field(word, 29, 2));
  const target = isSet(word, 31) ? ((address >> 12n) + offset) << 12n : address + offset;
  return { kind: "label", address: toUnsigned(target, 8) };
};

const arithmeticImmediate: OperandDecoder = (word) =>
  immediate(field(word, 10, 12), isSet(word, 22) ? 12 : 0);

const wideImmediate: OperandDecoder = (word, size) => {
  const shift = field(word, 21, 2) * 16;
  return shift < size * 8 ? immediate(field(word, 5, 16), shift) : null;
};

/** A run of ones, rotated within an element of 2 to 64 bits that repeats to fill the register. */
const bitmaskImmediate: OperandDecoder = (word, size) => {
  const lengthCode = (field(word, 22, 1) << 6) | (field(word, 10, 6) ^ 0x3f);
  if (lengthCode < 2) return null;
  const width = 1 << (31 - Math.clz32(lengthCode));
  const ones = (field(word, 10, 6) & (width - 1)) + 1;
  if (ones === width || width > size * 8) return null;
  const rotation = field(word, 16, 6) & (width - 1);
  const run = (1n << BigInt(ones)) - 1n;
  let value = BigInt.asUintN(width, (run >> BigInt(rotation)) | (run << BigInt(width - rotation)));
  for (let filled = width; filled < size * 8; filled *= 2) value |= value << BigInt(filled);
  return immediate(value);
};

const shiftedOrRotated: OperandDecoder = (word, size) => {
  const shift = SHIFTS[field(word, 22, 2)];
  const amount = field(word, 10, 6);
  if (amount >= size * 8) return null;
  const number = field(word, 16, 5);
  return shift === "lsl" && amount === 0 ? general(number, size) : general(number, size, shift, amount);
};

const shifted: OperandDecoder = (word, size, address) =>
  field(word, 22, 2) === 3 ? null : shiftedOrRotated(word, size, address);

const extended: OperandDecoder = (word, size) => {
  const extension = EXTENSIONS[field(word, 13, 3)];
  const amount = field(word, 10, 3);
  if (amount > 4) return null;
  const number = field(word, 16, 5);
  const usesStack = field(word, 5, 5) === 31 || (field(word, 0, 5) === 31 && !isSet(word, 29));
  if (usesStack && extension === (size === 8 ? "uxtx" : "uxtw")) {
    return amount === 0 ? general(number, size) : general(number, size, "lsl", amount);
  }
  return general(number, field(word, 13, 2) === 3 ? size : 4, extension, amount || null);
};

/** Bit 22 repeats the top bit, and positions in a `w` register are below 32. */
const BITFIELD_SIZE: SizeRule = (word) => {
  if (isSet(word, 31)) return isSet(word, 22) ? 8 : 0;
  return isSet(word, 22) || isSet(word, 21) || isSet(word, 15) ? 0 : 4;
};

const granules: OperandDecoder = (word) => immediate(field(word, 16, 6) * 16);

export function integerGroups(): Group[] {
  const R = REGISTER_SIZE;
  const X = always(8);
  const condition = conditionAt(12);
  const flags = immediateAt(0, 4);
  // biome-ignore format: a table
  return [
    group("oii 10000 iiiiiiiiiiiiiiiiiii ddddd", X, [Rd, relativeAddress], "0:adr 1:adrp"),
    group("xo0 100010 h iiiiiiiiiiii nnnnn ddddd", R, [RdOrSp, RnOrSp, arithmeticImmediate], "0:add 1:sub"),
    group("xo1 100010 h iiiiiiiiiiii nnnnn ddddd", R, [Rd, RnOrSp, arithmeticImmediate], "0:adds 1:subs"),
    group("xoo 100100 w rrrrrr ssssss nnnnn ddddd", R, [RdOrSp, Rn, bitmaskImmediate], "00:and 01:orr 10:eor"),
    group("x11 100100 w rrrrrr ssssss nnnnn ddddd", R, [Rd, Rn, bitmaskImmediate], "ands"),
    group("xoo 100101 hh iiiiiiiiiiiiiiii ddddd", R, [Rd, wideImmediate], "00:movn 10:movz 11:movk"),
    group("xoo 100110 w rrrrrr ssssss nnnnn ddddd", BITFIELD_SIZE, [Rd, Rn, countAt(16, 6), countAt(10, 6)],
      "00:sbfm 01:bfm 10:ubfm"),
    group("x00 100111 w0 mmmmm ssssss nnnnn ddddd", BITFIELD_SIZE, [Rd, Rn, Rm, countAt(10, 6)], "extr"),

    group("xoo 01010 sso mmmmm iiiiii nnnnn ddddd", R, [Rd, Rn, shiftedOrRotated],
      "000:and 001:bic 010:orr 011:orn 100:eor 101:eon 110:ands 111:bics"),
    group("xoo 01011 ss0 mmmmm iiiiii nnnnn ddddd", R, [Rd, Rn, shifted], "00:add 01:adds 10:sub 11:subs"),
    group("xo0 01011 001 mmmmm eee iii nnnnn ddddd", R, [RdOrSp, RnOrSp, extended], "0:add 1:sub"),
    group("xo1 01011 001 mmmmm eee iii nnnnn ddddd", R, [Rd, RnOrSp, extended], "0:adds 1:subs"),
    group("xoo 11010000 mmmmm 000000 nnnnn ddddd", R, [Rd, Rn, Rm], "00:adc 01:adcs 10:sbc 11:sbcs"),
    group("xo1 11010010 mmmmm cccc 00 nnnnn 0 ffff", R, [Rn, Rm, flags, condition], "0:ccmn 1:ccmp"),
    group("xo1 11010010 iiiii cccc 10 nnnnn 0 ffff", R, [Rn, immediateAt(16, 5), flags, condition], "0:ccmn 1:ccmp"),
    group("xo0 11010100 mmmmm cccc 0o nnnnn ddddd", R, [Rd, Rn, Rm, condition], "00:csel 01:csinc 10:csinv 11:csneg"),
    group("x00 11010110 mmmmm 00oooo nnnnn ddddd", R, [Rd, Rn, Rm],
      "0010:udiv 0011:sdiv 1000:lsl 1001:lsr 1010:asr 1011:ror"),
    group("o00 11010110 mmmmm 0100oo nnnnn ddddd", sizeAt(10, [1, 2, 4, 8]), [Wd, Wn, holder(16)],
      "000:crc32b 001:crc32h 010:crc32w 111:crc32x", { operation: "crc32" }),
    group("o00 11010110 mmmmm 0101oo nnnnn ddddd", sizeAt(10, [1, 2, 4, 8]), [Wd, Wn, holder(16)],
      "000:crc32cb 001:crc32ch 010:crc32cw 111:crc32cx", { operation: "crc32c" }),
    group("o10 11010110 00000 000ooo nnnnn ddddd", R, [Rd, Rn],
      "x_000:rbit x_001:rev16 0_010:rev 1_010:rev32 1_011:rev x_100:clz x_101:cls"),
    group("x00 11011 000 mmmmm o aaaaa nnnnn ddddd", R, [Rd, Rn, Rm, Ra], "0:madd 1:msub"),
    group("100 11011 o01 mmmmm o aaaaa nnnnn ddddd", X, [Rd, Wn, Wm, Ra], "00:smaddl 01:smsubl 10:umaddl 11:umsubl"),
    group("100 11011 o10 mmmmm 0 aaaaa nnnnn ddddd", X, [Rd, Rn, Rm], "0:smulh 1:umulh"),

    // Pointer authentication. The model's pointers carry no signature.
    group("110 11010110 00001 000ooo nnnnn ddddd", X, [Rd, RnOrSp],
      "000:pacia 001:pacib 010:pacda 011:pacdb 100:autia 101:autib 110:autda 111:autdb", { operation: "nop" }),
    group("110 11010110 00001 0ooooo 11111 ddddd", X, [Rd], `
      01000:paciza 01001:pacizb 01010:pacdza 01011:pacdzb 01100:autiza 01101:autizb 01110:autdza 01111:autdzb
      10000:xpaci 10001:xpacd`, { operation: "nop" }),
    group("100 11010110 mmmmm 001100 nnnnn ddddd", X, [Rd, Rn, RmOrSp], "pacga", { operation: "opaque" }),

    // Memory tags.
    group("1o0 100011 0 iiiiii 00 tttt nnnnn ddddd", X, [RdOrSp, RnOrSp, granules, immediateAt(10, 4)],
      "0:addg 1:subg", { operation: "opaque" }),
    group("100 11010110 mmmmm 000100 nnnnn ddddd", X, [RdOrSp, RnOrSp, Rm], "irg", { operation: "opaque" }),
    group("100 11010110 mmmmm 000101 nnnnn ddddd", X, [Rd, RnOrSp, Rm], "gmi", { operation: "opaque" }),
    group("100 11010110 mmmmm 000000 nnnnn ddddd", X, [Rd, RnOrSp, RmOrSp], "subp", { operation: "opaque" }),
  ];
}
