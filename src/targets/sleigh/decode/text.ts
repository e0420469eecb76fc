/** Prints a parsed instruction. */
import { hex } from "../../../support/integers.js";
import { Binding } from "./binding.js";
import type { Node, ParsedInstruction } from "./parser.js";
import type { Varnode } from "./pcode.js";

export function textOf(instruction: ParsedInstruction): { mnemonic: string; operands: string } {
  const node = displayed(instruction.root);
  const end = node.choice?.mnemonicEnd ?? -1;
  if (end < 0) return { mnemonic: print(instruction, node), operands: "" };
  return { mnemonic: print(instruction, node, 0, end), operands: print(instruction, node, end + 1) };
}

/** The fixed text that the mnemonic starts with, without conditions and other suffixes. */
export function stemOf(instruction: ParsedInstruction): string {
  const first = displayed(instruction.root).choice?.display[0];
  return typeof first === "string" ? first : "";
}

/** What the operands in the text stand for. A number without a size gets four bytes. */
export function shownOperands(instruction: ParsedInstruction): Varnode[] {
  const node = displayed(instruction.root);
  const binding = new Binding(instruction);
  const indices = node.choice?.display.filter((piece) => typeof piece === "number") ?? [];
  return indices
    .map((index) => binding.handle(node, index))
    .map((handle) => ({ ...handle, size: handle.size || 4 }));
}

/** A constructor that shows nothing but one table, as that of a prefix does, leaves the mnemonic to it. */
function displayed(root: Node): Node {
  let node = root;
  for (;;) {
    const display = node.choice?.display ?? [];
    const inner = display.length === 1 && typeof display[0] === "number" ? node.operands[display[0]] : null;
    if (!inner?.choice) return node;
    node = inner;
  }
}

function print(instruction: ParsedInstruction, node: Node, start?: number, end?: number): string {
  let text = "";
  for (const piece of node.choice?.display.slice(start, end) ?? []) {
    text += typeof piece === "string" ? piece : printOperand(instruction, node, piece);
  }
  return text;
}

function printOperand(instruction: ParsedInstruction, parent: Node, index: number): string {
  const operand = parent.choice?.operands[index];
  if (operand === undefined) return "";
  const { meaning } = operand;
  switch (meaning.kind) {
    case "table":
      return print(instruction, parent.operands[index]);
    case "register":
      return meaning.register.name;
    case "registers":
      return instruction.entry(meaning.list, meaning.field, parent, operand)?.name ?? "";
    case "names":
      return instruction.entry(meaning.list, meaning.field, parent, operand) ?? "";
    case "numbers":
      return hex(instruction.entry(meaning.list, meaning.field, parent, operand) ?? 0n);
    case "number":
      return hex(instruction.operandValue(meaning.field, parent, operand));
    case "address": {
      const words = BigInt.asUintN(64, instruction.operandValue(meaning.field, parent, operand));
      return hex(words * BigInt(instruction.grammar.codeSpace.wordSize));
    }
  }
}
