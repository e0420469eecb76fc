/**
 * A function in SSA form: blocks of values, each the result of one operation.
 * Loads, stores, calls and intrinsics happen in the order in which their block lists them.
 */

import { required } from "../support/errors.js";
import { type Address, toUnsigned } from "../support/integers.js";
import type { Intrinsic } from "./intrinsic.js";
import type { Location } from "./location.js";
import { isExtension, isLiteral, isTerminator, Op } from "./ops.js";

export interface SwitchCases {
  readonly kind: "cases";
  /** For each successor, the values that lead there. */
  readonly values: bigint[][];
  /** The index of the successor that takes every other value, or -1 where none can occur. */
  defaultIndex: number;
}

export type HaltReason = "unreachable" | "unimplemented" | "badData" | "budget" | "unresolvedJump";

export interface Halt {
  readonly kind: "halt";
  readonly reason: HaltReason;
}

/** Marks a call. The passes that know about callees extend it. */
export interface CallDetail {
  readonly kind: "call";
}

/** Marks a load that must happen, and in its place. */
export const VOLATILE = { kind: "volatile" } as const;

export type Detail = Location | Intrinsic | SwitchCases | Halt | CallDetail | typeof VOLATILE;

/** What the IR knows of a variable of the source. The passes that know about types extend it. */
export interface Declaration {
  readonly name: string;
}

export class Value {
  /** One entry for each operand slot that holds this value. Empty for literals. */
  uses: Value[] = [];
  /** The number of a CONSTANT or ADDRESS; the signed offset of a FRAME_ADDRESS. */
  literal = 0n;
  /** The byte offset of a SUBPIECE. */
  offset = 0;
  detail: Detail | null = null;
  /** The offset of the stack slot that held it, which may have a name and a type. */
  home: number | null = null;
  /** The variable of the source that it is a value of, if debug information says. */
  declaration: Declaration | null = null;
  /** Null for literals, and once removed. */
  block: Block | null = null;
  previous: Value | null = null;
  next: Value | null = null;

  constructor(
    readonly id: number,
    public op: Op,
    public size: number,
    public args: Value[],
    /** The address of the instruction that it came from. */
    public origin: Address,
  ) {
    for (const arg of args) addUse(arg, this);
  }

  setArg(index: number, value: Value): void {
    dropUse(this.args[index], this);
    this.args[index] = value;
    addUse(value, this);
  }

  setArgs(args: Value[]): void {
    for (const arg of this.args) dropUse(arg, this);
    this.args = args;
    for (const arg of args) addUse(arg, this);
  }

  addArg(value: Value): void {
    this.args.push(value);
    addUse(value, this);
  }

  removeArg(index: number): void {
    dropUse(this.args[index], this);
    this.args.splice(index, 1);
  }

  replaceUsesWith(replacement: Value): void {
    if (!isLiteral(replacement.op)) replacement.home ??= this.home;
    if (this.declaration !== null) replacement.declareAs(this.declaration);
    const users = this.uses;
    this.uses = [];
    for (const user of users) {
      user.args[user.args.indexOf(this)] = replacement;
      addUse(replacement, user);
    }
  }

  /** A register holds a narrow variable extended, so the name goes to what was extended. */
  declareAs(declaration: Declaration): void {
    const value = isExtension(this.op) ? this.args[0] : this;
    if (!isLiteral(value.op)) value.declaration ??= declaration;
  }

  /** Takes the value out of its block and releases its operands. */
  remove(): void {
    this.block?.unlink(this);
    this.setArgs([]);
  }

  replaceWith(replacement: Value): void {
    this.replaceUsesWith(replacement);
    this.remove();
  }
}

function addUse(value: Value, user: Value): void {
  if (isLiteral(value.op)) return;
  // Most values have one use, and a `push` would make room for seventeen.
  if (value.uses.length === 0) value.uses = [user];
  else value.uses.push(user);
}

function dropUse(value: Value, user: Value): void {
  const uses = value.uses;
  const index = uses.lastIndexOf(user);
  if (index < 0) return;
  uses[index] = uses[uses.length - 1];
  uses.pop();
}

/** Phis first, then operations, then one terminator. */
export class Block {
  predecessors: Block[] = [];
  successors: Block[] = [];
  first: Value | null = null;
  last: Value | null = null;

  constructor(
    /** Dense within the function; reverse postorder after `orderBlocks`. */
    public index: number,
    public address: Address,
  ) {}

  get terminator(): Value {
    return required(this.last, "terminator");
  }

  get isTerminated(): boolean {
    return this.last !== null && isTerminator(this.last.op);
  }

  /** The first value that is not a phi. */
  get afterPhis(): Value | null {
    let value = this.first;
    while (value !== null && value.op === Op.MULTIEQUAL) value = value.next;
    return value;
  }

