/** The FPU, as MIPS64 uses it, and MIPS32 code for 32-bit float registers (FP32) or for either width (FPXX). */
import type { ValueFactory } from "../../ir/factory.js";
import { floatFromNumber } from "../../ir/float.js";
import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import type { Row } from "../encoding-table.js";
import { floatCondition } from "./control.js";
import { rdOf, rtOf, setConditionOf } from "./fields.js";
import type { Condition, Semantics } from "./instruction.js";

/** The letter in a mnemonic, the bytes of a value, and the word of the format's first instruction. */
interface Format {
  readonly letter: string;
  readonly size: 4 | 8;
  readonly word: number;
}

const SINGLE: Format = { letter: "s", size: 4, word: 0x46000000 };
const DOUBLE: Format = { letter: "d", size: 8, word: 0x46200000 };
const WORD: Format = { letter: "w", size: 4, word: 0x46800000 };
const LONG: Format = { letter: "l", size: 8, word: 0x46a00000 };

/** The second eight differ from the first only in raising an exception for a NaN. */
const COMPARISON_NAMES = "f un eq ueq olt ult ole ule sf ngle seq ngl lt nge le ngt".split(" ");

const COMPARISONS: readonly ((b: ValueFactory, x: Value, y: Value) => Value)[] = [
  (b) => b.boolean(false),
  unordered,
  (b, x, y) => b.binary(Op.FLOAT_EQUAL, x, y),
  (b, x, y) => b.boolOr(unordered(b, x, y), b.binary(Op.FLOAT_EQUAL, x, y)),
  (b, x, y) => b.binary(Op.FLOAT_LESS, x, y),
  (b, x, y) => b.boolNot(b.binary(Op.FLOAT_LESSEQUAL, y, x)),
  (b, x, y) => b.binary(Op.FLOAT_LESSEQUAL, x, y),
  (b, x, y) => b.boolNot(b.binary(Op.FLOAT_LESS, y, x)),
];

function unordered(b: ValueFactory, x: Value, y: Value): Value {
  const isNan = b.unary(Op.FLOAT_NAN, x);
  return x === y ? isNan : b.boolOr(isNan, b.unary(Op.FLOAT_NAN, y));
}

function reciprocal(b: ValueFactory, x: Value): Value {
  return b.binary(Op.FLOAT_DIV, b.constant(floatFromNumber(1, x.size), x.size), x);
}

function arithmeticRows({ letter: f, size, word }: Format): Row<Semantics>[] {
  const two = `{fd${size}},{fs${size}}`;
  const binary = (name: string, code: number, op: Op): Row<Semantics> => [
    `${name}.${f} ${two},{ft${size}}`,
    word | code,
    (b, o) => o.setFd(b.binary(op, o.fs(size), o.ft(size))),
  ];
  const unary = (
    name: string,
    code: number,
    compute: (b: ValueFactory, x: Value) => Value,
  ): Row<Semantics> => [`${name}.${f} ${two}`, word | code, (b, o) => o.setFd(compute(b, o.fs(size)))];
  const moveIf = (name: string, tested: string, code: number, build: Condition["build"]): Row<Semantics> => [
    `${name}.${f} ${two},${tested}`,
    word | code,
    (b, o) => o.setFd(b.select(build(b, o), o.fs(size), o.fd(size))),
  ];
  // Before release 6 the product is rounded before it is added.
  const multiplyAdd = (name: string, code: number, op: Op, isNegated: boolean): Row<Semantics> => [
    `${name}.${f} {fd${size}},{fr${size}},{fs${size}},{ft${size}}`,
    0x4c000000 | code | (size === 8 ? 1 : 0),
    (b, o) => {
      const sum = b.binary(op, b.binary(Op.FLOAT_MULT, o.fs(size), o.ft(size)), o.fr(size));
      o.setFd(isNegated ? b.unary(Op.FLOAT_NEG, sum) : sum);
    },
  ];
  const compare = (name: string, code: number): Row<Semantics> => [
    `c.${name}.${f} {ccOut,}{fs${size}},{ft${size}}`,
    word | 0x30 | code,
    (b, o) =>
      b.set(
        o.registers.floatConditions[setConditionOf(o.word)],
        COMPARISONS[code & 7](b, o.fs(size), o.ft(size)),
      ),
  ];
  return [
    binary("add", 0x00, Op.FLOAT_ADD),
    binary("sub", 0x01, Op.FLOAT_SUB),
    binary("mul", 0x02, Op.FLOAT_MULT),
    binary("div", 0x03, Op.FLOAT_DIV),
    unary("sqrt", 0x04, (b, x) => b.unary(Op.FLOAT_SQRT, x)),
    unary("abs", 0x05, (b, x) => b.unary(Op.FLOAT_ABS, x)),
    unary("mov", 0x06, (_, x) => x),
    unary("neg", 0x07, (b, x) => b.unary(Op.FLOAT_NEG, x)),
    unary("recip", 0x15, reciprocal),
    unary("rsqrt", 0x16, (b, x) => reciprocal(b, b.unary(Op.FLOAT_SQRT, x))),
    moveIf("movf", "{cc}", 0x00011, floatCondition(false).build),
    moveIf("movt", "{cc}", 0x10011, floatCondition(true).build),
    moveIf("movz", "{rt}", 0x12, (b, o) => b.equal(o.rt(), 0)),
    moveIf("movn", "{rt}", 0x13, (b, o) => b.notEqual(o.rt(), 0)),
    multiplyAdd("madd", 0x20, Op.FLOAT_ADD, false),
    multiplyAdd("msub", 0x28, Op.FLOAT_SUB, false),
    multiplyAdd("nmadd", 0x30, Op.FLOAT_ADD, true),
    multiplyAdd("nmsub", 0x38, Op.FLOAT_SUB, true),
    ...COMPARISON_NAMES.map(compare),
  ];
}

