/**
 * Tells from a trace whether its code departs from the calling convention. A splice keeps the meaning of any
 * code, so to take an ordinary function for such a helper costs only the look of its callers.
 */

import { resultRegisters, scratchRegisters } from "../../analysis/interface/signature.js";
import { frameOffset, inputRegister, isZero } from "../../analysis/queries/patterns.js";
import type { ProgramFacts } from "../../analysis/state/context.js";
import type { Value } from "../../ir/function.js";
import type { Register } from "../../ir/location.js";
import { isPure, Op } from "../../ir/ops.js";
import { derivedFrom, isExit, type Trace } from "./trace.js";

/** Compilers push and pop one or two registers only to align the stack. */
const LEAST_KEPT_ARGUMENTS = 3;
/** A smaller struct would come back in registers. */
const LEAST_RESULT_SIZE = 17;

export function departsFromConvention(program: ProgramFacts, trace: Trace): boolean {
  if (trace.isUnbalanced || trace.steps.some(({ role }) => role === "outer")) return true;
  if (trace.isRedirected || readsAfterCall(trace)) return true;
  const { target, image } = program;
  const isExported = image.contents.kind !== "object" && image.symbolAt(trace.entry)?.binding === "export";
  if (!trace.isStraight || !trace.isOpen || isExported || savesContext(trace)) return false;
  // Such functions compute a pointer to their data from their own address, which no convention here lists.
  if (target.entryAddressRegister !== undefined || target.hasTableOfContents) return false;
  // This comes first, since to look at a register counts as reading it.
  const isFragment = program.defaultConvention.linkRegister !== undefined && sharesState(program, trace);
  return isFragment || usesOtherRegisters(program, trace) || keepsArguments(program, trace);
}

/** Data follows the call:   pop rsi; lodsb; ...; jmp rsi */
function readsAfterCall({ returnAddress, steps }: Trace): boolean {
  const derived = derivedFrom(returnAddress);
  return (
    steps.some(({ role, destination }) => role === "elsewhere" && destination && derived.has(destination)) ||
    [...derived].some(({ uses }) => uses.some(({ op }) => op === Op.LOAD))
  );
}

/**
 * An outlined fragment works in its caller's frame, or leaves it values in any register:
 *   add x1, sp, #8; ldr x8, [x0]; ret
 */
function sharesState({ defaultConvention: convention }: ProgramFacts, trace: Trace): boolean {
  const { steps } = trace;
  if (steps.some(({ stackOffset }) => stackOffset !== 0) || steps.some(({ role }) => role === "call"))
    return false;
  const isTail = steps.some(({ role }) => role === "tail");
  const handed = isTail ? [...convention.integerArguments, ...convention.floatArguments] : [];
  const expected = new Set([...resultRegisters(convention), ...handed, convention.resultAddressRegister]);
  const unread = new Map(trace.unread);
  // Hardened code clears the registers that it has used.
  const isIdle = (register: Register): boolean => unread.has(register) && !expected.has(register);
  const leavesValue = [...unread.values()].some(
    (writes) => writes.every(isIdle) && writes.some((register) => !isZero(trace.get(register))),
  );
  const takesAddress = [...trace.assigned].some((register) => trace.get(register).op === Op.FRAME_ADDRESS);
  const last = convention.integerArguments.at(-1);
  const hasStackArguments = last === undefined || inputsOf(trace).has(last);
  const usesFrame = takesAddress || trace.highestAccess >= convention.stackArgumentOffset;
  return (leavesValue && !isTail) || (usesFrame && !hasStackArguments);
}

/** The values at entry that the code has looked at. */
function inputsOf(trace: Trace): Map<Register, Value> {
  const inputs = new Map<Register, Value>();
  for (const value of trace.fn.entry.values()) {
    const register = inputRegister(value);
    if (register !== null) inputs.set(register, value);
  }
  return inputs;
}

/** Whether a value, or a part of it, is put in the callee's own frame. */
function isSaved(input: Value, homeEnd: number): boolean {
  return input.uses.some((user) =>
    user.op === Op.SUBPIECE || user.op === Op.PIECE
      ? isSaved(user, homeEnd)
      : user.op === Op.STORE && (frameOffset(user.args[0]) ?? homeEnd) < homeEnd,
  );
}

