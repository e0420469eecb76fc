/** Evaluates both sides of every rewrite that a rule makes, and requires each rule to have made some. */
import { expect, it } from "vitest";
import { valueRules } from "../../src/analysis/simplify/rules/index.js";
import { applyRules, indexRules } from "../../src/analysis/simplify/simplify.js";
import { evaluate } from "../../src/ir/evaluate.js";
import type { IrFunction, Value } from "../../src/ir/function.js";
import { isLiteral, Op } from "../../src/ir/ops.js";
import { parseFunction, printFunction } from "../../src/ir/text.js";
import { verifyFunction } from "../../src/ir/verifier.js";
import { Deadline } from "../../src/support/deadline.js";
import { toUnsigned } from "../../src/support/integers.js";
import { randomExpression, seeded } from "./expressions.js";
import { EXAMPLES } from "./rule-examples.js";

const random = seeded(1);
const applied = new Set<string>();

/** Null where an operation has no result, as a division by zero. */
function run(value: Value, known: Map<Value, bigint | null>): bigint | null {
  if (isLiteral(value.op)) return toUnsigned(value.literal, value.size);
  if (value.op === Op.MULTIEQUAL) return run(value.args[0], known);
  if (!known.has(value)) {
    const operands = value.args.map((arg) => run(arg, known));
    known.set(value, operands.includes(null) ? null : evaluate(value, operands as bigint[]));
  }
  return known.get(value) ?? null;
}

function simplifyChecking(fn: IrFunction, sampleCount: number) {
  const text = printFunction(fn);
  const inputs = fn.values(Op.INPUT);
  const samples = Array.from({ length: sampleCount }, () =>
    inputs.map((input) => [input, random.bits(input.size)] as const),
  );
  const checked = valueRules.map((rule) => ({
    ...rule,
    apply: (value, build) => {
      const replacement = rule.apply(value, build);
      if (replacement === null) return null;
      applied.add(rule.name);
      for (const sample of samples) {
        const [before, after] = [value, replacement].map((side) => run(side, new Map(sample)));
        if (before !== null && (before !== after || value.size !== replacement.size)) {
          throw new Error(
            `"${rule.name}" made ${after} of ${before}, for ${sample.map(([, n]) => n)} in\n${text}`,
          );
        }
      }
      return replacement;
    },
  }));
  expect(applyRules(fn, indexRules(checked), new Deadline(60)).loopingRule?.name, text).toBeUndefined();
  verifyFunction(fn);
}

it("every rule keeps the value that it replaces", () => {
  for (const example of EXAMPLES) {
    simplifyChecking(parseFunction(`function(a:4, b:4, x:8, y:8) {\nentry:\nRETURN(${example})\n}`), 2000);
  }
  const merge = "function(a:4) {\nentry:\nBRANCH -> end\nend:\nb:4 = MULTIEQUAL(entry: a)\nRETURN(b)\n}";
  simplifyChecking(parseFunction(merge), 10);
  const count = Number(process.env.DEFIB_RULE_EXPRESSIONS ?? 12_000);
  for (let index = 0; index < count; index++) simplifyChecking(randomExpression(random), 24);
  expect(valueRules.map(({ name }) => name).filter((name) => !applied.has(name))).toEqual([]);
});
