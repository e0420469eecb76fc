/**
 * A plan is an instruction's meaning, ready to be built into any function: steps that have an effect or an
 * order, over terms that are built only when something needs them. So flags cost nothing unless they are read.
 */
import { X87_SIZE } from "../../../ir/float.js";
import type { Block, Value } from "../../../ir/function.js";
import type { Register } from "../../../ir/location.js";
import type { Label, MachineBuilder } from "../../../ir/machine-builder.js";
import { givesFloat, isLiteral, Op, takesFloat } from "../../../ir/ops.js";
import type { AddressRange } from "../../../loader/image.js";
import { type Address, toUnsigned } from "../../../support/integers.js";
import type { Flow } from "../../target.js";
import { constantOperand } from "./bits.js";
import { buildWidened, roundedSize } from "./operations.js";
import { areNeighbours } from "./term-rules.js";
import type { Term } from "./terms.js";

export interface Step {
  /** The terms that it may build. */
  readonly inputs: readonly Term[];
  /** With this, the step serves only to give that term its value, and is dropped if nothing needs it. */
  readonly serves?: Term;
  /** For those who follow addresses: the register that gets the first input, and the address that is used. */
  readonly writes?: Register;
  readonly accesses?: Term;
  /** Whether it runs even where control has ended. */
  readonly opensBlock?: boolean;
  run(replay: Replay): void;
}

export interface Plan {
  readonly steps: readonly Step[];
  readonly flow: Flow;
  readonly target: Address | null;
  readonly isConditional: boolean;
  readonly returnPointer?: bigint;
  /** The constants among the code that it reads. */
  readonly literals: readonly AddressRange[];
}

/** Drops the steps whose terms nothing needs. */
export function neededSteps(steps: readonly Step[]): Step[] {
  const suppliers = new Map<Term, Term[]>();
  const pending: Term[] = [];
  for (const { inputs, serves } of steps) {
    if (serves === undefined) pending.push(...inputs);
    else suppliers.set(serves, [...(suppliers.get(serves) ?? []), ...inputs]);
  }
  const needed = new Set<Term>();
  for (let term = pending.pop(); term !== undefined; term = pending.pop()) {
    if (needed.has(term)) continue;
    needed.add(term);
    pending.push(...term.args, ...(suppliers.get(term) ?? []));
  }
  // Lists of users served only to share terms, and would keep the unneeded ones alive.
  for (const term of needed) term.uses.length = 0;
  return steps.filter(({ serves }) => serves === undefined || needed.has(serves));
}

/** A flag that depends on itself, instruction after instruction, is built at the latest after this many. */
const MAX_DEFERRALS = 24;

/** Builds one plan once. It lives on for as long as a register may still ask for one of its terms. */
export class Replay {
  private readonly values: Value[] = [];
  /** The block that each value was built in, or null if it serves everywhere after its step. */
  private readonly homes: (Block | null)[] = [];
  private readonly readers: (() => Value)[] = [];
  private readonly labels: Label[] = [];
  private depth = 0;

  /** `deferrals` has, for each register, the length of the chain of unbuilt values that it holds. */
  constructor(
    readonly builder: MachineBuilder,
    private readonly deferrals: Uint8Array,
  ) {}

  label(index: number): Label {
    this.labels[index] ??= this.builder.label();
    return this.labels[index];
  }

  define(term: Term, value: Value): void {
    this.values[term.id] = value;
    this.homes[term.id] = null;
  }

  read(term: Term, register: Register): void {
    this.readers[term.id] = this.builder.getLazily(register);
    this.depth = Math.max(this.depth, this.deferrals[register.index]);
  }

  write(register: Register, term: Term): void {
    this.builder.set(register, this.value(term));
    this.deferrals[register.index] = 0;
  }

  writeLazily(registers: readonly [Register], term: Term): void {
    if (this.depth >= MAX_DEFERRALS) {
      this.write(registers[0], term);
      return;
    }
    this.builder.setLazily(registers, () => this.value(term));
    this.deferrals[registers[0].index] = this.depth + 1;
  }

