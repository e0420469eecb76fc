/**
 * Writes addresses as C's objects, elements and fields. It walks down the type of the base by the offset and
 * the scaled indices; where the type does not lead to the place, a cast does.
 */

import { addressForm } from "../analysis/inference/pointers.js";
import type { Value } from "../ir/function.js";
import { Op } from "../ir/ops.js";
import { sameType } from "../types/compatible.js";
import {
  arrayOf,
  type CType,
  type Field,
  isInteger,
  isRecord,
  type PointerType,
  valueSizeOf,
} from "../types/model.js";
import type { TypeSystem } from "../types/type-system.js";
import { atom, binary, callOf, type Expression, localExpression, unary } from "./c-tree.js";
import { cast } from "./conversions.js";
import type { ExpressionWriter } from "./expressions.js";
import { extentOf } from "./integers.js";
import { stringLiteral } from "./literals.js";

interface Index {
  readonly expression: Expression;
  readonly factor: bigint;
}

/** Bytes to go from some base. */
interface Distance {
  readonly indices: readonly Index[];
  readonly offset: bigint;
}

/** A base, which is an object or else a pointer, and how far from it. */
interface Position extends Distance {
  readonly base: Expression;
  readonly isObject: boolean;
}

const READ_ONCE = "READ_ONCE";
const MAX_SMALL_STEP = 4096n;

function floorDivide(value: bigint, divisor: bigint): bigint {
  return (value - (((value % divisor) + divisor) % divisor)) / divisor;
}

function isThere({ indices, offset }: Distance): boolean {
  return indices.length === 0 && offset === 0n;
}

function isScalar(type: CType): boolean {
  return isInteger(type) || type.kind === "pointer" || type.kind === "float";
}

/** Of the members of a union that could serve, the one that needs no cast. */
function bestOf(candidates: readonly Expression[], wanted: CType): Expression | undefined {
  return (
    candidates.find(({ type }) => sameType(type, wanted)) ??
    candidates.find(({ type }) => type.kind === wanted.kind) ??
    candidates[0]
  );
}

export class Places {
  private readonly types: TypeSystem;

  constructor(private readonly writer: ExpressionWriter) {
    this.types = writer.integers.types;
  }

  /** The object of `wanted`'s size at an address. It has another type only where that takes no bit cast. */
  access(address: Value, wanted: CType, takesAnyScalar = false): Expression {
    const position = this.positionOf(address, false);
    if (position === null) {
      const type = this.types.pointerTo(wanted);
      return this.target(cast(this.writer.conversions.pointer(this.writer.value(address), type), type));
    }
    const serves = (type: CType): boolean =>
      isScalar(type) &&
      valueSizeOf(type) === valueSizeOf(wanted) &&
      (takesAnyScalar || (type.kind === "float") === (wanted.kind === "float"));
    const path = this.walk(position, true);
    const found =
      path.length > 1
        ? bestOf(
            path.filter(({ type }) => serves(type)),
            wanted,
          )
        : path.find(({ type }) => serves(type));
    if (found !== undefined) return found;
    const pointer = this.types.pointerTo(wanted);
    if (path.length > 0) return this.target(cast(this.addressOf(path[0]), pointer));
    const size = BigInt(wanted.size);
    const isInSteps =
      position.offset % size === 0n && position.indices.every(({ factor }) => factor % size === 0n);
    if (!isInSteps || position.indices.length === 0)
      return this.target(cast(this.bytePointer(position), pointer));
    return this.element(cast(this.startOf(position), pointer), this.split(position, size).index);
  }

  /** A read that the compiler must make, in its place. What the user calls volatile is declared so. */
  readOnce(place: Expression, { op, literal }: Value): Expression {
    const { facts, needs } = this.writer.symbols;
    const isDeclared =
      op === Op.ADDRESS && place.kind !== "unary" && facts.mutability(literal) === "volatile";
    if (isDeclared) return place;
    needs.definitions.set(READ_ONCE, `#define ${READ_ONCE}(x) (*(volatile __typeof__(x) *)&(x))`);
    return callOf(READ_ONCE, [place], place.type);
  }

  /** A literal address or a sum, as a pointer; null if nothing in it is one. */
  pointer(address: Value, wanted: CType | null): Expression | null {
    const position = this.positionOf(address, true);
    if (position === null) return null;
    if (!position.isObject && isThere(position)) return position.base;
    const path = this.walk(position, false);
    const target = wanted?.kind === "pointer" ? wanted.target : null;
    const found = path.find(({ type }) => target !== null && sameType(type, target)) ?? path[0];
    return found === undefined ? this.bytePointer(position) : this.addressOf(found);
  }

  /** The object of a given type that an address points to. */
  object(address: Value, type: CType): Expression {
    const pointer = this.types.pointerTo(type);
    return this.target(
      cast(this.writer.conversions.pointer(this.writer.value(address, pointer), pointer), pointer),
    );
  }

