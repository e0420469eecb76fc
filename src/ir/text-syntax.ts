/** Reads the text form of the IR, which `text.ts` describes, into a syntax tree. */
import { InvalidArgumentError } from "../support/errors.js";

/** A name, a literal or an operation: `word:size[detail](operands)`. */
export interface Term {
  readonly word: string;
  readonly size: number | null;
  readonly detail: string | null;
  readonly operands: readonly Term[];
  /** For the operand of a phi, the block that it comes from. */
  readonly from: string | null;
  readonly line: number;
}

export interface Statement {
  readonly name: string | null;
  readonly operation: Term;
  readonly successors: readonly Term[];
}

export interface BlockText {
  readonly label: string;
  readonly line: number;
  readonly statements: Statement[];
}

export function textError(line: number, message: string): InvalidArgumentError {
  return new InvalidArgumentError(`line ${line}: ${message}`);
}

/** Parameters become the first statements of the first block, whose label is `entry` unless it has one. */
export function readBlocks(text: string): BlockText[] {
  return new Reader(text).readFunction();
}

const TOKEN = /\/\/.*|->|\[[^\]\n]*\]|:\d{1,4}\b|[-@]?\w+|\S/g;
const MOST_NESTING = 200;

class Reader {
  private readonly tokens: { readonly text: string; readonly line: number }[];
  private index = 0;

  constructor(text: string) {
    const lines = text.split("\n");
    this.tokens = lines.flatMap((content, index) =>
      (content.match(TOKEN) ?? [])
        .filter((token) => !token.startsWith("//") && token !== ";")
        .map((token) => ({ text: token, line: index + 1 })),
    );
    this.tokens.push({ text: "", line: lines.length });
  }

  readFunction(): BlockText[] {
    const header = this.readTerm(0);
    if (header.word !== "function") throw textError(header.line, 'expected "function"');
    this.expect("{");
    const inputs = header.operands.map((parameter) => ({
      name: parameter.word,
      operation: { ...parameter, word: "INPUT", detail: parameter.detail ?? parameter.word },
      successors: [],
    }));
    const blocks: BlockText[] = [{ label: this.readLabel() ?? "entry", line: this.line, statements: inputs }];
    while (!this.accept("}")) {
      const { line } = this;
      const label = this.readLabel();
      if (label === null) blocks[blocks.length - 1].statements.push(this.readStatement());
      else blocks.push({ label, line, statements: [] });
    }
    if (this.peek() !== "") throw this.unexpected("the end");
    return blocks;
  }

  private readStatement(): Statement {
    const first = this.readTerm(0);
    const isNamed = this.accept("=");
    const term = isNamed ? this.readTerm(0) : first;
    const successors: Term[] = [];
    if (this.accept("->")) {
      do successors.push(this.readTerm(0));
      while (this.accept(","));
    }
    return {
      name: isNamed ? first.word : null,
      operation: { ...term, size: first.size ?? term.size },
      successors,
    };
  }

  private readLabel(): string | null {
    if (this.peek(1) !== ":") return null;
    const label = this.readWord();
    this.index++;
    return label;
  }

  private readTerm(depth: number, from: string | null = null): Term {
    const { line } = this;
    if (depth > MOST_NESTING) throw textError(line, "this is nested too deeply");
    const word = this.readWord();
    const size = /^:\d/.test(this.peek()) ? Number(this.next().slice(1)) : null;
    const detail = /^\[./.test(this.peek()) ? this.next().slice(1, -1).trim() : null;
    const operands: Term[] = [];
    if (this.accept("(") && !this.accept(")")) {
      do operands.push(this.readTerm(depth + 1, this.readLabel()));
      while (this.accept(","));
      this.expect(")");
    }
    return { word, size, detail, operands, from, line };
  }

  private readWord(): string {
    if (!/^[-@]?\w/.test(this.peek())) throw this.unexpected("a name or a number");
    return this.next();
  }

  private get line(): number {
    return this.tokens[this.index].line;
  }

  private peek(ahead = 0): string {
    return this.tokens[this.index + ahead]?.text ?? "";
  }

  private next(): string {
    return this.tokens[this.index++].text;
  }

  private accept(text: string): boolean {
    if (this.peek() !== text) return false;
    this.index++;
    return true;
  }

  private expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`"${text}"`);
  }

  private unexpected(wanted: string): InvalidArgumentError {
    return textError(
      this.line,
      `expected ${wanted}, found ${this.peek() === "" ? "the end" : `"${this.peek()}"`}`,
    );
  }
}
