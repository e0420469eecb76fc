/**
 * Splits C text into tokens, with as much of a preprocessor as declarations need: object-like macros,
 * `#pragma pack`, and the removal of `#if 0` and `#ifdef __cplusplus` branches. Other directives are ignored.
 */
import { InvalidArgumentError } from "../../support/errors.js";

export interface Token {
  readonly kind: "word" | "number" | "character" | "string" | "punctuation" | "end";
  readonly text: string;
  /** Where it stands in the text; for a macro's tokens, where the macro was used. */
  readonly position: number;
  /** The greatest alignment that `#pragma pack` allows here. */
  readonly packing: number;
}

export interface Macros {
  macroNamed(name: string): readonly Token[] | null;
  defineMacro(name: string, body: readonly Token[] | null): void;
}

/** Its groups: blanks and comments, word, number, character, string. Anything else is punctuation. */
const TOKEN =
  /((?:[^\S\n]|\\\n)+|\/\/.*|\/\*[\s\S]*?\*\/)|([A-Za-z_$][\w$]*)|(\d[\w.]*)|('(?:\\.|[^\\'\n])+')|("(?:\\.|[^\\"\n])*")|\.\.\.|\/\*|<<|>>|[<>=!]=|&&|\|\||[\s\S]/y;
const NEVER_TRUE = /^(if 0|ifdef __cplusplus|if defined (\( __cplusplus \)|__cplusplus))$/;
const MOST_EXPANDED_TOKENS = 1_000_000;

export function syntaxError(text: string, position: number, message: string): InvalidArgumentError {
  const lines = text.slice(0, position).split("\n");
  const column = lines[lines.length - 1].length + 1;
  return new InvalidArgumentError(`line ${lines.length}, column ${column}: ${message}`);
}

/** The last token is the `end`. */
export function tokenize(text: string, macros: Macros): Token[] {
  return new Lexer(text, macros).run();
}

class Lexer {
  private readonly tokens: Token[] = [];
  private position = 0;
  private packing = Number.POSITIVE_INFINITY;
  private readonly savedPackings: number[] = [];
  /** How many conditionals are open within a removed branch, its own included. */
  private skipDepth = 0;
  private expansionBudget = MOST_EXPANDED_TOKENS;

  constructor(
    private readonly text: string,
    private readonly macros: Macros,
  ) {}

  run(): Token[] {
    while (this.position < this.text.length) {
      const line = this.readLine();
      if (line[0]?.text === "#") this.obey(line.slice(1));
      else if (this.skipDepth === 0) for (const token of line) this.expand(token);
    }
    this.tokens.push({ kind: "end", text: "", position: this.text.length, packing: this.packing });
    return this.tokens;
  }

  private readLine(): Token[] {
    const line: Token[] = [];
    for (;;) {
      const position = this.position;
      TOKEN.lastIndex = position;
      const match = TOKEN.exec(this.text);
      if (match === null) return line;
      const text = match[0];
      this.position += text.length;
      if (text === "\n") return line;
      if (text === "/*") throw syntaxError(this.text, position, "this comment is never closed");
      if (match[1] === undefined) line.push({ kind: kindOf(match), text, position, packing: this.packing });
    }
  }

  private obey(directive: readonly Token[]): void {
    const words = directive.map(({ text }) => text);
    const [name = "", subject] = words;
    if (this.skipDepth > 0) {
      if (name.startsWith("if")) this.skipDepth++;
      else if (name === "endif" || (this.skipDepth === 1 && name.startsWith("el"))) this.skipDepth--;
    } else if (NEVER_TRUE.test(words.join(" "))) this.skipDepth = 1;
    else if (name === "pragma" && subject === "pack") this.pack(words);
    else if (name === "undef" && subject !== undefined) this.macros.defineMacro(subject, null);
    else if (name === "define" && subject !== undefined) {
      const takesArguments = this.text[directive[1].position + subject.length] === "(";
      if (!takesArguments) this.macros.defineMacro(subject, directive.slice(2));
    }
  }

  private pack(words: readonly string[]): void {
    const limit = words.find((word) => /^(1|2|4|8|16)$/.test(word));
    if (words.includes("push")) this.savedPackings.push(this.packing);
    else if (words.includes("pop")) this.packing = this.savedPackings.pop() ?? Number.POSITIVE_INFINITY;
    else this.packing = Number.POSITIVE_INFINITY;
    if (limit !== undefined) this.packing = Number(limit);
  }

  private expand(use: Token): void {
    if (use.kind !== "word" || this.macros.macroNamed(use.text) === null) {
      this.tokens.push(use);
      return;
    }
    // A string marks the end of that macro's body, within which it is not expanded again.
    const pending: (Token | string)[] = [use];
    const active = new Set<string>();
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      if (typeof next === "string") {
        active.delete(next);
        continue;
      }
      if (--this.expansionBudget < 0)
        throw syntaxError(this.text, use.position, "macros expand to too much text");
      const body = next.kind === "word" && !active.has(next.text) ? this.macros.macroNamed(next.text) : null;
      if (body === null) this.tokens.push({ ...use, kind: next.kind, text: next.text });
      else {
        active.add(next.text);
        pending.push(next.text);
        for (const token of body.toReversed()) pending.push(token);
      }
    }
  }
}

function kindOf(match: RegExpExecArray): Token["kind"] {
  if (match[2] !== undefined) return "word";
  if (match[3] !== undefined) return "number";
  if (match[4] !== undefined) return "character";
  return match[5] === undefined ? "punctuation" : "string";
}
