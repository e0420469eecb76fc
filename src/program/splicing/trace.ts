/**
 * Follows a small callee from its entry to each way out, with a symbolic return address, and into those of its
 * own callees that are spliced. Each instruction is lifted once, on the first path that gets there.
 */

import { endsFunction, nextAddress } from "../../analysis/flow/explore.js";
import { resultRegisters, scratchRegisters } from "../../analysis/interface/signature.js";
import { constantOperand, frameOffset, inputRegister } from "../../analysis/queries/patterns.js";
import type { ProgramFacts } from "../../analysis/state/context.js";
import type { Value } from "../../ir/function.js";
import type { Register } from "../../ir/location.js";
import type { Label, Producer } from "../../ir/machine-builder.js";
import { isLiteral, isPure, Op } from "../../ir/ops.js";
import { required } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import { codeAddress, type Instruction } from "../../targets/target.js";
import { literalOf } from "../straight-line.js";
import { StackMachine, type Transfer } from "./stack-machine.js";

const MAX_STEPS = 64;

/**
 * - `back`: to the return address.
 * - `tail`: to other code, which will return there.
 * - `outer`: to the return address of the caller.
 * - `elsewhere`: to any other place.
 */
export type Exit = "back" | "tail" | "outer" | "elsewhere";

export interface TracedStep {
  readonly index: number;
  readonly instruction: Instruction;
  /** `link` is a call that is followed. */
  role: "link" | "goto" | "call" | Exit | null;
  /** What its return takes off the stack, the return address included. */
  popped: number;
  destination: Value | null;
  target: TracedStep | null;
  next: TracedStep | null;
  /** As they were before it. */
  readonly stackOffset: number | null;
  readonly returnAddress: Value | undefined;
}

/** Whether a call or a jump leads to code that is spliced too. Null where a splice cannot hold it. */
export type Descends = (instruction: Instruction) => boolean | null;

interface Path {
  readonly address: Address;
  /** The return addresses of the calls that are being followed. */
  readonly calls: readonly Address[];
  readonly from: readonly [TracedStep, "target" | "next"] | null;
}

export class Trace extends StackMachine {
  readonly steps: TracedStep[] = [];
  readonly returnAddress: Value;
  /** The values that were read back from the stack by instructions other than returns. */
  readonly reloaded = new Set<Value>();
  /** For each register that has not been read since it was written, all that its instruction wrote. */
  readonly unread = new Map<Register, readonly Register[]>();
  /** What the instructions themselves write, as opposed to the functions that they call. */
  readonly assigned = new Set<Register>();
  /** Those of them that hold something new at a return. */
  readonly handedBack = new Set<Register>();
  /** The highest offset in the frame that a load or a store has. */
  highestAccess = Number.NEGATIVE_INFINITY;
  hasCalled = false;
  /** Whether the first instructions take the return address off the stack. */
  popsAtOnce = false;
  /** Whether the return address has been changed on the stack, or in the link register. */
  isRedirected = false;
  /** Whether the stack pointer is off at some way out. */
  isUnbalanced = false;
  private writes: Register[] = [];
  private readonly stepsByPlace = new Map<string, TracedStep>();
  private readonly pending: { path: Path; label: Label; slots: Map<number, Value> }[] = [];

  constructor(
    program: ProgramFacts,
    readonly entry: Address,
    private readonly descends: Descends,
  ) {
    super(program, entry);
    const { linkRegister, returnAddressSize } = program.defaultConvention;
    this.returnAddress =
      linkRegister === undefined ? this.emit(Op.INPUT, returnAddressSize, []) : this.get(linkRegister);
    if (linkRegister === undefined) this.slots.set(0, this.returnAddress);
  }

  /** Returns whether all of the code was understood. If it has one path, the registers are then as at its end. */
  run(): boolean {
    let path: Path | boolean = { address: this.entry, calls: [], from: null };
    for (;;) {
      while (typeof path !== "boolean") path = this.advance(path);
      const waiting = this.pending.pop();
      if (!path || waiting === undefined) return path;
      if (this.isOpen) this.halt("unreachable");
      this.place(waiting.label);
      this.slots = waiting.slots;
      path = waiting.path;
    }
  }

  get isStraight(): boolean {
    return this.steps.every(({ role, next }) => role === null || next === null);
  }

  override get(register: Register): Value {
    this.unread?.delete(register);
    return super.get(register);
  }

  override getLazily(register: Register): () => Value {
    this.unread.delete(register);
    return super.getLazily(register);
  }

  override set(register: Register, value: Value): void {
    this.noteWrite(register);
    super.set(register, value);
  }

  override setLazily(registers: readonly Register[], produce: Producer): void {
    for (const register of registers) this.noteWrite(register);
    super.setLazily(registers, produce);
  }

  override load(address: Value, size: number): Value {
    this.noteAccess(address);
    const value = super.load(address, size);
    if (address.op === Op.FRAME_ADDRESS) this.reloaded.add(value);
    return value;
  }