  phis(): Value[] {
    const phis: Value[] = [];
    for (let value = this.first; value?.op === Op.MULTIEQUAL; value = value.next) phis.push(value);
    return phis;
  }

  /** A snapshot, so that the block may change while it is walked. */
  values(): Value[] {
    const values: Value[] = [];
    for (let value = this.first; value !== null; value = value.next) values.push(value);
    return values;
  }

  /** Inserts before `position`, or at the very end where that is null. */
  insert(value: Value, position: Value | null): Value {
    const previous = position === null ? this.last : position.previous;
    value.block = this;
    value.previous = previous;
    value.next = position;
    if (previous === null) this.first = value;
    else previous.next = value;
    if (position === null) this.last = value;
    else position.previous = value;
    return value;
  }

  unlink(value: Value): void {
    if (value.previous === null) this.first = value.next;
    else value.previous.next = value.next;
    if (value.next === null) this.last = value.previous;
    else value.next.previous = value.previous;
    value.block = null;
    value.previous = null;
    value.next = null;
  }

  /** Adds an edge. The caller gives the phis of `successor` their new operand. */
  linkTo(successor: Block): void {
    this.successors = withBlock(this.successors, successor);
    successor.predecessors = withBlock(successor.predecessors, this);
  }
}

/** Short lists are made anew, since a `push` would make room for seventeen. */
function withBlock(blocks: Block[], added: Block): Block[] {
  if (blocks.length < 2) return blocks.length === 0 ? [added] : [blocks[0], added];
  blocks.push(added);
  return blocks;
}

export function blockOf(value: Value): Block {
  return required(value.block, "block of a value");
}

/** More than the number of any literal's operation. */
const LITERAL_KINDS = 8;

export class IrFunction {
  /** The first is the entry, and has no predecessors. */
  blocks: Block[] = [];
  /** Value ids lie below this, so side tables can be arrays. */
  valueCount = 0;
  private readonly literals = new Map<number, Map<bigint, Value>>();

  constructor(
    readonly address: Address,
    readonly pointerSize: number,
    readonly bigEndian: boolean,
  ) {}

  get entry(): Block {
    return this.blocks[0];
  }

  addBlock(address: Address): Block {
    const block = new Block(this.blocks.length, address);
    this.blocks.push(block);
    return block;
  }

  /** A value that is in no block yet. */
  createValue(op: Op, size: number, args: Value[], origin: Address): Value {
    return new Value(this.valueCount++, op, size, args, origin);
  }

  constant(value: bigint, size: number): Value {
    return this.literal(Op.CONSTANT, size, toUnsigned(value, size));
  }

  /** Equal literals are one object, so `===` compares them. */
  literal(op: Op, size: number, literal: bigint): Value {
    const literals = this.literalsOf(op, size);
    let value = literals.get(literal);
    if (value === undefined) {
      value = this.createValue(op, size, [], this.address);
      value.literal = literal;
      literals.set(literal, value);
    }
    return value;
  }

  /** For a function that serves as scratch space, again and again. */
  forgetLiterals(): void {
    for (const literals of this.literals.values()) if (literals.size > 256) literals.clear();
  }

  /** For a function that is finished: gives back the spare room of its lists, and the constants that it no longer uses. */
  trim(): void {
    for (const [kind, literals] of this.literals) if (kind % LITERAL_KINDS === Op.CONSTANT) literals.clear();
    for (const block of this.blocks) {
      block.predecessors = block.predecessors.slice();
      block.successors = block.successors.slice();
      for (let value = block.first; value !== null; value = value.next) {
        value.uses = value.uses.slice();
        value.args = value.args.slice();
        for (const arg of value.args)
          if (arg.op === Op.CONSTANT) this.literalsOf(arg.op, arg.size).set(arg.literal, arg);
      }
    }
  }

  private literalsOf(op: Op, size: number): Map<bigint, Value> {
    const kind = size * LITERAL_KINDS + op;
    let literals = this.literals.get(kind);
    if (literals === undefined) {
      literals = new Map();
      this.literals.set(kind, literals);
    }
    return literals;
  }

  /** A snapshot of every phi, in block order. */
  phis(): Value[] {
    const phis: Value[] = [];
    for (const block of this.blocks) {
      for (let value = block.first; value?.op === Op.MULTIEQUAL; value = value.next) phis.push(value);
    }
    return phis;
  }

  /** A snapshot of every value in block order, or of those with one operation. */
  values(op?: Op): Value[] {
    const values: Value[] = [];
    for (const block of this.blocks) {
      for (let value = block.first; value !== null; value = value.next) {
        if (op === undefined || value.op === op) values.push(value);
      }
    }
    return values;
  }
}
