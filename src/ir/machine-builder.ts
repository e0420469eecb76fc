/**
 * What a lifter builds with: values, registers, and control flow within and between instructions.
 *
 * Registers become SSA values as they are read, after Braun et al., "Simple and Efficient Construction of
 * Static Single Assignment Form" (2013). Each block has a table of what every register holds. An entry
 * may be a `Producer` that builds the value only if it is read, which is how unread flags cost nothing.
 */
import { required } from "../support/errors.js";
import type { Address } from "../support/integers.js";
import { ValueFactory } from "./factory.js";
import { type Block, type HaltReason, type IrFunction, Value } from "./function.js";
import { TRAP } from "./intrinsic.js";
import { inRegister, type Register } from "./location.js";
import { Op } from "./ops.js";

/** Builds a register's value from values that exist already. It must be pure and must not `get`. */
export type Producer = (register: Register) => Value;

interface RegisterTable {
  /** By index. It leaves out rare registers until one is used. */
  readonly entries: (Value | Producer)[];
  /** For the registers past the end of `entries`. */
  readonly rest: Producer;
}

/** A place within one instruction. */
export interface Label {
  readonly block: Block;
}

export abstract class MachineBuilder extends ValueFactory {
  /** Whether each register, by index, has been written. */
  readonly written: boolean[];
  private table: RegisterTable;
  private readonly tablesAtEnd = new Map<Block, RegisterTable>();
  private readonly openPhis: { phi: Value; block: Block; register: Register }[] = [];

  constructor(fn: IrFunction, registers: readonly Register[]) {
    super(fn);
    const firstRare = registers.findIndex(({ isRare }) => isRare);
    const count = firstRare < 0 ? registers.length : firstRare;
    this.written = new Array(count).fill(false);
    const inputs: Value[] = [];
    const readInput = (register: Register): Value => {
      inputs[register.index] ??= this.input(register);
      return inputs[register.index];
    };
    this.table = { entries: new Array(count).fill(readInput), rest: readInput };
  }

  /** Leaves the instruction for the code at `target`, which may be computed. */
  abstract jump(target: Value): void;
  /**
   * Calls `target`; building goes on after the return. The lifter neither pushes a return address nor sets
   * a link register: the calling convention accounts for both.
   */
  abstract call(target: Value): void;
  /** Returns. `poppedBytes` counts the arguments that leave the stack, not the return address. */
  abstract return(poppedBytes?: number): void;
  /** The address that thread-local variables are reached from. */
  abstract threadPointer(): Value;

  /** Jumps to `target` if `condition` holds; building goes on where it does not. */
  branch(condition: Value, target: Address): void {
    this.when(condition, () => this.jump(this.address(target)));
  }

  /** Says that the instruction's accesses work at any address, on a processor where others do not. */
  noteUnaligned(): void {}

  /** Whether an instruction of the function may name `register` as the one that it `involves`. */
  mayInvolve(_register: Register): boolean {
    return true;
  }

  /** Stops the program, as an undefined instruction or a breakpoint does. */
  trap(): void {
    this.intrinsic(TRAP, []);
    this.halt("unreachable");
  }

  /** Says that the lifter lacks this instruction. Call it before building anything else for it. */
  unimplemented(): void {
    this.halt("unimplemented");
  }

  /** Whether control can reach the place being built. */
  get isOpen(): boolean {
    return !this.block.isTerminated;
  }

  get(register: Register): Value {
    const entry = entryAt(this.table, register.index);
    if (entry instanceof Value) return entry;
    const value = entry(register);
    this.put(register, value);
    return value;
  }

  set(register: Register, value: Value): void {
    this.put(register, value);
    this.written[register.index] = true;
  }

  /** Sets several registers to values that `produce` builds only if they are read. */
  setLazily(registers: readonly Register[], produce: Producer): void {
    for (const register of registers) {
      this.put(register, produce);
      this.written[register.index] = true;
    }
  }

  /** What a register holds now, for a `Producer` to read later. */
  getLazily(register: Register): () => Value {
    const entry = entryAt(this.table, register.index);
    return () => (entry instanceof Value ? entry : entry(register));
  }

