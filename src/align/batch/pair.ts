/** One line of a data set in, one line of JSON out. Its default export is the entry of a worker thread. */
import { DefibError, InvalidArgumentError } from "../../support/errors.js";
import { type AlignOptions, align, ParsingError } from "../index.js";

export interface BatchSettings {
  /** For pairs that name none. */
  readonly language: string;
  readonly options: AlignOptions;
  /** Whether a result has both functions' instructions and their groups, besides the scores. */
  readonly isDetailed: boolean;
}

export interface InputLine {
  /** Counted from 1. */
  readonly number: number;
  readonly text: string;
}

export interface OutputLine {
  readonly json: string;
  readonly hasFailed: boolean;
}

export interface BatchTask {
  readonly lines: readonly InputLine[];
  readonly settings: BatchSettings;
}

export default async function alignLines({ lines, settings }: BatchTask): Promise<OutputLine[]> {
  const results: OutputLine[] = [];
  for (const line of lines) results.push(await alignLine(line, settings));
  return results;
}

async function alignLine(line: InputLine, settings: BatchSettings): Promise<OutputLine> {
  try {
    const pair = parsePair(line.text);
    const options = {
      ...settings.options,
      candidateFunction: textAt(pair, "candidateFunction") ?? settings.options.candidateFunction,
      referenceFunction: textAt(pair, "referenceFunction") ?? settings.options.referenceFunction,
    };
    const [candidate, reference] = ["candidate", "reference"].map((side) => requiredTextAt(pair, side));
    const alignment = await align(
      candidate,
      reference,
      textAt(pair, "language") ?? settings.language,
      options,
    );
    const found = settings.isDetailed
      ? alignment.toJSON()
      : { variableMap: Object.fromEntries(alignment.variableMap), scores: alignment.scores };
    return { json: JSON.stringify({ line: line.number, id: pair.id, ...found }), hasFailed: false };
  } catch (error) {
    return failureOf(line, error);
  }
}

export function failureOf({ number, text }: InputLine, cause: unknown): OutputLine {
  const error = {
    category: cause instanceof DefibError ? cause.category : "internal_error",
    message: cause instanceof Error ? cause.message : String(cause),
    ...(cause instanceof ParsingError && { side: cause.origin, line: cause.line, column: cause.column }),
  };
  return { json: JSON.stringify({ line: number, id: idIn(text), error }), hasFailed: true };
}

type Pair = Readonly<Record<string, unknown>>;

function parsePair(text: string): Pair {
  let pair: unknown;
  try {
    pair = JSON.parse(text);
  } catch (cause) {
    throw new InvalidArgumentError(`the line is not JSON: ${(cause as SyntaxError).message}`, { cause });
  }
  if (typeof pair === "object" && pair !== null && !Array.isArray(pair)) return pair as Pair;
  throw new InvalidArgumentError('each line must be one object, with "candidate" and "reference"');
}

function idIn(text: string): unknown {
  try {
    return parsePair(text).id;
  } catch {
    return undefined;
  }
}

/** Data sets made for codealign spell the keys in snake case. */
function textAt(pair: Pair, key: string): string | undefined {
  const value = pair[key] ?? pair[key.replace(/[A-Z]/, (letter) => `_${letter.toLowerCase()}`)] ?? undefined;
  if (value === undefined || typeof value === "string") return value;
  throw new InvalidArgumentError(`"${key}" must be a string`);
}

function requiredTextAt(pair: Pair, key: string): string {
  const text = textAt(pair, key);
  if (text === undefined) throw new InvalidArgumentError(`the pair has no "${key}", the text of a function`);
  return text;
}