  readonly value = (term: Term): Value => {
    const { builder } = this;
    if (isLiteral(term.op)) return builder.fn.literal(term.op, term.size, term.literal);
    const home = this.homes[term.id];
    if (home === null || home === builder.block) return this.values[term.id];
    const value =
      term.op === Op.INPUT ? this.readers[term.id]() : this.build(term, term.args.map(this.value));
    this.values[term.id] = value;
    this.homes[term.id] = builder.block;
    return value;
  };

  /** Builds `term` at the end of a finished block. */
  valueIn(block: Block, term: Term): Value {
    const { builder } = this;
    const { block: current, origin } = builder;
    builder.before(block.terminator);
    const value = this.value(term);
    builder.block = current;
    builder.position = null;
    builder.origin = origin;
    return value;
  }

  private build({ op, size, offset }: Term, args: Value[]): Value {
    const { builder } = this;
    const [a, b] = args;
    switch (op) {
      case Op.SUBPIECE:
        return builder.extract(a, offset, size);
      case Op.PIECE:
        return this.join(args);
      case Op.INT_ZEXT:
        return builder.zeroExtend(a, size);
      case Op.INT_SEXT:
        return builder.signExtend(a, size);
      case Op.BOOL_NEGATE:
        return builder.boolNot(a);
      case Op.BOOL_OR:
        return this.lessOrEqual(a, b) ?? this.lessOrEqual(b, a) ?? builder.binary(op, a, b);
    }
    const operandSize = op === Op.SELECT ? size : a.size;
    const isFloat = takesFloat(op) || givesFloat(op) || (op === Op.SELECT && size === X87_SIZE);
    if (operandSize !== roundedSize(operandSize) && !isFloat) return buildWidened(builder, op, size, args);
    switch (op) {
      case Op.INT_ADD:
        return builder.add(a, b);
      case Op.INT_SUB:
        return builder.sub(a, b);
      case Op.SELECT:
        return builder.select(a, b, args[2]);
      default:
        return b === undefined ? builder.pure(op, size, args) : builder.binary(op, a, b);
    }
  }

  /** Two flags of one comparison are joined at once, since later rules may reshape each in its own way. */
  private lessOrEqual(less: Value, equal: Value): Value | null {
    const isNegated = less.op === Op.BOOL_NEGATE && less.args[0].op === Op.INT_LESSEQUAL;
    if (equal.op !== Op.INT_EQUAL || (!isNegated && less.op !== Op.INT_LESS && less.op !== Op.INT_SLESS))
      return null;
    const [a, b] = isNegated ? less.args[0].args.toReversed() : less.args;
    const [left, right] = equal.args;
    const isOfSum =
      right.op === Op.CONSTANT && right.literal === 0n && b.op === Op.CONSTANT && isDifference(left, a, b);
    if (!isOfSum && (left !== a || right !== b)) return null;
    return this.builder.binary(less.op === Op.INT_SLESS ? Op.INT_SLESSEQUAL : Op.INT_LESSEQUAL, a, b);
  }

  /** A value that was moved a half at a time is whole again at once, which the stack pointer depends on. */
  private join(parts: Value[]): Value {
    const [low, high] = parts;
    if (parts.length !== 2 || !areNeighbours(low, high)) return this.builder.concat(parts);
    return this.builder.extract(low.args[0], low.offset, low.size + high.size);
  }
}

/** Whether `value` is `a` less the constant `b`. */
function isDifference(value: Value, a: Value, b: Value): boolean {
  const split = (sum: Value): [Value, bigint] => {
    const added = constantOperand(sum, Op.INT_ADD);
    return added === null ? [sum, 0n] : [sum.args[0], added];
  };
  const [[base, added], [ownBase, ownAdded]] = [split(value), split(a)];
  if (base === a) return toUnsigned(added + b.literal, a.size) === 0n;
  return base === ownBase && toUnsigned(added + b.literal - ownAdded, a.size) === 0n;
}
