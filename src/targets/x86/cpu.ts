/** The processor as one instruction sees it: its operands, general registers, memory and stack. */
import type { Value } from "../../ir/function.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import { isLiteral, Op } from "../../ir/ops.js";
import { InternalError } from "../../support/errors.js";
import type { DataModel } from "../target.js";
import {
  General,
  type MemoryOperand,
  type Operand,
  type RegisterOperand,
  type X86Instruction,
} from "./instruction.js";
import { segmentBase, segmentRead, segmentWrite } from "./intrinsics/system.js";
import { AVX_CELLS, type Registers } from "./registers.js";

export interface Mode {
  readonly wordSize: number;
  readonly platform: DataModel["platform"];
  readonly registers: Registers;
}

/** Builds the IR of one instruction. */
export type Semantics = (cpu: Cpu) => void;
/** By `X86Instruction.operation`. */
export type SemanticsTable = Record<string, Semantics>;

export class Cpu {
  readonly operands: readonly Operand[];
  readonly registers: Registers;
  readonly wordSize: number;
  /** An instruction computes an address once, before it changes any register. */
  private addressed: MemoryOperand | null = null;
  private address: Value | null = null;

  constructor(
    readonly ir: MachineBuilder,
    readonly instruction: X86Instruction,
    readonly mode: Mode,
  ) {
    this.operands = instruction.operands;
    this.registers = mode.registers;
    this.wordSize = mode.wordSize;
  }

  /** The size of the first operand, which is that of the operation. */
  get size(): number {
    return this.operands[0].size;
  }

  /** The last operand, where that is a byte of control bits. */
  get control(): number {
    const last = this.operands[this.operands.length - 1];
    return last.kind === "immediate" ? Number(last.value & 0xffn) : 0;
  }

  isSame(first: number, second: number): boolean {
    return this.operands[first] === this.operands[second];
  }

  isMemory(index: number): boolean {
    return this.operands[index].kind === "memory";
  }

  /** The low `size` bytes of an operand; of a vector, at most eight. */
  read(index: number, size: number = this.operands[index].size): Value {
    const operand = this.operands[index];
    const { ir } = this;
    switch (operand.kind) {
      case "general":
        return ir.extract(ir.get(this.registers.general[operand.number]), operand.offset, size);
      case "immediate":
        return operand.isAddress
          ? ir.resize(ir.address(operand.value), size)
          : ir.constant(operand.value, size);
      case "memory":
        return operand.segment === null
          ? ir.load(this.addressOf(index), size)
          : this.readSegment(index, size);
      case "vector":
        return ir.extract(ir.get(this.cellsOf(operand)[0]), 0, size);
      case "mask":
        return ir.extract(ir.get(this.registers.masks[operand.number]), 0, size);
      case "x87":
        return ir.get(this.registers.stack[operand.number]);
      default:
        throw new InternalError(`${operand.name} has no cell`);
    }
  }

  /** Writes to a general or a mask register, or to memory. */
  write(index: number, value: Value): void {
    const operand = this.operands[index];
    if (operand.kind === "general") {
      this.set(operand.number, value, operand.offset);
    } else if (operand.kind === "mask") {
      this.ir.set(this.registers.masks[operand.number], this.ir.zeroExtend(value, operand.size));
    } else if (
      operand.kind === "memory" &&
      operand.segment !== null &&
      this.hasSegmentIntrinsics(value.size)
    ) {
      this.ir.intrinsic(segmentWrite(operand.segment, value.size), [this.offsetOf(operand), value]);
    } else {
      this.ir.store(this.addressOf(index), value);
    }
  }

  get(number: General, size: number = this.wordSize): Value {
    return this.ir.extract(this.ir.get(this.registers.general[number]), 0, size);
  }

  /** Writing four bytes clears the rest of the register; writing fewer keeps it. */
  set(number: General, value: Value, offset = 0): void {
    const { ir } = this;
    const register = this.registers.general[number];
    ir.set(
      register,
      value.size >= 4 ? ir.zeroExtend(value, register.size) : ir.insert(ir.get(register), offset, value),
    );
  }

