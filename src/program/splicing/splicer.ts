/**
 * Finds the calls and jumps whose targets keep no calling convention, and makes a splice of each. A callee is
 * judged once for each depth of nesting, by its code alone, so the answer does not depend on who asks first.
 */

import { isComputedWith } from "../../analysis/calls/parameters.js";
import { nextAddress } from "../../analysis/flow/explore.js";
import { isProfilingHook } from "../../analysis/flow/profiling.js";
import { resultRegisters } from "../../analysis/interface/signature.js";
import { inputRegister } from "../../analysis/queries/patterns.js";
import type { ProgramFacts } from "../../analysis/state/context.js";
import { fixedDestination, type Splice, type SpliceStep, unspliced } from "../../analysis/state/splice.js";
import { Op } from "../../ir/ops.js";
import type { Address } from "../../support/integers.js";
import type { Flow, Instruction } from "../../targets/target.js";
import { isFlag } from "./departures.js";
import { type Body, type Helper, helperAt, type Thunk, transferOf } from "./helper.js";
import { StackMachine } from "./stack-machine.js";

const MAX_DEPTH = 3;
const MAX_HELPER_BYTES = 256n;
/** How far after a call the caller is searched for a use of what the callee leaves. */
const MAX_FOLLOWING = 6;
const MAX_TESTED_FLAGS = 8;

/** The thunks that a kernel module imports, and so has no code for. */
const RETURN_THUNK = "__x86_return_thunk";
const INDIRECT_THUNK = /^__(?:x86_indirect_thunk|llvm_external_retpoline)_(\w+)$/;

const NO_STEP = { stackChange: 0, link: null, destination: null, target: null, next: null } as const;

export class Splicer {
  private readonly helpers = Array.from({ length: MAX_DEPTH }, () => new Map<Address, Helper | null>());
  private readonly sites = new Map<Address, Splice | null>();
  private readonly isApplicable: boolean;

  constructor(
    private readonly program: ProgramFacts,
    /** Whether the code at an address is to be taken as it is: no stub, and no function of a library. */
    private readonly isOwnCode: (address: Address) => boolean,
  ) {
    const { target, defaultConvention } = program;
    const { returnAddressSize, linkRegister } = defaultConvention;
    const { pointerSize } = target.dataModel;
    const linkSize = linkRegister?.size ?? returnAddressSize;
    this.isApplicable = pointerSize >= 4 && linkSize === pointerSize && !target.hasRegisterWindows;
  }

  /** The instruction, or the splice that stands for it. */
  splice(instruction: Instruction): Instruction {
    if (instruction.target === null || !this.isApplicable) return instruction;
    const helper = this.helperFor(instruction, 0);
    if (helper === null) return instruction;
    let splice = this.sites.get(instruction.address);
    if (splice === undefined) {
      splice = this.spliceOf(instruction, helper);
      this.sites.set(instruction.address, splice);
    }
    return splice ?? instruction;
  }

  /** Whether a function is seen to change its return address, in a way that no splice follows. */
  returnsElsewhere(callee: Address): boolean {
    return this.isApplicable && this.helperAt(callee, 0)?.kind === "opaque";
  }

  /** A return as a jump, if the instructions just before it say where it leads:   push rcx; ret */
  redirect(exit: Instruction, before: readonly Instruction[]): Instruction {
    if (!this.isApplicable || before.length === 0) return exit;
    const machine = new StackMachine(this.program, before[0].address);
    for (const instruction of before) if (machine.isOpen) machine.step(instruction);
    const destination = machine.isOpen ? machine.returnDestination() : undefined;
    const { returnAddressSize } = this.program.defaultConvention;
    if (destination === undefined || (returnAddressSize === 0 && destination.op !== Op.ADDRESS)) return exit;
    // `pop rcx; ...; push rcx; ret` only puts the return address back.
    if (destination.op === Op.LOAD && destination.args[0].op === Op.FRAME_ADDRESS) return exit;
    const instruction = unspliced(exit);
    return spliceFrom([{ ...NO_STEP, instruction, transfer: "jump", stackChange: returnAddressSize }], false);
  }

  private helperFor(site: Instruction, depth: number): Helper | null {
    const { flow, target, returnPointer } = site;
    if (target === null || depth >= MAX_DEPTH) return null;
    const links = flow === "call" || returnPointer !== undefined;
    return links || this.program.startsFunction(target) !== "no" ? this.helperAt(target, depth) : null;
  }

  private helperAt(address: Address, depth: number): Helper | null {
    let helper = this.helpers[depth].get(address);
    if (helper === undefined) {
      helper = this.judge(address, depth);
      this.helpers[depth].set(address, helper);
    }
    return helper;
  }

  private judge(address: Address, depth: number): Helper | null {
    const { program } = this;
    if (!this.isOwnCode(address)) return this.importedThunk(program.callee(address).name);
    const range = program.image.unwindRangeAt(address);
    const size = range?.start === address ? range.end - address : program.image.symbolAt(address)?.size;
    if ((size ?? 0) > MAX_HELPER_BYTES || isProfilingHook(program.callee(address).name)) return null;
    return helperAt(program, address, (inner) => this.descends(inner, depth + 1));
  }

