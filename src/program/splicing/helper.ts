/** What a small callee does, as steps that any caller can take in. */

import { inputRegister } from "../../analysis/queries/patterns.js";
import type { ProgramFacts } from "../../analysis/state/context.js";
import type { SpliceStep } from "../../analysis/state/splice.js";
import type { Register } from "../../ir/location.js";
import { Op } from "../../ir/ops.js";
import { reversePostorder } from "../../support/graph.js";
import type { Address } from "../../support/integers.js";
import { codeAddress } from "../../targets/target.js";
import { literalOf } from "../straight-line.js";
import { departsFromConvention } from "./departures.js";
import { type Descends, derivedFrom, type Exit, isExit, Trace, type TracedStep } from "./trace.js";

/** Code that only passes control on, to a fixed place or to where a register says. */
export interface Thunk {
  readonly kind: "thunk";
  readonly exit: "back" | "tail" | "elsewhere";
  readonly destination: Address | Register | null;
  /** False for an import, which is known by its name. */
  readonly hasCode: boolean;
}

export interface Body {
  readonly kind: "body";
  /** The steps that follow a call to it, and a jump to it. Null where it has too many ways out. */
  readonly afterCall: readonly SpliceStep[] | null;
  readonly afterJump: readonly SpliceStep[] | null;
  /** If not, it is spliced only where the caller reads what it leaves in other places than a result's. */
  readonly departs: boolean;
  /** The registers that it may hand back with values of its own. */
  readonly handedBack: ReadonlySet<Register>;
  readonly readsReturnAddress: boolean;
  /** Whether it goes on at a place that it computes from the return address. */
  readonly staysInCaller: boolean;
}

/**
 * - `continuation`: no callee, but the rest of the caller, as in `call 1f; .ascii "text"; 1: pop rsi`.
 * - `opaque`: it changes where it returns to, and is too large or too tangled to splice.
 */
export type Helper = Thunk | Body | { readonly kind: "continuation" } | { readonly kind: "opaque" };

/** Null for code that must be taken for an ordinary function. */
export function helperAt(program: ProgramFacts, entry: Address, descends: Descends): Helper | null {
  const { image } = program;
  const trace = new Trace(program, entry, descends);
  const isWhole = trace.run();
  const exits = trace.steps.filter(isExit);
  const range = image.unwindRangeAt(entry);
  const isListed = range?.start === entry || image.symbolAt(entry)?.kind === "function";
  const comesBack = isWhole && exits.some(({ role }) => role !== "outer");
  if (trace.popsAtOnce && !isListed && !comesBack) return { kind: "continuation" };
  if (!isWhole || exits.length === 0) return trace.isRedirected ? { kind: "opaque" } : null;

  const departs = departsFromConvention(program, trace) || (range !== null && !isListed);
  const thunk = asThunk(program, trace, exits, departs);
  if (thunk !== null) return thunk;
  const order = reversePostorder(trace.steps[0], trace.steps.length, ({ target, next }) =>
    [target, next].filter((step) => step !== null),
  );
  const mayResume = exits.every(({ role }) => role === "back" || role === "tail");
  const hasOneWayOut = exits.length === 1 || exits.every(({ role }) => role === "outer");
  const onlyReturns = exits.every(({ role }) => role === "back");
  if (!mayResume && !hasOneWayOut) return departs ? { kind: "opaque" } : null;
  const derived = derivedFrom(trace.returnAddress);
  return {
    kind: "body",
    afterCall: stepsOf(program, trace, order, true),
    afterJump: hasOneWayOut || onlyReturns ? stepsOf(program, trace, order, false) : null,
    departs,
    handedBack: trace.handedBack,
    readsReturnAddress:
      program.defaultConvention.linkRegister !== undefined || trace.reloaded.has(trace.returnAddress),
    staysInCaller: exits.some(({ destination }) => destination !== null && derived.has(destination)),
  };
}

