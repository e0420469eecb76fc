/** Removes the copies of a function in SSA form, and on request the phis that decide nothing. */
import {
  type BasicBlock,
  COPY,
  Constant,
  FunctionSSAOperator,
  PhiOperator,
  type SSAOperand,
  SSAOperator,
} from "./model.js";

class Replacements {
  private readonly targets = new Map<SSAOperand, SSAOperand>();
  private readonly constants = new Map<string, Constant>();

  has(operator: SSAOperator): boolean {
    return this.targets.has(operator);
  }

  replace(operator: SSAOperator, value: SSAOperand): void {
    this.targets.set(operator, this.resolve(value));
  }

  resolve(operand: SSAOperand): SSAOperand {
    let value = operand;
    for (let next = this.targets.get(value); next !== undefined; next = this.targets.get(value)) value = next;
    return value;
  }

  /** Each value once, with equal constants as one. */
  distinct(operands: readonly SSAOperand[]): Set<SSAOperand> {
    return new Set(operands.map((operand) => this.representative(this.resolve(operand))));
  }

  private representative(value: SSAOperand): SSAOperand {
    if (!(value instanceof Constant)) return value;
    const key = `${value.kind} ${value.key}`;
    if (!this.constants.has(key)) this.constants.set(key, value);
    return this.constants.get(key) ?? value;
  }
}

/** A phi whose inputs are one value, or itself, is that value. Removing one may reveal another. */
function replaceTrivialPhis(phis: readonly PhiOperator[], replacements: Replacements): void {
  for (let changed = true; changed; ) {
    changed = false;
    for (const phi of phis) {
      if (replacements.has(phi)) continue;
      const values = replacements.distinct(phi.inputs);
      values.delete(phi);
      if (values.size !== 1) continue;
      replacements.replace(phi, [...values][0]);
      changed = true;
    }
  }
}

function rewrite(operator: SSAOperator, replacements: Replacements): void {
  operator.operands = operator.operands.map((operand) => replacements.resolve(operand));
  if (operator.memory !== null) operator.memory = replacements.resolve(operator.memory);
  if (operator instanceof PhiOperator) {
    operator.inputs = operator.inputs.map((input) => replacements.resolve(input));
  } else if (operator instanceof FunctionSSAOperator) {
    if (typeof operator.name !== "string") operator.name = replacements.resolve(operator.name);
    for (const [keyword, value] of operator.kwargs) operator.kwargs.set(keyword, replacements.resolve(value));
  }
}

/** Drops the phis that only copies used. */
function removeUnusedPhis(blocks: readonly BasicBlock[]): void {
  const used = new Set(blocks.flatMap((block) => block.operators).filter(({ op }) => op !== "phi"));
  for (const user of used) {
    const extra = user instanceof FunctionSSAOperator ? [user.name, ...user.kwargs.values()] : [];
    for (const operand of [...user.operands, ...extra]) if (operand instanceof SSAOperator) used.add(operand);
  }
  for (const block of blocks) block.operators = block.operators.filter((operator) => used.has(operator));
}

/** `blocks` are in reverse postorder, so a copy is met after the value that it copies. */
export function propagateCopies(
  blocks: readonly BasicBlock[],
  usedPhis: ReadonlySet<PhiOperator>,
  minimizePhis: boolean,
): void {
  const replacements = new Replacements();
  for (const block of blocks) {
    for (const operator of block.operators) {
      if (operator.op === COPY) replacements.replace(operator, operator.operands[0]);
    }
  }
  if (minimizePhis) {
    const phis = [...usedPhis].sort((a, b) => a.block.id - b.block.id);
    replaceTrivialPhis(phis, replacements);
    for (const phi of phis) phi.operands = [...replacements.distinct(phi.inputs)];
  }
  for (const phi of usedPhis) rewrite(phi, replacements);
  for (const block of blocks) {
    block.operators = block.operators.filter((operator) => !replacements.has(operator));
    for (const operator of block.operators) if (operator.op !== "phi") rewrite(operator, replacements);
  }
  if (minimizePhis) removeUnusedPhis(blocks);
}
