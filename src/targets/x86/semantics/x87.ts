/** The x87's loads, stores, arithmetic, comparisons and control. */
import type { Value } from "../../../ir/function.js";
import { Op } from "../../../ir/ops.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { floatComparisonFlags, getFlag, setFlags } from "../flags.js";
import { EXTENDED_SIZE } from "../intrinsics/x87.js";
import { DEFAULT_CONTROL_WORD, Flag } from "../registers.js";
import {
  getStack,
  popStack,
  pushStack,
  setConditionCodes,
  setStack,
  setStatusWord,
  statusWord,
} from "../x87-stack.js";
import { ROUNDINGS } from "./float.js";

export const X87_CONSTANTS = {
  fldz: 0n,
  fld1: 0x3fff_8000000000000000n,
  fldpi: 0x4000_c90fdaa22168c235n,
  fldl2t: 0x4000_d49a784bcd1b8afen,
  fldl2e: 0x3fff_b8aa3b295c17f0bcn,
  fldlg2: 0x3ffd_9a209a84fbcff799n,
  fldln2: 0x3ffe_b17217f7d1cf79acn,
};

const ARITHMETIC = {
  add: { op: Op.FLOAT_ADD, isReversed: false },
  mul: { op: Op.FLOAT_MULT, isReversed: false },
  sub: { op: Op.FLOAT_SUB, isReversed: false },
  subr: { op: Op.FLOAT_SUB, isReversed: true },
  div: { op: Op.FLOAT_DIV, isReversed: false },
  divr: { op: Op.FLOAT_DIV, isReversed: true },
};

const MOVE_CONDITIONS = { b: Flag.CARRY, e: Flag.ZERO, be: Flag.BELOW_OR_EQUAL, u: Flag.PARITY };
const ROUNDING_SHIFT = 10;
const EXCEPTION_MASKS = 0x3f;
const ENVIRONMENT_SIZE = 28;

/** Reads the last operand as an extended float. */
type Source = (cpu: Cpu) => Value;

const floatSource: Source = (cpu) =>
  cpu.ir.convert(Op.FLOAT_FLOAT2FLOAT, cpu.read(cpu.operands.length - 1), EXTENDED_SIZE);
const integerSource: Source = (cpu) => cpu.ir.convert(Op.FLOAT_INT2FLOAT, cpu.read(0), EXTENDED_SIZE);

export function x87Semantics(): SemanticsTable {
  const compareWithSecond = compare((cpu) => getStack(cpu, 1));
  const table: SemanticsTable = {
    fld: (cpu) => pushStack(cpu, floatSource(cpu)),
    fild: (cpu) => pushStack(cpu, integerSource(cpu)),
    fst: store,
    fstp: popping(store),
    fstpnce: popping(store),
    fist: storeInteger,
    fistp: popping(storeInteger),
    fisttp: popping((cpu) => cpu.write(0, cpu.ir.convert(Op.FLOAT_TRUNC, getStack(cpu, 0), cpu.size))),
    fxch: exchange,
    fchs: onTop(Op.FLOAT_NEG),
    fabs: onTop(Op.FLOAT_ABS),
    fsqrt: onTop(Op.FLOAT_SQRT),
    frndint: (cpu) =>
      setStack(
        cpu,
        0,
        byRounding(cpu, (op) => cpu.ir.unary(op, getStack(cpu, 0))),
      ),
    fcom: compare(floatSource),
    fucom: compare(floatSource),
    ficom: compare(integerSource),
    fcomp: popping(compare(floatSource)),
    fucomp: popping(compare(floatSource)),
    ficomp: popping(compare(integerSource)),
    fcompp: popping(compareWithSecond, 2),
    fucompp: popping(compareWithSecond, 2),
    ftst: compare(({ ir }) => ir.constant(0n, EXTENDED_SIZE)),
    fcomi: compareToFlags,
    fucomi: compareToFlags,
    fcomip: popping(compareToFlags),
    fucomip: popping(compareToFlags),
    ffreep: (cpu) => popStack(cpu),
    fdecstp: (cpu) => pushStack(cpu, getStack(cpu, 7)),
    fincstp: rotateUp,
    fnstsw: (cpu) => cpu.write(0, statusWord(cpu)),
    fnstcw: (cpu) => cpu.write(0, cpu.ir.get(cpu.registers.controlWord)),
    fldcw: (cpu) => cpu.ir.set(cpu.registers.controlWord, cpu.read(0)),
    fninit: initialise,
    fnstenv: storeEnvironment,
    fldenv: loadEnvironment,
    fnsave: saveState,
    frstor: restoreState,
  };
  for (const [name, bits] of Object.entries(X87_CONSTANTS)) {
    table[name] = (cpu) => pushStack(cpu, cpu.ir.constant(bits, EXTENDED_SIZE));
  }
  for (const [name, { op, isReversed }] of Object.entries(ARITHMETIC)) {
    table[`f${name}`] = arithmetic(op, isReversed, floatSource);
    table[`f${name}p`] = popping(table[`f${name}`]);
    table[`fi${name}`] = arithmetic(op, isReversed, integerSource);
  }
  for (const [name, flag] of Object.entries(MOVE_CONDITIONS)) {
    table[`fcmov${name}`] = (cpu) =>
      setStack(cpu, 0, cpu.ir.select(getFlag(cpu, flag), cpu.read(1), cpu.read(0)));
    table[`fcmovn${name}`] = (cpu) =>
      setStack(cpu, 0, cpu.ir.select(getFlag(cpu, flag), cpu.read(0), cpu.read(1)));
  }
  return table;
}

