/** Refuses a grammar on which decoding would never end, or that asks for more room than any processor needs. */
import { type Expression, type Grammar, type Operand, SlotKind, type Template } from "../decode/grammar.js";
import { FormatError } from "./packed.js";

const MOST_REGISTER_BYTES = 1 << 17;
const MOST_CONTEXT_BITS = 1 << 12;
const MOST_FIELD_BYTES = 64;
const MOST_EXPRESSION_STEPS = 10_000;
const MOST_EXPRESSION_DEPTH = 200;

export function checkGrammar({ registers, contextVariables, tables }: Grammar): void {
  for (const { name, size } of registers.values()) {
    if (!(size >= 0 && size <= MOST_REGISTER_BYTES))
      throw new FormatError(`the register ${name} has ${size} bytes`);
  }
  for (const [name, { lastBit }] of contextVariables) {
    if (!(lastBit < MOST_CONTEXT_BITS))
      throw new FormatError(`the context variable ${name} lies too far out`);
  }
  for (const { constructors } of tables) {
    for (const { operands, contextChanges, template } of constructors) {
      if (template !== null) checkSizes(template);
      for (const [index, { after, meaning }] of operands.entries()) {
        if (after >= index) throw new FormatError("an operand is placed after itself");
        if ("field" in meaning) stepsOf(meaning.field, operands, 0);
      }
      for (const change of contextChanges) if (change.kind === "set") stepsOf(change.value, operands, 0);
    }
  }
}

function checkSizes({ result, operations }: Template): void {
  const varnodes = operations.flatMap(({ output, inputs }) =>
    output === null ? inputs : [output, ...inputs],
  );
  for (const { size } of result === null ? varnodes : [result, result.pointer, ...varnodes]) {
    if (size.kind === SlotKind.Number && (size.value < 0n || size.value > MOST_REGISTER_BYTES))
      throw new FormatError(`an operation is on a register of ${size.value} bytes`);
  }
}

/** How much it takes to evaluate, with the operands that it names. It throws if that is too much. */
function stepsOf(expression: Expression, operands: readonly Operand[], depth: number): number {
  if (depth > MOST_EXPRESSION_DEPTH) throw new FormatError("an operand is defined by itself");
  if ("byteCount" in expression && expression.byteCount > MOST_FIELD_BYTES)
    throw new FormatError(`a field has ${expression.byteCount} bytes`);
  let steps = 1;
  for (const part of partsOf(expression, operands)) steps += stepsOf(part, operands, depth + 1);
  if (steps > MOST_EXPRESSION_STEPS) throw new FormatError("an expression is too large");
  return steps;
}

function partsOf(expression: Expression, operands: readonly Operand[]): Expression[] {
  if ("left" in expression) return [expression.left, expression.right];
  if ("inner" in expression) return [expression.inner];
  const meaning = expression.kind === "operand" ? operands[expression.index]?.meaning : undefined;
  return meaning !== undefined && "field" in meaning ? [meaning.field] : [];
}
