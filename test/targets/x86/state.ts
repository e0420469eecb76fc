/** The state of the processor, laid out as runner.c's record, and random states that suit an instruction. */
import { floatFromNumber } from "../../../src/ir/float.js";
import { readInteger } from "../../../src/support/integers.js";
import type { Random } from "../word-machines/code.js";
import { hasMemoryOperand } from "./encodings.js";
import { iced, randomBits } from "./support.js";

export const CODE = 0x2000_0000n;
export const JUMP_TARGET = CODE + 64n;
export const DATA = 0x2000_1000n;
export const DATA_SIZE = 512;
export const AT = {
  length: 31,
  general: 32,
  flags: 160,
  jumped: 168,
  signal: 172,
  controlWord: 176,
  statusWord: 180,
  tags: 184,
  stack: 204,
  vectors: 288,
  masks: 2336,
  data: 2400,
  end: 2912,
};
export const DIRECTION_FLAG = 0x400n;
const ARITHMETIC_FLAGS = 0x8d5n;
const OPERAND_OFFSET = 128;
const STACK_OFFSET = 448;
const [AX, CX, DX, SP, BP, SI, DI] = [0, 1, 2, 4, 5, 6, 7];

export const TRANSCENDENTAL = /^(fsin|fcos|fsincos|fptan|fpatan|fyl2x|fyl2xp1|f2xm1)$/;

export type Decoded = InstanceType<typeof iced.Instruction>;

export function mnemonicOf(instruction: Decoded) {
  return iced.Mnemonic[instruction.mnemonic].toLowerCase();
}

export class State {
  constructor(readonly bytes = Buffer.alloc(AT.end)) {}

  get(offset: number, size: number) {
    return size === 8 ? this.bytes.readBigUInt64LE(offset) : readInteger(this.bytes, offset, size, false);
  }

  set(offset: number, size: number, value: bigint) {
    for (let done = 0; done < size; done += 4) {
      const count = Math.min(4, size - done);
      this.bytes.writeUIntLE(
        Number(BigInt.asUintN(count * 8, value >> BigInt(done * 8))),
        offset + done,
        count,
      );
    }
  }

  general(number: number) {
    return this.get(AT.general + 8 * number, 8);
  }

  setGeneral(number: number, value: bigint, size = 8) {
    this.set(AT.general + 8 * number, size, value);
  }
}

const EDGE_FLOATS = [
  0,
  -0,
  1,
  -1,
  Infinity,
  -Infinity,
  NaN,
  1e-40,
  1e-310,
  3e38,
  -1e308,
  65519.9,
  1e-7,
  2 ** 31,
];

function randomInteger(random: Random, size: number) {
  const width = random.below(3) ? size * 8 : 8 * random.pick([1, 2, 4, 8].filter((part) => part <= size));
  const sign = 1n << BigInt(width - 1);
  return random.below(2)
    ? randomBits(random, width)
    : random.pick([0n, 1n, -1n, sign, sign - 1n, randomBits(random, 5), -randomBits(random, 3)]);
}

/** Tame floats fit every integer type. */
function randomFloat(random: Random, size: number, isTame: boolean) {
  if (!isTame && random.below(3) === 0) return floatFromNumber(random.pick(EDGE_FLOATS), size);
  const bits = floatFromNumber((random.below(81) - 40.5) / 2 + 0.25 || 1, size);
  return random.below(2) ? bits : bits ^ randomBits(random, size * 4);
}

