/** Prints a function's head, comments and statements. */
import type { FunctionType } from "../types/model.js";
import type {
  CaseClause,
  CStatement,
  Declaration,
  Expression,
  ExpressionStatement,
  IfStatement,
  Local,
  LoopStatement,
} from "./c-tree.js";
import { LineWriter } from "./lines.js";
import type { Needs } from "./needs.js";
import type { EmitOptions } from "./options.js";
import { ASSIGNMENT, ExpressionPrinter } from "./print-expressions.js";
import type { Printed } from "./tokens.js";

export interface FunctionText {
  readonly name: string;
  readonly type: FunctionType;
  /** Words before the type, such as `static`. */
  readonly specifiers: readonly string[];
  /** Shown before the name. */
  readonly convention: string | null;
  readonly parameters: readonly Local[];
  readonly comments: readonly string[];
  readonly body: readonly CStatement[];
}

export function printFunction(text: FunctionText, needs: Needs, options: EmitOptions): Printed {
  return new FunctionPrinter(needs, options).print(text);
}

/** Text from anywhere, made safe to stand in a comment and to show on a terminal. */
export function commentLines(text: string): string[] {
  const lines = text.split(/\r\n|[\n\r]/);
  return lines.map((line) =>
    line
      .replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, " ")
      .replaceAll("*/", "* /")
      .replaceAll("/*", "/ *")
      .replace(/(\\|\?\?\/)\s*$/, "$1."),
  );
}

class FunctionPrinter {
  private readonly out: LineWriter;
  private readonly expressions: ExpressionPrinter;
  private depth = 0;
  /** The open line is the whole body of the statement above it. */
  private isInBareBody = false;

  constructor(
    needs: Needs,
    private readonly options: EmitOptions,
  ) {
    this.out = new LineWriter(options.maxLineWidth);
    this.expressions = new ExpressionPrinter(this.out, needs, options);
  }

  print({ name, type, specifiers, convention, parameters, comments, body }: FunctionText): Printed {
    const { out, expressions } = this;
    for (const comment of comments) this.comment(comment, 0);
    for (const word of specifiers) this.keyword(word);
    expressions.declarator(type.result, () => {
      if (convention !== null) this.keyword(convention);
      out.write("function", name);
      expressions.enclosed("(", ")", () => {
        if (parameters.length === 0) out.write("type", "void");
        const items = type.isVariadic && parameters.length > 0 ? [...parameters, null] : parameters;
        expressions.separated(items, (parameter) => {
          if (parameter === null) out.write("punctuation", "...");
          else expressions.declarator(parameter.type, () => out.write("parameter", parameter.name));
        });
      });
    });
    this.braced(body);
    this.endLine();
    return out.finish();
  }

  private endLine(outdent = 0): void {
    this.out.endLine((this.depth + Number(this.isInBareBody) - outdent) * this.options.indentWidth);
    this.isInBareBody = false;
  }

  private keyword(word: string): void {
    this.out.write("keyword", word);
    this.out.space();
  }

  private commentToken(line: string): void {
    this.out.write("comment", this.options.commentStyle === "c" ? `/* ${line} */` : `// ${line}`);
  }

  private comment(text: string, indent: number): void {
    for (const line of commentLines(text)) {
      this.commentToken(line);
      this.out.endLine(indent);
    }
  }

  private block(statements: readonly CStatement[]): void {
    this.depth++;
    for (const [index, statement] of statements.entries()) {
      const next = statements[index + 1];
      if (statement.kind === "comment") {
        if (!statement.isTrailing)
          this.comment(statement.text, this.depth * this.options.indentWidth + this.options.commentIndent);
        continue;
      }
      this.statement(statement);
      if (statement.kind === "label") {
        const following = statements.slice(index + 1, index + 9).find(({ kind }) => kind !== "comment");
        if (following === undefined || following.kind === "declaration") this.out.write("punctuation", ";");
      }
      if (next?.kind === "comment" && next.isTrailing) {
        this.out.space();
        this.commentToken(commentLines(next.text).join(" "));
      }
      this.endLine(Number(statement.kind === "label"));
    }
    this.depth--;
  }

  /** Leaves the line of the closing brace open. */
  private braced(statements: readonly CStatement[]): void {
    this.out.space();
    this.out.write("punctuation", "{");
    this.endLine();
    this.block(statements);
    this.out.write("punctuation", "}");
  }

