/**
 * Respells a function so that tree-sitter's grammar reads it: GNU C after the preprocessor, and the
 * output of Ghidra, Hex-Rays and angr. Nodes keep their first spelling, which lowering reads.
 */
import { type Edit, Excerpt } from "../excerpt.js";
import type { CFunction, COutline } from "./outline.js";
import {
  ANNOTATIONS,
  ASM_WORDS,
  CUSTOMARY_TYPE,
  DECORATIONS,
  QUALIFIERS,
  STATEMENT_WORDS,
  TAG_WORDS,
  TYPE_WORDS,
  TYPEOF_WORDS,
} from "./vocabulary.js";

/** Replaces the tokens from the current one to `last`. */
interface Respelling {
  readonly last: number;
  readonly replacement: string;
}

const PLAIN_NUMBER = /^(?:\d+|0x[\da-f]+)[ul]{0,3}$/i;
const SYNONYMS = new Map([
  ["__signed__", "signed"],
  ["__volatile__", "volatile"],
  ["_Complex", "const"],
  ["__complex__", "const"],
  ["_Alignof", "sizeof"],
  ["alignof", "sizeof"],
  ["__alignof", "sizeof"],
  ["__alignof__", "sizeof"],
]);
const TAKES_ONLY_TYPES = new Set(["offsetof", "__builtin_offsetof", "__builtin_types_compatible_p"]);

class Respeller {
  private readonly edits: Edit[] = [];
  private variableNames: Set<string> | undefined;
  private inCaseLabel = false;
  /** The parenthesis that closes the `va_arg` being read. */
  private typeArgumentEnd = -1;

  constructor(
    private readonly outline: COutline,
    private readonly definition: CFunction,
  ) {}

  run(): Edit[] {
    const { first, parametersAt, declarationsAt, last } = this.definition;
    const parametersEnd = this.outline.partners[parametersAt];
    this.respellHeading(first, parametersAt);
    this.respellRange(parametersAt, parametersEnd);
    if (parametersEnd + 1 < declarationsAt) this.replace(parametersEnd + 1, declarationsAt - 1, " ");
    this.respellRange(declarationsAt, last);
    return this.edits;
  }

  /** The outline has the name and the result's type already, and no grammar knows all that may surround them. */
  private respellHeading(first: number, parametersAt: number): void {
    const { nameAt } = this.definition;
    const { start } = this.outline.tokens[first];
    if (first < nameAt) this.replace(first, nameAt - 1, "int ");
    else this.edits.push({ start, end: start, replacement: "int " });
    if (first < nameAt) this.blankTrivia(nameAt);
    this.replace(nameAt, parametersAt - 1, "f");
  }

  private respellRange(first: number, last: number): void {
    for (let index = first; index <= last; index++) {
      this.blankTrivia(index);
      const respelling = this.respell(index);
      if (respelling === undefined || respelling.last < index || respelling.last > last) continue;
      this.replace(index, respelling.last, respelling.replacement);
      index = respelling.last;
    }
  }

  private blankTrivia(index: number): void {
    const { tokens } = this.outline;
    if (!tokens[index].followsTrivia) return;
    this.edits.push({ start: tokens[index - 1].end, end: tokens[index].start, replacement: "\n" });
  }

  private replace(first: number, last: number, replacement: string): void {
    const { tokens } = this.outline;
    const { start, followsTrivia } = tokens[first];
    if (followsTrivia && replacement === " " && this.edits.at(-1)?.end !== start) this.blankTrivia(first);
    this.edits.push({ start, end: tokens[last].end, replacement });
  }

  private at(index: number): string {
    return this.outline.textAt(index) ?? "";
  }

  private respell(index: number): Respelling | undefined {
    const { kind, text } = this.outline.tokens[index];
    if (index > this.definition.bodyAt) {
      const last = this.endOfTypeArgument(index);
      if (last !== undefined) return { last, replacement: "T" };
    }
    switch (kind) {
      case "word":
        return this.respellWord(index, text);
      case "mark":
        return this.respellMark(index, text);
      case "number":
        return PLAIN_NUMBER.test(text) ? undefined : { last: index, replacement: "0" };
      case "quoted":
        return text.includes("\\")
          ? { last: index, replacement: text.endsWith("'") ? "'c'" : '""' }
          : undefined;
    }
  }

  private respellWord(index: number, word: string): Respelling | undefined {
    const next = this.at(index + 1);
    const groupEnd = this.outline.partners[index + 1];
    const only = (replacement: string): Respelling => ({ last: index, replacement });
    if (word === "case") this.inCaseLabel = true;
    if (word.endsWith("va_arg") && next === "(") this.typeArgumentEnd = groupEnd;
    if (DECORATIONS.has(word)) return only(" ");
    if (ANNOTATIONS.has(word) && next === "(") return { last: groupEnd, replacement: " " };
    if (TYPEOF_WORDS.has(word) && next === "(") return { last: groupEnd, replacement: "int " };
    if (ASM_WORDS.has(word) && next === "{") return { last: groupEnd, replacement: 'asm("");' };
    if (word === "__label__") return { last: this.find(";", index), replacement: " " };
    if (word === "goto" && this.at(index + 2) !== ";") return only("return ");
    if (word === "goto" && this.outline.tokens[index + 1].kind === "number") return only("return ");
    if (word === "CONCAT" && this.endsOperand(index - 1) && next !== "(") return only("|");
    if (this.isAmbiguousTypeUse(index) && this.isTypeName(word)) return only("int");
    const synonym = SYNONYMS.get(word);
    if (synonym !== undefined) return only(synonym);
    return /\W/.test(word) ? only("_") : undefined;
  }