  override store(address: Value, value: Value): Value {
    this.noteAccess(address);
    // No register that the instruction writes is then its only purpose.
    this.writes.push(this.program.target.stackPointer);
    if (frameOffset(address) === 0 && this.slots.get(0) === this.returnAddress && this.usesStackLink)
      this.isRedirected ||= value !== this.returnAddress && !this.hasCalled;
    return super.store(address, value);
  }

  private get usesStackLink(): boolean {
    return this.program.defaultConvention.linkRegister === undefined;
  }

  private noteWrite(register: Register): void {
    this.writes.push(register);
    this.unread.set(register, this.writes);
    this.assigned.add(register);
  }

  private noteAccess(address: Value): void {
    this.highestAccess = Math.max(this.highestAccess, frameOffset(address) ?? Number.NEGATIVE_INFINITY);
  }

  /** Gives how the path goes on, or at its end whether it was understood. */
  private advance({ address, calls, from }: Path): Path | boolean {
    const place = `${calls} ${address}`;
    const known = this.stepsByPlace.get(place);
    const step = known ?? this.addStep(address);
    if (step === null || step.stackOffset === null) return false;
    if (from !== null) from[0][from[1]] = step;
    if (known !== undefined) return this.agreesWith(known);
    this.stepsByPlace.set(place, step);
    this.writes = [];
    const transfer = this.step(step.instruction);
    const onward: Path = { address: nextAddress(step.instruction), calls, from: [step, "next"] };
    if (transfer === null) {
      this.popsAtOnce ||= this.usesStackLink && (this.stackOffset ?? 0) > 0 && this.steps.every(isPlain);
      return this.isOpen ? onward : true;
    }
    if (this.isOpen) {
      const label = this.label();
      this.goto(label);
      this.pending.push({ path: onward, label, slots: new Map(this.slots) });
    }
    this.place(transfer.label);
    if (transfer.kind === "call") return this.followCall(step, transfer, calls);
    return transfer.kind === "jump"
      ? this.followJump(step, transfer, calls)
      : this.followReturn(step, transfer, calls);
  }

  private addStep(address: Address): TracedStep | null {
    const instruction = this.steps.length < MAX_STEPS ? this.program.lifter.decode(address) : null;
    if (instruction === null || instruction.involves !== undefined) return null;
    const step: TracedStep = {
      index: this.steps.length,
      instruction,
      role: null,
      popped: 0,
      destination: null,
      target: null,
      next: null,
      stackOffset: this.stackOffset,
      returnAddress: this.heldReturnAddress(),
    };
    this.steps.push(step);
    return step;
  }

  private heldReturnAddress(): Value | undefined {
    return this.usesStackLink ? this.slots.get(0) : this.returnDestination();
  }

  /** What follows a merge was judged by the first path alone. A link register may be junk on either. */
  private agreesWith({ stackOffset, returnAddress }: TracedStep): boolean {
    const held = this.heldReturnAddress();
    const isJunk = held?.op === Op.UNDEFINED || returnAddress?.op === Op.UNDEFINED;
    return stackOffset === this.stackOffset && (held === returnAddress || isJunk);
  }

  private followCall(step: TracedStep, { operand }: Transfer, calls: Path["calls"]): Path | boolean {
    const { program } = this;
    const { instruction } = step;
    const next = nextAddress(instruction);
    const descends = this.descends(instruction);
    if (descends === null) return false;
    if (descends && instruction.target !== null) {
      step.role = "link";
      step.destination = this.address(instruction.returnPointer ?? next);
      this.link(step.destination);
      return { address: instruction.target, calls: [...calls, next], from: [step, "target"] };
    }
    step.role = "call";
    step.destination = operand;
    this.clobber();
    const neverReturns =
      instruction.target !== null && program.callee(instruction.target).signature?.type.isNoReturn;
    if (neverReturns || endsFunction(program, instruction.address, next)) return true;
    return { address: next, calls, from: [step, "target"] };
  }

  private link(returnAddress: Value): void {
    const { linkRegister, returnAddressSize } = this.program.defaultConvention;
    if (linkRegister === undefined) this.store(this.moveStack(-returnAddressSize), returnAddress);
    else super.set(linkRegister, returnAddress);
  }

  private moveStack(bytes: number): Value {
    const { stackPointer } = this.program.target;
    super.set(stackPointer, this.add(this.get(stackPointer), bytes));
    return this.get(stackPointer);
  }

  private clobber(): void {
    const { target, defaultConvention } = this.program;
    this.hasCalled = true;
    this.unread.clear();
    const passed = defaultConvention.integerArguments.map((register) => this.get(register));
    this.emit(Op.CALLOTHER, 0, passed);
    super.setLazily(scratchRegisters(target, defaultConvention), ({ size }) => this.undefined(size));
    super.setLazily(resultRegisters(defaultConvention), ({ size }) => this.emit(Op.CALLOTHER, size, []));
  }

