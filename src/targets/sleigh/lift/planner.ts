/** Runs the p-code of a bundle on terms, and so makes its plan. */
import { isDivision, OP_NAMES, Op } from "../../../ir/ops.js";
import type { Image } from "../../../loader/image.js";
import { type Address, toSigned } from "../../../support/integers.js";
import type { Bundle } from "../decode/bundle.js";
import { Code, type Varnode } from "../decode/pcode.js";
import { shownOperands, stemOf } from "../decode/text.js";
import type { RewrittenOperation, Semantics } from "../processors/processor.js";
import { Exits } from "./exits.js";
import { Joins } from "./joins.js";
import type { Machine } from "./machine.js";
import { OPS, operandCountOf, pureTerm } from "./operations.js";
import { neededSteps, type Plan } from "./plan.js";
import { Storage } from "./storage.js";
import type { Term } from "./terms.js";

const UNIMPLEMENTED: Plan = {
  steps: [{ inputs: [], run: (r) => r.builder.unimplemented() }],
  flow: "stop",
  target: null,
  isConditional: false,
  literals: [],
};

/** Beyond this many operations, a branch reads better than choices. */
const MAX_PREDICATED = 80;

export function planBundle(
  machine: Machine,
  image: Image,
  bundle: Bundle,
): { plan: Plan; isPositionDependent: boolean } {
  const planner = new Planner(machine, image);
  const plan = planner.plan(bundle) ?? UNIMPLEMENTED;
  return { plan, isPositionDependent: planner.isPositionDependent };
}

/** The plan of code that goes on to the next instruction, by a meaning that takes the place of the files' own. */
export function planMeaning(machine: Machine, image: Image, meaning: (machine: Semantics) => void): Plan {
  const planner = new Planner(machine, image);
  meaning(planner);
  planner.registers.flush();
  return {
    steps: neededSteps(planner.steps),
    flow: "next",
    target: null,
    isConditional: false,
    literals: [],
  };
}

class Planner extends Storage implements Semantics {
  private readonly operations: RewrittenOperation[] = [];
  /** For each branch that stays within the bundle, the index of the operation that it goes to. */
  private readonly destinations = new Map<number, number>();
  private readonly exits = new Exits(this);
  private isReachable = true;
  private pushesReturnAddress = false;

  plan(bundle: Bundle): Plan | null {
    if (!this.gather(bundle)) return null;
    const { operations, destinations, machine } = this;
    const joins = new Joins(this, operations.length);
    this.pushesReturnAddress =
      machine.returnAddressSize > 0 &&
      operations.some(({ code }) => code === Code.CALL || code === Code.CALLIND);
    let isConditional = false;
    for (let index = 0; index <= operations.length; index++) {
      if (joins.isAwaited(index)) {
        joins.arrive(index, this.isReachable);
        this.isReachable = true;
        isConditional = true;
      }
      if (!this.isReachable || index === operations.length) continue;
      if (destinations.size > 0) this.enterAnyLoop(index, joins);
      const { code, meaning } = operations[index];
      const isBranch = meaning === undefined && (code === Code.BRANCH || code === Code.CBRANCH);
      if (isBranch) index = this.branch(index, joins);
      else if (!this.run(operations[index])) return null;
    }
    if (this.isReachable) this.registers.flush();
    const summary = this.exits.summary(this.isReachable);
    return summary && { ...summary, isConditional, literals: this.literals, steps: neededSteps(this.steps) };
  }

  trap(): void {
    this.registers.held.clear();
    this.steps.push({ inputs: [], run: (r) => r.builder.trap() });
    this.isReachable = false;
  }

  /** Returns whether every member has a meaning. */
  private gather({ members }: Bundle): boolean {
    const { grammar, processor } = this.machine;
    for (const { instructions, operations: original } of members) {
      if (original === null) return false;
      const operands = (): Varnode[] => shownOperands(instructions[0]);
      const operations =
        processor.rewrite?.({ stem: stemOf(instructions[0]), operations: original, grammar, operands }) ??
        original;
      const first = this.operations.length;
      const next: Address = instructions[instructions.length - 1].next;
      for (const [index, { code, inputs }] of operations.entries()) {
        if (code !== Code.BRANCH && code !== Code.CBRANCH) continue;
        const [{ space, offset, size, isRelative }] = inputs;
        if (space.kind === "constant") {
          const destination = index + Number(toSigned(offset, size));
          if (destination < 0 || destination > operations.length) return false;
          this.destinations.set(first + index, first + destination);
        } else if (offset === next && space === grammar.codeSpace) {
          this.destinations.set(first + index, first + operations.length);
          this.isPositionDependent ||= !isRelative;
        }
      }
      for (const operation of operations) this.operations.push(operation);
    }
    return true;
  }

  private enterAnyLoop(index: number, joins: Joins): void {
    let end = -1;
    for (const [from, to] of this.destinations) {
      if (to === index && from >= index) end = from;
    }
    if (end < 0) return;
    // An inner loop may be left only after the last branch back, so all that follows counts.
    const written = this.operations
      .slice(index)
      .flatMap(({ output }) => (output && this.machine.isTemporary(output) ? output : []));
    joins.enterLoop(index, written);
  }

