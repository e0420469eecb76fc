/** Evaluates C's integer constant expressions, with their promotions and wrapping. */
import { toSigned, toUnsigned } from "../../support/integers.js";
import type { CType } from "../model.js";
import type { Token } from "./lexer.js";
import type { Scope } from "./scope.js";
import type { TokenStream } from "./token-stream.js";

/** What expressions need from the parser of declarations, for casts and `sizeof`. */
export interface TypeReader {
  readonly tokens: TokenStream;
  readonly scope: Scope;
  startsType(token: Token): boolean;
  readTypeName(): CType;
}

interface Format {
  readonly size: number;
  readonly isSigned: boolean;
}

interface Constant extends Format {
  readonly value: bigint;
}

const PRECEDENCES: ReadonlyMap<string, number> = new Map(
  ["||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %"].flatMap((operators, level) =>
    operators.split(" ").map((operator) => [operator, level] as const),
  ),
);
const ESCAPES: Readonly<Record<string, number>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

export function readConstant(reader: TypeReader): bigint {
  return new Evaluator(reader).conditional().value;
}

function convert(value: bigint, { size, isSigned }: Format): Constant {
  return { value: isSigned ? toSigned(value, size) : toUnsigned(value, size), size, isSigned };
}

function commonFormat(a: Format, b: Format): Format {
  if (a.size !== b.size) return a.size > b.size ? a : b;
  return a.isSigned ? b : a;
}

class Evaluator {
  private readonly tokens: TokenStream;
  private readonly int: Format;

  constructor(private readonly reader: TypeReader) {
    this.tokens = reader.tokens;
    this.int = reader.scope.types.int;
  }

  conditional(): Constant {
    const condition = this.binary(0);
    if (!this.tokens.accept("?")) return condition;
    const first = this.tokens.nested(() => this.conditional());
    this.tokens.expect(":");
    const second = this.tokens.nested(() => this.conditional());
    return convert((condition.value === 0n ? second : first).value, commonFormat(first, second));
  }

  private binary(lowest: number): Constant {
    let left = this.unary();
    for (;;) {
      const level = PRECEDENCES.get(this.tokens.peek().text);
      if (level === undefined || level < lowest) return left;
      const operator = this.tokens.next();
      left = this.apply(operator, left, this.binary(level + 1));
    }
  }

  private apply(operator: Token, left: Constant, right: Constant): Constant {
    if (operator.text === "<<" || operator.text === ">>") {
      if (right.value < 0n || right.value >= left.size * 8) {
        throw this.tokens.error(`cannot shift by ${right.value}`, operator);
      }
      return convert(operator.text === "<<" ? left.value << right.value : left.value >> right.value, left);
    }
    const format = commonFormat(left, right);
    const a = convert(left.value, format).value;
    const b = convert(right.value, format).value;
    if (b === 0n && "/%".includes(operator.text)) throw this.tokens.error("division by zero", operator);
    const result = calculate(operator.text, a, b);
    return typeof result === "boolean" ? convert(BigInt(result), this.int) : convert(result, format);
  }

  private unary(): Constant {
    const { tokens, reader } = this;
    const operand = (): Constant => tokens.nested(() => this.unary());
    const token = tokens.peek();
    if (token.kind === "end" || token.kind === "string") throw tokens.unexpected("a constant");
    tokens.next();
    if (token.kind === "number") return this.number(token);
    if (token.kind === "character") return this.character(token);
    if (token.kind === "word") return this.word(token);
    if (token.text === "+") return operand();
    if (token.text === "!") return convert(BigInt(operand().value === 0n), this.int);
    if (token.text === "-" || token.text === "~") {
      const inner = operand();
      return convert(token.text === "-" ? -inner.value : ~inner.value, inner);
    }
    if (token.text !== "(") throw tokens.error(`expected a constant, found "${token.text}"`, token);
    if (reader.startsType(tokens.peek())) {
      const type = reader.readTypeName();
      tokens.expect(")");
      return this.cast(operand(), type, token);
    }
    const inner = tokens.nested(() => this.conditional());
    tokens.expect(")");
    return inner;
  }

