/** Finds the functions and type names of a C text from its tokens alone, so a fault in one spoils no other. */
import { matchBrackets, type Token, tokenize } from "./tokens.js";
import {
  ANNOTATIONS,
  ASM_WORDS,
  STATEMENT_WORDS,
  TAG_WORDS,
  TYPE_WORDS,
  TYPEOF_WORDS,
} from "./vocabulary.js";

/** A definition, as indices of tokens. */
export interface CFunction {
  readonly name: string;
  readonly first: number;
  readonly nameAt: number;
  /** The parenthesis that opens the parameters. */
  readonly parametersAt: number;
  /** Where the declarations of old-style parameters begin; without any, the same as `bodyAt`. */
  readonly declarationsAt: number;
  readonly bodyAt: number;
  readonly last: number;
}

function isName(token: Token | undefined): boolean {
  if (token?.kind !== "word") return false;
  const reserved = [STATEMENT_WORDS, TYPE_WORDS, TYPEOF_WORDS, TAG_WORDS, ANNOTATIONS, ASM_WORDS];
  return !reserved.some((words) => words.has(token.text));
}

export class COutline {
  readonly tokens: readonly Token[];
  readonly partners: Int32Array;
  readonly functions: CFunction[] = [];
  readonly typeNames = new Set<string>();

  constructor(private readonly text: string) {
    this.tokens = tokenize(text);
    this.partners = matchBrackets(this.tokens);
    for (let index = 0; index < this.tokens.length; index++) {
      if (this.textAt(index) === "typedef") this.noteTypedef(index);
    }
    this.findFunctions();
  }

  textAt(index: number): string | undefined {
    return this.tokens[index]?.text;
  }

  private noteTypedef(start: number): void {
    for (let index = start; index < this.tokens.length && this.textAt(index) !== ";"; index++) {
      const next = this.textAt(index + 1) ?? "";
      const endsDeclarator = /^[;,[)]$/.test(next) || ANNOTATIONS.has(next);
      if (endsDeclarator && isName(this.tokens[index])) this.typeNames.add(this.tokens[index].text);
      const opensPointer = this.textAt(index) === "(" && next === "*";
      if (!opensPointer) index = Math.max(index, this.partners[index]);
    }
  }

  private findFunctions(): void {
    for (let index = 0; index < this.tokens.length; index++) {
      if (this.textAt(index) !== "{") continue;
      const definition = this.definitionAround(index);
      if (definition !== undefined) this.functions.push(definition);
      const isLinkageBlock = this.tokens[index - 1]?.kind === "quoted";
      if (!isLinkageBlock) index = definition?.last ?? Math.max(index, this.partners[index]);
    }
  }

  private definitionAround(bodyAt: number): CFunction | undefined {
    const declarationsAt = this.textAt(bodyAt - 1) === ";" ? this.oldStyleDeclarations(bodyAt) : bodyAt;
    if (declarationsAt === undefined) return undefined;
    const first = this.startOfHeading(declarationsAt);
    const place = this.nameWithin(first, declarationsAt);
    if (place === undefined) return undefined;
    const { text: name } = this.tokens[place.nameAt];
    return { name, first, ...place, declarationsAt, bodyAt, last: this.endOfBody(bodyAt) };
  }

  private startOfHeading(end: number): number {
    let first = end;
    while (first > 0 && !/^[;{}`]$/.test(this.tokens[first - 1].text)) first--;
    return first;
  }

  /** In `f(a, b) int a; char *b; {`, the token after `f(a, b)`. */
  private oldStyleDeclarations(bodyAt: number): number | undefined {
    for (let index = bodyAt - 1; index > 0 && this.textAt(index) !== "}"; index--) {
      const follower = this.tokens[index];
      const closesNames = this.textAt(index - 1) === ")" && isName(this.tokens[this.partners[index - 1] - 1]);
      if (closesNames && follower.kind === "word" && !ANNOTATIONS.has(follower.text)) return index;
    }
    return undefined;
  }

  /** Reads a heading backwards, past attributes and into the parentheses of a returned pointer. */
  private nameWithin(first: number, end: number): { nameAt: number; parametersAt: number } | undefined {
    for (let index = end - 1; index > first; index--) {
      if (this.textAt(index) === "=" || TAG_WORDS.has(this.tokens[index].text)) return undefined;
      const open = this.partners[index];
      if (this.textAt(index) !== ")" || open <= first) continue;
      let before = open - 1;
      // Hex-Rays names the register of the result: `f@<eax>(...)`.
      if (this.textAt(before) === ">") {
        while (before > first && this.textAt(before + 1) !== "@") before--;
      }
      if (this.partners[before] === before - 2 && this.textAt(before) === ")") before--;
      if (isName(this.tokens[before])) return { nameAt: before, parametersAt: open };
      const returnsArray = this.textAt(index + 1) === "[" || this.textAt(index + 1) === "(";
      if (!returnsArray) index = open;
    }
    return undefined;
  }

  /** A body that never closes runs up to the next heading at the margin, or to the end. */
  private endOfBody(bodyAt: number): number {
    if (this.partners[bodyAt] >= 0) return this.partners[bodyAt];
    for (let index = bodyAt + 1; index < this.tokens.length; index++) {
      if (this.textAt(index) !== "{" || this.textAt(index - 1) !== ")") continue;
      const place = this.nameWithin(this.startOfHeading(index), index);
      if (place === undefined) continue;
      const lineStart = this.text.lastIndexOf("\n", this.tokens[place.nameAt].start) + 1;
      let first = place.nameAt;
      while (first > bodyAt + 1 && this.tokens[first - 1].start >= lineStart) first--;
      const isAtMargin = this.tokens[first].start === lineStart;
      if (isAtMargin || this.tokens[place.nameAt - 1].kind === "word") return first - 1;
    }
    return this.tokens.length - 1;
  }
}
