/**
 * Lifts a function's instructions into SSA form.
 * Until results are recovered, each RETURN has one operand for every register that may hold one.
 */

import { orderBlocks } from "../../ir/cfg.js";
import { type Block, IrFunction, type Value } from "../../ir/function.js";
import type { Register } from "../../ir/location.js";
import { Op } from "../../ir/ops.js";
import { DESCRIPTOR_FUNCTION } from "../../loader/image.js";
import type { Deadline } from "../../support/deadline.js";
import { required } from "../../support/errors.js";
import { reversePostorder } from "../../support/graph.js";
import type { Address } from "../../support/integers.js";
import type { Instruction } from "../../targets/target.js";
import { resultRegisters } from "../interface/signature.js";
import type { ProgramFacts } from "../state/context.js";
import { NO_SURROUNDINGS, type Surroundings } from "../state/context.js";
import type { Exit, FunctionFlow, LiftRecord, ResultWrite } from "../state/flow.js";
import type { RegisterDeclaration } from "../state/frame.js";
import { isSplice, type Splice } from "../state/splice.js";
import { CallBuilder } from "./call-builder.js";
import { nextAddress } from "./explore.js";
import { isProfilingHook, poppedByHook } from "./profiling.js";
import { SpliceLifter } from "./splice-lifter.js";

/**
 * A probe serves only to resolve computed transfers: its calls are opaque, and each jump that leaves the
 * function or has no known target is a BRANCHIND with the stack pointer as a second operand.
 */
export type LiftMode = "probe" | "full";

export function liftFunction(
  program: ProgramFacts,
  flow: FunctionFlow,
  mode: LiftMode,
  deadline: Deadline,
  surroundings: Surroundings = NO_SURROUNDINGS,
): { fn: IrFunction; record: LiftRecord } {
  const fn = new IrFunction(flow.entry, program.target.dataModel.pointerSize, program.target.bigEndian);
  fn.addBlock(flow.entry);
  const record = new FunctionLifter(fn, program, flow, mode, surroundings).run(deadline);
  orderBlocks(fn);
  return { fn, record };
}

/** A straight run of instructions. It is empty where nothing could be decoded. */
interface Run {
  readonly index: number;
  readonly block: Block;
  readonly instructions: Instruction[];
  readonly successors: Run[];
}

const DEADLINE_INTERVAL = 16;

class FunctionLifter extends CallBuilder {
  private readonly runsByAddress = new Map<Address, Run>();
  private readonly runs: Run[] = [];
  private readonly results: readonly Register[];
  private readonly isResult: boolean[] = [];
  private readonly returns: Value[] = [];
  private readonly unreadWrites: ResultWrite[] = [];
  private readonly bookkeeping = new Set<Address>();
  private readonly stackValues: Value[] = [];
  private readonly skipped: Address[] = [];
  private readonly exits: Exit[] = [];
  private readonly unaligned = new Set<Address>();
  private involved: ReadonlySet<Register> | undefined;
  private readonly declarations: ReadonlyMap<Address, readonly RegisterDeclaration[]>;
  private poppedBytes = 0;
  private lowestStack = 0;
  private isReadingResults = false;
  private splicing: SpliceLifter | null = null;

  constructor(
    fn: IrFunction,
    program: ProgramFacts,
    private readonly flow: FunctionFlow,
    private readonly mode: LiftMode,
    surroundings: Surroundings,
  ) {
    super(fn, program, surroundings);
    this.declarations = mode === "full" ? program.registerVariables(flow.entry) : new Map();
    this.results = mode === "full" ? resultRegisters(program.defaultConvention) : [];
    for (const { index } of this.results) this.isResult[index] = true;
  }

  run(deadline: Deadline): LiftRecord {
    this.splitIntoRuns();
    this.setEntryState();
    this.goto(this.runs[0]);
    const order = reversePostorder(this.runs[0], this.runs.length, ({ successors }) => successors);
    const isLoopHeader = this.findRetreatingTargets(order);
    for (const run of order) {
      if (run.index % DEADLINE_INTERVAL === 0) deadline.check();
      this.enter(run.block, !isLoopHeader[run.index]);
      this.liftRun(run);
    }
    this.completePhis();
    // A variable that is in a register at a merge was there before it.
    for (const { declaration, args } of this.declarations.size > 0 ? this.fn.phis() : []) {
      if (declaration !== null) for (const arg of args) arg.declareAs(declaration);
    }
    this.readResults();
    const { written, unreadWrites, bookkeeping, stackValues, poppedBytes, lowestStack, skipped, unaligned } =
      this;
    return {
      exits: this.exits,
      written,
      unreadWrites,
      bookkeeping,
      stackValues,
      poppedBytes,
      lowestStack,
      skipped,
      unaligned,
    };
  }

  override set(register: Register, value: Value): void {
    if (register === this.program.target.stackPointer) this.setStackPointer(register, value);
    else if (this.isResult[register.index]) this.setResult(register, value, false);
    else super.set(register, value);
  }

