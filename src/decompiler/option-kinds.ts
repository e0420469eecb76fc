/** The kinds of value that an option can take: how each is checked, described, and read from text. */

export interface OptionKind<Value> {
  /** Ends the sentence "It must be ...". */
  readonly expected: string;
  /** The words to choose from, where there are such. */
  readonly choices?: readonly string[];
  accepts(value: unknown): value is Value;
  /** Text that spells no such value stays as it is, and so is refused. */
  parse(text: string): unknown;
}

const FLAG_WORDS = new Map([
  ...["true", "yes", "on", "1"].map((word) => [word, true] as const),
  ...["false", "no", "off", "0"].map((word) => [word, false] as const),
]);

export const flag: OptionKind<boolean> = {
  expected: "true or false",
  accepts: (value): value is boolean => typeof value === "boolean",
  parse: (text) => FLAG_WORDS.get(text.toLowerCase()) ?? text,
};

function parseNumber(text: string): unknown {
  const number = Number(text.replace(/(?<=\d)_(?=\d)/g, ""));
  return text === "" || Number.isNaN(number) ? text : number;
}

export function integer(least: number, most?: number): OptionKind<number> {
  return {
    expected: `an integer from ${least} ${most === undefined ? "up" : `to ${most}`}`,
    accepts: (value): value is number =>
      typeof value === "number" && Number.isSafeInteger(value) && value >= least && value <= (most ?? value),
    parse: parseNumber,
  };
}

export const amount: OptionKind<number> = {
  expected: "a number above 0",
  accepts: (value): value is number => typeof value === "number" && value > 0,
  parse: parseNumber,
};

export function oneOf<const Word extends string>(...words: Word[]): OptionKind<Word> {
  return {
    expected: `one of ${words.join(", ")}`,
    choices: words,
    accepts: (value): value is Word => words.includes(value as Word),
    parse: (text) => words.find((word) => word.toLowerCase() === text.toLowerCase()) ?? text,
  };
}

export function anyOf<const Word extends string>(...words: Word[]): OptionKind<readonly Word[]> {
  const item = oneOf(...words);
  return {
    expected: `a list of any of ${words.join(", ")}`,
    choices: words,
    accepts: (value): value is Word[] => Array.isArray(value) && value.every(item.accepts),
    parse: (text) => (text === "none" ? [] : (text.match(/[^\s,]+/g) ?? []).map(item.parse)),
  };
}

/** A name that only the target can check. */
export const nameOrNull: OptionKind<string | null> = {
  expected: "a name, or null",
  accepts: (value): value is string | null => value === null || (typeof value === "string" && value !== ""),
  parse: (text) => (text === "" || text === "null" ? null : text),
};