  private descends(site: Instruction, depth: number): boolean | null {
    if (site.target !== null && isProfilingHook(this.program.callee(site.target).name)) return null;
    const helper = this.helperFor(site, depth);
    if (helper?.kind === "opaque" || (helper?.kind === "thunk" && !helper.hasCode)) return null;
    return helper !== null && this.spliceOf(site, helper) !== null;
  }

  private importedThunk(name: string): Thunk | null {
    if (name === RETURN_THUNK) return { kind: "thunk", exit: "back", destination: null, hasCode: false };
    const suffix = INDIRECT_THUNK.exec(name)?.[1];
    const destination = suffix && this.program.target.registers.find((each) => each.name === suffix);
    return destination ? { kind: "thunk", exit: "tail", destination, hasCode: false } : null;
  }

  private spliceOf(instruction: Instruction, helper: Helper): Splice | null {
    const isCall = instruction.flow === "call";
    const isConditional = instruction.flow === "branch" || instruction.isConditional === true;
    const link = instruction.returnPointer ?? nextAddress(instruction);
    const stackChange = isCall ? -this.program.defaultConvention.returnAddressSize : 0;
    const site = { ...NO_STEP, instruction };
    if (helper.kind === "thunk") {
      if (helper.exit === "elsewhere" && !isCall) return null;
      const transfer = transferOf(helper.exit, isCall);
      const target = transfer === "call" || transfer === "goto" ? 1 : null;
      const { destination } = helper;
      return spliceFrom([{ ...site, transfer, destination, target, next: isConditional ? 1 : null }], false);
    }
    if (helper.kind === "continuation" && isCall)
      return spliceFrom(
        [{ ...site, transfer: "jump", stackChange, link, destination: instruction.target }],
        true,
      );
    if (helper.kind !== "body" || !this.needsBody(instruction, helper)) return null;
    const steps = isCall ? helper.afterCall : helper.afterJump;
    if (steps === null) return null;
    const entering: SpliceStep = {
      ...site,
      transfer: "goto",
      stackChange,
      link: isCall && helper.readsReturnAddress ? link : null,
      target: 1,
      next: isConditional ? steps.length + 1 : null,
    };
    return spliceFrom([entering, ...steps], isCall && helper.staysInCaller);
  }

  private needsBody(site: Instruction, body: Body): boolean {
    if (site.flow === "call") return body.departs || this.readsLeftovers(site, body);
    if (!body.departs || site.target === null) return false;
    // What only jumps lead to may be a cold part, which rightly shares all with its function.
    const isSure = site.returnPointer !== undefined || this.program.startsFunction(site.target) === "certain";
    const isShort = body.afterJump?.every(({ transfer, next }) => transfer !== "call" && !(transfer && next));
    return isSure || (site.flow === "jump" && isShort === true);
  }

  /** The callee answers in the flags, or in a register that holds no result:   call digit; jc done */
  private readsLeftovers(call: Instruction, { handedBack }: Body): boolean {
    const { program } = this;
    if (handedBack.size === 0) return false;
    const { preserved } = program.defaultConvention;
    const machine = new StackMachine(program, call.address);
    let instruction = program.lifter.decode(nextAddress(call));
    for (let count = 0; instruction !== null && count < MAX_FOLLOWING; count++) {
      machine.step(instruction);
      const goesOn = instruction.flow === "next" && machine.isOpen;
      instruction = goesOn ? program.lifter.decode(nextAddress(instruction)) : null;
    }
    const inputs = machine.fn.entry.values().filter(({ op }) => op === Op.INPUT);
    // PowerPC's `mfcr` saves all flags at once.
    if (inputs.filter(({ size }) => size === 1).length > MAX_TESTED_FLAGS) return false;
    return inputs.some((input) => {
      const register = inputRegister(input);
      if (register === null || !handedBack.has(register) || preserved.includes(register)) return false;
      if (isFlag(register)) return input.uses.length > 0;
      return (
        !resultRegisters(program.defaultConvention).includes(register) && isComputedWith(input, () => false)
      );
    });
  }
}

function spliceFrom(steps: readonly SpliceStep[], isLocal: boolean): Splice {
  const end = steps.length;
  const goesOn = steps.some(({ target, next }) => target === end || next === end);
  const leaving = steps.find(({ transfer }) => transfer === "jump" || transfer === "return");
  const last = steps[end - 1];
  // With one call, at its end, the whole is that call.
  const isCall =
    last.transfer === "call" &&
    steps.every(
      (step) => step === last || (step.transfer !== "call" && step.target !== end && step.next !== end),
    );
  let flow: Flow = isCall ? "call" : "next";
  if (leaving?.transfer === "jump") flow = goesOn ? "branch" : "jump";
  else if (leaving !== undefined) flow = goesOn ? "conditionalReturn" : "return";
  const exit = leaving ?? (flow === "call" ? last : null);
  return {
    ...steps[0].instruction,
    flow,
    target: exit && fixedDestination(exit),
    isConditional: flow === "call" && last.next !== null,
    steps,
    isLocal,
  };
}