/** Fills the registers and memory with a few values of the instruction's own type, so that equal ones meet. */
function fillRandomly(state: State, instruction: Decoded, random: Random) {
  const { opCode } = instruction;
  const element = iced.MemorySizeExt.elementType(opCode.memorySize);
  opCode.free();
  const name = mnemonicOf(instruction);
  const isTame = random.below(2) === 0;
  const isFloat = iced.MemorySize[element].startsWith("Float");
  const ownSize = iced.MemorySizeExt.size(element);
  const size = name === "vcvtps2ph" ? 4 : ownSize >= 1 && (isFloat || ownSize <= 8) ? ownSize : 8;
  const pool = new State(Buffer.alloc(size * random.pick([2, 8, 24, 24])));
  for (let at = 0; at < pool.bytes.length; at += size) {
    pool.set(at, size, isFloat ? randomFloat(random, size, isTame) : randomInteger(random, size));
  }
  const fill = (start: number, end: number) => {
    for (let at = start; at + size <= end; at += size) {
      const from = size * random.below(pool.bytes.length / size);
      for (let byte = 0; byte < size; byte++) state.bytes[at + byte] = pool.bytes[from + byte];
    }
  };
  fill(AT.vectors, AT.data + OPERAND_OFFSET);
  fill(AT.data + OPERAND_OFFSET, AT.end);
  for (let at = AT.masks; at < AT.data; at += 8)
    state.set(at, 8, random.pick([-1n, random.bits(8), random.bits(8)]));
  const shared = state.get(AT.data + OPERAND_OFFSET, 8);
  for (let number = 0; number < 16; number++) {
    state.setGeneral(number, random.below(4) ? randomInteger(random, 8) : shared);
  }
  state.set(AT.flags, 8, (randomBits(random, 12) & (ARITHMETIC_FLAGS | DIRECTION_FLAG)) | 0x202n);
  const rounding = /^(fistp?|frndint|fnstcw)$/.test(name) ? random.below(4) : 0;
  state.set(AT.controlWord, 2, BigInt(0x37f | (rounding << 10)));
  state.set(AT.statusWord, 2, randomBits(random, 16) & 0x4700n);
  // A push needs an empty register.
  state.set(AT.tags, 2, instruction.fpuTopIncrement < 0 ? 0xc000n : 0n);
  for (let depth = 0; depth < 8; depth++) {
    const at = AT.stack + 10 * depth;
    if (TRANSCENDENTAL.test(name)) state.set(at, 10, floatFromNumber((1 + random.below(250)) / 1000, 10));
    else if (name.startsWith("f")) state.set(at, 10, randomFloat(random, 10, isTame));
    else fill(at, at + 8);
  }
}

function numberOf(register: number) {
  return iced.RegisterExt.number(iced.RegisterExt.fullRegister(register));
}

/** Points the memory operand into the data. False where its registers make that awkward. */
function aimOperand(state: State, instruction: Decoded, displacementOffset: number, random: Random) {
  const { memoryBase: base, memoryIndex: index, memoryIndexScale: scale } = instruction;
  const { Register, RegisterExt } = iced;
  if (RegisterExt.isGPR16(base) || instruction.memoryDisplSize === 2) return false;
  let rest = DATA + BigInt(OPERAND_OFFSET);
  if (instruction.isVsib) {
    const size = instruction.isVsib32 ? 4 : 8;
    for (let at = 0; at < 64; at += size) {
      state.set(AT.vectors + 64 * numberOf(index) + at, size, BigInt(random.below(32) - 16));
    }
  } else if (index !== Register.None) {
    if (index === base || (RegisterExt.isGPR(index) && numberOf(index) === SP)) return false;
    const value = BigInt(random.below(256) - (index === Register.AL ? 0 : 128));
    state.setGeneral(numberOf(index), value);
    rest -= value * BigInt(scale);
  }
  if (RegisterExt.isGPR(base))
    state.setGeneral(numberOf(base), rest - instruction.memoryDisplacement, RegisterExt.size(base));
  else if (base === Register.None) state.set(displacementOffset, 4, rest);
  else state.set(displacementOffset, 4, rest - instruction.nextIP);
  const isAbsolute64 =
    base === Register.None && index === Register.None && iced.Code[instruction.code].includes("moffs");
  if (isAbsolute64) state.set(displacementOffset, instruction.memoryDisplSize, rest);
  return true;
}

function usesInAddress(instruction: Decoded, numbers: readonly number[]) {
  return [instruction.memoryBase, instruction.memoryIndex].some(
    (register) => iced.RegisterExt.isGPR(register) && numbers.includes(numberOf(register)),
  );
}

