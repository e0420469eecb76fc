/**
 * Terms are IR values outside any block, which say what one instruction computes. P-code is written for
 * generality: it shifts by zero, packs flags into registers and takes them out again. All that folds here,
 * once for each encoding, so the function's IR gets the plain form.
 */
import { evaluate } from "../../../ir/evaluate.js";
import { isConstant, ValueFactory } from "../../../ir/factory.js";
import { IrFunction, Value } from "../../../ir/function.js";
import { isCommutative, isLiteral, Op } from "../../../ir/ops.js";
import { maskOf } from "../../../support/integers.js";
import { constantOperand, derivePossibleBits } from "./bits.js";
import { rewrite } from "./term-rules.js";

export type Term = Value;

export class Terms extends ValueFactory {
  /** The ids of terms other than literals lie below this. */
  count = 0;
  /** Flags whose exclusive or is another flag. */
  readonly flagTriples: { sign: Term; overflow: Term; less: Term }[] = [];
  private readonly possibleBits: (bigint | undefined)[] = [];

  constructor(pointerSize: number, bigEndian: boolean) {
    super(new IrFunction(0n, pointerSize, bigEndian));
  }

  /** A term whose value a step supplies. */
  leaf(op: Op, size: number, possibleBits: bigint = maskOf(size), args: Term[] = []): Term {
    this.possibleBits[this.count] = possibleBits;
    return new Value(this.count++, op, size, args, 0n);
  }

  /** Equal terms are one object. */
  override emit(op: Op, size: number, args: Term[], offset = 0): Term {
    for (const known of args.find((arg) => !isLiteral(arg.op))?.uses ?? []) {
      const isSame = known.op === op && known.size === size && known.offset === offset;
      if (isSame && known.args.every((arg, index) => arg === args[index])) return known;
    }
    const term = new Value(this.count++, op, size, args, 0n);
    term.offset = offset;
    return term;
  }

  override pure(op: Op, size: number, operands: Term[], offset = 0): Term {
    const args =
      isCommutative(op) && isNumber(operands[0]) && !isConstant(operands[1])
        ? operands.toReversed()
        : operands;
    const folded = args.every(isNumber) ? this.fold(op, size, args, offset) : null;
    return folded ?? rewrite(this, op, size, args, offset) ?? this.emit(op, size, args, offset);
  }

  override add(a: Term, b: Term | bigint | number): Term {
    return this.binary(Op.INT_ADD, a, b);
  }

  override select(condition: Term, whenTrue: Term, whenFalse: Term): Term {
    if (condition.op === Op.BOOL_NEGATE) return this.select(condition.args[0], whenFalse, whenTrue);
    return super.select(
      condition,
      this.assuming(condition, true, whenTrue),
      this.assuming(condition, false, whenFalse),
    );
  }

  /** What a choice comes to where the outcome of `condition` is known. */
  assuming(condition: Term, holds: boolean, term: Term): Term {
    if (condition.op === Op.BOOL_NEGATE) return this.assuming(condition.args[0], !holds, term);
    return term.op === Op.SELECT && term.args[0] === condition ? term.args[holds ? 1 : 2] : term;
  }

  readonly possible = (term: Term): bigint => {
    if (isLiteral(term.op)) return term.op === Op.CONSTANT ? term.literal : maskOf(term.size);
    const bits = this.possibleBits[term.id] ?? derivePossibleBits(term, this.possible);
    this.possibleBits[term.id] = bits;
    return bits;
  };

  isBoolean(term: Term): boolean {
    return term.size === 1 && this.possible(term) <= 1n;
  }

  /** P-code takes any number but zero for true. */
  truth(term: Term): Term {
    return this.isBoolean(term) ? term : this.notEqual(term, 0);
  }

  /** One bit, as a boolean. */
  bit(term: Term, index: number): Term {
    return this.tracedBit(term, index) ?? this.notEqual(this.and(term, 1n << BigInt(index)), 0);
  }

  /** The boolean that a bit was made from, or null if it comes from a number. */
  tracedBit(term: Term, index: number): Term | null {
    if (index < 0 || ((this.possible(term) >> BigInt(index)) & 1n) === 0n) return this.boolean(false);
    if (term.op === Op.CONSTANT) return this.boolean(true);
    const [a, b] = term.args;
    switch (term.op) {
      case Op.INT_AND:
      case Op.INT_OR:
      case Op.INT_XOR: {
        const first = this.tracedBit(a, index);
        const second = first && this.tracedBit(b, index);
        if (first && second) return this.binary(term.op, first, second);
        break;
      }
      case Op.INT_ZEXT:
        return this.tracedBit(a, index);
      case Op.SUBPIECE:
        return this.tracedBit(a, index + term.offset * 8) ?? (this.isBoolean(term) ? term : null);
      case Op.INT_LEFT:
      case Op.INT_RIGHT: {
        const distance = constantOperand(term, term.op);
        const traced =
          distance && this.tracedBit(a, index + Number(term.op === Op.INT_LEFT ? -distance : distance));
        if (traced) return traced;
      }
    }
    return this.isBoolean(term) ? term : null;
  }

  /** An address stays one when it is moved, aligned or tagged. */
  private fold(op: Op, size: number, args: Term[], offset: number): Term | null {
    const number = evaluate(
      { op, size, offset, args },
      args.map(({ literal }) => literal),
    );
    if (number === null) return null;
    const [a, b] = args;
    const keepsHighBits = op === Op.INT_AND && b.literal > maskOf(size) >> 1n;
    const isMoved = op === Op.INT_ADD || op === Op.INT_SUB || op === Op.INT_OR || keepsHighBits;
    return isMoved && a.op === Op.ADDRESS && isConstant(b)
      ? this.address(number)
      : this.constant(number, size);
  }
}

export function isNumber({ op }: Term): boolean {
  return op === Op.CONSTANT || op === Op.ADDRESS;
}
