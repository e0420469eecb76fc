/**
 * What single instructions do to the tracked registers. It comes from the lifter, so no processor describes it
 * twice, and it is kept by encoding, since most encodings occur many times.
 */

import { equivalent, isAllOnes, isZero } from "../../analysis/queries/patterns.js";
import type { ProgramFacts } from "../../analysis/state/context.js";
import { isConstant } from "../../ir/factory.js";
import { Value } from "../../ir/function.js";
import { inRegister, type Register } from "../../ir/location.js";
import { type Label, MachineBuilder, type Producer } from "../../ir/machine-builder.js";
import { Op } from "../../ir/ops.js";
import { emptyFunction } from "../../program/straight-line.js";
import { maskOf } from "../../support/integers.js";
import type { Instruction, Lifter, Target } from "../../targets/target.js";
import { type Lanes, lanesIn, type Mask, type TrackedRegisters } from "./tracked-registers.js";

export interface Effect {
  readonly reads: Lanes;
  /** Registers whose contents may or may not matter: one that is pushed, or is written only under a condition. */
  readonly mayRead: Mask;
  readonly writes: Mask;
  /** The writes that may set more than four bytes. */
  readonly wideWrites: Mask;
  /** The instruction has another purpose than any one of its writes, as with `div` or `pop`. */
  readonly hasByProducts: boolean;
  readonly readsFlags: boolean;
  readonly writesFlags: boolean;
}

const MAX_KEPT_EFFECTS = 1 << 18;
/** So many bytes, and their count, are a key that is still a small integer or an exact double. */
const MAX_NUMERIC_KEY_BYTES = 6;

export class Effects {
  private readonly byEncoding = new Map<number | string, Effect>();
  private readonly recorder: EffectRecorder;

  constructor(
    private readonly program: Pick<ProgramFacts, "image" | "lifter">,
    private readonly tracked: TrackedRegisters,
  ) {
    this.recorder = new EffectRecorder(tracked);
  }

  of(instruction: Instruction): Effect {
    const key = this.keyOf(instruction);
    let effect = key === null ? undefined : this.byEncoding.get(key);
    if (effect === undefined) {
      effect = this.recorder.record(this.program.lifter, instruction);
      if (this.byEncoding.size >= MAX_KEPT_EFFECTS) this.byEncoding.clear();
      if (key !== null) this.byEncoding.set(key, effect);
    }
    return effect;
  }

  /** The effect of a jump or a call through a register. */
  ofRead(register: Register): Effect {
    const reads = this.tracked.lanesOf([[inRegister(register)]]);
    return {
      reads,
      mayRead: 0,
      writes: 0,
      wideWrites: 0,
      hasByProducts: false,
      readsFlags: false,
      writesFlags: false,
    };
  }

  /** Null where the bytes alone do not tell what the instruction does. */
  private keyOf({ address, length, flow }: Instruction): number | string | null {
    const segment = this.program.image.segmentAt(address);
    if (segment === null || flow === "call" || this.recorder.target.codeAddress !== undefined) return null;
    const start = Number(address - segment.start);
    if (length > MAX_NUMERIC_KEY_BYTES)
      return String.fromCharCode.apply(null, Array.from(segment.bytes.subarray(start, start + length)));
    let key = 1;
    for (let index = start; index < start + length; index++) key = key * 256 + (segment.bytes[index] ?? 0);
    return key;
  }
}

/** Lifts one instruction into values that are in no block, and takes branches within it for straight code. */
class EffectRecorder extends MachineBuilder {
  readonly target: Target;
  private readonly inputs = new Map<Register, Value>();
  private readonly outputs = new Map<Register, Value | Producer>();
  private isConditional = false;
  private conditionalWrites: Mask = 0;

  constructor(private readonly tracked: TrackedRegisters) {
    super(emptyFunction(0n, tracked.target), tracked.target.registers);
    this.target = tracked.target;
  }

  record(lifter: Lifter, instruction: Instruction): Effect {
    this.inputs.clear();
    this.outputs.clear();
    this.isConditional = false;
    this.conditionalWrites = 0;
    this.origin = instruction.address;
    lifter.lift(instruction, this);
    this.fn.forgetLiterals();
    return this.effect();
  }

  override get(register: Register): Value {
    const output = this.outputs.get(register);
    if (output !== undefined) return output instanceof Value ? output : output(register);
    const input = this.inputs.get(register) ?? this.emit(Op.INPUT, register.size, []);
    this.inputs.set(register, input);
    return input;
  }