  override stackGuard(): Value {
    this.bookkeeping.add(this.origin);
    return super.stackGuard();
  }

  override noteUnaligned(): void {
    this.unaligned.add(this.origin);
  }

  override mayInvolve(register: Register): boolean {
    this.involved ??= new Set(
      this.runs.flatMap((run) => run.instructions.flatMap(({ involves }) => involves ?? [])),
    );
    return this.involved.has(register);
  }

  override unimplemented(): void {
    if (this.program.options.ignoreUnimplemented) this.skipped.push(this.origin);
    else super.unimplemented();
  }

  override branch(condition: Value, target: Address): void {
    const run = this.splicing === null ? this.runsByAddress.get(target) : undefined;
    if (run === undefined) super.branch(condition, target);
    else this.gotoIf(condition, run);
  }

  jump(target: Value): void {
    if (this.splicing === null) this.buildJump(target);
    else this.splicing.transfer(target);
  }

  call(target: Value): void {
    if (this.splicing === null) this.buildOwnCall(target);
    else this.splicing.transfer(target);
  }

  return(poppedBytes = 0): void {
    if (this.splicing === null) this.buildReturn(poppedBytes);
    else this.splicing.transfer(null, poppedBytes);
  }

  private buildJump(target: Value): void {
    const table = this.flow.tables.get(this.origin);
    const address = this.constantTarget(target);
    const run = address === null ? undefined : this.runsByAddress.get(address);
    const probed = (): Value[] => [target, this.get(this.program.target.stackPointer)];
    if (table !== undefined) {
      const blocks = table.map((entry) => this.runAt(entry).block);
      this.terminate(Op.BRANCHIND, this.mode === "probe" ? probed() : [target], blocks);
    } else if (run !== undefined) {
      this.goto(run);
    } else if (this.mode === "probe") {
      this.terminate(Op.BRANCHIND, probed(), []);
    } else if (this.flow.unresolved.has(this.origin)) {
      this.halt("unresolvedJump");
    } else {
      const stack = this.get(this.program.target.stackPointer);
      this.transfer(target, address, true);
      if (this.isOpen) this.leave(stack, this.stackOffset());
    }
  }

  private buildOwnCall(target: Value): void {
    this.transfer(target, this.constantTarget(target), false);
    if (this.isOpen && this.flow.finalCalls.has(this.origin)) this.halt("unreachable");
  }

  private buildReturn(poppedBytes: number): void {
    this.leave(this.get(this.program.target.stackPointer), poppedBytes);
  }

  private leave(stack: Value, poppedBytes: number): void {
    this.exits.push({ origin: this.origin, stack });

    this.poppedBytes = Math.max(this.poppedBytes, poppedBytes);
    this.returns.push(this.terminate(Op.RETURN, [], []));
  }

  protected setCallResult(register: Register, value: Value): void {
    this.setResult(register, value, true);
  }

  private transfer(target: Value, address: Address | null, isTail: boolean): void {
    if (this.mode === "probe") {
      const called = address ?? (target.op === Op.ADDRESS ? target.literal : null);
      const name = called === null ? "" : this.program.callee(called).name;
      if (isProfilingHook(name)) this.skipHook(name);
      else this.buildOpaqueCall(target);
      return;
    }
    const callee = address === null ? null : this.calleeAt(address);
    if (callee?.name === DESCRIPTOR_FUNCTION) this.readDescriptor();
    else if (callee !== null && isProfilingHook(callee.name)) this.skipHook(callee.name);
    else this.buildCall(target, callee, isTail);
    if (address !== null && (callee?.signature?.type.isNoReturn || !this.program.mayReturn(address))) {
      this.halt("unreachable");
    }
  }

  private skipHook(name: string): void {
    const { stackPointer } = this.program.target;
    this.set(stackPointer, this.add(this.get(stackPointer), poppedByHook(name)));
  }

  private liftSplice(splice: Splice): void {
    this.splicing = new SpliceLifter(this, this.program, splice, {
      call: (target) => {
        if (splice.flow === "call") this.buildOwnCall(target);
        else this.transfer(target, target.op === Op.ADDRESS ? target.literal : null, false);
      },
      jump: (target) => this.buildJump(target),
      return: (poppedBytes) => this.buildReturn(poppedBytes),
    });
    this.splicing.run();
    this.splicing = null;
  }

  /** The function of a thread-local descriptor gives the descriptor's second word, and changes nothing else. */
  private readDescriptor(): void {
    const [register] = this.program.defaultConvention.integerResults;
    this.set(register, this.load(this.add(this.get(register), register.size), register.size));
  }

  /** The flow decides, so that the callees here are those that the call graph knows. */
  private constantTarget(target: Value): Address | null {
    const resolved = this.flow.constants.get(this.origin);
    if (resolved !== undefined) return resolved;
    const isLiteral = target.op === Op.ADDRESS || target.op === Op.CONSTANT;
    return isLiteral && (this.mode === "full" || this.runsByAddress.has(target.literal))
      ? target.literal
      : null;
  }

