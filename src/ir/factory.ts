/**
 * Makes values at a position in a function. Lifters and rules both build through it.
 * It folds constants and undoes a piece that is taken apart again, so that those values never exist.
 */
import { type Address, maskOf, toSigned, toUnsigned } from "../support/integers.js";
import { evaluate } from "./evaluate.js";
import { type Block, blockOf, type IrFunction, type Value } from "./function.js";
import type { Intrinsic } from "./intrinsic.js";
import { givesBoolean, isCommutative, isExtension, isLiteral, Op } from "./ops.js";

/** A number stands for a constant of the other operand's size. */
export type Operand = Value | bigint | number;

export class ValueFactory {
  block: Block;
  /** New values go before this one, or at the end of `block` where it is null. */
  position: Value | null = null;
  origin: Address;

  constructor(readonly fn: IrFunction) {
    this.block = fn.entry;
    this.origin = fn.address;
  }

  /** Builds just before `value`, or after the phis of its block if it is one. */
  before(value: Value): this {
    this.block = blockOf(value);
    this.position = value.op === Op.MULTIEQUAL ? this.block.afterPhis : value;
    this.origin = value.origin;
    return this;
  }

  after(value: Value): this {
    this.before(value);
    if (value.op !== Op.MULTIEQUAL) this.position = value.next;
    return this;
  }

  /** Adds an operation as it is, with no folding. */
  emit(op: Op, size: number, args: Value[]): Value {
    return this.block.insert(this.fn.createValue(op, size, args, this.origin), this.position);
  }

  /** Adds a phi, with no operands yet, to the top of `block`. */
  phi(block: Block, size: number): Value {
    return block.insert(this.fn.createValue(Op.MULTIEQUAL, size, [], block.address), block.first);
  }

  constant(value: bigint | number, size: number): Value {
    return this.fn.constant(BigInt(value), size);
  }

  boolean(value: boolean): Value {
    return this.fn.constant(value ? 1n : 0n, 1);
  }

  /** A number that is certainly an address, such as one computed from the program counter. */
  address(address: Address): Value {
    return this.fn.literal(Op.ADDRESS, this.fn.pointerSize, toUnsigned(address, this.fn.pointerSize));
  }

  frameAddress(offset: bigint | number): Value {
    return this.fn.literal(Op.FRAME_ADDRESS, this.fn.pointerSize, BigInt(offset));
  }

  undefined(size: number): Value {
    return this.fn.literal(Op.UNDEFINED, size, 0n);
  }

  stackGuard(): Value {
    return this.fn.literal(Op.STACK_GUARD, this.fn.pointerSize, 0n);
  }

  /** Any pure operation, folded if its operands are constants. */
  pure(op: Op, size: number, args: Value[], offset = 0): Value {
    if (args.every(isConstant)) {
      const folded = evaluate({ op, size, offset, args }, args.map(literalOf));
      if (folded !== null) return this.fn.constant(folded, size);
    }
    const value = this.emit(op, size, args);
    value.offset = offset;
    return value;
  }

  unary(op: Op, a: Value): Value {
    return this.pure(op, givesBoolean(op) ? 1 : a.size, [a]);
  }

  binary(op: Op, a: Value, operand: Operand): Value {
    const b = typeof operand === "object" ? operand : this.constant(operand, a.size);
    const swaps = a.op === Op.CONSTANT && isCommutative(op);
    return this.pure(op, givesBoolean(op) ? 1 : a.size, swaps ? [b, a] : [a, b]);
  }

  /** A conversion to or from a float, with a result of `size` bytes. */
  convert(op: Op, a: Value, size: number): Value {
    return op === Op.FLOAT_FLOAT2FLOAT && a.size === size ? a : this.pure(op, size, [a]);
  }

  add(a: Value, b: Operand): Value {
    if (typeof b !== "object") return this.addConstant(a, BigInt(b));
    if (b.op === Op.CONSTANT) return this.addConstant(a, b.literal);
    if (a.op === Op.CONSTANT) return this.addConstant(b, a.literal);
    return this.emit(Op.INT_ADD, a.size, [a, b]);
  }