/** It reads a register that passes no argument, or changes one that callers keep:   mov x0, x19; mov x20, x8; ret */
function usesOtherRegisters({ target, defaultConvention: convention }: ProgramFacts, trace: Trace): boolean {
  const { preserved, linkRegister, stackArgumentOffset, resultAddressRegister } = convention;
  const inputs = inputsOf(trace);
  const isKept = (register: Register): boolean => {
    const input = inputs.get(register);
    return (
      target.entryConstants?.has(register) || (input !== undefined && isSaved(input, stackArgumentOffset))
    );
  };
  const isChanged = (register: Register): boolean =>
    trace.assigned.has(register) && trace.get(register) !== inputs.get(register);
  if (preserved.some((register) => isChanged(register) && !isKept(register))) return true;

  const passing = new Set(
    target.conventions.flatMap((each) => [...each.integerArguments, ...each.floatArguments]),
  );
  const changed = [...trace.assigned].filter(isChanged);
  const destination = trace.steps.find(isExit)?.destination;
  const scratch = scratchRegisters(target, convention);
  return [...inputs].some(([register, input]) => {
    if (passing.has(register) || register === linkRegister || isKept(register)) return false;
    if (input === destination) return true;
    // x86 compilers pass static functions further parameters, and many an instruction keeps part of a register.
    const isCandidate =
      linkRegister === undefined
        ? preserved.includes(register) && register.size === target.dataModel.pointerSize
        : !isUpperHalf(convention.upperHalves, register) && [...preserved, ...scratch].includes(register);
    // Many an instruction hands one flag on to another.
    const outputs = changed.filter((output) => !isFlag(register) || !isFlag(output));
    if (
      !isCandidate ||
      !hasBearing(
        input,
        outputs.map((output) => trace.get(output)),
      )
    )
      return false;
    return register !== resultAddressRegister || !isResultAddress(trace, input);
  });
}

export function isFlag({ size }: Register): boolean {
  return size === 1;
}

/** Whether a value goes into one of the `outputs`, an access or a call. A system call reads all that it may need. */
function hasBearing(input: Value, outputs: readonly Value[]): boolean {
  const matters = ({ op, detail }: Value): boolean => !isPure(op) && detail?.kind !== "intrinsic";
  return [...derivedFrom(input)].some((value) => outputs.includes(value) || value.uses.some(matters));
}

/** As `setjmp` does. Its callers must go on calling it. */
function savesContext({ fn, returnAddress }: Trace): boolean {
  const derived = derivedFrom(returnAddress);
  return fn.values(Op.STORE).some(({ args }) => derived.has(args[1]) && args[0].op !== Op.FRAME_ADDRESS);
}

function isUpperHalf(halves: ReadonlyMap<Register, Register> | undefined, register: Register): boolean {
  return [...(halves?.values() ?? [])].includes(register);
}

/** Whether the code may fill a struct there, or leaves that to a callee. */
function isResultAddress(trace: Trace, input: Value): boolean {
  const reaches = (address: Value, offset: number): boolean =>
    address.uses.some((user) => {
      const { op, args } = user;
      if (op === Op.STORE) return args[0] === address && offset + args[1].size >= LEAST_RESULT_SIZE;
      return (
        op === Op.INT_ADD && args[1].op === Op.CONSTANT && reaches(user, offset + Number(args[1].literal))
      );
    });
  const isHandedOn = trace.hasCalled && trace.steps[0].stackOffset !== trace.steps[1]?.stackOffset;
  return isHandedOn || reaches(input, 0);
}

/** `mcount` in a static program:   push rdi; push rsi; push rdx; call count; pop rdx; pop rsi; pop rdi; ret */
function keepsArguments({ defaultConvention }: ProgramFacts, trace: Trace): boolean {
  const inputs = inputsOf(trace);
  const isRestored = (register: Register): boolean =>
    trace.assigned.has(register) && trace.get(register) === inputs.get(register);
  const returns = trace.steps.some(({ role }) => role === "back");
  return returns && defaultConvention.integerArguments.filter(isRestored).length >= LEAST_KEPT_ARGUMENTS;
}