  private respellMark(index: number, mark: string): Respelling | undefined {
    const { tokens, partners } = this.outline;
    const next = this.at(index + 1);
    switch (mark) {
      case "@":
        return next === "<" ? { last: this.find(">", index), replacement: " " } : undefined;
      case "[":
        return next === "[" ? { last: partners[index], replacement: " " } : undefined;
      case "{":
        return this.opensMembers(index) ? { last: partners[index], replacement: "{}" } : undefined;
      case ":":
        this.inCaseLabel = false;
        return next === "}" ? { last: index, replacement: ":;" } : undefined;
      case "...":
        return this.inCaseLabel ? { last: index, replacement: "||" } : undefined;
      case "&&":
        return this.takesLabelAddress(index) ? { last: index + 1, replacement: "L" } : undefined;
      case "/":
      case "<":
      case ">":
      case "<=":
      case ">=": {
        // angr marks a signed comparison with `s`, and a division that also gives the remainder with `m`.
        const isSuffixed =
          next === (mark === "/" ? "m" : "s") && tokens[index + 1].start === tokens[index].end;
        const operandFollows = /^\w/.test(this.at(index + 2));
        return isSuffixed && operandFollows ? { last: index + 1, replacement: mark } : undefined;
      }
      default:
        return undefined;
    }
  }

  private find(text: string, from: number): number {
    for (let index = from; index <= this.definition.last; index++) if (this.at(index) === text) return index;
    return -1;
  }

  private endsOperand(index: number): boolean {
    const { kind, text } = this.outline.tokens[index];
    return kind === "mark" ? /^(?:[)\]}]|\+\+|--)$/.test(text) : !STATEMENT_WORDS.has(text);
  }

  private takesLabelAddress(index: number): boolean {
    const followsPointerCast = this.at(index - 1) === ")" && this.at(index - 2) === "*";
    return (
      this.outline.tokens[index + 1]?.kind === "word" && (followsPointerCast || !this.endsOperand(index - 1))
    );
  }

  private opensMembers(index: number): boolean {
    return /^(?:struct|union)$/.test(this.at(index - 1)) || /^(?:struct|union)$/.test(this.at(index - 2));
  }

  /** The last token of a macro's argument that is a type, as in `va_arg(list, char *)`. */
  private endOfTypeArgument(index: number): number | undefined {
    const before = this.at(index - 1);
    if (before !== "," && before !== "(") return undefined;
    const { tokens, partners } = this.outline;
    if (before === "(") {
      const callee = tokens[index - 2];
      if (TAKES_ONLY_TYPES.has(callee.text)) return partners[index - 1] - 1;
      if (callee.kind !== "word" || STATEMENT_WORDS.has(callee.text) || SYNONYMS.has(callee.text))
        return undefined;
    }
    let end = index;
    while (tokens[end]?.kind === "word") end++;
    if (end === index) return undefined;
    const wordsEnd = end;
    while (this.at(end) === "*") end++;
    if (this.at(end) === "(" && this.at(end + 1) === "*" && before === "," && index < this.typeArgumentEnd) {
      return this.typeArgumentEnd - 1;
    }
    if (this.at(end) !== ")" && this.at(end) !== ",") return undefined;
    const first = this.at(index);
    const isType = end > wordsEnd || TYPE_WORDS.has(first) || TAG_WORDS.has(first) || first === "const";
    return isType ? end - 1 : undefined;
  }

  /** Where the grammar would read a type's name as a value: `(T)(x)`, `(T)*p` and `T (*f)(int);`. */
  private isAmbiguousTypeUse(index: number): boolean {
    const before = this.at(index - 1);
    if (before === "(") {
      const isArgument =
        this.outline.tokens[index - 2].kind === "word" && !/^(?:return|case|else)$/.test(this.at(index - 2));
      return this.at(index + 1) === ")" && /^[(*&+-]$/.test(this.at(index + 2)) && !isArgument;
    }
    if (this.at(index + 1) !== "(" || !/^[;{}]$/.test(before)) return false;
    return /^[([]$/.test(this.at(this.outline.partners[index + 1] + 1));
  }

  private isTypeName(word: string): boolean {
    if (TYPE_WORDS.has(word) || !(this.outline.typeNames.has(word) || CUSTOMARY_TYPE.test(word)))
      return false;
    this.variableNames ??= this.declaredNames();
    return !this.variableNames.has(word);
  }

  /** The words that the function evidently declares or assigns, and that so are no types within it. */
  private declaredNames(): Set<string> {
    const names = new Set<string>();
    const { tokens } = this.outline;
    for (let index = this.definition.parametersAt; index < this.definition.last; index++) {
      const before = tokens[index - 1];
      if (before.text === "typedef") index = Math.max(index, this.find(";", index));
      const followsType =
        before.kind === "word"
          ? !QUALIFIERS.has(before.text) && !TAG_WORDS.has(before.text)
          : before.text === "*";
      const next = this.at(index + 1);
      const isSigned = /^(?:un)?signed$/.test(before.text) && next === ")";
      if (next === "=" || (followsType && !isSigned && /^[;,)[]$/.test(next))) names.add(tokens[index].text);
    }
    return names;
  }
}

export function excerptOf(text: string, outline: COutline, definition: CFunction): Excerpt {
  const { tokens } = outline;
  const edits = new Respeller(outline, definition).run();
  return new Excerpt(text, tokens[definition.first].start, tokens[definition.last].end, edits);
}
