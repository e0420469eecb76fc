/** Makes and changes strings. Small alphabets give the repeats and matches that random bytes never would. */
import type { Dictionary } from "./dictionary.js";
import { Random } from "./random.js";

const LOWER = "abcdefghijklmnopqrstuvwxyz";
const DIGITS = "0123456789";
const PUNCTUATION = " .,-/:_()[]<>!?'\"\\%*+=\n\t";
const ALPHABETS = [
  "ab",
  "abc",
  "abcde ",
  "01",
  DIGITS,
  LOWER,
  LOWER.toUpperCase(),
  "aAbBeEzZ",
  `${LOWER}${LOWER.toUpperCase()}${DIGITS}     `,
  `${LOWER}${PUNCTUATION}`,
];
const MAX_LENGTH = 64;

export class Texts {
  constructor(private readonly dictionary: Dictionary) {}

  /** The strings of one `style` are mostly of one form. */
  make(random: Random, style: number): string {
    const form = random.chance(0.75) ? new Random(style) : random;
    const { words, characters } = this.dictionary;
    const alphabet = this.alphabet(form);
    const separator = characters.length > 0 && form.chance(0.7) ? form.pick(characters) : " ";
    const joined = (part: () => string, between: string): string =>
      Array.from({ length: random.between(1, 5) }, part).join(between);
    const letters = (most: number): string =>
      Array.from({ length: random.between(1, most) }, () => random.pick(alphabet)).join("");
    const choice = form.below(10);
    if (random.chance(0.04)) return "";
    if (choice === 0) return joined(() => number(random), separator);
    if (choice === 1) return joined(() => letters(5), separator);
    if (choice === 2 && words.length > 0) return random.pick(words);
    if (choice === 3 && words.length > 0) return joined(() => random.pick(words), form.pick(["", separator]));
    if (choice === 4) return form.chance(0.5) ? number(random) : mirrored(letters(4), random);
    return letters(random.pick([2, 4, 8, 8, 12, 24]));
  }

  /** `others` are the other strings of the input. */
  change(random: Random, text: string, others: readonly string[]): string {
    const at = random.between(0, text.length);
    const end = random.between(at, Math.min(text.length, at + 3));
    const [before, after] = [text.slice(0, at), text.slice(end)];
    const other = others.length > 0 ? random.pick(others) : text;
    const changes = [
      () => before + after,
      () => before + this.piece(random) + text.slice(at),
      () => before + this.piece(random) + after,
      () => text + this.piece(random),
      () => before + text.slice(at, end) + text.slice(at),
      () => before,
      () => mirrored(text, random),
      () => text.slice(at) + before,
      () => other.slice(random.pick([0, at]), random.pick([other.length, end + 1])),
      () => before + other + text.slice(at),
      () => this.make(random, random.next()),
    ];
    return random.pick(changes)().slice(0, MAX_LENGTH);
  }

  character(random: Random): number {
    return random.chance(0.05) ? random.below(256) : random.pick(this.alphabet(random)).charCodeAt(0);
  }

  private piece(random: Random): string {
    const { words } = this.dictionary;
    if (words.length > 0 && random.chance(0.25)) return random.pick(words);
    return random.chance(0.15) ? number(random) : String.fromCharCode(this.character(random) || 1);
  }

  private alphabet(random: Random): string[] {
    const { characters } = this.dictionary;
    if (characters.length === 0 || random.chance(0.4)) return [...random.pick(ALPHABETS)];
    const own = Array.from({ length: random.between(2, 6) }, () => random.pick(characters));
    return random.chance(0.5) ? own : [...own, ...own, ...random.pick(ALPHABETS).slice(0, 6)];
  }
}

function number(random: Random): string {
  const digits = String(random.below(random.pick([4, 10, 14, 35, 100, 3000])));
  return random.chance(0.15) ? random.pick(["0", "0", "-"]) + digits : digits;
}

function mirrored(text: string, random: Random): string {
  return text + [...text].reverse().join("").slice(random.below(2));
}
