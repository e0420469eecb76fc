/** The output as tokens. Text, line maps and colour all come from this one stream. */
import type { Address } from "../support/integers.js";

export type TokenKind =
  | "keyword"
  | "type"
  | "function"
  | "global"
  | "parameter"
  | "variable"
  | "field"
  | "label"
  | "constant"
  | "string"
  | "comment"
  | "operator"
  | "punctuation";

export interface Token {
  readonly kind: TokenKind;
  readonly text: string;
  /** Both count from one. */
  readonly line: number;
  readonly column: number;
  /** The instructions that it came from. */
  readonly addresses: readonly Address[];
}

export interface Printed {
  readonly text: string;
  readonly tokens: readonly Token[];
}