  /** One simple statement goes without braces. */
  private body(statements: readonly CStatement[]): void {
    if (!isBare(statements)) {
      this.braced(statements);
      return;
    }
    this.endLine();
    this.statement(statements[0]);
    this.isInBareBody = true;
  }

  private statement(statement: CStatement): void {
    const { out, expressions } = this;
    switch (statement.kind) {
      case "if":
        this.ifStatement(statement);
        return;
      case "loop":
        this.loop(statement);
        return;
      case "switch":
        this.switchStatement(statement.operand, statement.cases);
        return;
      case "label":
        out.write("label", statement.label.name);
        out.write("punctuation", ":");
        return;
      case "declaration":
      case "expression":
        this.simple(statement);
        break;
      case "return":
        expressions.from(statement.origin);
        out.write("keyword", "return");
        if (statement.value !== null) {
          out.space();
          expressions.print(statement.value);
        }
        break;
      case "goto":
        this.keyword("goto");
        out.write("label", statement.label.name);
        break;
      default:
        out.write("keyword", statement.kind);
    }
    out.write("punctuation", ";");
  }

  private simple(statement: Declaration | ExpressionStatement): void {
    const { expressions } = this;
    if (statement.kind === "expression") {
      expressions.print(statement.expression);
      return;
    }
    const { local, initializer, origin } = statement;
    expressions.from(origin);
    if (local.alignment !== undefined) this.keyword(`_Alignas(${local.alignment})`);
    expressions.declarator(local.type, () => {
      if (local.isVolatile && local.type.kind !== "array") this.keyword("volatile");
      this.out.write("variable", local.name);
    });
    if (initializer === null) return;
    expressions.infix("=", ASSIGNMENT);
    expressions.print(initializer, ASSIGNMENT);
  }

  private head(keyword: string, condition: Expression): void {
    this.expressions.from(condition.origin);
    this.keyword(keyword);
    this.expressions.enclosed("(", ")", () => this.expressions.print(condition));
  }

  private ifStatement(first: IfStatement): void {
    const arms: IfStatement[] = [first];
    for (const { whenFalse } of arms) {
      if (whenFalse.length === 1 && whenFalse[0].kind === "if") arms.push(whenFalse[0]);
    }
    const otherwise = arms[arms.length - 1].whenFalse;
    const hasBraces =
      !arms.every(({ whenTrue }) => isBare(whenTrue)) || (otherwise.length > 0 && !isBare(otherwise));
    const writeArm = (statements: readonly CStatement[]): void =>
      hasBraces ? this.braced(statements) : this.body(statements);
    const writeElse = (): void => {
      if (hasBraces) this.out.space();
      else this.endLine();
      this.keyword("else");
    };
    for (const arm of arms) {
      if (arm !== first) writeElse();
      this.head("if", arm.condition);
      writeArm(arm.whenTrue);
    }
    if (otherwise.length === 0) return;
    writeElse();
    writeArm(otherwise);
  }

  private loop({ start, condition, step, testsAtEnd, body }: LoopStatement): void {
    const { out, expressions } = this;
    if (testsAtEnd && condition !== null) {
      out.write("keyword", "do");
      this.braced(body);
      out.space();
      this.head("while", condition);
      out.write("punctuation", ";");
      return;
    }
    if (start === null && step === null && condition !== null) {
      this.head("while", condition);
    } else {
      this.keyword("for");
      expressions.enclosed("(", ")", () => {
        if (start !== null) this.simple(start);
        for (const part of [condition, step]) {
          out.write("punctuation", ";");
          if (part === null) continue;
          out.space(0);
          expressions.print(part);
        }
      });
    }
    this.body(body);
  }

  private switchStatement(operand: Expression, cases: readonly CaseClause[]): void {
    const { out } = this;
    this.head("switch", operand);
    out.space();
    out.write("punctuation", "{");
    this.endLine();
    for (const { values, isDefault, body } of cases) {
      const labels = isDefault ? [...values, null] : values;
      const hasBraces = body.some(({ kind }) => kind === "declaration");
      for (const [index, value] of labels.entries()) {
        out.write("keyword", value === null ? "default" : "case");
        if (value !== null) {
          out.space();
          this.expressions.print(value);
        }
        out.write("punctuation", ":");
        if (hasBraces && index === labels.length - 1) this.braced(body);
        this.endLine();
      }
      if (!hasBraces) this.block(body);
    }
    out.write("punctuation", "}");
  }
}

function isBare(statements: readonly CStatement[]): boolean {
  return (
    statements.length === 1 &&
    ["expression", "return", "break", "continue", "goto"].includes(statements[0].kind)
  );
}
