/** Lays tokens out in lines, and breaks those that are too long where the expression is shallowest. */
import type { Address } from "../support/integers.js";
import type { Printed, Token, TokenKind } from "./tokens.js";

interface Pending {
  readonly kind: TokenKind;
  readonly text: string;
  readonly hasSpace: boolean;
  /** What it costs to break the line before this token. */
  readonly breakCost: number;
  readonly addresses: readonly Address[];
}

const NO_ADDRESSES: readonly Address[] = Object.freeze([]);
const CONTINUATION_INDENT = 4;
/** The costs of a break. Those between follow the depth of the expression. */
export const ALWAYS = -1;
export const LAST_RESORT = 999;
export const NEVER = 1000;

export class LineWriter {
  /** The instructions that the tokens now being written come from. */
  addresses: readonly Address[] = NO_ADDRESSES;
  private readonly lines: string[] = [];
  private readonly tokens: Token[] = [];
  private pending: Pending[] = [];
  private hasSpace = false;
  private breakCost = NEVER;

  constructor(private readonly maxWidth: number) {}

  write(kind: TokenKind, text: string): void {
    this.pending.push({
      kind,
      text,
      hasSpace: this.hasSpace,
      breakCost: this.breakCost,
      addresses: this.addresses,
    });
    this.hasSpace = false;
    this.breakCost = NEVER;
  }

  space(breakCost: number = NEVER): void {
    this.hasSpace = true;
    this.breakCost = breakCost;
  }

  /** Allows a break where no space is. */
  allowBreak(breakCost: number): void {
    this.breakCost = breakCost;
  }

  endLine(indent: number): void {
    const { pending } = this;
    let start = 0;
    do {
      const margin = start === 0 ? indent : indent + CONTINUATION_INDENT;
      const end = this.lineEnd(start, margin);
      this.place(start, end, margin);
      start = end;
    } while (start < pending.length);
    this.pending = [];
    this.hasSpace = false;
    this.addresses = NO_ADDRESSES;
  }

  finish(): Printed {
    return { text: `${this.lines.join("\n")}\n`, tokens: this.tokens };
  }

  /** A line with no place to break at is left too long. */
  private lineEnd(start: number, margin: number): number {
    const { pending } = this;
    let width = margin;
    let best = -1;
    let isBestEarly = true;
    for (let index = start; index < pending.length; index++) {
      const { text, hasSpace, breakCost } = pending[index];
      if (index > start && breakCost === ALWAYS) return index;
      if (index > start && breakCost < NEVER) {
        const isBetter = best < 0 || breakCost <= pending[best].breakCost;
        if (isBetter || (isBestEarly && breakCost < LAST_RESORT)) {
          best = index;
          isBestEarly = width - margin <= (this.maxWidth - margin) / 4;
        }
      }
      width += text.length + Number(hasSpace && index > start);
      if (width > this.maxWidth && best > start) return best;
    }
    return pending.length;
  }

  private place(start: number, end: number, margin: number): void {
    let line = start < end ? " ".repeat(margin) : "";
    for (let index = start; index < end; index++) {
      const { kind, text, hasSpace, addresses } = this.pending[index];
      if (hasSpace && index > start) line += " ";
      this.tokens.push({ kind, text, line: this.lines.length + 1, column: line.length + 1, addresses });
      line += text;
    }
    this.lines.push(line);
  }
}
