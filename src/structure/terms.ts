/**
 * Statements and conditions as they will be printed: expressions over variables. Equal ones are one object.
 * A term is a `Value` outside any function, so all that reasons about values serves for terms too.
 */

import { callSiteOf } from "../analysis/interface/signature.js";
import { hasEffect } from "../analysis/queries/dead-code.js";
import { mayWrite } from "../analysis/queries/effects.js";
import {
  isVariable,
  type Statement,
  type Variable,
  type Variables,
} from "../analysis/variables/variables.js";
import { evaluate } from "../ir/evaluate.js";
import { type Detail, IrFunction, type Value } from "../ir/function.js";
import { isLiteral, isPure, Op } from "../ir/ops.js";

/** `target` is the term of a variable, or null where the result is not kept. */
export interface Assignment {
  readonly target: Value | null;
  readonly source: Value;
}

/** What a term does, itself or in its operands. */
export const enum Trait {
  READS = 1,
  HAS_EFFECT = 2,
  WRITES = 4,
}

const HASH_FACTOR = 1_000_003;
/** Keeps a hash among the integers that need no allocation. */
const HASH_MASK = 0x3fffffff;

export class Terms {
  /** By id. */
  private readonly traits: number[] = [];
  /** By id: a bit for each variable and each fixed address in the term. Several may share one. */
  private readonly masks: number[] = [];
  private readonly scratch: IrFunction;
  /** By a hash of the operation and its operands. */
  private readonly operations = new Map<number, Value[]>();
  /** By id: tells apart the details of operations that are alike otherwise. */
  private readonly details: number[] = [];
  private readonly leaves = new Map<Variable, Value>();
  private readonly definitions = new Map<Value, Value>();
  private readonly assignments = new Map<Statement, Assignment>();
  private readonly detailNumbers = new Map<unknown, number>();

  constructor(
    fn: IrFunction,
    private readonly variables: Variables,
  ) {
    this.scratch = new IrFunction(fn.address, fn.pointerSize, fn.bigEndian);
  }

  of(value: Value): Value {
    const variable = this.variables.variableOf(value);
    return variable === null ? this.definitionOf(value) : this.leafOf(variable);
  }

  has({ id }: Value, trait: Trait): boolean {
    return ((this.traits[id] ?? 0) & trait) !== 0;
  }

  /** False only if the two have no variable or fixed address in common. */
  mayShare(a: Value, b: Value): boolean {
    return (this.maskOf(a) & this.maskOf(b)) !== 0;
  }

  contains(term: Value, leaf: Value): boolean {
    if (term === leaf) return true;
    if (!this.mayShare(term, leaf)) return false;
    for (const arg of term.args) {
      if (this.contains(arg, leaf)) return true;
    }
    return false;
  }

  private maskOf({ id, op }: Value): number {
    if (op === Op.CONSTANT) return 0;
    return isLiteral(op) || op === Op.INPUT ? 1 << (id % 30) : this.masks[id];
  }

  assignmentOf(statement: Statement): Assignment {
    let assignment = this.assignments.get(statement);
    if (assignment === undefined) {
      const target = statement.variable === null ? null : this.leafOf(statement.variable);
      assignment = { target, source: this.sourceOf(statement) };
      this.assignments.set(statement, assignment);
    }
    return assignment;
  }

  areSame(a: Statement, b: Statement): boolean {
    const [first, second] = [this.assignmentOf(a), this.assignmentOf(b)];
    return first.target === second.target && first.source === second.source;
  }

  equality(a: Value, b: Value): Value {
    return this.operation(this.scratch.createValue(Op.INT_EQUAL, 1, [], 0n), [a, b]);
  }

  /** `term` with `replacement` for every `part`. */
  substituted(term: Value, part: Value, replacement: Value): Value {
    if (term === part) return replacement;
    if (term.args.length === 0 || !this.mayShare(term, part)) return term;
    const args = term.args.map((arg) => this.substituted(arg, part, replacement));
    return args.every((arg, index) => arg === term.args[index]) ? term : this.operation(term, args);
  }

  private sourceOf(statement: Statement): Value {
    if (statement.kind === "compute") return this.definitionOf(statement.value);
    return isVariable(statement.source) ? this.leafOf(statement.source) : this.of(statement.source);
  }

  private leafOf(variable: Variable): Value {
    let leaf = this.leaves.get(variable);
    if (leaf === undefined) {
      leaf = this.scratch.createValue(Op.INPUT, variable.values[0]?.size ?? variable.type.size, [], 0n);
      this.leaves.set(variable, leaf);
    }
    return leaf;
  }

  private definitionOf(value: Value): Value {
    if (isLiteral(value.op)) return this.scratch.literal(value.op, value.size, value.literal);
    if (value.op === Op.COPY) return this.of(value.args[0]);
    let term = this.definitions.get(value);
    if (term === undefined) {
      term = this.operation(
        value,
        value.args.map((arg) => this.of(arg)),
      );
      this.definitions.set(value, term);
    }
    return term;
  }

  private operation(model: Value, args: Value[]): Value {
    const { op, size, offset, detail } = model;
    const folds = isPure(op) && args.every((arg) => arg.op === Op.CONSTANT);
    const number = folds
      ? evaluate(
          model,
          args.map(({ literal }) => literal),
        )
      : null;
    if (number !== null) return this.scratch.constant(number, size);
    const kind = detail === null ? -1 : this.numberOf(model, detail);
    let hash = op + size * 128 + offset * 8192 + kind * 65536;
    for (const { id } of args) hash = (Math.imul(hash, HASH_FACTOR) + id) & HASH_MASK;
    const alike = this.operations.get(hash);
    for (const known of alike ?? []) {
      const isSame =
        known.op === op && known.size === size && known.offset === offset && this.details[known.id] === kind;
      if (
        isSame &&
        known.args.length === args.length &&
        known.args.every((arg, index) => arg === args[index])
      )
        return known;
    }
    const term = this.scratch.createValue(op, size, [], 0n);
    // Nothing asks for the uses of a term.
    term.args = args;
    term.offset = offset;
    term.detail = detail;
    if (alike === undefined) this.operations.set(hash, [term]);
    else alike.push(term);
    this.details[term.id] = kind;
    this.describe(term);
    return term;
  }

  private describe(term: Value): void {
    const isEffect = hasEffect(term);
    let traits = isPure(term.op)
      ? 0
      : Trait.READS | (isEffect ? Trait.HAS_EFFECT : 0) | (isEffect && mayWrite(term) ? Trait.WRITES : 0);
    let mask = term.args.length === 0 || term.op === Op.LOAD ? 1 << (term.id % 30) : 0;
    for (const arg of term.args) {
      traits |= this.traits[arg.id] ?? 0;
      mask |= this.maskOf(arg);
    }
    this.traits[term.id] = traits;
    this.masks[term.id] = mask;
  }

  /** Calls are alike if one prototype says how all their arguments are passed. */
  private numberOf(value: Value, detail: Detail): number {
    const site = value.op === Op.CALL ? callSiteOf(value) : null;
    const identity = site?.callee?.signature ? site.isFloatArgument.join() : detail;
    const number = this.detailNumbers.get(identity) ?? this.detailNumbers.size;
    this.detailNumbers.set(identity, number);
    return number;
  }
}

export function containsTerm(term: Value, matches: (part: Value) => boolean): boolean {
  if (matches(term)) return true;
  for (const arg of term.args) {
    if (containsTerm(arg, matches)) return true;
  }
  return false;
}

export function countCalls({ op, args }: Value): number {
  return args.reduce((count, arg) => count + countCalls(arg), Number(op === Op.CALL));
}
