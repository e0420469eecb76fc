/**
 * Finds the addresses that a function computes, without lifting it. An address takes several instructions:
 * `adrp` and an `add` or an access, or `movz` and `movk`. So a walk in address order keeps the unfinished
 * part in each register, and carries those parts along forward branches.
 */
import { type Address, toUnsigned } from "../../support/integers.js";
import {
  type Aarch64Instruction,
  type General,
  type Immediate,
  shiftedValue,
  ZERO_REGISTER,
} from "./instruction.js";

/** By register number: a page from `adrp`, or a constant that is being put together. */
type Parts = ReadonlyMap<number, { readonly value: bigint; readonly isPage: boolean }>;

const NO_PARTS: Parts = new Map();
const FIRST_PRESERVED = 19;

/** Mnemonics whose first operand is a general register that they only read. */
const READS_FIRST = /^(st(?!l?x)|cb|tb|ccm)/;

export function findReferences(
  instructions: readonly Aarch64Instruction[],
  isPositionIndependent: boolean,
): Address[] {
  const found = new Set<Address>();
  const partsAtTarget = new Map<Address, Parts>();
  let parts = NO_PARTS;
  for (const instruction of instructions) {
    const { address, flow, target } = instruction;
    const carried = partsAtTarget.size > 0 ? partsAtTarget.get(address) : undefined;
    if (carried !== undefined && carried !== parts) parts = new Map([...carried, ...parts]);

    if (flow === "next") {
      const reference = referenceOf(instruction, parts);
      if (reference !== null) found.add(reference);
      parts = partsAfter(instruction, parts, isPositionIndependent);
      const constant = isPositionIndependent ? null : constantOf(instruction, parts);
      if (constant !== null) found.add(constant);
      continue;
    }
    if (flow !== "call" && target !== null && target > address && parts.size > 0) {
      partsAtTarget.set(target, parts);
    }
    if (flow !== "branch" && parts.size > 0) {
      parts = new Map([...parts].filter(([number]) => number >= FIRST_PRESERVED));
    }
  }
  return [...found];
}

function referenceOf({ form, operands }: Aarch64Instruction, parts: Parts): Address | null {
  const last = operands.at(-1);
  if (last?.kind === "label") return form.mnemonic === "adrp" ? null : last.address;
  if (last?.kind === "memory" && last.index === null && last.indexing !== "postIndex") {
    return withinPage(parts, last.base, BigInt(last.offset));
  }
  if (last?.kind === "immediate" && form.mnemonic === "add") {
    return withinPage(parts, (operands[1] as General).number, shiftedValue(last));
  }
  return null;
}

function withinPage(parts: Parts, register: number, offset: bigint): Address | null {
  const part = parts.get(register);
  return part?.isPage ? toUnsigned(part.value + offset, 8) : null;
}

function constantOf({ form, operands }: Aarch64Instruction, parts: Parts): Address | null {
  if (form.mnemonic !== "movz" && form.mnemonic !== "movk") return null;
  return parts.get((operands[0] as General).number)?.value ?? null;
}

function partsAfter({ form, operands }: Aarch64Instruction, parts: Parts, pagesOnly: boolean): Parts {
  const [first, second] = operands;
  if (first?.kind !== "general") return parts;
  if (second?.kind === "label" && form.mnemonic === "adrp") {
    return new Map(parts).set(first.number, { value: second.address, isPage: true });
  }
  if (!pagesOnly && form.mnemonic === "movz") {
    return new Map(parts).set(first.number, { value: shiftedValue(second as Immediate), isPage: false });
  }
  const copied = copiedRegister(form.mnemonic, operands);
  const source = copied === null ? undefined : parts.get(copied);
  if (source !== undefined) return new Map(parts).set(first.number, source);

  const old = parts.get(first.number);
  if (old === undefined || READS_FIRST.test(form.mnemonic)) return parts;
  const updated = new Map(parts);
  updated.delete(first.number);
  if (form.mnemonic !== "movk" || old.isPage) return updated;
  const piece = second as Immediate;
  const value = (old.value & ~(0xffffn << BigInt(piece.shift))) | shiftedValue(piece);
  return updated.set(first.number, { value, isPage: false });
}

/** The source of a `mov` between registers. */
function copiedRegister(mnemonic: string, [, left, right]: Aarch64Instruction["operands"]): number | null {
  if (mnemonic !== "orr" || left.kind !== "general" || right.kind !== "general") return null;
  return left.number === ZERO_REGISTER && right.modifier === null ? right.number : null;
}
