/** The aliases that disassemblers prefer, such as `cmp` for a `subs` into the zero register. */
import { toUnsigned } from "../../support/integers.js";
import {
  type Aarch64Instruction,
  type Condition,
  type Count,
  count,
  type General,
  general,
  type Immediate,
  immediate,
  type Operand,
  STACK_REGISTER,
  shiftedValue,
  type Vector,
  ZERO_REGISTER,
} from "./instruction.js";

export const CONDITION_NAMES = "eq ne cs cc mi pl vs vc hi ls ge lt gt le al nv".split(" ");

type Spelling = readonly [mnemonic: string, ...operands: Operand[]];

/** Null where the alias does not apply. Each declares the tuple of operands that its mnemonic has. */
type Alias = (operands: never) => Spelling | null;

export function preferredSpelling({ form, operands }: Aarch64Instruction): Spelling {
  const alias = ALIASES[form.mnemonic]?.(operands as never) ?? atomicStore(form.mnemonic, operands);
  return alias ?? [form.mnemonic, ...operands];
}

function isRegister(operand: Operand, number: number): boolean {
  return operand.kind === "general" && operand.number === number;
}

/** The alias that leaves out the operand at `position` where it is the zero register. */
function withoutZero(position: number, mnemonic: string): (operands: Operand[]) => Spelling | null {
  return (operands) =>
    isRegister(operands[position], ZERO_REGISTER) ? [mnemonic, ...operands.toSpliced(position, 1)] : null;
}

/** An update whose result is dropped, and that has no acquire ordering. */
function atomicStore(mnemonic: string, operands: readonly Operand[]): Spelling | null {
  if (!/^ld(add|clr|eor|set|[su]max|[su]min)l?[bh]?$/.test(mnemonic)) return null;
  return withoutZero(1, `st${mnemonic.slice(2)}`)([...operands]);
}

function add([target, source, amount]: Operand[]): Spelling | null {
  const addsNothing = amount.kind === "immediate" && amount.value === 0n && amount.shift === 0;
  const usesStack = isRegister(target, STACK_REGISTER) || isRegister(source, STACK_REGISTER);
  return addsNothing && usesStack ? ["mov", target, source] : null;
}

function fitsOneHalfword(value: bigint): boolean {
  return [0n, 16n, 32n, 48n].some((shift) => (value & ~(0xffffn << shift)) === 0n);
}

function or([target, left, right]: Operand[]): Spelling | null {
  if (left.kind === "arrangement") {
    return left.number === (right as Vector).number ? ["mov", target, left] : null;
  }
  if (!isRegister(left, ZERO_REGISTER)) return null;
  if (right.kind !== "immediate") return (right as General).modifier === null ? ["mov", target, right] : null;
  const inverse = toUnsigned(~right.value, (target as General).size);
  const isWideMove = fitsOneHalfword(right.value) || fitsOneHalfword(inverse);
  return isWideMove && !isRegister(target, STACK_REGISTER) ? null : ["mov", target, right];
}

function moveWide([target, piece]: [General, Immediate]): Spelling | null {
  return piece.value === 0n && piece.shift !== 0 ? null : ["mov", target, immediate(shiftedValue(piece))];
}

function moveInverted([target, piece]: [General, Immediate]): Spelling | null {
  if ((piece.value === 0n && piece.shift !== 0) || (target.size === 4 && piece.value === 0xffffn))
    return null;
  return ["mov", target, immediate(toUnsigned(~shiftedValue(piece), target.size))];
}

type Bitfield = [target: General, source: General, rotation: Count, top: Count];

/** The spelling by position and width: `inserts` where the field moves up, else `extracts`. */
function byPosition([target, source, rotation, top]: Bitfield, inserts: string, extracts: string): Spelling {
  if (top.value < rotation.value) {
    return [inserts, target, source, count(target.size * 8 - rotation.value), count(top.value + 1)];
  }
  return [extracts, target, source, rotation, count(top.value - rotation.value + 1)];
}

