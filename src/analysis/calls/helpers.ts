/** Replaces calls to the compiler's run-time helpers by the operations that they stand for. */
import { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import * as intrinsics from "../../ir/intrinsic.js";
import { Op } from "../../ir/ops.js";
import { calledName } from "../interface/signature.js";
import type { Analysis } from "../state/context.js";

type Replacement = (build: ValueFactory, args: readonly Value[], size: number) => Value;

const OPERATORS: Readonly<Record<string, Op>> = {
  div: Op.INT_SDIV,
  udiv: Op.INT_DIV,
  mod: Op.INT_SREM,
  umod: Op.INT_REM,
  mul: Op.INT_MULT,
  ashl: Op.INT_LEFT,
  lshr: Op.INT_RIGHT,
  ashr: Op.INT_SRIGHT,
};
const FLOAT_OPERATORS: Readonly<Record<string, Op>> = {
  add: Op.FLOAT_ADD,
  sub: Op.FLOAT_SUB,
  mul: Op.FLOAT_MULT,
  div: Op.FLOAT_DIV,
};
const COUNTS: Readonly<Record<string, Op>> = {
  popcount: Op.POPCOUNT,
  clz: Op.LZCOUNT,
  ctz: Op.TZCOUNT,
  bswap: Op.BYTE_SWAP,
};
const CONVERSIONS: Readonly<Record<string, Op>> = {
  extend: Op.FLOAT_FLOAT2FLOAT,
  trunc: Op.FLOAT_FLOAT2FLOAT,
  fix: Op.FLOAT_TRUNC,
  fixuns: Op.FLOAT_TRUNC_UNSIGNED,
  float: Op.FLOAT_INT2FLOAT,
  floatun: Op.FLOAT_UINT2FLOAT,
};
const ATOMICS: Readonly<Record<string, intrinsics.Intrinsic>> = {
  ldadd: intrinsics.ATOMIC_ADD,
  ldset: intrinsics.ATOMIC_OR,
  ldeor: intrinsics.ATOMIC_XOR,
  ldclr: intrinsics.ATOMIC_AND,
  swp: intrinsics.ATOMIC_EXCHANGE,
};

/** The names are libgcc's: an operation, then the machine modes of its operands. */
const PATTERNS: readonly (readonly [RegExp, (match: RegExpExecArray) => Replacement])[] = [
  [
    /^__(u?div|u?mod|mul|ashl|lshr|ashr)[sdt]i3$/,
    ([, name]) =>
      (build, [a, b]) =>
        build.binary(OPERATORS[name], a, b),
  ],
  [
    /^__(add|sub|mul|div)[sdt]f3$/,
    ([, name]) =>
      (build, [a, b]) =>
        build.binary(FLOAT_OPERATORS[name], a, b),
  ],
  [
    /^__(popcount|clz|ctz|bswap)[sd]i2$/,
    ([, name]) =>
      (build, [a], size) =>
        build.resize(build.unary(COUNTS[name], a), size),
  ],
  [
    /^__(extend|trunc|fixuns|fix|floatun|float)(?:[sdtx][fi]){2}2?$/,
    ([, name]) =>
      (build, [a], size) =>
        build.convert(CONVERSIONS[name], a, size),
  ],
  [/^__(eq|ne|lt|le|gt|ge|unord)[sdt]f2$/, ([, name]) => floatComparison(name)],
  [
    /^__aarch64_(ldadd|ldset|ldeor|ldclr|swp)[1248]_/,
    ([, name]) =>
      (build, [value, address], size) =>
        build.intrinsic(ATOMICS[name], [address, name === "ldclr" ? build.not(value) : value], size),
  ],
  [
    /^__aarch64_cas[1248]_/,
    () =>
      (build, [expected, value, address], size) =>
        build.intrinsic(intrinsics.ATOMIC_COMPARE_EXCHANGE, [address, expected, value], size),
  ],
];

/** Each gives a number whose comparison with zero, by its own operator, is the answer. */
function floatComparison(name: string): Replacement {
  return (build, [a, b], size) => {
    const choose = (condition: Value, yes: number, no: number): Value =>
      build.select(condition, build.constant(yes, size), build.constant(no, size));
    if (name === "unord")
      return choose(build.boolOr(build.unary(Op.FLOAT_NAN, a), build.unary(Op.FLOAT_NAN, b)), 1, 0);
    if (name === "eq" || name === "ne") return choose(build.binary(Op.FLOAT_EQUAL, a, b), 0, 1);
    const isLess = name.startsWith("l");
    const test = build.binary(
      name.endsWith("t") ? Op.FLOAT_LESS : Op.FLOAT_LESSEQUAL,
      isLess ? a : b,
      isLess ? b : a,
    );
    return choose(test, isLess ? -1 : 1, isLess ? 1 : -1);
  };
}

function replacementFor(name: string): Replacement | null {
  if (!name.startsWith("__")) return null;
  for (const [pattern, make] of PATTERNS) {
    const match = pattern.exec(name);
    if (match !== null) return make(match);
  }
  return null;
}

/** Whether calls to a function of this name become operations, whoever defines it. */
export function isRuntimeHelper(name: string): boolean {
  return replacementFor(name) !== null;
}

export function replaceHelperCalls(analysis: Analysis): boolean {
  const build = new ValueFactory(analysis.fn);
  let changed = false;
  for (const call of analysis.fn.values(Op.CALL)) {
    const name = calledName(call);
    if (name === null || call.size === 0) continue;
    const args = call.args.slice(1);
    const replacement =
      replacementFor(name)?.(build.before(call), args, call.size) ??
      threadVariable(analysis, name, args, build);
    if (replacement === null) continue;
    call.replaceWith(replacement);
    changed = true;
  }
  return changed;
}

/** The address that `__tls_get_addr` gives, where its argument is a known pair of slots. */
function threadVariable(
  { program, fn }: Analysis,
  name: string,
  [pair]: readonly Value[],
  build: ValueFactory,
): Value | null {
  if (!/_tls_get_addr(_opt)?$/.test(name) || pair?.op !== Op.ADDRESS) return null;
  const offset = program.image.read(pair.literal + BigInt(fn.pointerSize), fn.pointerSize);
  return offset === null ? null : build.address((program.image.contents.threadBlockBase ?? 0n) + offset);
}
