/** Leaves SSA form: values that a phi joins share a variable unless they are live together; the rest are copied. */

import type { Block, Value } from "../../ir/function.js";
import { isLiteral, isTerminator, Op } from "../../ir/ops.js";
import type { Deadline } from "../../support/deadline.js";
import { required } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import { sameType } from "../../types/compatible.js";
import { type CType, isRecord, valueSizeOf } from "../../types/model.js";
import type { FinishedFunction } from "../state/finished.js";
import type { DeclaredVariable } from "../state/frame.js";
import type { Folding, Typing } from "../state/typing.js";
import { join, type Lifetime, Liveness, overlap } from "./liveness.js";

export interface Variable {
  type: CType;
  values: Value[];
  /** Its position among the parameters, or -1. */
  parameter: number;
  /** Where it was declared. */
  name?: string;
}

export type Statement =
  /** Computes `value`, and keeps it in `variable` if there is one. */
  | { readonly kind: "compute"; readonly variable: Variable | null; readonly value: Value }
  | {
      readonly kind: "copy";
      readonly variable: Variable;
      readonly source: Variable | Value;
      readonly origin?: Address;
    };

export function isVariable(source: Variable | Value): source is Variable {
  return "values" in source;
}

/** Whether giving a variable this type loses none of its bits. */
export function canHold(type: CType, variable: Variable): boolean {
  if (type.kind === "bool") return variable.type.kind === "bool";
  const isScalar = ["integer", "enum", "pointer", "float"].includes(type.kind);
  return isScalar && !isRecord(variable.type) && valueSizeOf(type) === valueSizeOf(variable.type);
}

export class Variables {
  private readonly byValue = new Map<Value, Variable>();
  private readonly folding: Folding;
  /** The constants that could not be given to their variable early, and are given on each edge after all. */
  private readonly lateCopies = new Map<Value, ReadonlySet<Value>>();

  constructor(
    private readonly analysis: FinishedFunction,
    private readonly typing: Typing,
    private readonly deadline: Deadline,
  ) {
    this.folding = analysis.folding;
    for (const [parameter, { value }] of analysis.machine.parameters.entries()) {
      if (value === null || value.block === null) continue;
      this.byValue.set(value, {
        type: this.typing.signature.parameters[parameter].type,
        values: [value],
        parameter,
      });
    }
    this.coalesce();
    this.findLateCopies();
    this.applyDeclarations();
  }

  /** Null for a value that is written in place. */
  variableOf(value: Value): Variable | null {
    if (isLiteral(value.op) || this.folding.isInlined(value)) return null;
    let variable = this.byValue.get(value);
    if (variable === undefined) {
      variable = { type: this.typing.typeOf(value), values: [value], parameter: -1 };
      this.byValue.set(value, variable);
    }
    return variable;
  }

  statementsOf(block: Block): Statement[] {
    const statements: Statement[] = [];
    for (let value = block.afterPhis; value !== null && !isTerminator(value.op); value = value.next) {
      if (value.op === Op.INPUT || this.folding.isInlined(value) || this.isNeverEarly(value)) continue;
      statements.push({
        kind: "compute",
        variable: value.uses.length > 0 ? this.variableOf(value) : null,
        value,
      });
    }
    return statements;
  }

  /** The copies for the phis of `to`, ordered so that none overwrites what a later one reads. */
  copiesOnEdge(from: Block, to: Block): Statement[] {
    const edge = to.predecessors.indexOf(from);
    const { origin } = from.terminator;
    let pending = to
      .phis()
      .reverse()
      .flatMap((phi) => {
        const variable = required(this.variableOf(phi), "variable of a phi");
        const operand = phi.args[edge];
        const isLate = operand.op === Op.COPY && this.lateCopies.get(operand)?.has(phi);
        const source = isLate ? operand.args[0] : (this.variableOf(operand) ?? operand);
        return source === variable || phi.args[edge].op === Op.UNDEFINED ? [] : [{ variable, source }];
      });
    const copies: Statement[] = [];
    while (pending.length > 0) {
      const sources = new Set(pending.map(({ source }) => source));
      const ready = pending.filter(({ variable }) => !sources.has(variable));
      for (const copy of ready) copies.push({ kind: "copy", ...copy, origin });
      pending = pending.filter(({ variable }) => sources.has(variable));
      if (ready.length > 0) continue;
      const { variable: saved } = pending[0];
      const spare: Variable = { type: saved.type, values: [], parameter: -1 };
      copies.push({ kind: "copy", variable: spare, source: saved, origin });
      pending = pending.map(({ variable, source }) => ({
        variable,
        source: source === saved ? spare : source,
      }));
    }
    return copies;
  }