  /** Builds `body` so that it runs only if `condition` holds. Results leave it through registers. */
  when(condition: Value, body: () => void): void {
    const taken = this.label();
    const skipped = this.label();
    this.terminate(Op.CBRANCH, [condition], [taken.block, skipped.block]);
    this.enter(taken.block, true);
    body();
    this.place(skipped);
  }

  /** Repeats `body` until it returns false. State passes from one round to the next through registers. */
  doWhile(body: () => Value): void {
    const top = this.label();
    this.place(top, { isLoop: true });
    this.gotoIf(body(), top);
  }

  label(): Label {
    return { block: this.fn.addBlock(this.origin) };
  }

  /** Goes on at `label`. `isLoop` says that a jump to it is still to be built. */
  place(label: Label, { isLoop = false } = {}): void {
    if (this.isOpen) this.goto(label);
    this.enter(label.block, !isLoop);
  }

  goto(label: Label): void {
    this.terminate(Op.BRANCH, [], [label.block]);
  }

  gotoIf(condition: Value, label: Label): void {
    const next = this.label();
    this.terminate(Op.CBRANCH, [condition], [label.block, next.block]);
    this.enter(next.block, true);
  }

  halt(reason: HaltReason): void {
    this.terminate(Op.HALT, [], []).detail = { kind: "halt", reason };
  }

  protected terminate(op: Op, args: Value[], successors: readonly Block[]): Value {
    const terminator = this.emit(op, 0, args);
    for (const successor of successors) this.block.linkTo(successor);
    this.tablesAtEnd.set(this.block, this.table);
    return terminator;
  }

  /** Starts to build `block`. It is sealed if it has all the predecessors that it ever will. */
  protected enter(block: Block, isSealed: boolean): void {
    this.block = block;
    this.position = null;
    const { predecessors } = block;
    if (!isSealed || predecessors.length === 0) {
      const merge = this.mergeAt(block);
      this.table = { entries: this.table.entries.slice().fill(merge), rest: merge };
      return;
    }
    const first = this.tableAtEnd(predecessors[0]);
    const entries = first.entries.slice();
    let { rest } = first;
    const merge = predecessors.length > 1 ? this.mergeAt(block) : null;
    for (let edge = 1; merge !== null && edge < predecessors.length; edge++) {
      const other = this.tableAtEnd(predecessors[edge]);
      while (entries.length < other.entries.length) entries.push(rest);
      for (let index = 0; index < entries.length; index++) {
        if (entries[index] !== entryAt(other, index)) entries[index] = merge;
      }
      if (rest !== other.rest) rest = merge;
    }
    this.table = { entries, rest };
  }

  /** Gives every phi its operands. Call it once all blocks are built. */
  protected completePhis(): void {
    for (let open = this.openPhis.pop(); open !== undefined; open = this.openPhis.pop()) {
      const { phi, block, register } = open;
      const operands = block.predecessors.map((predecessor) => {
        this.resumeAt(predecessor.terminator);
        return this.get(register);
      });
      phi.setArgs(operands);
    }
  }

  /** Goes back to the end of a finished block, to read registers there. */
  protected resumeAt(terminator: Value): void {
    this.before(terminator);
    this.table = this.tableAtEnd(this.block);
  }

  protected input(register: Register): Value {
    const { entry } = this.fn;
    const input = this.fn.createValue(Op.INPUT, register.size, [], this.fn.address);
    input.detail = inRegister(register);
    return entry.insert(input, entry.first);
  }

  private put({ index }: Register, entry: Value | Producer): void {
    const { entries, rest } = this.table;
    while (entries.length < index) entries.push(rest);
    entries[index] = entry;
  }

  private tableAtEnd(block: Block): RegisterTable {
    return required(this.tablesAtEnd.get(block), "registers at the end of a block");
  }

  private mergeAt(block: Block): Producer {
    const phis: Value[] = [];
    return (register) => {
      if (phis[register.index] === undefined) {
        const phi = this.phi(block, register.size);
        phis[register.index] = phi;
        this.openPhis.push({ phi, block, register });
      }
      return phis[register.index];
    };
  }
}

function entryAt({ entries, rest }: RegisterTable, index: number): Value | Producer {
  return index < entries.length ? entries[index] : rest;
}