/** Meets an instruction's other needs, before its memory operand is aimed. False where they conflict. */
function prepare(state: State, instruction: Decoded, random: Random) {
  const name = mnemonicOf(instruction);
  const operand = AT.data + OPERAND_OFFSET;
  const size = iced.MemorySizeExt.size(instruction.memorySize);
  state.setGeneral(SP, DATA + BigInt(STACK_OFFSET));
  if (instruction.isStringInstruction || /^v?maskmov(q|dqu)$/.test(name)) {
    state.setGeneral(SI, DATA + BigInt(OPERAND_OFFSET));
    state.setGeneral(DI, DATA + BigInt(OPERAND_OFFSET + random.pick([128, 128, 1, 3, 8, -2])));
    state.setGeneral(CX, BigInt(random.below(7)));
    if (random.below(3) === 0) state.setGeneral(AX, randomBits(random, 8) * 0x0101_0101_0101_0101n);
  } else if (/^(enter|leave)$/.test(name)) {
    state.setGeneral(BP, DATA + BigInt(STACK_OFFSET - 64));
    if (name === "enter") state.set(instruction.length - 3, 2, randomBits(random, 6));
  } else if (/^popf/.test(name)) {
    state.set(AT.data + STACK_OFFSET, 8, randomBits(random, 12) & (ARITHMETIC_FLAGS | DIRECTION_FLAG));
  } else if (/^(fldcw|fldenv|frstor)$/.test(name)) {
    state.set(
      operand,
      12,
      0x37fn | (randomBits(random, 2) << 10n) | ((randomBits(random, 16) & 0x4700n) << 32n),
    );
  } else if (
    /^bt[src]?$/.test(name) &&
    hasMemoryOperand(instruction) &&
    instruction.op1Kind === iced.OpKind.Register
  ) {
    const number = numberOf(instruction.op1Register);
    state.setGeneral(number, BigInt(random.below(1024) - 512));
    return !usesInAddress(instruction, [number]);
  } else if (/^i?div$/.test(name) && random.below(4)) {
    state.setGeneral(DX, random.pick([0n, 0n, -1n, 1n]));
    state.setGeneral(AX, randomBits(random, random.pick([7, 15, 31, 63])));
  } else if (/^cmpxchg(8|16)b$/.test(name) && random.below(2)) {
    state.setGeneral(AX, state.get(operand, size / 2), size / 2);
    state.setGeneral(DX, state.get(operand + size / 2, size / 2), size / 2);
  } else if (/^v?pcmpestr/.test(name)) {
    for (const number of [AX, DX]) state.setGeneral(number, BigInt(random.below(40) - 20));
  }
  return !(instruction.isStackInstruction && usesInAddress(instruction, [SP]));
}

/** Makes a jump, call or return lead to the runner's second exit. */
function aimControl(state: State, instruction: Decoded, immediateOffset: number, immediateSize: number) {
  if (instruction.flowControl === iced.FlowControl.Next) return;
  if (instruction.flowControl === iced.FlowControl.Return) state.set(AT.data + STACK_OFFSET, 8, JUMP_TARGET);
  else if (instruction.op0Kind === iced.OpKind.Memory) state.set(AT.data + OPERAND_OFFSET, 8, JUMP_TARGET);
  else if (instruction.op0Kind !== iced.OpKind.Register)
    state.set(immediateOffset, immediateSize, JUMP_TARGET - instruction.nextIP);
  else state.setGeneral(numberOf(instruction.op0Register), JUMP_TARGET);
}

/** A state for the instruction at the start of `code`, or null where none can be made. */
export function randomState(
  code: Uint8Array,
  bits: number,
  instruction: Decoded,
  random: Random,
): State | null {
  const decoder = new iced.Decoder(bits, code, iced.DecoderOptions.None);
  decoder.ip = CODE;
  decoder.decodeOut(instruction);
  const offsets = decoder.getConstantOffsets(instruction);
  const { displacementOffset, immediateOffset, immediateSize } = offsets;
  offsets.free();
  decoder.free();
  const registers = [instruction.op0Register, instruction.op1Register];
  if (instruction.fpuTopIncrement < 0 && registers.includes(iced.Register.ST7)) return null;
  if (instruction.isCallNearIndirect && numberOf(registers[0]) === SP) return null;

  // With REX, processors disagree on whether this is an exchange.
  if (mnemonicOf(instruction) === "pause" && instruction.length > 2) return null;

  const state = new State();
  state.bytes.set(code.subarray(0, instruction.length));
  state.bytes[AT.length] = instruction.length;
  fillRandomly(state, instruction, random);
  if (!prepare(state, instruction, random)) return null;
  const accessesMemory = hasMemoryOperand(instruction) && mnemonicOf(instruction) !== "lea";
  if (accessesMemory && !aimOperand(state, instruction, displacementOffset, random)) return null;
  aimControl(state, instruction, immediateOffset, immediateSize);
  return state;
}
