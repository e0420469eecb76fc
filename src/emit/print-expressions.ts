/** Prints expressions and type names as tokens, with the parentheses that C needs and those that readers expect. */
import type { Address } from "../support/integers.js";
import type { CType } from "../types/model.js";
import { declare } from "../types/print.js";
import type { Expression } from "./c-tree.js";
import { ALWAYS, LAST_RESORT, type LineWriter } from "./lines.js";
import type { Needs } from "./needs.js";
import type { EmitOptions } from "./options.js";
import type { TokenKind } from "./tokens.js";

const LEVELS = [",", "=", "?", "||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"];
const PRECEDENCE = new Map(
  LEVELS.flatMap((operators, level) => operators.split(" ").map((operator) => [operator, level] as const)),
);
const COMMA = 0;
export const ASSIGNMENT = 1;
const CHOICE = 2;
const OR = 3;
const AND = 4;
const BIT_OR = 5;
const BIT_AND = 7;
const EQUALITY = 8;
const ORDERING = 9;
const SHIFT = 10;
const UNARY = LEVELS.length;
const POSTFIX = UNARY + 1;

const KEYWORDS = new Set(["struct", "union", "enum", "const", "volatile", "__attribute__"]);
/** The escaped text up to and including its next line breaks. */
const TEXT_LINE = /(?:\\n)*(?:\\[^n]|[^\\])+(?:\\n)*/g;
/** Stands for the name while a declarator is spelt and cut into tokens. */
const NAME_MARK = "@";

export class ExpressionPrinter {
  private readonly addressLists = new Map<Address, readonly Address[]>();
  private readonly spellings = new Map<CType, readonly string[]>();
  private readonly typeNames = new Map<CType, readonly string[]>();
  private depth = 0;

  constructor(
    private readonly out: LineWriter,
    private readonly needs: Needs,
    private readonly options: EmitOptions,
  ) {}

  from(origin: Address | undefined): void {
    if (origin === undefined) return;
    const addresses = this.addressLists.get(origin) ?? Object.freeze([origin]);
    this.addressLists.set(origin, addresses);
    this.out.addresses = addresses;
  }

  /** Parenthesised unless it binds at least as tightly as `level`. */
  print(expression: Expression, level: number = COMMA): void {
    const { out } = this;
    const outer = out.addresses;
    this.from(expression.origin);
    const shown = expression.kind === "cast" && !this.options.printCasts ? expression.operand : null;
    if (shown !== null) this.print(shown, level);
    else if (precedenceOf(expression) < level) this.enclosed("(", ")", () => this.printBare(expression));
    else this.printBare(expression);
    if (outer.length > 0) out.addresses = outer;
  }

  /** `writeName` writes whatever the declarator wraps. Without it, this is a type name. */
  declarator(type: CType, writeName: (() => void) | null): void {
    this.needs.types.add(type);
    const known = writeName === null ? this.typeNames : this.spellings;
    const parts =
      known.get(type) ?? declare(type, writeName === null ? "" : NAME_MARK).match(/\w+|\.\.\.|./g) ?? [];
    known.set(type, parts);
    for (const part of parts) {
      if (part === " ") this.out.space();
      else if (part === NAME_MARK) writeName?.();
      else this.out.write(kindInType(part), part);
    }
  }

  enclosed(open: string, close: string, writeInside: () => void): void {
    this.out.write("punctuation", open);
    this.depth++;
    writeInside();
    this.depth--;
    this.out.write("punctuation", close);
  }

  separated<T>(items: readonly T[], writeItem: (item: T) => void): void {
    for (const [index, item] of items.entries()) {
      if (index > 0) {
        this.out.write("punctuation", ",");
        this.out.space(this.breakCost(COMMA));
      }
      writeItem(item);
    }
  }

  infix(operator: string, level: number): void {
    this.out.space();
    this.out.write("operator", operator);
    this.out.space(this.breakCost(level === ASSIGNMENT ? UNARY * 2 : level));
  }

  private breakCost(level: number): number {
    return Math.min(this.depth * UNARY + level, 900);
  }