function popping(semantics: Semantics, count = 1): Semantics {
  return (cpu) => {
    semantics(cpu);
    popStack(cpu, count);
  };
}

/** The depth of an operand in the stack. With an operand in memory, the other is the top. */
function depthOf(cpu: Cpu, index: number): number {
  const operand = cpu.operands[index];
  return operand.kind === "x87" ? operand.number : 0;
}

function store(cpu: Cpu): void {
  const top = getStack(cpu, 0);
  if (cpu.isMemory(0)) cpu.write(0, cpu.ir.convert(Op.FLOAT_FLOAT2FLOAT, top, cpu.size));
  else setStack(cpu, depthOf(cpu, 0), top);
}

/** Chooses among the results that `round` gives for each rounding, by the control word. */
function byRounding({ ir, registers }: Cpu, round: (op: Op) => Value): Value {
  const mode = ir.and(ir.get(registers.controlWord), 3 << ROUNDING_SHIFT);
  if (mode.op === Op.CONSTANT) return round(ROUNDINGS[Number(mode.literal) >> ROUNDING_SHIFT]);
  return ROUNDINGS.map(round).reduce((others, result, bits) =>
    ir.select(ir.equal(mode, bits << ROUNDING_SHIFT), result, others),
  );
}

function storeInteger(cpu: Cpu): void {
  const { ir, size } = cpu;
  const top = getStack(cpu, 0);
  cpu.write(
    0,
    byRounding(cpu, (op) =>
      ir.convert(Op.FLOAT_TRUNC, op === Op.FLOAT_ROUND_ZERO ? top : ir.unary(op, top), size),
    ),
  );
}

function exchange(cpu: Cpu): void {
  const [top, other] = [cpu.read(0), cpu.read(1)];
  setStack(cpu, 0, other);
  setStack(cpu, depthOf(cpu, 1), top);
}

function rotateUp(cpu: Cpu): void {
  const top = getStack(cpu, 0);
  popStack(cpu);
  setStack(cpu, 7, top);
}

function onTop(op: Op): Semantics {
  return (cpu) => setStack(cpu, 0, cpu.ir.unary(op, getStack(cpu, 0)));
}

function arithmetic(op: Op, isReversed: boolean, source: Source): Semantics {
  return (cpu) => {
    const depth = depthOf(cpu, 0);
    const [a, b] = [getStack(cpu, depth), source(cpu)];
    setStack(cpu, depth, isReversed ? cpu.ir.binary(op, b, a) : cpu.ir.binary(op, a, b));
  };
}

function compare(source: Source): Semantics {
  return (cpu) => {
    const flags = floatComparisonFlags(cpu.ir, getStack(cpu, 0), source(cpu));
    setConditionCodes(cpu, [() => flags(Flag.CARRY), null, () => flags(Flag.PARITY), () => flags(Flag.ZERO)]);
  };
}

function compareToFlags(cpu: Cpu): void {
  setFlags(cpu, floatComparisonFlags(cpu.ir, cpu.read(0), cpu.read(1)));
}

function initialise(cpu: Cpu): void {
  cpu.ir.set(cpu.registers.controlWord, cpu.ir.constant(DEFAULT_CONTROL_WORD, 2));
  setConditionCodes(cpu, []);
  popStack(cpu, 8);
}

/** The control and status words lead; the tags and the pointers to the last instruction are not modelled. */
function storeEnvironment(cpu: Cpu): void {
  const { ir, registers } = cpu;
  const control = ir.get(registers.controlWord);
  const unused = ir.constant(-1n, 2);
  const words = [control, unused, statusWord(cpu), unused];
  for (const [index, word] of words.entries()) ir.store(ir.add(cpu.addressOf(0), index * 2), word);
  for (let offset = 8; offset < ENVIRONMENT_SIZE; offset += 4) {
    ir.store(ir.add(cpu.addressOf(0), offset), ir.constant(offset === 8 ? -1n : 0n, 4));
  }
  ir.set(registers.controlWord, ir.or(control, EXCEPTION_MASKS));
}

function loadEnvironment(cpu: Cpu): void {
  const { ir, registers } = cpu;
  ir.set(registers.controlWord, ir.load(cpu.addressOf(0), 2));
  setStatusWord(cpu, ir.load(ir.add(cpu.addressOf(0), 4), 2));
}

function savedRegister(cpu: Cpu, depth: number): Value {
  return cpu.ir.add(cpu.addressOf(0), ENVIRONMENT_SIZE + depth * EXTENDED_SIZE);
}

function saveState(cpu: Cpu): void {
  storeEnvironment(cpu);
  for (let depth = 0; depth < 8; depth++) cpu.ir.store(savedRegister(cpu, depth), getStack(cpu, depth));
  initialise(cpu);
}

function restoreState(cpu: Cpu): void {
  loadEnvironment(cpu);
  for (let depth = 0; depth < 8; depth++)
    setStack(cpu, depth, cpu.ir.load(savedRegister(cpu, depth), EXTENDED_SIZE));
}
