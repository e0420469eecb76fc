/** Sums as lists of terms, so that rules and address analysis need not care how a sum was bracketed. */

import type { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { toSigned } from "../../support/integers.js";
import { equivalent } from "./patterns.js";

export interface Term {
  readonly value: Value;
  /** Signed. */
  factor: bigint;
}

/** The sum of `factor * value` over its terms, plus `constant`, modulo the size. */
export interface LinearForm {
  terms: Term[];
  constant: bigint;
  /** How many terms there were before equal ones were gathered. */
  leafCount: number;
}

const MAX_DEPTH = 7;
const MAX_LEAVES = 16;

/** `mayExpand` says which operations below the root to look into. */
export function linearForm(root: Value, mayExpand: (value: Value) => boolean = () => true): LinearForm {
  const form: LinearForm = { terms: [], constant: 0n, leafCount: 0 };
  const visit = (value: Value, factor: bigint, depth: number): void => {
    if (value.op === Op.CONSTANT) {
      form.constant += value.literal * factor;
      return;
    }
    const expands = isLinear(value) && depth < MAX_DEPTH && form.leafCount < MAX_LEAVES;
    if (!expands || (depth > 0 && !mayExpand(value))) {
      addTerm(form, value, factor);
      return;
    }
    const [a, b] = value.args;
    if (value.op === Op.INT_MULT) visit(a, factor * b.literal, depth + 1);
    else if (value.op === Op.INT_LEFT) visit(a, factor << b.literal, depth + 1);
    else visit(a, value.op === Op.INT_2COMP ? -factor : factor, depth + 1);
    if (value.op === Op.INT_ADD) visit(b, factor, depth + 1);
    if (value.op === Op.INT_SUB) visit(b, -factor, depth + 1);
  };
  visit(root, 1n, 0);
  form.constant = toSigned(form.constant, root.size);
  for (const term of form.terms) term.factor = toSigned(term.factor, root.size);
  if (form.terms.length < form.leafCount) form.terms = form.terms.filter(({ factor }) => factor !== 0n);
  return form;
}

/** The form of `a - b * factor`. */
export function linearDifference(a: Value, b: Value, factor: bigint): LinearForm {
  const [form, subtracted] = [linearForm(a), linearForm(b)];
  for (const term of subtracted.terms) addTerm(form, term.value, -term.factor * factor);
  const terms = form.terms.filter((term) => term.factor !== 0n);
  return {
    terms,
    constant: toSigned(form.constant - subtracted.constant * factor, a.size),
    leafCount: terms.length,
  };
}

export function areSameForm(a: LinearForm, b: LinearForm): boolean {
  const isInB = (term: Term): boolean =>
    b.terms.some(({ value, factor }) => value === term.value && factor === term.factor);
  return a.constant === b.constant && a.terms.length === b.terms.length && a.terms.every(isInB);
}

export function isLinear({ op, args, size }: Value): boolean {
  if (op === Op.INT_ADD || op === Op.INT_SUB || op === Op.INT_2COMP) return true;
  if (op === Op.INT_MULT) return args[1].op === Op.CONSTANT;
  return op === Op.INT_LEFT && args[1].op === Op.CONSTANT && args[1].literal < size * 8;
}

function addTerm(form: LinearForm, value: Value, factor: bigint): void {
  form.leafCount++;
  for (const term of form.terms) {
    if (!equivalent(term.value, value)) continue;
    term.factor += factor;
    return;
  }
  form.terms.push({ value, factor });
}

/** Builds the sum, with added terms before subtracted ones and the constant last. */
export function buildSum(build: ValueFactory, terms: readonly Term[], constant: bigint, size: number): Value {
  let sum: Value | null = null;
  for (const { value, factor } of terms) {
    if (factor <= 0n) continue;
    const product = build.mul(value, factor);
    sum = sum === null ? product : build.add(sum, product);
  }
  const startsWithConstant = sum === null && constant !== 0n;
  if (startsWithConstant) sum = build.constant(constant, size);
  for (const { value, factor } of terms) {
    if (factor >= 0n) continue;
    if (sum !== null) sum = build.sub(sum, build.mul(value, -factor));
    else sum = factor === -1n ? build.negate(value) : build.mul(value, factor);
  }
  if (sum === null) return build.constant(0, size);
  return startsWithConstant ? sum : build.add(sum, constant);
}
