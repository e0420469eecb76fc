/** A cursor over tokens, with errors that say where they are. */
import type { InvalidArgumentError } from "../../support/errors.js";
import { type Macros, syntaxError, type Token, tokenize } from "./lexer.js";

export const MOST_NESTING = 200;

export class TokenStream {
  private readonly text: string;
  private readonly tokens: readonly Token[];
  private index = 0;
  private depth = 0;

  constructor(text: string, macros: Macros) {
    this.text = text.replace(/\r\n?/g, "\n");
    this.tokens = tokenize(this.text, macros);
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    this.index++;
    return token;
  }

  isAt(text: string, ahead = 0): boolean {
    return this.peek(ahead).text === text;
  }

  accept(text: string): boolean {
    if (!this.isAt(text)) return false;
    this.index++;
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`"${text}"`);
  }

  /** The number of tokens from the bracket at the cursor to just past its partner. */
  lengthOfGroup(): number {
    let length = 0;
    let depth = 0;
    do {
      const { kind, text } = this.peek(length++);
      if (kind === "end") throw this.error(`this "${this.peek().text}" is never closed`);
      if (isOpening(text)) depth++;
      else if (text === ")" || text === "]" || text === "}") depth--;
    } while (depth > 0);
    return length;
  }

  /** Skips a token, or a whole group in brackets. */
  skip(): void {
    this.index += isOpening(this.peek().text) ? this.lengthOfGroup() : 1;
  }

  /** Runs a rule that may recur, and refuses nesting that would exhaust the stack. */
  nested<T>(rule: () => T): T {
    if (++this.depth > MOST_NESTING) throw this.error("this is nested too deeply");
    const result = rule();
    this.depth--;
    return result;
  }

  unexpected(wanted: string): InvalidArgumentError {
    const { kind, text } = this.peek();
    return this.error(`expected ${wanted}, found ${kind === "end" ? "the end" : JSON.stringify(text)}`);
  }

  error(message: string, token: Token = this.peek()): InvalidArgumentError {
    return syntaxError(this.text, token.position, message);
  }
}

function isOpening(text: string): boolean {
  return text === "(" || text === "[" || text === "{";
}
