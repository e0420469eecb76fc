/** Two ways in which the viewer spares the engine work that a command does only once. */
import type { Engine } from "../../decompiler/engine.js";
import type { UserKnowledge } from "../../program/knowledge.js";
import type { Address } from "../../support/integers.js";

/**
 * Runs `work` on an engine that takes every callee for unknown, which costs one function and not all that it reaches.
 * What it infers stays in the engine, so that engine must never be asked for finished C.
 */
export function withoutCallees<T>(engine: Engine, entry: Address, work: () => T): T {
  const { facts, summaries } = engine;
  const { needsAnalysis } = facts;
  // The flow, found first, still knows which callees never return.
  engine.flowOf(entry);
  facts.needsAnalysis = () => false;
  summaries.analysed = summaries.analysedAlone;
  try {
    return work();
  } finally {
    facts.needsAnalysis = needsAnalysis;
  }
}

/** Gives an engine other names and comments, and keeps all that it has inferred. */
export function reword({ facts }: Engine, user: UserKnowledge): void {
  facts.knowledge.user = user;
  Object.assign(facts.names, { given: user.names, owners: null });
}