/** `rounding` is applied first. */
function conversion(
  name: string,
  code: number,
  to: Format,
  from: Format,
  op: Op,
  rounding?: Op,
): Row<Semantics> {
  return [
    `${name}.${to.letter}.${from.letter} {fd${to.size}},{fs${from.size}}`,
    from.word | code,
    (b, o) => {
      const source = o.fs(from.size);
      o.setFd(b.convert(op, rounding === undefined ? source : b.unary(rounding, source), to.size));
    },
  ];
}

function conversionRows(): Row<Semantics>[] {
  const toIntegers = (to: Format, roundCode: number, convertCode: number): Row<Semantics>[] =>
    [SINGLE, DOUBLE].flatMap((from) => [
      conversion("round", roundCode, to, from, Op.FLOAT_TRUNC, Op.FLOAT_ROUND_EVEN),
      conversion("trunc", roundCode + 1, to, from, Op.FLOAT_TRUNC),
      conversion("ceil", roundCode + 2, to, from, Op.FLOAT_TRUNC, Op.FLOAT_CEIL),
      conversion("floor", roundCode + 3, to, from, Op.FLOAT_TRUNC, Op.FLOAT_FLOOR),
      conversion("cvt", convertCode, to, from, Op.FLOAT_TRUNC, Op.FLOAT_ROUND_EVEN),
    ]);
  return [
    ...toIntegers(WORD, 0x0c, 0x24),
    ...toIntegers(LONG, 0x08, 0x25),
    conversion("cvt", 0x20, SINGLE, DOUBLE, Op.FLOAT_FLOAT2FLOAT),
    conversion("cvt", 0x20, SINGLE, WORD, Op.FLOAT_INT2FLOAT),
    conversion("cvt", 0x20, SINGLE, LONG, Op.FLOAT_INT2FLOAT),
    conversion("cvt", 0x21, DOUBLE, SINGLE, Op.FLOAT_FLOAT2FLOAT),
    conversion("cvt", 0x21, DOUBLE, WORD, Op.FLOAT_INT2FLOAT),
    conversion("cvt", 0x21, DOUBLE, LONG, Op.FLOAT_INT2FLOAT),
  ];
}

function load(size: number): Semantics {
  return (b, o) => o.setFloat(rtOf(o.word), b.load(o.effectiveAddress(), size));
}

function store(size: number): Semantics {
  return (b, o) => b.store(o.effectiveAddress(), o.ft(size));
}

function loadIndexed(size: number): Semantics {
  return (b, o) => o.setFd(b.load(b.add(o.rs(), o.rt()), size));
}

function storeIndexed(size: number): Semantics {
  return (b, o) => b.store(b.add(o.rs(), o.rt()), o.fs(size));
}

function moveIntegerIf({ build }: Condition): Semantics {
  return (b, o) => o.setRd(b.select(build(b, o), o.rs(), o.rd()));
}

export function floatRows(): Row<Semantics>[] {
  return [
    ["lwc1 {ft4},{imm}({rs})", 0xc4000000, load(4)],
    ["ldc1 {ft8},{imm}({rs})", 0xd4000000, load(8)],
    ["swc1 {ft4},{imm}({rs})", 0xe4000000, store(4)],
    ["sdc1 {ft8},{imm}({rs})", 0xf4000000, store(8)],
    ["lwxc1 {fd4},{rt}({rs})", 0x4c000000, loadIndexed(4)],
    ["ldxc1 {fd8},{rt}({rs})", 0x4c000001, loadIndexed(8)],
    ["swxc1 {fs4},{rt}({rs})", 0x4c000008, storeIndexed(4)],
    ["sdxc1 {fs8},{rt}({rs})", 0x4c000009, storeIndexed(8)],
    ["mfc1 {rtOut},{fs4}", 0x44000000, (_, o) => o.setRt(o.fs(4))],
    ["mfhc1 {rtOut},{fs8}", 0x44600000, (_, o) => o.setRt(o.float(rdOf(o.word), 4, 4))],
    ["mtc1 {rt},{fs4}", 0x44800000, (_, o) => o.setFloat(rdOf(o.word), o.rt(4))],
    ["mthc1 {rt},{fs8}", 0x44e00000, (_, o) => o.setFloat(rdOf(o.word), o.rt(4), 4)],
    ["movf {rd},{rs},{cc}", 0x00000001, moveIntegerIf(floatCondition(false))],
    ["movt {rd},{rs},{cc}", 0x00010001, moveIntegerIf(floatCondition(true))],
    ...arithmeticRows(SINGLE),
    ...arithmeticRows(DOUBLE),
    ...conversionRows(),
  ];
}

export function doublewordFloatRows(): Row<Semantics>[] {
  return [
    ["dmfc1 {rtOut},{fs8}", 0x44200000, (_, o) => o.setRt(o.fs(8))],
    ["dmtc1 {rt},{fs8}", 0x44a00000, (_, o) => o.setFloat(rdOf(o.word), o.rt())],
  ];
}
