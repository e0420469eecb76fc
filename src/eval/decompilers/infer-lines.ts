/**
 * A line map for a decompiler that gives none. A line is tied to an instruction by the words that they
 * share; where several would do, the choice that keeps the text in the order of the code wins (Viterbi).
 */
import type { Token } from "../../source/c/tokens.js";
import { entryOf } from "../run/toml.js";
import type { Clue } from "./decompiler.js";

/** The instructions of one statement lie about this close. */
const NEAR_BYTES = 16;
/** Steps of more than this count as jumps, which all cost the same. */
const FAR_BYTES = 128;
const JUMP_COST = 0.6;
const MOST_CANDIDATES = 200;
const ADDRESS_LABEL = /^(?:LAB_|LABEL_|code_r0x|joined_r0x)([0-9a-f]{6,})$/;
const ADDRESS_VARIABLE = /^(?:[a-z]+Ram|DAT_)/;
const ESCAPES = new Map(Object.entries({ a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 }));

interface Choice {
  readonly line: number;
  readonly address: number;
  readonly score: number;
  readonly previous: Choice | null;
}

/** The word by which a token and a clue meet. Numbers meet by their low 32 bits, whatever their spelling. */
export function wordOf(text: string): string {
  if (text === "while" || text === "for" || text === "&&" || text === "||") return "if";
  const number = /^(0x[\da-f]+|\d+)[ul]*$/i.exec(text.replace(ADDRESS_VARIABLE, "0x"));
  if (number) return String(Math.abs(Number(BigInt.asIntN(32, BigInt(number[1])))));
  const [, escaped, character] = /^L?'(?:\\(.+)|(.))'$/.exec(text) ?? [];
  if (character !== undefined) return String(character.charCodeAt(0));
  if (escaped === undefined) return text;
  if (/^[x\d]/.test(escaped))
    return String(Number.parseInt(escaped.replace("x", ""), escaped[0] === "x" ? 16 : 8));
  return String(ESCAPES.get(escaped) ?? escaped.charCodeAt(0));
}

/** Pairs of a line and an address. */
export function inferLines(
  body: readonly Token[],
  clues: readonly Clue[],
  entry: number,
): [number, number][] {
  const places = new Map<string, number[]>();
  for (const [address, word] of clues) entryOf(places, wordOf(word), () => []).push(address);
  const wordsByLine = new Map<number, Set<string>>();
  for (const [index, { text, line }] of body.entries()) {
    const label = body[index + 1]?.text === ":" ? ADDRESS_LABEL.exec(text) : null;
    if (label) places.set(`${text}:`, [Number.parseInt(label[1], 16)]);
    const word = label ? `${text}:` : wordOf(text);
    if (places.has(word)) entryOf(wordsByLine, line, () => new Set()).add(word);
  }

  let choices: Choice[] = [{ line: 0, address: entry, score: 0, previous: null }];
  for (const [line, words] of wordsByLine) {
    const lists = [...words].map((word) => places.get(word) ?? []).sort((a, b) => a.length - b.length);
    if (lists[0].length > MOST_CANDIDATES) continue;
    choices = [...new Set(lists[0])].map((address) => {
      const support = lists.filter((list) => list.some((other) => Math.abs(other - address) <= NEAR_BYTES));
      const arriving = (from: Choice): number => from.score - stepCost(address - from.address);
      const previous = choices.reduce((best, from) => (arriving(from) > arriving(best) ? from : best));
      return { line, address, score: arriving(previous) + support.length, previous };
    });
  }

  const pairs: [number, number][] = [];
  const best = choices.reduce((a, b) => (b.score > a.score ? b : a));
  for (let choice = best; choice.previous !== null; choice = choice.previous)
    pairs.push([choice.line, choice.address]);
  return pairs.reverse();
}

function stepCost(distance: number): number {
  return distance > 0 && distance < FAR_BYTES ? (JUMP_COST * distance) / FAR_BYTES : JUMP_COST;
}
