/**
 * Finds Microsoft's convention in a program that has another by default, as `ms_abi` asks for in firmware and in
 * Wine. It shows by the home space above the return address, and by the further registers that a callee keeps.
 */

import type { Value } from "../../ir/function.js";
import type { Register } from "../../ir/location.js";
import { isLiteral, Op } from "../../ir/ops.js";
import type { CallingConvention } from "../../targets/convention.js";
import { callSiteOf, homeSpaceConvention, resultRegisters, signatureOf } from "../interface/signature.js";
import { storesBefore } from "../queries/outgoing.js";
import { frameOffset, inputRegister } from "../queries/patterns.js";
import { everySource } from "../queries/phis.js";
import type { Analysis } from "../state/context.js";

/** It sets the function's own convention, and notes the calls that must be lifted again by the other one. */
export function findHomeSpaceConvention(analysis: Analysis): boolean {
  const { fn, program, machine, given } = analysis;
  const other = homeSpaceConvention(program.target, program.defaultConvention);
  if (other === undefined) return false;
  const evidence = new Evidence(analysis, other);
  const calls = fn.values(Op.CALL);
  const open = calls.filter((call) => isOpenCall(call) && signatureOf(call) === null);
  const isMixed =
    calls.some((call) => callSiteOf(call).convention === other) ||
    open.some((call) => evidence.callsSo(call));
  const isOwn = given?.isFinal ? given.signature.convention === other : evidence.isCalledSo(isMixed);
  // To call by the default, it would have to save the registers that its own callers keep.
  const callsOnlySo = isOwn && !evidence.savesVectors();
  for (const call of isOwn || isMixed ? open : []) {
    if (callSiteOf(call).convention === other) continue;
    if (callsOnlySo || evidence.callsSo(call) || evidence.mayCallSo(call))
      analysis.homeSpaceCalls.add(call.origin);
  }
  if (!isOwn) return false;
  const lifted = resultRegisters(machine.convention);
  for (const exit of fn.values(Op.RETURN))
    exit.setArgs(resultRegisters(other).map((register) => exit.args[lifted.indexOf(register)]));
  machine.convention = other;
  return true;
}

function isOpenCall(user: Value): boolean {
  return user.op === Op.CALL && callSiteOf(user).candidates !== null;
}

/** The target, which counts as junk, for a register that the call cannot take. */
function heldAt(call: Value, register: Register): Value {
  const position = callSiteOf(call).candidates?.indexOf(register) ?? -1;
  return position < 0 ? call.args[0] : call.args[1 + position];
}

function isJunk(call: Value, register: Register): boolean {
  const value = heldAt(call, register);
  return value === call.args[0] || !everySource(value, ({ op }) => op !== Op.UNDEFINED);
}

function isSetUp(call: Value, register: Register): boolean {
  return !isJunk(call, register) && inputRegister(heldAt(call, register)) !== register;
}

/** The builder reads a callee's stack arguments for it. */
function isArgumentLoad(value: Value): boolean {
  const takes = ({ op, origin, args }: Value): boolean =>
    op === Op.CALL && origin === value.origin && args[0] !== value;
  return value.op === Op.LOAD && value.uses.every(takes);
}

class Evidence {
  private readonly inputs = new Map<Register, Value>();
  /** Those that pass arguments by default, and that the other convention keeps: `rdi` and `rsi`. */
  private readonly kept: readonly Register[];
  private readonly takenByEnd = new Map<number, boolean>();
  private readOffsets: readonly number[] | undefined;

  constructor(
    private readonly analysis: Analysis,
    private readonly other: CallingConvention,
  ) {
    for (const value of analysis.fn.entry.values()) {
      const register = inputRegister(value);
      if (register !== null) this.inputs.set(register, value);
    }
    this.kept = analysis.convention.integerArguments.filter((register) => other.preserved.includes(register));
  }

  isCalledSo(callsSo: boolean): boolean {
    const { other, kept } = this;
    const { callers, fn } = this.analysis;
    if (
      !kept.every((register) => this.usesOf(register).every((user) => isOpenCall(user) || this.isSave(user)))
    )
      return false;
    if (this.savesVectors()) return true;
    const above = this.offsetsRead().filter((offset) => offset >= other.returnAddressSize);
    const takes = (register: Register): boolean => this.usesOf(register).some((user) => !isOpenCall(user));
    const skipsHomeSpace = above.length > 0 && above.every((offset) => offset >= other.stackArgumentOffset);
    // By default, that may be a late field of a struct that is passed by value.
    if (skipsHomeSpace && other.integerArguments.some(takes)) return true;
    const hasTailCall = fn.values(Op.CALL).some((call) => callSiteOf(call).isTail);
    if (above.length > 0 && !hasTailCall && this.fillsHomeSpace()) return true;
    // Compilers also push a register only to align the stack.
    const saved = kept.filter((register) => {
      const uses = this.usesOf(register);
      return uses.length > 0 && !uses.some(isOpenCall);
    });
    return (
      takes(other.integerArguments[0]) &&
      (callsSo || saved.length >= (callers.mayBeUnknown ? kept.length : 1))
    );
  }

  /** It saves the last of `xmm6` to `xmm15`, and not `xmm5`, as code that keeps everything would. */
  savesVectors(): boolean {
    const { floatArguments } = this.analysis.program.defaultConvention;
    const isSaved = (register: Register | undefined): boolean =>
      register !== undefined && this.usesOf(register).some((user) => this.isSave(user));
    const lastScratch = floatArguments.findLast((register) => !this.other.preserved.includes(register));
    return isSaved(this.other.preserved.at(-1)) && !isSaved(lastScratch);
  }

