/** Finds the addresses that a function's instructions mention, without lifting them. */
import type { Image } from "../../loader/image.js";
import { type Address, toUnsigned } from "../../support/integers.js";
import { General, type Operand, type X86Instruction } from "./instruction.js";

export function findReferences(instructions: readonly X86Instruction[], image: Image): Address[] {
  const { isPositionIndependent, pointerSize } = image.contents;
  const found: Address[] = [];
  for (const instruction of instructions) {
    // What a call to the next instruction pushes is no pointer to a function.
    if (
      instruction.operation === "push" &&
      pushes(instruction, instruction.address + BigInt(instruction.length))
    )
      continue;
    for (const operand of instruction.operands) {
      if (operand.kind !== "immediate" && operand.kind !== "memory") continue;
      if (!operand.isAddress && (isPositionIndependent || !mayHoldAddress(operand))) continue;
      found.push(toUnsigned(operand.kind === "memory" ? operand.displacement : operand.value, pointerSize));
    }
  }
  const all = pointerSize === 4 ? found.concat(baseRelativeReferences(instructions)) : found;
  return all.filter((address) => image.segmentAt(address) !== null);
}

function mayHoldAddress(operand: Operand): boolean {
  if (operand.kind !== "memory") return operand.size >= 4;
  return operand.segment === null && operand.displacement !== 0n && !isOnStack(operand);
}

function isOnStack(operand: Operand): boolean {
  return (
    operand.kind === "memory" && (operand.base?.number === General.SP || operand.base?.number === General.BP)
  );
}

/** Position-independent 32-bit code reaches everything from a register that it derives from the program counter. */
function baseRelativeReferences(instructions: readonly X86Instruction[]): Address[] {
  const base = findBase(instructions);
  if (base === null) return [];
  const holders = holdersOf(base.register, instructions);
  const found: Address[] = [];
  for (const { operands } of instructions) {
    for (const operand of operands) {
      if (operand.kind !== "memory" || operand.segment !== null || operand.base === null) continue;
      // The linker fills in four bytes, so a displacement that is small belongs to some other pointer.
      const isFar = operand.displacement >= 0x80n && operand.displacement < 0xffffff80n;
      if (isFar && holders.has(operand.base)) found.push(toUnsigned(base.address + operand.displacement, 4));
    }
  }
  return found;
}

function findBase(instructions: readonly X86Instruction[]): { register: Operand; address: Address } | null {
  for (const [index, instruction] of instructions.entries()) {
    const previous = instructions[index - 1];
    const [register] = instruction.operands;
    let address: Address;
    if (instruction.operation === "getpc") address = instruction.address + BigInt(instruction.length);
    else if (instruction.operation === "pop" && pushes(previous, instruction.address))
      address = instruction.address;
    else continue;
    const next = instructions.slice(index + 1).find(({ operands }) => operands[0] === register);
    const offset = next?.operation === "add" ? next.operands[1] : undefined;
    return { register, address: address + (offset?.kind === "immediate" ? offset.value : 0n) };
  }
  return null;
}

function pushes(instruction: X86Instruction | undefined, address: Address): boolean {
  const pushed = instruction?.operation === "push" ? instruction.operands[0] : undefined;
  return pushed?.kind === "immediate" && pushed.value === address;
}

/** The registers that `register` may be copied to, directly or through the stack. */
function holdersOf(register: Operand, instructions: readonly X86Instruction[]): Set<Operand> {
  const holders = new Set([register]);
  let isSpilled = false;
  for (const { operation, operands } of instructions) {
    if (operation !== "mov") continue;
    const [destination, source] = operands;
    if (!holders.has(source) && !(isSpilled && isOnStack(source))) continue;
    if (destination.kind === "general") holders.add(destination);
    else isSpilled ||= isOnStack(destination);
  }
  return holders;
}
