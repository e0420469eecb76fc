/** Finds the values that are pointers, and records what is accessed through each. */

import type { Value } from "../../ir/function.js";
import {
  isExtension,
  isIntegerComparison,
  isLiteral,
  isNumeric,
  isSignedOrdering,
  Op,
} from "../../ir/ops.js";
import { isLinear, type LinearForm, linearForm } from "../queries/linear.js";
import type { Folding } from "../state/typing.js";
import {
  commonStep,
  declare,
  isDeclaredRecord,
  liesInField,
  type Shape,
  scalarAt,
  type TypeNode,
  unify,
} from "./nodes.js";

const MAX_OFFSET = 1 << 24;

/** An address as its terms, looking only into the sums that will be written in place. */
export function addressForm(address: Value, folding: Folding, isDefinition = false): LinearForm {
  if (!isLinear(address) || !(isDefinition || folding.isInlined(address))) {
    return { terms: [{ value: address, factor: 1n }], constant: 0n, leafCount: 1 };
  }
  return linearForm(address, (value) => folding.isInlined(value));
}

/** A pointer that is computed from another. */
interface Derivation {
  readonly result: TypeNode;
  readonly base: TypeNode;
  readonly form: LinearForm;
}

export class PointerFinder {
  private readonly derivations: Derivation[] = [];

  constructor(
    private readonly nodeOf: (value: Value) => TypeNode,
    private readonly folding: Folding,
    private readonly pointerSize: number,
  ) {}

  run(values: readonly Value[]): void {
    const accesses = values.filter(({ op }) => op === Op.LOAD || op === Op.STORE);
    const isAddress = (value: Value): boolean =>
      this.folding.isInlined(value) &&
      value.uses.every(
        (user) => isLinear(user) || user.op === Op.LOAD || (user.op === Op.STORE && user.args[1] !== value),
      );
    let sums = values.filter(
      (value) => isLinear(value) && value.size === this.pointerSize && !isAddress(value),
    );
    const comparisons = values.filter(
      ({ op, args }) => isIntegerComparison(op) && !isSignedOrdering(op) && args[0].size === this.pointerSize,
    );

    let open = accesses;
    for (const mayGuess of [false, true]) {
      for (let before = Number.POSITIVE_INFINITY; open.length + sums.length < before; ) {
        before = open.length + sums.length;
        open = open.filter((access) => !this.noteAccess(access, mayGuess));
        for (const comparison of comparisons) this.noteComparison(comparison);
        sums = sums.filter((sum) => !this.noteSum(sum, mayGuess));
      }
    }
    for (const derivation of this.derivations) this.link(derivation);
    for (const { args } of comparisons) {
      if (args.every((arg) => this.isPointer(arg)))
        this.shareElements(this.nodeOf(args[0]), this.nodeOf(args[1]), 0);
    }
  }

  private isPointer(value: Value): boolean {
    return value.op !== Op.CONSTANT && value.op !== Op.UNDEFINED && this.nodeOf(value).root.shape !== null;
  }

  /** The term that the others are added to. */
  private baseOf({ terms }: LinearForm, mayGuess: boolean): Value | null {
    const units = terms
      .filter(({ factor, value }) => factor === 1n && value.op !== Op.CONSTANT && value.op !== Op.UNDEFINED)
      .map(({ value }) => value);
    const known = units.find(({ op }) => isLiteral(op)) ?? units.find((value) => this.isPointer(value));
    if (known !== undefined) return known;
    const likely = units.filter(
      (value) =>
        this.nodeOf(value).root.known === null &&
        !isNumeric(value.op) &&
        value.op !== Op.SUBPIECE &&
        value.op !== Op.PIECE,
    );
    if (likely.length === 1) return likely[0];
    if (!mayGuess) return null;
    const rank = (value: Value): number =>
      this.nodeOf(value).root.integerVotes + (countsFromConstant(value) ? 100 : 0);
    return likely.toSorted((a, b) => rank(a) - rank(b))[0] ?? null;
  }

  private noteAccess(access: Value, mayGuess: boolean): boolean {
    const form = addressForm(access.args[0], this.folding);
    const base = this.baseOf(form, mayGuess);
    if (base === null) return false;
    const shape = this.nodeOf(base).pointee();
    const content = access.op === Op.LOAD ? access : access.args[1];
    if (form.constant > MAX_OFFSET || form.constant < -MAX_OFFSET) return true;
    const { root } = this.nodeOf(content);
    const stride = strideOfIndices(form, base);
    const { known } = shape;
    const offset = Number(form.constant);
    if (isDeclaredRecord(known) && known.size > 0 && stride % known.size === 0) {
      // The declaration says it all. What is kept in a union has only the type that its own uses give it.
      const scalar = scalarAt(known, offset, content.size, false);
      if (scalar !== null) declare(root, scalar);
      if (scalarAt(known, offset, content.size) !== null && offset >= 0 && offset < known.size) return true;
    }
    const isNumber =
      content.size === this.pointerSize && root.shape === null && root.floatVotes + root.integerVotes > 0;
    const cell = shape.cellAt(offset, content.size, isNumber);
    cell.stride = commonStep(cell.stride, stride);
    shape.addStride(stride);
    if (content.op !== Op.CONSTANT && content.op !== Op.UNDEFINED) unify(cell.node, this.nodeOf(content));
    return true;
  }