  /**
   * Nothing lies in the home space, and something more speaks for it:
   *   push rax; sub rsp, 32; mov rcx, rsi; call rdi
   */
  callsSo(call: Value): boolean {
    const { analysis, other, kept } = this;
    const end = this.endOfHomeSpace(call);
    if (end === null) return false;
    if (kept.some((register) => analysis.isReadAfter(call.origin, register))) return true;
    const [first] = other.integerArguments;
    if (!isSetUp(call, first)) return false;
    const fifth = storesBefore(call, call.args[call.args.length - 1]).get(end);
    const isFifthPassed =
      fifth !== undefined && !this.isSavedRegister(fifth) && !this.offsetsRead().includes(end);
    if (isFifthPassed && other.integerArguments.every((register) => !isJunk(call, register))) return true;
    // The room may be that of another call's arguments.
    const isInside = ({ args }: Value): boolean => this.isInHomeSpace(frameOffset(args[0]), end);
    if (analysis.fn.values(Op.STORE).some(isInside)) return false;
    if (isJunk(call, kept[0])) return true;
    // Optimisers leave the room of a local that they have removed.
    const isSpilled = [kept[0], first].some((register) =>
      this.usesOf(register).some(({ op }) => op === Op.STORE),
    );
    const hasLocals = this.offsetsRead().some((offset) => offset < 0);
    return (
      (!hasLocals || isSpilled) && this.mayCallSo(call) && !kept.some((register) => isSetUp(call, register))
    );
  }

  /** Enough, where the function is known to use both conventions: `rcx` is set for the call, and `rdi` is not. */
  mayCallSo(call: Value): boolean {
    const isFresh = (register: Register): boolean => {
      const value = heldAt(call, register);
      return (
        isSetUp(call, register) &&
        (isLiteral(value.op) || value.op === Op.INPUT || value.uses.every(isOpenCall))
      );
    };
    const [usual] = this.kept;
    const isUsualFresh = isFresh(usual) && heldAt(call, usual).op !== Op.INPUT;
    return this.endOfHomeSpace(call) !== null && isFresh(this.other.integerArguments[0]) && !isUsualFresh;
  }

  /** Null unless the caller's frame has that room, and does nothing with it. */
  private endOfHomeSpace(call: Value): number | null {
    const { stackArgumentOffset } = this.other;
    const stack = call.args[call.args.length - 1];
    const base = frameOffset(stack);
    if (base === null || base + stackArgumentOffset > 0) return null;
    const end = base + stackArgumentOffset;
    if (this.isTakenBelow(end)) return null;
    return [...storesBefore(call, stack).keys()].some((offset) => this.isInHomeSpace(offset, end))
      ? null
      : end;
  }

  /** Whether the home space that ends there is read, or holds a saved register. Most calls of a function share it. */
  private isTakenBelow(end: number): boolean {
    let isTaken = this.takenByEnd.get(end);
    if (isTaken === undefined) {
      const saves = this.analysis.fn.values(Op.STORE).filter((store) => this.isSavedRegister(store));
      const taken = [...this.offsetsRead(), ...saves.map(({ args }) => frameOffset(args[0]))];
      isTaken = taken.some((offset) => this.isInHomeSpace(offset, end));
      this.takenByEnd.set(end, isTaken);
    }
    return isTaken;
  }

  /** Whether an offset lies in the home space that ends at `end`. */
  private isInHomeSpace(offset: number | null, end: number): boolean {
    return offset !== null && offset < end && offset >= end - (this.other.homeSpace ?? 0);
  }

  /** Without optimisation each argument is kept there:   mov [rbp + 16], ecx */
  private fillsHomeSpace(): boolean {
    const { integerArguments, floatArguments, returnAddressSize, stackSlotSize } = this.other;
    const isStoredAt = (user: Value, offset: number): boolean =>
      user.op === Op.SUBPIECE
        ? user.uses.some((next) => isStoredAt(next, offset))
        : user.op === Op.STORE && frameOffset(user.args[0]) === offset;
    return integerArguments.some((register, position) =>
      [...this.usesOf(register), ...this.usesOf(floatArguments[position])].some((user) =>
        isStoredAt(user, returnAddressSize + position * stackSlotSize),
      ),
    );
  }

  private usesOf(register: Register): readonly Value[] {
    return this.inputs.get(register)?.uses ?? [];
  }

  private isSavedRegister({ args }: Value): boolean {
    const register = inputRegister(args[1]);
    return register !== null && this.analysis.convention.preserved.includes(register);
  }

  /** What restores a register is dead code, and is gone. */
  private isSave({ op, args }: Value): boolean {
    const offset = op === Op.STORE ? frameOffset(args[0]) : null;
    return offset !== null && offset < 0 && !this.offsetsRead().includes(offset);
  }

  /** The places in the frame that are loaded, or whose address is taken. */
  private offsetsRead(): readonly number[] {
    this.readOffsets ??= this.analysis.fn.values().flatMap((user) => {
      if (isArgumentLoad(user)) return [];
      const [from, to] = [user.op === Op.STORE ? 1 : 0, user.args.length - Number(isOpenCall(user))];
      return user.args.slice(from, to).flatMap((arg) => frameOffset(arg) ?? []);
    });
    return this.readOffsets;
  }
}
