/** Makes and changes the context that decoding depends on. */
import type { Context, ContextVariable, Grammar } from "./grammar.js";

/** Bits of the context that one instruction hands to the one at `address`. */
export interface Commit {
  readonly address: bigint;
  readonly word: number;
  readonly mask: number;
  readonly value: number;
  /** Whether they also hold for the instructions that follow that one. */
  readonly flows: boolean;
}

/** Names that the grammar lacks are ignored, since one `.pspec` may serve several. */
export function createContext(grammar: Grammar, values: ReadonlyMap<string, number>): Context {
  const lastBits = [...grammar.contextVariables.values()].map(({ lastBit }) => lastBit);
  let context: Context = new Int32Array((Math.max(-1, ...lastBits) >> 5) + 1);
  for (const [name, value] of values) {
    const variable = grammar.contextVariables.get(name);
    if (variable !== undefined) context = withVariable(context, variable, value);
  }
  return context;
}

export function withVariable(
  context: Context,
  { firstBit, lastBit }: ContextVariable,
  value: number,
): Context {
  const shift = 31 - (lastBit & 31);
  const mask = (-1 >>> (31 - lastBit + firstBit)) << shift;
  return withBits(context, { word: lastBit >> 5, mask, value: value << shift });
}

/** Gives `context` itself where nothing changes. */
export function withBits(
  context: Context,
  { word, mask, value }: Pick<Commit, "word" | "mask" | "value">,
): Context {
  if (((context[word] ^ value) & mask) === 0) return context;
  const changed = context.slice();
  changed[word] = (context[word] & ~mask) | (value & mask);
  return changed;
}
