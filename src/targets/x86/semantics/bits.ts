/** Testing, counting and selecting bits: the old instructions, and those of BMI. */
import type { Value } from "../../../ir/function.js";
import { ATOMIC_AND, ATOMIC_OR, ATOMIC_XOR, type Intrinsic } from "../../../ir/intrinsic.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import { Op } from "../../../ir/ops.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { isBitSet, logicFlags, setFlags, setOnlyFlags, updateFlags, withCarry } from "../flags.js";
import { CRC32C, DEPOSIT_BITS, EXTRACT_BITS } from "../intrinsics/bits.js";
import type { UnaryLane } from "../lanes.js";
import { Flag } from "../registers.js";

export function bitSemantics(): SemanticsTable {
  const isZero: UnaryLane = (ir, a) => ir.equal(a, 0);
  return {
    bt: testBit(null),
    bts: testBit({ op: Op.INT_OR, atomic: ATOMIC_OR }),
    btr: testBit({ op: Op.INT_AND, atomic: ATOMIC_AND }),
    btc: testBit({ op: Op.INT_XOR, atomic: ATOMIC_XOR }),
    bsf: scan((ir, a) => ir.unary(Op.TZCOUNT, a)),
    bsr: scan((ir, a) => ir.xor(ir.unary(Op.LZCOUNT, a), a.size * 8 - 1)),
    popcnt: scan((ir, a) => ir.unary(Op.POPCOUNT, a)),
    tzcnt: withCarryFromSource((ir, a) => ir.unary(Op.TZCOUNT, a), isZero),
    lzcnt: withCarryFromSource((ir, a) => ir.unary(Op.LZCOUNT, a), isZero),
    blsr: withCarryFromSource((ir, a) => ir.and(a, ir.sub(a, 1)), isZero),
    blsmsk: withCarryFromSource((ir, a) => ir.xor(a, ir.sub(a, 1)), isZero),
    blsi: withCarryFromSource(
      (ir, a) => ir.and(a, ir.negate(a)),
      (ir, a) => ir.notEqual(a, 0),
    ),
    andn: (cpu) => writeLogic(cpu, cpu.ir.and(cpu.ir.not(cpu.read(1)), cpu.read(2))),
    bextr: extractField,
    bzhi: keepLowBits,
    pdep: maskedMove(DEPOSIT_BITS),
    pext: maskedMove(EXTRACT_BITS),
    crc32: checksum,
  };
}

/** How a bit test changes the bit. */
interface BitUpdate {
  readonly op: Op;
  readonly atomic: Intrinsic;
}

function testBit(update: BitUpdate | null): Semantics {
  return (cpu) => {
    const { ir, size } = cpu;
    const position = ir.and(cpu.read(1, 1), size * 8 - 1);
    const address = cpu.isMemory(0) ? addressOfWord(cpu) : null;
    const old = update === null ? readWord(cpu, address) : changeBit(cpu, address, position, update);
    const carry = (): Value =>
      position.op === Op.CONSTANT
        ? isBitSet(ir, old, Number(position.literal))
        : isBitSet(ir, ir.shiftRight(old, position), 0);
    updateFlags(cpu, { [Flag.CARRY]: carry });
  };
}

/** A position in a register may lead to any word of memory. */
function addressOfWord(cpu: Cpu): Value {
  const { ir, size } = cpu;
  if (cpu.operands[1].kind === "immediate") return cpu.addressOf(0);
  const word = ir.shiftRightSigned(cpu.read(1), Math.log2(size * 8));
  return ir.add(cpu.addressOf(0), ir.mul(ir.signExtend(word, cpu.wordSize), size));
}

function readWord(cpu: Cpu, address: Value | null): Value {
  return address === null ? cpu.read(0) : cpu.ir.load(address, cpu.size);
}

/** Gives the old word. */
function changeBit(cpu: Cpu, address: Value | null, position: Value, { op, atomic }: BitUpdate): Value {
  const { ir, size } = cpu;
  const bit = ir.shiftLeft(ir.constant(1n, size), position);
  const mask = op === Op.INT_AND ? ir.not(bit) : bit;
  if (address !== null && cpu.instruction.prefix === "lock")
    return ir.intrinsic(atomic, [address, mask], size);
  const old = readWord(cpu, address);
  if (address === null) cpu.write(0, ir.binary(op, old, mask));
  else ir.store(address, ir.binary(op, old, mask));
  return old;
}

/** The zero flag tells of the source. For a zero source, `bsf` and `bsr` may give any result. */
function scan(count: UnaryLane): Semantics {
  return (cpu) => {
    const { ir } = cpu;
    const source = cpu.read(1);
    cpu.write(0, count(ir, source));
    setOnlyFlags(cpu, { [Flag.ZERO]: () => ir.equal(source, 0) });
  };
}

function withCarryFromSource(operate: UnaryLane, carry: UnaryLane): Semantics {
  return (cpu) => {
    const { ir } = cpu;
    const source = cpu.read(1);
    const result = operate(ir, source);
    cpu.write(0, result);
    setFlags(
      cpu,
      withCarry(ir, logicFlags(ir, result), () => carry(ir, source)),
    );
  };
}

function writeLogic(cpu: Cpu, result: Value): void {
  cpu.write(0, result);
  setFlags(cpu, logicFlags(cpu.ir, result));
}

function lowBits(ir: MachineBuilder, value: Value, count: Value): Value {
  return ir.and(value, ir.sub(ir.shiftLeft(ir.constant(1n, value.size), count), 1));
}

function extractField(cpu: Cpu): void {
  const { ir } = cpu;
  const field = cpu.read(2, 2);
  writeLogic(cpu, lowBits(ir, ir.shiftRight(cpu.read(1), ir.extract(field, 0, 1)), ir.extract(field, 1, 1)));
}

function keepLowBits(cpu: Cpu): void {
  const { ir, size } = cpu;
  const count = cpu.read(2, 1);
  const result = lowBits(ir, cpu.read(1), count);
  cpu.write(0, result);
  setFlags(
    cpu,
    withCarry(ir, logicFlags(ir, result), () => ir.boolNot(ir.less(count, size * 8))),
  );
}

function maskedMove(bySize: Readonly<Record<number, Intrinsic>>): Semantics {
  return (cpu) => cpu.write(0, cpu.ir.intrinsic(bySize[cpu.size], [cpu.read(1), cpu.read(2)], cpu.size));
}

function checksum(cpu: Cpu): void {
  const data = cpu.read(1);
  cpu.write(0, cpu.ir.intrinsic(CRC32C[data.size], [cpu.read(0, 4), data], 4));
}
