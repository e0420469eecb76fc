/** The simplifier as a pass, with the rules that fit the program at hand. */
import type { Analysis, ProgramFacts } from "../state/context.js";
import { valueRules } from "./rules/index.js";
import { codeAlignmentRule, constantMemoryRule, displacementRule, memoryRules } from "./rules/memory.js";
import { applyRules, indexRules, type RuleIndex } from "./simplify.js";

const rulesByProgram = new WeakMap<ProgramFacts, RuleIndex>();

export function simplify(analysis: Analysis): boolean {
  const { program, fn, deadline } = analysis;
  let rules = rulesByProgram.get(program);
  if (rules === undefined) {
    const readOnly = constantMemoryRule(program);
    rules = indexRules([
      ...valueRules,
      readOnly,
      codeAlignmentRule(program),
      displacementRule(program.image),
      ...memoryRules,
    ]);
    rulesByProgram.set(program, rules);
  }
  const { rewrites, loopingRule } = applyRules(fn, rules, deadline);
  if (loopingRule !== null)
    analysis.warn("simplify_bound", `simplification stopped early, at "${loopingRule.name}"`);
  return rewrites > 0;
}