const EXTENDED_WIDTHS: Readonly<Record<number, string>> = { 7: "b", 15: "h", 31: "w" };

function signedBitfield(operands: Bitfield): Spelling {
  const [target, source, rotation, top] = operands;
  if (top.value === target.size * 8 - 1) return ["asr", target, source, rotation];
  const width = EXTENDED_WIDTHS[top.value];
  if (rotation.value === 0 && width !== undefined) return [`sxt${width}`, target, general(source.number, 4)];
  return byPosition(operands, "sbfiz", "sbfx");
}

function unsignedBitfield(operands: Bitfield): Spelling {
  const [target, source, rotation, top] = operands;
  const bits = target.size * 8;
  if (top.value === bits - 1) return ["lsr", target, source, rotation];
  if (top.value + 1 === rotation.value) return ["lsl", target, source, count(bits - rotation.value)];
  const width = EXTENDED_WIDTHS[top.value];
  if (rotation.value === 0 && bits === 32 && width !== undefined) return [`uxt${width}`, target, source];
  return byPosition(operands, "ubfiz", "ubfx");
}

function mergedBitfield(operands: Bitfield): Spelling {
  const [target, source, rotation, top] = operands;
  if (source.number !== ZERO_REGISTER || top.value >= rotation.value) {
    return byPosition(operands, "bfi", "bfxil");
  }
  return ["bfc", target, count(target.size * 8 - rotation.value), count(top.value + 1)];
}

/** A conditional select between a register and its own variation; `ofZero` names it for the zero register. */
function variation(mnemonic: string, ofZero?: string): Alias {
  return ([target, first, second, { code }]: [General, General, General, Condition]) => {
    if (first.number !== second.number || code >= 14) return null;
    const inverse: Condition = { kind: "condition", code: code ^ 1 };
    if (first.number === ZERO_REGISTER && ofZero !== undefined) return [ofZero, target, inverse];
    return [mnemonic, target, first, inverse];
  };
}

function unshifted(mnemonic: string): Alias {
  return ([target, source, shift]: [Vector, Vector, Count]) =>
    shift.value === 0 ? [mnemonic, target, source] : null;
}

const ALIASES: Readonly<Record<string, Alias | undefined>> = {
  add,
  adds: withoutZero(0, "cmn"),
  sub: withoutZero(1, "neg"),
  subs: (operands: Operand[]) => withoutZero(0, "cmp")(operands) ?? withoutZero(1, "negs")(operands),
  sbc: withoutZero(1, "ngc"),
  sbcs: withoutZero(1, "ngcs"),
  ands: withoutZero(0, "tst"),
  orr: or,
  orn: withoutZero(1, "mvn"),
  movz: moveWide,
  movn: moveInverted,
  sbfm: signedBitfield,
  ubfm: unsignedBitfield,
  bfm: mergedBitfield,
  extr: ([target, high, low, shift]: [General, General, General, Count]) =>
    high.number === low.number ? ["ror", target, low, shift] : null,
  csinc: variation("cinc", "cset"),
  csinv: variation("cinv", "csetm"),
  csneg: variation("cneg"),
  madd: withoutZero(3, "mul"),
  msub: withoutZero(3, "mneg"),
  smaddl: withoutZero(3, "smull"),
  smsubl: withoutZero(3, "smnegl"),
  umaddl: withoutZero(3, "umull"),
  umsubl: withoutZero(3, "umnegl"),
  irg: withoutZero(2, "irg"),
  sys: withoutZero(4, "sys"),
  "b.cond": ([{ code }, target]: [Condition, Operand]) => [`b.${CONDITION_NAMES[code]}`, target],
  ret: ([link]: [General]) => (link.number === 30 ? ["ret"] : null),
  umov: ([target, lane]: [General, Vector]) => (lane.laneSize >= 4 ? ["mov", target, lane] : null),
  sshll: unshifted("sxtl"),
  sshll2: unshifted("sxtl2"),
  ushll: unshifted("uxtl"),
  ushll2: unshifted("uxtl2"),
};
