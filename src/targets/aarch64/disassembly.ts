/** Writes an instruction as text, in the syntax of GNU objdump. */
import { hex } from "../../support/integers.js";
import type { Disassembly } from "../target.js";
import { CONDITION_NAMES, preferredSpelling } from "./aliases.js";
import {
  type Aarch64Instruction,
  type General,
  type Memory,
  type Operand,
  STACK_REGISTER,
  type Vector,
  type VectorList,
  ZERO_REGISTER,
} from "./instruction.js";

const SIZE_LETTERS: Readonly<Record<number, string>> = { 1: "b", 2: "h", 4: "s", 8: "d", 16: "q" };

export function disassemble(instruction: Aarch64Instruction): Disassembly {
  const [mnemonic, ...operands] = preferredSpelling(instruction);
  const { address, length } = instruction;
  return { address, length, mnemonic, operands: operands.map(formatOperand).join(", ") };
}

function formatOperand(operand: Operand): string {
  switch (operand.kind) {
    case "general":
      return formatGeneral(operand);
    case "immediate":
      return `#${hex(operand.value)}${operand.shift === 0 ? "" : `, ${operand.modifier} #${operand.shift}`}`;
    case "count":
      return `#${operand.value}`;
    case "float":
      return operand.value === 0 ? "#0.0" : `#${operand.value.toExponential(18).replace(/\d$/, "0$&")}`;
    case "label":
      return hex(operand.address);
    case "condition":
      return CONDITION_NAMES[operand.code];
    case "memory":
      return formatMemory(operand);
    case "scalar":
      return `${SIZE_LETTERS[operand.laneSize]}${operand.number}`;
    case "arrangement":
      return vectorName(operand);
    case "element":
      return `${vectorName(operand)}[${operand.index}]`;
    case "list":
      return formatList(operand);
    case "keyword":
      return operand.text;
  }
}

function generalName(number: number, size: number): string {
  if (number === STACK_REGISTER) return size === 8 ? "sp" : "wsp";
  return `${size === 8 ? "x" : "w"}${number === ZERO_REGISTER ? "zr" : number}`;
}

function formatGeneral({ number, size, modifier, amount }: General): string {
  const name = generalName(number, size);
  if (modifier === null) return name;
  return amount === null ? `${name}, ${modifier}` : `${name}, ${modifier} #${amount}`;
}

function formatMemory({ base, offset, index, indexing }: Memory): string {
  const name = generalName(base, 8);
  const displacement = index === null ? `#${offset}` : formatGeneral(index);
  if (indexing === "postIndex") return `[${name}], ${displacement}`;
  if (indexing === "preIndex") return `[${name}, ${displacement}]!`;
  return index === null && offset === 0 ? `[${name}]` : `[${name}, ${displacement}]`;
}

function vectorName({ kind, number, laneSize, laneCount }: Vector): string {
  return `v${number}.${kind === "element" && laneCount === 1 ? "" : laneCount}${SIZE_LETTERS[laneSize]}`;
}

function formatList({ vectors }: VectorList): string {
  const first = vectors[0];
  const last = vectors[vectors.length - 1];
  const isRange = vectors.length > 2 && last.number > first.number;
  const names = isRange ? `${vectorName(first)}-${vectorName(last)}` : vectors.map(vectorName).join(", ");
  return first.kind === "element" ? `{${names}}[${first.index}]` : `{${names}}`;
}