  private noteSum(sum: Value, mayGuess: boolean): boolean {
    const form = addressForm(sum, this.folding, true);
    const balance = form.terms.reduce(
      (total, { value, factor }) => (this.isPointer(value) ? total + factor : total),
      0n,
    );
    const isDifference = form.terms.some(({ value, factor }) => factor === -1n && this.isPointer(value));
    if (!this.isPointer(sum) && (balance !== 1n || this.mayBeDifference(sum, form))) return isDifference;
    const base = this.baseOf(form, mayGuess);
    if (base === null) return false;
    this.nodeOf(base).pointee();
    this.nodeOf(sum).pointee();
    this.derivations.push({
      result: this.nodeOf(sum),
      base: this.nodeOf(base),
      form: { ...form, terms: form.terms.filter(({ value }) => value !== base) },
    });
    return true;
  }

  /** A pointer less something unknown is a length, unless it is used as a pointer. */
  private mayBeDifference(sum: Value, { terms }: LinearForm): boolean {
    const subtractsUnknown = terms.some(({ value, factor }) => factor === -1n && !isExtension(value.op));
    return subtractsUnknown || this.nodeOf(sum).root.known !== null;
  }

  private noteComparison({ args }: Value): void {
    for (const [side, arg] of args.entries()) {
      const other = args[1 - side];
      if (!this.isPointer(arg) || isLiteral(other.op)) continue;
      const { root } = this.nodeOf(other);
      if (root.integerVotes === 0 && root.known === null) root.pointee();
    }
  }

  private link({ result, base, form }: Derivation): void {
    const constant = form.constant > MAX_OFFSET || form.constant < -MAX_OFFSET ? 1 : Number(form.constant);
    const steps = form.terms.map(({ factor, value }) =>
      factor > -MAX_OFFSET && factor < MAX_OFFSET ? Number(factor) * stepOf(value) : 1,
    );
    const isWalk = result.pointee() === base.pointee();
    // With a large displacement, an index leads into an array that is a field: `lea rax, [rdi + rsi * 4 + 0x40]`.
    const isElement = steps.length > 0 && constant % steps[0] === 0 && !liesInField(constant, steps[0]);
    if (!isWalk && !this.shareElements(result, base, constant, isElement)) {
      for (const step of steps) result.pointee().addStride(step);
      base.pointee().parts = [...base.pointee().parts, { offset: constant, node: result }];
      return;
    }
    const shape = base.pointee();
    shape.isWalked ||= isWalk;
    for (const step of isWalk || steps.length === 0 ? [constant, ...steps] : steps) shape.addStride(step);
  }

  /** Gives two pointers one type, if they can be pointers into one array. */
  private shareElements(a: TypeNode, b: TypeNode, distance: number, isElement = false): boolean {
    if ([a, b].some((node) => node.pointee().isSolved)) return false;
    const sizes = new Set([a, b].flatMap((node) => elementSizes(node.pointee())));
    const [size] = sizes;
    const isArray = [a, b].some((node) => node.pointee().stride > 0 || node.pointee().known?.size === 1);
    const fits = sizes.size === 1 && distance % size === 0 && (isArray || isElement || distance === 0);
    const isOneBlank = [a, b].some((node) => elementSizes(node.pointee()).length === 0);
    const stride = a.pointee().stride || b.pointee().stride;
    const isWholeStep = distance === 0 || (stride > 0 && distance % stride === 0);
    if (!fits && !(isOneBlank && isWholeStep) && !(sizes.size === 0 && isElement)) return false;
    unify(a, b);
    return true;
  }
}

function strideOfIndices({ terms }: LinearForm, base: Value): number {
  let stride = 0;
  for (const { value, factor } of terms) {
    if (value !== base && factor > -MAX_OFFSET && factor < MAX_OFFSET)
      stride = commonStep(stride, Number(factor) * stepOf(value));
  }
  return stride;
}

function elementSizes({ cells, known }: Shape): number[] {
  const sizes = [...cells.values()].map(({ node }) => node.size);
  return known === null ? sizes : [...sizes, known.size];
}

function countsFromConstant({ op, args }: Value): boolean {
  return op === Op.MULTIEQUAL && args.some((arg) => arg.op === Op.CONSTANT || arg.op === Op.COPY);
}

/** An index that counts bytes shows the size of an element by its step. */
function stepOf(index: Value): number {
  if (index.op !== Op.MULTIEQUAL || index.args.length !== 2) return 1;
  const step = index.args.find(
    ({ op, args }) => op === Op.INT_ADD && args[0] === index && args[1].op === Op.CONSTANT,
  );
  const amount = step?.args[1].literal ?? 1n;
  return amount < MAX_OFFSET && countsFromConstant(index) ? Number(amount) : 1;
}
