/** Finds the addresses that instructions compute, by following known numbers through their plans in address order. */
import { evaluate } from "../../ir/evaluate.js";
import { isPure, Op } from "../../ir/ops.js";
import type { Image } from "../../loader/image.js";
import type { Address } from "../../support/integers.js";
import type { Machine } from "./lift/machine.js";
import type { Plan } from "./lift/plan.js";
import type { Term } from "./lift/terms.js";

interface Known {
  readonly value: bigint;
  /** Whether it comes from the program counter or from a relocation. */
  readonly isAddress: boolean;
}

/** Addresses take few operations, and a term that shares its parts would take long to walk in full. */
const MAX_DEPTH = 5;

export function findReferences(machine: Machine, image: Image, plans: readonly Plan[]): Address[] {
  const { isPositionIndependent, pointerSlots } = image.contents;
  const registers: (Known | undefined)[] = [];
  const found = new Set<Address>();

  const know = (term: Term, depth: number): Known | undefined => {
    const { op, args, detail } = term;
    if (op === Op.CONSTANT || op === Op.ADDRESS) return { value: term.literal, isAddress: op === Op.ADDRESS };
    if (detail?.kind === "register") return registers[detail.register.index];
    if (depth === MAX_DEPTH || (!isPure(op) && op !== Op.LOAD)) return undefined;
    const operands: Known[] = [];
    for (const arg of args) {
      const operand = know(arg, depth + 1);
      if (operand === undefined) return undefined;
      operands.push(operand);
    }
    if (op === Op.LOAD) return load(operands[0].value, term.size);
    const value = evaluate(
      term,
      operands.map((operand) => operand.value),
    );
    return value === null ? undefined : { value, isAddress: operands.some(({ isAddress }) => isAddress) };
  };
  const load = (slot: Address, size: number): Known | undefined => {
    const role = image.segmentAt(slot)?.role;
    const value = role === "linkage" || role === "constant" ? image.read(slot, size) : null;
    return value !== null && (role === "linkage" || pointerSlots?.has(slot))
      ? { value, isAddress: true }
      : undefined;
  };
  const note = (known: Known | undefined): void => {
    if (known === undefined || (isPositionIndependent && !known.isAddress)) return;
    if (image.segmentAt(known.value) !== null) found.add(known.value);
  };

  for (const { steps } of plans) {
    const results: [number, Known | undefined][] = [];
    for (const { inputs, writes, accesses } of steps) {
      if (accesses !== undefined) note(know(accesses, 0));
      if (writes !== undefined) results.push([writes.index, know(inputs[0], 0)]);
    }
    for (const [index, known] of results) {
      registers[index] = known;
      if (index !== machine.linkRegister?.index) note(known);
    }
  }
  return [...found];
}