  private positionOf(address: Value, isDefinition: boolean): Position | null {
    const { writer } = this;
    const { terms, constant } = addressForm(address, writer.folding, isDefinition);
    const units = terms.filter(({ factor }) => factor === 1n);
    const isAnchor = ({ op }: Value): boolean => op === Op.ADDRESS || op === Op.FRAME_ADDRESS;
    const term =
      units.find(({ value }) => isAnchor(value)) ?? units.find(({ value }) => writer.isPointer(value));
    if (
      term === undefined ||
      terms.some(({ value, factor }) => factor === -1n && writer.isPointer(value) && isDefinition)
    )
      return null;
    if (isDefinition && term.value === address && !isAnchor(address)) return null;
    const start = isAnchor(term.value) ? this.anchor(term.value) : this.pointerPosition(term.value);
    if (start === null) return null;
    const indices = terms
      .filter((other) => other !== term)
      .map(({ value, factor }) => ({ expression: writer.integer(value), factor }));
    return { ...start, indices, offset: start.offset + constant };
  }

  private pointerPosition(value: Value): Position {
    const { writer } = this;
    const type = writer.typeOf(value);
    const base = writer.conversions.pointer(
      writer.value(value, type),
      type.kind === "pointer" ? type : this.types.charPointer,
    );
    const isVague =
      base.type.kind === "pointer" &&
      base.type.target.size === 0 &&
      type.kind === "pointer" &&
      type.target.size > 0;
    return { base: isVague ? cast(base, type) : base, isObject: false, indices: [], offset: 0n };
  }

  private anchor({ op, literal }: Value): Position | null {
    const { symbols, locals } = this.writer;
    const at = (base: Expression, isObject: boolean, offset = 0n): Position => ({
      base,
      isObject,
      indices: [],
      offset,
    });
    if (op === Op.FRAME_ADDRESS) {
      const local = locals.inFrame(Number(literal));
      return at(localExpression(local), true, literal - BigInt(local.frameOffset ?? 0));
    }
    const found = symbols.layout.resolve(literal);
    switch (found.kind) {
      case "function":
        return at(
          atom(
            "function",
            symbols.functionName(literal),
            this.types.pointerTo(symbols.functionType(literal)),
          ),
          false,
        );
      case "string": {
        const type = arrayOf(found.element, found.text.length + 1);
        return at(atom("string", stringLiteral(found.text, found.element), type), true);
      }
      case "object":
        symbols.needs.objects.add(found.object);
        return at(atom("global", found.object.name, found.object.type), true, literal - found.object.address);
      default:
        return null;
    }
  }

  /** The objects that begin at a position, the outermost first. */
  private walk(position: Position, isAccess: boolean): Expression[] {
    const path: Expression[] = [];
    const [object, rest] = position.isObject ? [position.base, position] : this.enter(position, isAccess);
    if (object !== null) this.descend(object, rest, false, position.isObject, path);
    return path;
  }

  private enter(position: Position, isAccess: boolean): [Expression | null, Distance] {
    const { target } = position.base.type as PointerType;
    if (target.size === 0) return [null, position];
    const { index, rest } = this.split(position, BigInt(target.size));
    const leavesRecord = isRecord(target) && index?.kind === "integer" && (isAccess || rest.offset !== 0n);
    return leavesRecord ? [null, position] : [this.element(position.base, index), rest];
  }

  /**
   * The bounds of an array in an inferred struct are a guess, so an index into one is `isLoose`: it is added to
   * a pointer, which a compiler holds to no bounds. The last field of a struct that is pointed to has none anyway.
   */
  private descend(
    object: Expression,
    distance: Distance,
    isLoose: boolean,
    isBounded: boolean,
    path: Expression[],
  ): void {
    const { type } = object;
    if (isThere(distance)) path.push(object);
    if (type.kind === "array" && type.element.size > 0) {
      const { index, rest } = this.split(distance, BigInt(type.element.size));
      const isPlain = !isLoose || index === null || index.kind === "integer";
      const element = isPlain
        ? this.element(object, index)
        : unary("*", this.sum(this.addressOf(object), index), type.element);
      this.descend(element, rest, isLoose, true, path);
    } else if (isRecord(type)) {
      const offset = Number(distance.offset);
      const { fields, isInferred = false } = type.body;
      for (const field of fields ?? []) {
        if (
          field.offset > offset ||
          offset >= field.offset + field.type.size ||
          field.bits !== undefined ||
          field.name === ""
        )
          continue;
        const rest = { indices: distance.indices, offset: distance.offset - BigInt(field.offset) };
        const endsOpen = !isBounded && field === fields?.at(-1);
        this.descend(this.member(object, field), rest, isLoose || (isInferred && !endsOpen), !endsOpen, path);
      }
    }
  }