  override getLazily(register: Register): () => Value {
    const value = isFlag(register) ? this.undefined(register.size) : this.get(register);
    return () => value;
  }

  override set(register: Register, value: Value | Producer): void {
    this.outputs.set(register, value);
    if (this.isConditional) this.conditionalWrites |= this.tracked.bitOf(register);
  }

  override setLazily(registers: readonly Register[], produce: Producer): void {
    for (const register of registers) this.set(register, produce);
  }

  override emit(op: Op, size: number, args: Value[]): Value {
    return this.fn.createValue(op, size, args, this.origin);
  }

  /** What such a register changes is never one that is tracked. */
  override mayInvolve(): boolean {
    return false;
  }

  override label(): Label {
    return { block: this.block };
  }

  jump(target: Value): void {
    this.emit(Op.BRANCHIND, 0, [target]);
  }

  call(target: Value): void {
    this.jump(target);
  }

  return(): void {}

  threadPointer(): Value {
    return this.undefined(this.fn.pointerSize);
  }

  protected override terminate(op: Op, args: Value[]): Value {
    this.isConditional ||= op === Op.CBRANCH;
    return this.emit(op, 0, args);
  }

  protected override enter(): void {}

  private effect(): Effect {
    const { tracked, inputs, outputs } = this;
    const movesStack = outputs.has(this.target.stackPointer);
    const reads: [Mask, Mask, Mask, Mask] = [0, 0, 0, 0];
    let [mayRead, writes, wideWrites, results] = [this.conditionalWrites, 0, 0, 0];
    let [readsFlags, writesFlags] = [false, false];
    for (const [register, input] of inputs) {
      readsFlags ||= isFlag(register);
      const bit = tracked.bitOf(register);
      // `push rcx` passes an argument, or only aligns the stack.
      if (movesStack && input.uses.length > 0 && input.uses.every(({ op }) => op === Op.STORE))
        mayRead |= bit;
      else
        for (let lane = bit === 0 ? 0 : lanesIn(this.bytesRead(register, input)); lane > 0; lane--)
          reads[lane - 1] |= bit;
    }
    for (const [register, output] of outputs) {
      writesFlags ||= isFlag(register);
      if (
        !isFlag(register) &&
        !(output instanceof Value && isConstant(output) && tracked.bitOf(register) === 0)
      )
        results++;
      writes |= tracked.bitOf(register);
      if (!(output instanceof Value) || isWide(output)) wideWrites |= tracked.bitOf(register);
    }
    return { reads, mayRead, writes, wideWrites, hasByProducts: results > 1, readsFlags, writesFlags };
  }

  private bytesRead(register: Register, input: Value): number {
    const isOverwritten = this.outputs.has(register);
    // A copy or a lazy flag makes no use of the value, while `xor eax, eax` only seems to.
    if (input.uses.length === 0) {
      // Every push on the x87 stack moves its top down, whatever that holds.
      const isCopied =
        register !== this.tracked.convention.extendedResult && [...this.outputs.values()].includes(input);
      return !isOverwritten || isCopied ? input.size : 0;
    }
    return Math.max(...input.uses.map((user) => bytesReadBy(user, input, isOverwritten)));
  }
}

function isFlag({ size }: Register): boolean {
  return size === 1;
}

function isWide({ op, size, literal }: Value): boolean {
  return size > 4 && (op === Op.CONSTANT ? literal > maskOf(4) : op !== Op.INT_ZEXT && op !== Op.PIECE);
}

/** `or eax, -1` and `sbb eax, eax` give the same, whatever the register held. */
function ignores({ op, args }: Value): boolean {
  if (op === Op.INT_OR || op === Op.INT_AND) return op === Op.INT_OR ? isAllOnes(args[1]) : isZero(args[1]);
  return (op === Op.INT_SUB || op === Op.INT_XOR) && equivalent(args[0], args[1]);
}

function bytesReadBy(user: Value, input: Value, isOverwritten: boolean): number {
  if (user.op !== Op.SUBPIECE) return ignores(user) ? 0 : input.size;
  // `sete al` keeps the rest of its register, but nothing will look at that.
  const isKeptOrUnused =
    isOverwritten &&
    user.uses.every((next) => ignores(next) || (next.op === Op.PIECE && next.args[0] !== user));
  return isKeptOrUnused ? 0 : user.offset + user.size;
}