  private coalesce(): void {
    const { fn, frame } = this.analysis;
    const liveness = new Liveness(fn, this.folding);
    const lifetimes = new Map<Variable, Lifetime>();
    const lifetimeOf = (variable: Variable): Lifetime => {
      const lifetime = lifetimes.get(variable) ?? liveness.lifetimeOf(variable.values[0]);
      lifetimes.set(variable, lifetime);
      return lifetime;
    };
    // Copies on the way round a loop cost the reader most, so those edges have the first choice.
    for (const rank of [0, 1, 2]) {
      for (const block of fn.blocks.toReversed()) {
        this.deadline.check();
        for (const phi of block.phis()) {
          for (const [edge, arg] of phi.args.entries()) {
            const isBackEdge = block.predecessors[edge].index >= block.index;
            if ((arg.op === Op.COPY ? 2 : Number(!isBackEdge)) !== rank) continue;
            const [a, b] = [this.variableOf(phi), this.variableOf(arg)];
            if (a === null || b === null || a === b || overlap(lifetimeOf(a), lifetimeOf(b))) continue;
            if (this.areApartInSource(a, b)) continue;
            // Types differ so only where a number must not become a pointer.
            if ((a.type.kind === "pointer") !== (b.type.kind === "pointer") && arg.op !== Op.COPY) continue;
            lifetimes.set(this.merge(a, b), join(lifetimeOf(a), lifetimeOf(b)));
          }
        }
      }
    }

    const firstInSlot = new Map<DeclaredVariable | number, Value>();
    for (const value of frame.declared.length + frame.sourceSlots.size === 0 ? [] : fn.values()) {
      const slot = frame.declaredFor(value) ?? frame.sourceSlotOf(value);
      if (slot === null) continue;
      const first = firstInSlot.get(slot) ?? value;
      firstInSlot.set(slot, first);
      const [a, b] = [this.variableOf(first), this.variableOf(value)];
      if (a === null || b === null || a === b || (a.parameter >= 0 && b.parameter >= 0)) continue;
      if (typeof slot === "number" && !sameType(a.type, b.type)) continue;
      if (!overlap(lifetimeOf(a), lifetimeOf(b)))
        lifetimes.set(this.merge(a, b), join(lifetimeOf(a), lifetimeOf(b)));
    }
  }

  private areApartInSource(a: Variable, b: Variable): boolean {
    const { frame } = this.analysis;
    if (frame.sourceSlots.size === 0) return false;
    const [mine, theirs] = [a, b].map(({ values }) =>
      values.find((value) => frame.sourceSlotOf(value) !== null),
    );
    return mine !== undefined && theirs !== undefined && mine.home !== theirs.home;
  }

  private declaredValues(): [Value, DeclaredVariable][] {
    const { fn, frame } = this.analysis;
    return (frame.declared.length === 0 ? [] : fn.values()).flatMap((value) => {
      const declared = frame.declaredFor(value);
      return declared === null ? [] : [[value, declared] as [Value, DeclaredVariable]];
    });
  }

  private applyDeclarations(): void {
    for (const [value, { name, type }] of this.declaredValues()) {
      const variable = this.variableOf(value);
      if (variable === null || variable.parameter >= 0 || variable.name !== undefined) continue;
      variable.name = name;
      if (canHold(type, variable)) variable.type = type;
    }
  }

  private findLateCopies(): void {
    for (const copy of this.analysis.fn.values(Op.COPY)) {
      const variable = this.variableOf(copy);
      this.lateCopies.set(copy, new Set(copy.uses.filter((user) => this.variableOf(user) !== variable)));
    }
  }

  private isNeverEarly(value: Value): boolean {
    return value.op === Op.COPY && value.uses.every((user) => this.lateCopies.get(value)?.has(user));
  }

  private merge(a: Variable, b: Variable): Variable {
    const [kept, absorbed] = a.values.length >= b.values.length ? [a, b] : [b, a];
    if (absorbed.parameter >= 0 || (kept.type.kind === "bool" && kept.parameter < 0))
      kept.type = absorbed.type;
    kept.parameter = Math.max(kept.parameter, absorbed.parameter);
    for (const value of absorbed.values) {
      kept.values.push(value);
      this.byValue.set(value, kept);
    }
    return kept;
  }
}