/** A retpoline:   call 1f; 0: pause; lfence; jmp 0b; 1: mov [rsp], rax; ret */
function asThunk(
  program: ProgramFacts,
  trace: Trace,
  exits: readonly TracedStep[],
  departs: boolean,
): Thunk | null {
  const { integerArguments, floatArguments, preserved, returnAddressSize } = program.defaultConvention;
  const callsFirst = trace.steps.find(({ role, target }) => {
    const entersFunction = target !== null && program.startsFunction(target.instruction.address) !== "no";
    return role === "link" || (role === "goto" && entersFunction);
  });
  if (!departs && callsFirst?.role !== "link") return null;
  if (exits.length !== 1 || !trace.isStraight || trace.hasCalled || trace.isUnbalanced) return null;
  const [{ role, destination }] = exits;
  const fixed = fixedPlace(program, exits[0]);
  const register = destination && inputRegister(destination);
  const isDropped = role === "elsewhere" && returnAddressSize > 0 && trace.stackOffset === returnAddressSize;
  const isKnown = fixed !== null || (register !== null && !trace.assigned.has(register));
  const onlyReturns = role === "back" && exits[0].popped === returnAddressSize && trace.assigned.size <= 1;
  if (!onlyReturns && !(isKnown && (role === "tail" || isDropped))) return null;
  const changes = [...integerArguments, ...floatArguments, ...preserved].some((kept) =>
    trace.assigned.has(kept),
  );
  const isOwnSlot = ({ op, literal }: { op: Op; literal: bigint }): boolean =>
    op === Op.FRAME_ADDRESS && literal < returnAddressSize;
  // A jump to a fixed place may hand on any register, but for a linker's own.
  const isBare = fixed === null || callsFirst?.role === "link";
  if (changes || !isBare || !trace.fn.values(Op.STORE).every(({ args }) => isOwnSlot(args[0]))) return null;
  if (onlyReturns)
    return callsFirst?.role === "link" && returnAddressSize > 0
      ? { kind: "thunk", exit: "back", destination: null, hasCode: true }
      : null;
  return {
    kind: "thunk",
    exit: isDropped ? "elsewhere" : "tail",
    destination: fixed ?? register,
    hasCode: true,
  };
}

function fixedPlace({ target }: ProgramFacts, { destination, instruction }: TracedStep): Address | null {
  const literal = literalOf(destination);
  return literal === null ? null : (instruction.target ?? codeAddress(target, literal));
}

/** The steps are numbered from one, since the call or the jump itself comes first. */
function stepsOf(
  program: ProgramFacts,
  trace: Trace,
  order: readonly TracedStep[],
  isCalled: boolean,
): SpliceStep[] {
  const { returnAddressSize, linkRegister } = program.defaultConvention;
  const positionOf = (step: TracedStep | null): number | null => step && order.indexOf(step) + 1;
  return order.map((step): SpliceStep => {
    const { instruction, role, popped, destination } = step;
    const plain = {
      instruction,
      stackChange: popped,
      link: null,
      destination: null,
      target: positionOf(step.target),
      next: positionOf(step.next),
    };
    if (role === null || role === "goto") return { ...plain, transfer: role };
    if (role === "call") return { ...plain, transfer: role, destination: fixedPlace(program, step) };
    if (role === "link") {
      const isRead = destination !== null && (linkRegister !== undefined || trace.reloaded.has(destination));
      const link = isRead ? destination.literal : null;
      return { ...plain, transfer: "goto", stackChange: -returnAddressSize, link };
    }
    const transfer = transferOf(role, isCalled);
    const end = order.length + 1;
    if (transfer === "goto") return { ...plain, transfer, target: end };
    // The builder's own return and call account for the return address.
    if (transfer === "return")
      return { ...plain, transfer, stackChange: popped > 0 ? 0 : -returnAddressSize };
    const leaving = { ...plain, transfer, destination: fixedPlace(program, step) };
    return transfer === "call"
      ? { ...leaving, stackChange: popped + returnAddressSize, target: end }
      : leaving;
  });
}

/** What a way out of a helper is to the function that calls it, or jumps to it. */
export function transferOf(exit: Exit, isCalled: boolean): NonNullable<SpliceStep["transfer"]> {
  if (exit === "back") return isCalled ? "goto" : "return";
  if (exit === "tail") return isCalled ? "call" : "jump";
  return exit === "outer" ? "return" : "jump";
}