  private followJump(step: TracedStep, { operand }: Transfer, calls: Path["calls"]): Path | boolean {
    const { program } = this;
    const { address, target, returnPointer } = step.instruction;
    if (target === null) return !this.mayBeSwitch(operand) && this.leaveFor(step, operand, calls);
    if (returnPointer !== undefined || (target !== this.entry && program.startsFunction(target) !== "no")) {
      const descends = this.descends(step.instruction);
      if (descends === null) return false;
      if (!descends) return this.leaveFor(step, operand, calls);
    } else if (program.image.unwindRangeAt(target) !== program.image.unwindRangeAt(address)) {
      return false;
    }
    step.role = "goto";
    const inner = returnPointer === undefined ? calls : [...calls, returnPointer];
    return { address: target, calls: inner, from: [step, "target"] };
  }

  /** Whether the target of a jump comes from more than one register, a slot that it points to, or the return address. */
  private mayBeSwitch(destination: Value | null): boolean {
    let value = destination;
    while (value !== null && (value.op === Op.LOAD || constantOperand(value, Op.INT_ADD) !== null))
      value = value.args[0];
    const isPointer = value === null || value.op === Op.INPUT || isLiteral(value.op);
    return !isPointer && !derivedFrom(this.returnAddress).has(required(destination, "target of a jump"));
  }

  private followReturn(step: TracedStep, { poppedBytes }: Transfer, calls: Path["calls"]): Path | boolean {
    const destination = this.poppedDestination(step) ?? this.returnDestination();
    const offset = this.stackOffset;
    if (offset === null) return false;
    step.popped = this.program.defaultConvention.returnAddressSize + poppedBytes;
    this.moveStack(step.popped);
    // A callee may have popped its arguments, so that another slot is on top than it seems.
    if (this.hasCalled && this.usesStackLink && offset !== 0 && literalOf(destination) === null) return false;
    if (this.usesStackLink ? destination === undefined && offset > 0 : destination?.op === Op.LOAD) {
      step.role = "outer";
      return true;
    }
    if (destination === undefined || destination.op === Op.UNDEFINED) return false;
    const onward = this.leaveFor(step, destination, calls);
    const isTrusted = step.role === "back" || step.role === "goto" || step.role === "call" || !this.hasCalled;
    return isTrusted && onward;
  }

  /** ARM's `pop {r4, pc}` returns to the last word that it pops. The link register plays no part. */
  private poppedDestination({ stackOffset: before }: TracedStep): Value | undefined {
    const after = this.stackOffset;
    if (this.usesStackLink || before === null || after === null || after <= before) return undefined;
    if (this.returnDestination() === this.returnAddress) return undefined;
    return this.slots.get(after - this.fn.pointerSize);
  }

  /** The path after one of the calls that are being followed, if `pointer` is its return address. */
  private resumedAt(pointer: Value | null | undefined, step: TracedStep, calls: Path["calls"]): Path | null {
    const literal = literalOf(pointer);
    const depth = literal === null ? -1 : calls.lastIndexOf(codeAddress(this.program.target, literal));
    return depth < 0 ? null : { address: calls[depth], calls: calls.slice(0, depth), from: [step, "target"] };
  }

  private leaveFor(step: TracedStep, destination: Value | null, calls: Path["calls"]): Path | boolean {
    const { returnAddressSize } = this.program.defaultConvention;
    const offset = this.stackOffset;
    const returning = this.resumedAt(destination, step, calls);
    if (returning !== null) {
      step.role = "goto";
      return returning;
    }
    step.destination = destination;
    const afterTailCall = this.resumedAt(this.returnDestination(), step, calls);
    if (afterTailCall !== null) {
      step.role = "call";
      step.popped += returnAddressSize;
      this.moveStack(returnAddressSize);
      this.clobber();
      return afterTailCall;
    }
    if (destination === this.returnAddress) {
      step.role = "back";
      for (const register of this.assigned) {
        if (register.size === 1 || inputRegister(super.get(register)) !== register)
          this.handedBack.add(register);
      }
      this.isUnbalanced ||= offset !== Math.max(step.popped, returnAddressSize);
    } else if (this.heldReturnAddress() === this.returnAddress && (offset === 0 || !this.usesStackLink)) {
      step.role = "tail";
      this.isUnbalanced ||= offset !== 0;
    } else {
      step.role = "elsewhere";
      this.isRedirected ||= step.instruction.flow === "return" && !this.hasCalled;
    }
    return offset !== null;
  }
}

/** All that is computed from a value. */
export function derivedFrom(root: Value): Set<Value> {
  const derived = new Set([root]);
  for (const { uses } of derived) {
    for (const user of uses) if (isPure(user.op)) derived.add(user);
  }
  return derived;
}

function isPlain({ role }: TracedStep): boolean {
  return role === null;
}

export function isExit({ role }: TracedStep): boolean {
  return role === "back" || role === "tail" || role === "outer" || role === "elsewhere";
}