  private addConstant(a: Value, amount: bigint): Value {
    if (amount === 0n) return a;
    if (a.op === Op.CONSTANT) return this.fn.constant(a.literal + amount, a.size);
    if (a.op === Op.ADDRESS) return this.address(a.literal + amount);
    if (a.op === Op.FRAME_ADDRESS) return this.frameAddress(toSigned(a.literal + amount, a.size));
    if (a.op === Op.INT_ADD && a.args[1].op === Op.CONSTANT && isStackLike(a.args[0])) {
      return this.addConstant(a.args[0], toSigned(a.args[1].literal + amount, a.size));
    }
    return this.emit(Op.INT_ADD, a.size, [a, this.fn.constant(amount, a.size)]);
  }

  sub(a: Value, b: Operand): Value {
    if (typeof b !== "object") return this.addConstant(a, -BigInt(b));
    if (b.op === Op.CONSTANT) return this.addConstant(a, -b.literal);
    return a === b ? this.constant(0, a.size) : this.binary(Op.INT_SUB, a, b);
  }

  mul(a: Value, b: Operand): Value {
    return b === 1 || b === 1n ? a : this.binary(Op.INT_MULT, a, b);
  }

  and(a: Value, b: Operand): Value {
    return a === b ? a : this.binary(Op.INT_AND, a, b);
  }

  or(a: Value, b: Operand): Value {
    return a === b ? a : this.binary(Op.INT_OR, a, b);
  }

  xor(a: Value, b: Operand): Value {
    return a === b ? this.constant(0, a.size) : this.binary(Op.INT_XOR, a, b);
  }

  not(a: Value): Value {
    return this.unary(Op.INT_NEGATE, a);
  }

  negate(a: Value): Value {
    return this.unary(Op.INT_2COMP, a);
  }

  shiftLeft(a: Value, count: Operand): Value {
    return count === 0 ? a : this.binary(Op.INT_LEFT, a, count);
  }

  shiftRight(a: Value, count: Operand): Value {
    return count === 0 ? a : this.binary(Op.INT_RIGHT, a, count);
  }

  shiftRightSigned(a: Value, count: Operand): Value {
    return count === 0 ? a : this.binary(Op.INT_SRIGHT, a, count);
  }

  equal(a: Value, b: Operand): Value {
    return this.binary(Op.INT_EQUAL, a, b);
  }

  notEqual(a: Value, b: Operand): Value {
    return this.binary(Op.INT_NOTEQUAL, a, b);
  }

  less(a: Value, b: Operand): Value {
    return this.binary(Op.INT_LESS, a, b);
  }

  signedLess(a: Value, b: Operand): Value {
    return this.binary(Op.INT_SLESS, a, b);
  }

  boolNot(a: Value): Value {
    return a.op === Op.BOOL_NEGATE ? a.args[0] : this.unary(Op.BOOL_NEGATE, a);
  }

  boolAnd(a: Value, b: Value): Value {
    return this.binary(Op.BOOL_AND, a, b);
  }

  boolOr(a: Value, b: Value): Value {
    return this.binary(Op.BOOL_OR, a, b);
  }

  boolXor(a: Value, b: Value): Value {
    return this.binary(Op.BOOL_XOR, a, b);
  }

  select(condition: Value, whenTrue: Value, whenFalse: Value): Value {
    if (condition.op === Op.CONSTANT) return condition.literal !== 0n ? whenTrue : whenFalse;
    if (whenTrue === whenFalse) return whenTrue;
    return this.emit(Op.SELECT, whenTrue.size, [condition, whenTrue, whenFalse]);
  }

  zeroExtend(a: Value, size: number): Value {
    if (a.size === size) return a;
    if (a.op === Op.UNDEFINED) return this.undefined(size);
    return this.pure(Op.INT_ZEXT, size, [a.op === Op.INT_ZEXT ? a.args[0] : a]);
  }