  private printBare(expression: Expression): void {
    const { out } = this;
    switch (expression.kind) {
      case "local":
        out.write(expression.local.isParameter ? "parameter" : "variable", expression.local.name);
        break;
      case "atom":
        if (expression.token === "string") this.printString(expression.text);
        else out.write(expression.token, expression.text);
        break;
      case "integer":
        out.write("constant", expression.text);
        break;
      case "unary":
        out.write("operator", expression.operator);
        this.print(
          expression.operand,
          expression.operator === "-" && startsWithMinus(expression.operand) ? POSTFIX : UNARY,
        );
        break;
      case "postfix":
        this.print(expression.operand, POSTFIX);
        out.write("operator", expression.operator);
        break;
      case "binary":
        this.printBinary(expression);
        break;
      case "cast":
        this.enclosed("(", ")", () => this.declarator(expression.type, null));
        this.print(expression.operand, UNARY);
        break;
      case "choice":
        this.print(expression.condition, OR);
        this.infix("?", CHOICE);
        this.print(expression.whenTrue, OR);
        this.infix(":", CHOICE);
        this.print(expression.whenFalse, CHOICE);
        break;
      case "call":
        this.print(expression.callee, POSTFIX);
        this.enclosed("(", ")", () => {
          if (expression.args.length > 0) out.allowBreak(LAST_RESORT);
          this.separated(expression.args, (arg) => this.print(arg, CHOICE));
        });
        break;
      case "index":
        this.print(expression.base, POSTFIX);
        this.enclosed("[", "]", () => this.print(expression.index));
        break;
      case "member":
        this.print(expression.base, POSTFIX);
        out.write("operator", expression.isArrow ? "->" : ".");
        out.write("field", expression.name);
        break;
      case "compound":
        this.enclosed("(", ")", () => this.declarator(expression.type, null));
        this.enclosed("{", "}", () => this.separated(expression.items, (item) => this.print(item, CHOICE)));
        break;
      case "pun":
        this.printPun(expression.operand, expression.type);
        break;
    }
  }

  /** Text that is too long for a line gets a literal for each of its own lines. */
  private printString(literal: string): void {
    const { out } = this;
    const start = literal.indexOf('"') + 1;
    const lines =
      literal.length > this.options.maxLineWidth ? literal.slice(start, -1).match(TEXT_LINE) : null;
    if (lines === null || lines.length === 1) {
      out.write("string", literal);
      return;
    }
    for (const [index, line] of lines.entries()) {
      if (index === 0) out.allowBreak(ALWAYS);
      else out.space(ALWAYS);
      out.write("string", `${literal.slice(0, start)}${line}"`);
    }
  }

  private printBinary({ operator, left, right }: Extract<Expression, { kind: "binary" }>): void {
    const level = levelOf(operator);
    this.print(left, isUnclear(level, left) ? UNARY : level);
    if (level === COMMA) {
      this.out.write("punctuation", ",");
      this.out.space(this.breakCost(COMMA));
    } else {
      this.infix(operator, level);
    }
    const groupsFreely = level === ASSIGNMENT || level === OR || level === AND;
    this.print(right, isUnclear(level, right) ? UNARY : level + Number(!groupsFreely));
  }

  private printPun(operand: Expression, type: CType): void {
    const { out } = this;
    const member = (memberType: CType, name: string): void => {
      out.space();
      this.declarator(memberType, () => out.write("field", name));
      out.write("punctuation", ";");
    };
    this.enclosed("(", ")", () => {
      out.write("keyword", "union");
      out.space();
      this.enclosed("{", "}", () => {
        member(operand.type, "from");
        member(type, "to");
        out.space();
      });
    });
    this.enclosed("{", "}", () => this.print(operand, CHOICE));
    out.write("operator", ".");
    out.write("field", "to");
  }
}

function kindInType(part: string): TokenKind {
  if (KEYWORDS.has(part)) return "keyword";
  if (/^\d/.test(part)) return "constant";
  return /^\w/.test(part) ? "type" : "punctuation";
}

function levelOf(operator: string): number {
  return PRECEDENCE.get(operator) ?? ASSIGNMENT;
}

function startsWithMinus(expression: Expression): boolean {
  return expression.kind === "unary"
    ? expression.operator === "-"
    : expression.kind === "integer" && expression.text.startsWith("-");
}

function precedenceOf(expression: Expression): number {
  if (expression.kind === "binary") return levelOf(expression.operator);
  if (expression.kind === "choice") return CHOICE;
  return expression.kind === "unary" || expression.kind === "cast" || startsWithMinus(expression)
    ? UNARY
    : POSTFIX;
}

/** The mixes of operators that compilers warn of. */
function isUnclear(level: number, operand: Expression): boolean {
  if (operand.kind !== "binary") return false;
  const inner = levelOf(operand.operator);
  if (level === OR) return inner === AND;
  if (level === EQUALITY || level === ORDERING) return inner === EQUALITY || inner === ORDERING;
  return (
    (level === SHIFT || (level >= BIT_OR && level <= BIT_AND)) &&
    inner !== level &&
    (inner !== SHIFT || level === SHIFT)
  );
}
