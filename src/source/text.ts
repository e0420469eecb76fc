/** Positions in source text, and the error that points at one. */
import { InvalidArgumentError } from "../support/errors.js";
import { lastAtOrBefore } from "../support/search.js";

/** Lines and columns count from 1. Offsets count from 0, in UTF-16 units, as `String.slice` does. */
export interface SourcePosition {
  readonly line: number;
  readonly column: number;
  readonly offset: number;
}

/** The end is the position just after the last character. */
export interface SourceRange {
  readonly start: SourcePosition;
  readonly end: SourcePosition;
}

/** Source text that cannot be read: a syntax error, or nesting that is too deep. */
export class ParsingError extends InvalidArgumentError {
  constructor(
    readonly origin: string,
    readonly line: number,
    readonly column: number,
    readonly reason: string,
  ) {
    super(`${origin}:${line}:${column}: ${reason}`);
  }
}

export class SourceText {
  private lineStarts: number[] | undefined;

  /** `origin` names the text in errors. */
  constructor(
    readonly text: string,
    readonly origin: string,
  ) {}

  positionAt(offset: number): SourcePosition {
    this.lineStarts ??= [0, ...Array.from(this.text.matchAll(/\n/g), (match) => match.index + 1)];
    const line = lastAtOrBefore(this.lineStarts, offset, (start) => start) + 1;
    return { line, column: offset - this.lineStarts[line - 1] + 1, offset };
  }

  errorAt(offset: number, reason: string): ParsingError {
    const { line, column } = this.positionAt(offset);
    return new ParsingError(this.origin, line, column, reason);
  }
}
