/** Meanings and rewrites that several processors share. */
import { ATOMIC_COMPARE_EXCHANGE, FENCE, FUSED_MULTIPLY_ADD, SYSTEM_CALL } from "../../../ir/intrinsic.js";
import { Op } from "../../../ir/ops.js";
import type { Grammar } from "../decode/grammar.js";
import { Code, type Operation, type Varnode } from "../decode/pcode.js";
import type { Term } from "../lift/terms.js";
import type { Meaning, RewrittenOperation, Semantics, Source } from "./processor.js";

export const nothing: Meaning = () => null;

export const fence: Meaning = (machine) => {
  machine.intrinsic(FENCE, [], 0);
  return null;
};

export const trap: Meaning = (machine) => {
  machine.trap();
  return null;
};

export function custom(output: Varnode | null, inputs: Varnode[], meaning: Meaning): RewrittenOperation {
  return { code: Code.CALLOTHER, output, inputs, meaning };
}

/** The same, for a meaning without effects. */
export function quiet(output: Varnode | null, inputs: Varnode[], meaning: Meaning): RewrittenOperation {
  return { ...custom(output, inputs, meaning), isQuiet: true };
}

/** Puts `meaning` in the place of each call to the user operation `name`. Its operands leave out the name. */
export function replaceCalls(
  { operations, grammar }: Source,
  name: string,
  meaning: Meaning,
): RewrittenOperation[] {
  return operations.map((operation) =>
    userOperationOf(operation, grammar) === name
      ? custom(operation.output, operation.inputs.slice(1), meaning)
      : operation,
  );
}

export function userOperationOf({ code, inputs }: Operation, grammar: Grammar): string | null {
  return code === Code.CALLOTHER ? grammar.userOperations[Number(inputs[0].offset)] : null;
}

/** Calls a function that is only declared. */
export function declared(name: string): Meaning {
  return (machine, args, size) => machine.opaque(name, args, size);
}

/** Linux takes the number of the call, and then six arguments, from these registers. */
export function systemCall(machine: Semantics, registers: string): Term {
  const args = registers.split(" ").map((name) => machine.readRegister(name));
  return machine.intrinsic(SYSTEM_CALL, args, args[0].size);
}

/** `r4 r5 r6` for ("r", 4, 6). */
export function numbered(prefix: string, first: number, last: number): string {
  return Array.from({ length: last - first + 1 }, (_, index) => prefix + (first + index)).join(" ");
}

/** The files round a product before they add to it, which a fused instruction does not. */
export function fuse(operations: readonly Operation[], operandSize?: number): RewrittenOperation[] {
  return operations.map((operation) => {
    const { code, output, inputs } = operation;
    if (code !== Code.FLOAT_ADD && code !== Code.FLOAT_SUB) return operation;
    return custom(output, inputs, (machine, [a, b], size) => {
      const { terms } = machine;
      const addends = [a, code === Code.FLOAT_SUB ? terms.unary(Op.FLOAT_NEG, b) : b];
      const factors = addends.map((addend) => factorsOf(machine, addend));
      const side = factors.findIndex((found) => found !== null);
      const product = factors[side];
      const precision = operandSize ?? size;
      if (!product || !(precision in FUSED_MULTIPLY_ADD))
        return terms.binary(Op.FLOAT_ADD, addends[0], addends[1]);
      const args = [...product, addends[1 - side]].map((arg) =>
        terms.convert(Op.FLOAT_FLOAT2FLOAT, arg, precision),
      );
      return terms.convert(
        Op.FLOAT_FLOAT2FLOAT,
        machine.intrinsic(FUSED_MULTIPLY_ADD[precision], args, precision),
        size,
      );
    });
  });
}

function factorsOf({ terms }: Semantics, { op, args }: Term): Term[] | null {
  if (op === Op.FLOAT_MULT) return args;
  if (op !== Op.FLOAT_NEG || args[0].op !== Op.FLOAT_MULT) return null;
  const [a, b] = args[0].args;
  return [terms.unary(Op.FLOAT_NEG, a), b];
}

/** Keeps what a load-linked reads, for the store-conditional to compare with. */
export function linkLoad(operations: readonly Operation[]): RewrittenOperation[] {
  const keep: Meaning = (machine, [value]) => {
    machine.linkedValue = value;
    return null;
  };
  return operations.flatMap((operation) =>
    operation.code === Code.LOAD && operation.output !== null
      ? [operation, custom(null, [operation.output], keep)]
      : operation,
  );
}

/** Gives whether the store took place. */
export function storeConditional(machine: Semantics, address: Term, value: Term): Term {
  const { terms } = machine;
  const expected = terms.resize(machine.linkedValue, value.size);
  const pointer = terms.resize(address, terms.fn.pointerSize);
  return terms.equal(
    machine.intrinsic(ATOMIC_COMPARE_EXCHANGE, [pointer, expected, value], value.size),
    expected,
  );
}