  signExtend(a: Value, size: number): Value {
    if (a.size === size) return a;
    if (a.op === Op.UNDEFINED) return this.undefined(size);
    return isExtension(a.op) ? this.pure(a.op, size, [a.args[0]]) : this.pure(Op.INT_SEXT, size, [a]);
  }

  /** Truncates, or extends with zeros. */
  resize(a: Value, size: number): Value {
    return size < a.size ? this.extract(a, 0, size) : this.zeroExtend(a, size);
  }

  /** `size` bytes of `a`, above its `offset` least significant ones. */
  extract(a: Value, offset: number, size: number): Value {
    return this.tryExtract(a, offset, size) ?? this.pure(Op.SUBPIECE, size, [a], offset);
  }

  /** The same, but null where the part is no simpler than a SUBPIECE of `a`. */
  tryExtract(a: Value, offset: number, size: number): Value | null {
    if (size === a.size) return a;
    switch (a.op) {
      case Op.CONSTANT:
        return this.fn.constant((a.literal >> BigInt(offset * 8)) & maskOf(size), size);
      case Op.UNDEFINED:
        return this.undefined(size);
      case Op.SUBPIECE:
        return this.extract(a.args[0], a.offset + offset, size);
      case Op.INT_ZEXT:
      case Op.INT_SEXT:
        return this.extractFromExtension(a, offset, size);
      case Op.PIECE:
        return this.extractFromPieces(a.args, offset, size);
      default:
        return null;
    }
  }

  private extractFromExtension(extension: Value, offset: number, size: number): Value | null {
    const inner = extension.args[0];
    if (offset + size <= inner.size) return this.extract(inner, offset, size);
    if (offset >= inner.size) return extension.op === Op.INT_ZEXT ? this.constant(0, size) : null;
    return this.pure(extension.op, size, [this.extract(inner, offset, inner.size - offset)]);
  }

  private extractFromPieces(pieces: readonly Value[], offset: number, size: number): Value {
    const parts: Value[] = [];
    let start = 0;
    for (const piece of pieces) {
      const low = Math.max(offset, start);
      const high = Math.min(offset + size, start + piece.size);
      if (low < high) parts.push(this.extract(piece, low - start, high - low));
      start += piece.size;
    }
    return this.concat(parts);
  }

  /** Joins parts, the least significant first. */
  concat(parts: readonly Value[]): Value {
    if (parts.length === 1) return parts[0];
    const flat = parts.flatMap((part) => (part.op === Op.PIECE ? part.args : part));
    const size = flat.reduce((total, part) => total + part.size, 0);
    return this.pure(Op.PIECE, size, flat);
  }

  /** `whole` with the bytes at `offset` replaced by `part`. */
  insert(whole: Value, offset: number, part: Value): Value {
    const end = offset + part.size;
    const parts = offset > 0 ? [this.extract(whole, 0, offset), part] : [part];
    if (end < whole.size) parts.push(this.extract(whole, end, whole.size - end));
    return this.concat(parts);
  }

  load(address: Value, size: number): Value {
    return this.emit(Op.LOAD, size, [address]);
  }

  store(address: Value, value: Value): Value {
    return this.emit(Op.STORE, 0, [address, value]);
  }

  /** `size` is that of the result, and zero where there is none. */
  intrinsic(intrinsic: Intrinsic, args: Value[], size = 0): Value {
    const value = this.emit(Op.CALLOTHER, size, args);
    value.detail = intrinsic;
    return value;
  }
}

export function isConstant(value: Value): boolean {
  return value.op === Op.CONSTANT;
}

function literalOf(value: Value): bigint {
  return value.literal;
}

/** A stack pointer that is still a phi takes many small steps; summing them keeps each one add deep. */
function isStackLike(value: Value): boolean {
  return (
    isLiteral(value.op) ||
    value.op === Op.STACK_ADJUST ||
    (value.op === Op.MULTIEQUAL && value.args.length === 0)
  );
}