  cellsOf({ number, size }: RegisterOperand): Registers["vectors"][number] {
    return (size === 8 ? this.registers.mmx : this.registers.vectors)[number];
  }

  /** How many cells of a vector register the function can tell apart. Those above need not be cleared. */
  get visibleCells(): number {
    return this.ir.mayInvolve(this.registers.upperHalves) ? 2 * AVX_CELLS : AVX_CELLS;
  }

  /** `when`, without the branch if the condition is constant. */
  onlyIf(condition: Value, body: () => void): void {
    if (condition.op !== Op.CONSTANT) this.ir.when(condition, body);
    else if (condition.literal !== 0n) body();
  }

  push(value: Value): void {
    const top = this.ir.add(this.get(General.SP), -value.size);
    this.set(General.SP, top);
    this.ir.store(top, value);
  }

  pop(size: number): Value {
    const top = this.get(General.SP);
    const value = this.ir.load(top, size);
    this.set(General.SP, this.ir.add(top, size));
    return value;
  }

  memoryOperand(index: number): MemoryOperand {
    const operand = this.operands[index];
    if (operand.kind !== "memory") throw new InternalError(`operand ${index} is not in memory`);
    return operand;
  }

  addressOf(index: number): Value {
    const operand = this.memoryOperand(index);
    if (this.address === null || this.addressed !== operand) {
      this.addressed = operand;
      this.address = this.linearAddress(operand, this.offsetOf(operand));
    }
    return this.address;
  }

  /** Adds the base of the operand's segment, if it has one. */
  linearAddress({ segment }: MemoryOperand, offset: Value): Value {
    if (segment === null) return offset;
    const { ir } = this;
    const base = this.isThreadSegment(segment)
      ? ir.threadPointer()
      : ir.intrinsic(segmentBase(segment), [], this.wordSize);
    return ir.add(base, offset);
  }

  /** Base plus scaled index plus displacement, computed in `size` bytes. A vector index is left out. */
  sumOf({ base, index, scale, displacement, isAddress }: MemoryOperand, size: number): Value {
    const { ir } = this;
    const constant = isAddress ? ir.resize(ir.address(displacement), size) : ir.constant(displacement, size);
    if (index === null || index.kind !== "general") {
      return base === null ? constant : ir.add(this.get(base.number, size), constant);
    }
    const scaled = ir.mul(this.get(index.number, size), base === index ? scale + 1 : scale);
    if (base === null || base === index) return ir.add(scaled, constant);
    const start = this.get(base.number, size);
    return isLiteral(start.op)
      ? ir.add(ir.add(start, constant), scaled)
      : ir.add(ir.add(start, scaled), constant);
  }

  addressSizeOf({ base, index }: MemoryOperand): number {
    return base?.size ?? (index?.kind === "general" ? index.size : this.wordSize);
  }

  private offsetOf(operand: MemoryOperand): Value {
    return this.ir.zeroExtend(this.sumOf(operand, this.addressSizeOf(operand)), this.wordSize);
  }

  private readSegment(index: number, size: number): Value {
    const { ir, wordSize } = this;
    const operand = this.memoryOperand(index);
    const segment = operand.segment ?? "fs";
    const offset = this.offsetOf(operand);
    if (this.hasSegmentIntrinsics(size)) return ir.intrinsic(segmentRead(segment, size), [offset], size);
    if (this.isThreadSegment(segment) && offset.op === Op.CONSTANT && size === wordSize) {
      // glibc's thread control block starts with a pointer to itself, and its sixth word is the guard.
      if (offset.literal === 0n) return ir.threadPointer();
      if (offset.literal === BigInt(5 * wordSize)) return ir.stackGuard();
    }
    return ir.load(this.addressOf(index), size);
  }

  private isThreadSegment(segment: "fs" | "gs"): boolean {
    return this.mode.platform === "linux" && segment === (this.wordSize === 8 ? "fs" : "gs");
  }

  private hasSegmentIntrinsics(size: number): boolean {
    return this.mode.platform === "windows" && size <= this.wordSize;
  }
}