  private stackOffset(): number {
    const stack = this.get(this.program.target.stackPointer);
    return stack.op === Op.FRAME_ADDRESS ? Number(stack.literal) : 0;
  }

  private setStackPointer(register: Register, value: Value): void {
    if (!this.program.target.hasRegisterWindows) this.bookkeeping.add(this.origin);
    const old = this.get(register);
    if (value.op === Op.FRAME_ADDRESS) this.lowestStack = Math.min(this.lowestStack, Number(value.literal));
    const isKnownStep = value.op === Op.FRAME_ADDRESS || baseOf(value) === baseOf(old);
    if (isKnownStep && value.op !== Op.FRAME_ADDRESS) this.stackValues.push(baseOf(old), value);
    super.set(register, isKnownStep ? value : this.emit(Op.STACK_ADJUST, value.size, [value, old]));
  }

  /** Stores the value behind a producer, which notes who asks for it first. */
  private setResult(register: Register, value: Value, isCallResult: boolean): void {
    const write: ResultWrite = { register, value, instruction: this.origin, isCallResult, wasRead: false };
    this.setLazily([register], () => {
      if (!this.isReadingResults) write.wasRead = true;
      else if (!write.wasRead) this.unreadWrites.push(write);
      return value;
    });
  }

  private readResults(): void {
    this.isReadingResults = true;
    for (const exit of this.returns) {
      this.resumeAt(exit);
      exit.setArgs(this.results.map((register) => this.get(register)));
    }
    this.completePhis();
  }

  private setEntryState(): void {
    const { stackPointer, entryConstants, entryAddressRegister } = this.program.target;
    super.set(stackPointer, this.frameAddress(0));
    for (const [register, value] of entryConstants ?? [])
      super.set(register, this.constant(value, register.size));
    if (entryAddressRegister !== undefined) super.set(entryAddressRegister, this.address(this.flow.entry));
    this.written.fill(false);
  }

  private liftRun({ block, instructions }: Run): void {
    this.origin = block.address;
    if (instructions.length === 0) {
      this.halt(this.flow.isTruncated ? "budget" : "badData");
      return;
    }
    for (const instruction of instructions) {
      this.origin = instruction.address;
      if (this.declarations.size > 0) this.declareRegisters();
      if (isSplice(instruction)) this.liftSplice(instruction);
      else this.program.lifter.lift(instruction, this);
      if (!this.isOpen) return;
    }
    const last = instructions[instructions.length - 1];
    if (this.fallsThrough(last)) this.goto(this.runAt(nextAddress(last)));
    else this.halt("unreachable");
  }

  private declareRegisters(): void {
    for (const declaration of this.declarations.get(this.origin) ?? [])
      this.get(declaration.register).declareAs(declaration);
  }

  private fallsThrough({ flow, address }: Instruction): boolean {
    if (flow === "stop") return this.program.options.ignoreUnimplemented;
    return flow !== "jump" && flow !== "return" && !this.flow.finalCalls.has(address);
  }

  private runAt(address: Address): Run {
    return required(this.runsByAddress.get(address), "block at a jump target");
  }

  private addRun(address: Address): Run {
    let run = this.runsByAddress.get(address);
    if (run === undefined) {
      run = { index: this.runs.length, block: this.fn.addBlock(address), instructions: [], successors: [] };
      this.runs.push(run);
      this.runsByAddress.set(address, run);
    }
    return run;
  }

  private splitIntoRuns(): void {
    const { flow } = this;
    for (const leader of flow.leaders) this.addRun(leader);
    for (const run of this.runs) {
      let instruction = flow.instructions.get(run.block.address);
      while (instruction !== undefined) {
        run.instructions.push(instruction);
        const next = nextAddress(instruction);
        const following = flow.instructions.get(next);
        const goesOn = this.fallsThrough(instruction);
        if (goesOn && following !== undefined && !flow.leaders.has(next)) {
          instruction = following;
          continue;
        }
        for (const target of this.jumpTargets(instruction)) {
          const reached = this.runsByAddress.get(target);
          if (reached !== undefined) run.successors.push(reached);
        }
        if (goesOn) run.successors.unshift(this.addRun(next));
        break;
      }
    }
  }

  private jumpTargets({ flow, target, address }: Instruction): readonly Address[] {
    if (flow !== "jump" && flow !== "branch") return [];
    const single = target ?? this.flow.constants.get(address);
    return single === undefined ? (this.flow.tables.get(address) ?? []) : [single];
  }

  private findRetreatingTargets(order: readonly Run[]): boolean[] {
    const isSeen: boolean[] = this.runs.map(() => false);
    const isTarget: boolean[] = this.runs.map(() => false);
    for (const run of order) {
      isSeen[run.index] = true;
      for (const { index } of run.successors) isTarget[index] ||= isSeen[index];
    }
    return isTarget;
  }
}

function baseOf(value: Value): Value {
  return value.op === Op.INT_ADD && value.args[1].op === Op.CONSTANT ? value.args[0] : value;
}