  /** Returns the index of the last operation that it has dealt with. */
  private branch(index: number, joins: Joins): number {
    const { inputs } = this.operations[index];
    const test = inputs.length > 1 ? this.terms.truth(this.read(inputs[1])) : this.terms.boolean(true);
    if (test.op === Op.CONSTANT && test.literal === 0n) return index;
    const condition = test.op === Op.CONSTANT ? null : test;
    const destination = this.destinations.get(index);
    if (destination === undefined) {
      this.exits.jump(this.exits.direct(inputs[0].offset), condition);
    } else if (condition === null && destination > index && !this.isEntered(index + 1, destination)) {
      return destination - 1;
    } else if (condition !== null && destination > index && this.canPredicate(index + 1, destination)) {
      this.predicate(this.terms.boolNot(condition), this.operations.slice(index + 1, destination));
      return destination - 1;
    } else {
      joins.goto(destination, condition);
    }
    this.isReachable = condition !== null;
    return index;
  }

  /** Whether a branch from elsewhere leads to one of these operations. */
  private isEntered(start: number, end: number): boolean {
    const isInside = (index: number): boolean => index >= start && index < end;
    return [...this.destinations].some(([from, to]) => isInside(to) && !isInside(from));
  }

  private canPredicate(start: number, end: number): boolean {
    const canRun = ({ code, output, inputs, isQuiet = false }: RewrittenOperation): boolean => {
      const op = OPS[code];
      const isPure = isQuiet || code === Code.COPY || (op !== undefined && !isDivision(op));
      const isNarrow = (varnode: Varnode): boolean => varnode.size <= 8;
      if (!isPure || output === null || !isNarrow(output)) return false;
      return (
        this.isQuiet(output, true) && inputs.every((input) => isNarrow(input) && this.isQuiet(input, false))
      );
    };
    return (
      end - start <= MAX_PREDICATED &&
      this.operations.slice(start, end).every(canRun) &&
      !this.isEntered(start, end)
    );
  }

  /** Runs operations that have no effects, and chooses between their results and what was there before. */
  private predicate(condition: Term, operations: readonly RewrittenOperation[]): void {
    const { registers, terms } = this;
    const registersBefore = new Map(registers.held);
    const temporariesBefore = this.temporaries.copy();
    registers.assumption = condition;
    for (const operation of operations) this.run(operation);
    registers.assumption = null;
    for (const [register, term] of registers.held) {
      const before = registersBefore.get(register) ?? registers.initial(register);
      if (before !== term) registers.set(register, terms.select(condition, term, before));
    }
    this.temporaries.held = this.temporaries.held.map((temporary) => {
      const { start, term } = temporary;
      const before = temporariesBefore.read(start, term.size);
      return before === null || before === term
        ? temporary
        : { start, term: terms.select(condition, term, before) };
    });
  }

  /** Returns whether the operation is one that can be lifted. */
  private run({ code, output, inputs, meaning }: RewrittenOperation): boolean {
    const size = output?.size ?? 0;
    const result = meaning ? meaning(this, this.readAll(inputs), size) : this.compute(code, inputs, size);
    if (output !== null && result && this.isReachable) this.write(output, result);
    return result !== undefined;
  }

  private readAll(varnodes: readonly Varnode[]): Term[] {
    return varnodes.map((varnode) => this.read(varnode));
  }

  /** Null where there is no result, and undefined for an operation that only virtual machines have. */
  private compute(code: Code, inputs: readonly Varnode[], size: number): Term | null | undefined {
    const { machine, exits } = this;
    const [first, second, third] = inputs;
    switch (code) {
      case Code.COPY:
        return this.read(first);
      case Code.LOAD:
        return this.loadThrough(machine.grammar.spaces[Number(first.offset)], this.read(second), size);
      case Code.STORE: {
        const pointer = this.read(second);
        if (this.pushesReturnAddress && this.isOnStack(pointer)) return null;
        this.storeThrough(machine.grammar.spaces[Number(first.offset)], pointer, this.read(third));
        return null;
      }
      case Code.CALLOTHER:
        return this.userOperation(Number(first.offset), inputs.slice(1), size);
      case Code.CALL:
        exits.call(exits.direct(first.offset));
        return null;
      case Code.CALLIND:
        exits.call(exits.computed(this.read(first)));
        return null;
      case Code.BRANCHIND:
        exits.jump(exits.computed(this.read(first)), null);
        this.isReachable = false;
        return null;
      case Code.RETURN:
        exits.return();
        this.isReachable = false;
        return null;
    }
    const op = OPS[code];
    if (op === undefined || inputs.length !== operandCountOf(op)) return undefined;
    const args = this.readAll(inputs);
    const name = (): string => [OP_NAMES[op].toLowerCase(), size, ...args.map((arg) => arg.size)].join("_");
    return pureTerm(this.terms, op, size, args) ?? this.opaque(name(), args, size, true);
  }

  private userOperation(index: number, inputs: readonly Varnode[], size: number): Term | null {
    const { machine } = this;
    const name = machine.grammar.userOperations[index];
    if (machine.idleOperations.has(name) && size === 0) return null;
    const args = this.readAll(inputs);
    const known = machine.processor.operations;
    if (known !== undefined && Object.hasOwn(known, name)) return known[name](this, args, size);
    const sizes = [size, ...args.map((arg) => arg.size)];
    const result = this.opaque(machine.intrinsics.userOperationName(index, sizes), args, size);
    return size === 0 ? null : result;
  }
}