  private member(object: Expression, { name, type }: Field): Expression {
    this.writer.symbols.needs.fieldNames.add(name);
    const isArrow = object.kind === "unary" && object.operator === "*";
    return { kind: "member", base: isArrow ? object.operand : object, name, isArrow, type };
  }

  /** The whole steps of `size` bytes in a distance, and what is left of it. */
  private split({ indices, offset }: Distance, size: bigint): { index: Expression | null; rest: Distance } {
    const whole = indices
      .filter(({ factor }) => factor % size === 0n)
      .map(({ expression, factor }) => ({ expression, factor: factor / size }));
    const steps = floorDivide(offset, size);
    const rest = {
      indices: indices.filter(({ factor }) => factor % size !== 0n),
      offset: offset - steps * size,
    };
    return { index: whole.length === 0 && steps === 0n ? null : this.indexSum(whole, steps), rest };
  }

  private indexSum(indices: readonly Index[], constant: bigint): Expression {
    const { integers } = this.writer;
    const { pointerSize } = this.types.model;
    // One `int` that is stepped a little is left in `int`: it would take an array of billions to tell.
    const [only] = indices;
    const isSmall = (number: bigint): boolean => number > -MAX_SMALL_STEP && number < MAX_SMALL_STEP;
    const staysInt =
      indices.length === 1 &&
      extentOf(only.expression).mayBeNegative &&
      isSmall(constant) &&
      isSmall(only.factor * 256n);
    const size = staysInt ? Math.min(this.types.int.size, pointerSize) : pointerSize;
    const scaled = ({ expression, factor }: Index): Expression =>
      factor === 1n ? expression : integers.modular("*", expression, integers.literal(factor), size, true);
    const [first, ...others] = indices.filter(({ factor }) => factor > 0n);
    let sum = first === undefined ? integers.literal(constant) : scaled(first);
    for (const index of others) sum = integers.modular("+", sum, scaled(index), size, true);
    for (const { expression, factor } of indices.filter((index) => index.factor < 0n)) {
      const subtracted = scaled({ expression, factor: -factor });
      const isFirst = sum.kind === "integer" && sum.value === 0n;
      sum = isFirst
        ? this.writer.arithmetic.negated(subtracted, size)
        : integers.modular("-", sum, subtracted, size, true);
    }
    if (first !== undefined && constant !== 0n) {
      sum = integers.modular(
        constant < 0n ? "-" : "+",
        sum,
        integers.literal(constant < 0n ? -constant : constant),
        size,
        true,
      );
    }
    return sum.type.size > pointerSize ? integers.exact(sum, pointerSize, true) : sum;
  }

  private element(base: Expression, index: Expression | null): Expression {
    if (base.type.kind === "array")
      return {
        kind: "index",
        base,
        index: index ?? this.writer.integers.literal(0n),
        type: base.type.element,
      };
    return index === null
      ? this.target(base)
      : { kind: "index", base, index, type: (base.type as PointerType).target };
  }

  private target(pointer: Expression): Expression {
    const { target } = pointer.type as PointerType;
    if (pointer.kind === "unary" && pointer.operator === "&") return pointer.operand;
    return unary("*", pointer, target);
  }

  private addressOf(object: Expression): Expression {
    const { type } = object;
    if (type.kind === "array") return { ...object, type: this.types.pointerTo(type.element) };
    if (object.kind === "unary" && object.operator === "*") return object.operand;
    if (object.kind !== "index") return unary("&", object, this.types.pointerTo(type));
    return this.sum(
      object.base.type.kind === "array" ? this.addressOf(object.base) : object.base,
      object.index,
    );
  }

  private sum(pointer: Expression, index: Expression): Expression {
    const { integers } = this.writer;
    if (index.kind === "integer" && index.value === 0n) return pointer;
    if (index.kind === "integer" && index.value < 0n)
      return binary("-", pointer, integers.literal(-index.value), pointer.type);
    if (index.kind === "unary" && index.operator === "-")
      return binary("-", pointer, index.operand, pointer.type);
    const isStepped =
      index.kind === "binary" &&
      "+-".includes(index.operator) &&
      index.right.kind === "integer" &&
      index.type.size >= pointer.type.size;
    if (isStepped)
      return binary(
        index.operator,
        this.sum(pointer, index.left),
        integers.literal(index.right.value),
        pointer.type,
      );
    return binary("+", pointer, index, pointer.type);
  }

  private startOf({ base, isObject }: Position): Expression {
    return isObject ? this.addressOf(base) : base;
  }

  private bytePointer(position: Position): Expression {
    const start = this.startOf(position);
    if (isThere(position)) return start;
    const bytes = (start.type as PointerType).target.size === 1 ? start : cast(start, this.types.charPointer);
    return this.sum(bytes, this.indexSum(position.indices, position.offset));
  }
}
