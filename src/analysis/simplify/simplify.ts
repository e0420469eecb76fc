/** Applies rules from a worklist until none applies. */
import { ValueFactory } from "../../ir/factory.js";
import type { IrFunction, Value } from "../../ir/function.js";
import { OP_NAMES, type Op } from "../../ir/ops.js";
import type { Deadline } from "../../support/deadline.js";
import { hasEffect } from "../queries/dead-code.js";
import type { Rule } from "./rule.js";

/** Rules by the operation that they apply to. */
export type RuleIndex = readonly (readonly Rule[])[];

export function indexRules(rules: readonly Rule[]): RuleIndex {
  return OP_NAMES.map((_, op) => rules.filter(({ ops }) => ops.includes(op)));
}

/** No chain of rules is this long for each value, so reaching it means that rules undo each other. */
const REWRITES_PER_VALUE = 40;
const DEADLINE_INTERVAL = 1024;

export interface Simplified {
  readonly rewrites: number;
  /** The rule that applied last, if the bound on rewrites was reached. */
  readonly loopingRule: Rule | null;
}

export function applyRules(fn: IrFunction, rules: RuleIndex, deadline: Deadline): Simplified {
  return new Simplifier(fn, rules).run(deadline);
}

class Simplifier extends ValueFactory {
  private readonly queue: Value[];
  private isQueued: Uint8Array;
  private readonly created: Value[] = [];

  constructor(
    fn: IrFunction,
    private readonly rules: RuleIndex,
  ) {
    super(fn);
    this.queue = fn.values();
    this.isQueued = new Uint8Array(fn.valueCount * 2);
    for (const { id } of this.queue) this.isQueued[id] = 1;
  }

  override emit(op: Op, size: number, args: Value[]): Value {
    const value = super.emit(op, size, args);
    this.created.push(value);
    return value;
  }

  run(deadline: Deadline): Simplified {
    const limit = REWRITES_PER_VALUE * this.queue.length;
    let rewrites = 0;
    for (let index = 0; index < this.queue.length; index++) {
      if (index % DEADLINE_INTERVAL === 0) deadline.check();
      const value = this.queue[index];
      this.isQueued[value.id] = 0;
      if (value.block === null) continue;
      if (value.uses.length === 0 && !hasEffect(value)) {
        this.discard(value);
        continue;
      }
      const applied = this.rewrite(value);
      if (applied !== null && ++rewrites > limit) return { rewrites, loopingRule: applied };
    }
    return { rewrites, loopingRule: null };
  }

  private rewrite(value: Value): Rule | null {
    const rules = this.rules[value.op];
    if (rules.length > 0) this.before(value);
    for (let index = 0; index < rules.length; index++) {
      const rule = rules[index];
      const replacement = rule.apply(value, this);
      if (replacement !== null) this.replace(value, replacement);
      if (this.created.length > 0) this.settleCreated();
      if (replacement !== null) return rule;
    }
    return null;
  }

  private replace(value: Value, replacement: Value): void {
    for (const user of value.uses) {
      this.enqueue(user);
      // Patterns are several operations deep, so the users' users may match now too.
      if (user.uses.length <= 2) for (const next of user.uses) this.enqueue(next);
    }
    if (replacement === value) {
      this.enqueue(value);
      return;
    }
    value.replaceUsesWith(replacement);
    this.discard(value);
  }

  /** What a rule built and did not use must go at once, or it would count as a use of its operands. */
  private settleCreated(): void {
    for (let index = this.created.length - 1; index >= 0; index--) {
      const value = this.created[index];
      if (value.uses.length === 0 && !hasEffect(value)) value.remove();
    }
    for (const value of this.created) this.enqueue(value);
    this.created.length = 0;
  }

  private discard(root: Value): void {
    const pending = [root];
    for (let value = pending.pop(); value !== undefined; value = pending.pop()) {
      const { args } = value;
      value.remove();
      for (const arg of args) {
        if (arg.block === null) continue;
        if (arg.uses.length === 1) this.enqueue(arg.uses[0]);
        else if (arg.uses.length === 0 && !hasEffect(arg)) pending.push(arg);
      }
    }
  }

  private enqueue(value: Value): void {
    if (value.id >= this.isQueued.length) {
      const larger = new Uint8Array(this.fn.valueCount * 2);
      larger.set(this.isQueued);
      this.isQueued = larger;
    }
    if (value.block === null || this.isQueued[value.id]) return;
    this.isQueued[value.id] = 1;
    this.queue.push(value);
  }
}