  private cast({ value }: Constant, type: CType, where: Token): Constant {
    if (type.kind === "bool") return convert(BigInt(value !== 0n), this.int);
    if (type.kind !== "integer" && type.kind !== "enum")
      throw this.tokens.error("expected an integer type", where);
    const result = convert(value, type);
    return type.size < this.int.size ? convert(result.value, this.int) : result;
  }

  private word(token: Token): Constant {
    const { tokens, reader } = this;
    const { types } = reader.scope;
    if (/^(sizeof|_Alignof|alignof|__alignof|__alignof__)$/.test(token.text)) {
      tokens.expect("(");
      const type = reader.readTypeName();
      tokens.expect(")");
      return convert(BigInt(token.text === "sizeof" ? type.size : types.alignmentOf(type)), types.size);
    }
    const value = reader.scope.find("enumerator", token.text);
    if (value === null) throw tokens.error(`unknown constant "${token.text}"`, token);
    return this.fitted(value, this.int.size, true, true, token);
  }

  private number(token: Token): Constant {
    const match = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/.exec(token.text.toLowerCase());
    if (match === null) throw this.tokens.error(`"${token.text}" is not an integer`, token);
    const [, digits, suffix] = match;
    const value = BigInt(digits.replace(/^0(?=\d)/, "0o"));
    const sizes = [this.int.size, this.reader.scope.types.long.size, 8];
    const isUnsigned = suffix.includes("u");
    const leastSize = sizes[suffix.replace("u", "").length];
    return this.fitted(value, leastSize, !isUnsigned, isUnsigned || digits.startsWith("0"), token);
  }

  /** In the first format that holds the value. */
  private fitted(
    value: bigint,
    least: number,
    maySign: boolean,
    mayBeUnsigned: boolean,
    token: Token,
  ): Constant {
    for (const size of [least, Math.max(least, 4), 8]) {
      if (maySign && toSigned(value, size) === value) return { value, size, isSigned: true };
      if ((mayBeUnsigned || size === 8) && toUnsigned(value, size) === value)
        return { value, size, isSigned: false };
    }
    throw this.tokens.error(`${token.text} is too large`, token);
  }

  private character(token: Token): Constant {
    const parts = token.text.slice(1, -1).match(/\\x[\da-fA-F]{1,2}|\\[0-7]{1,3}|\\?./g) ?? [];
    const codes = parts.map(characterCode);
    const joined = codes.reduce((value, code) => (value << 8n) | BigInt(code & 0xff), 0n);
    return convert(
      codes.length === 1 ? convert(joined, this.reader.scope.types.char).value : joined,
      this.int,
    );
  }
}

function characterCode(text: string): number {
  if (text.length === 1) return text.charCodeAt(0);
  if (text[1] === "x" && text.length > 2) return Number.parseInt(text.slice(2), 16);
  return /[0-7]/.test(text[1]) ? Number.parseInt(text.slice(1), 8) : (ESCAPES[text[1]] ?? text.charCodeAt(1));
}

function calculate(operator: string, a: bigint, b: bigint): bigint | boolean {
  switch (operator) {
    case "+":
      return a + b;
    case "-":
      return a - b;
    case "*":
      return a * b;
    case "/":
      return a / b;
    case "%":
      return a % b;
    case "&":
      return a & b;
    case "|":
      return a | b;
    case "^":
      return a ^ b;
    case "==":
      return a === b;
    case "!=":
      return a !== b;
    case "<":
      return a < b;
    case ">":
      return a > b;
    case "<=":
      return a <= b;
    case ">=":
      return a >= b;
    case "&&":
      return a !== 0n && b !== 0n;
    default:
      return a !== 0n || b !== 0n;
  }
}
