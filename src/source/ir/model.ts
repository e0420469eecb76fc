/** The source IR: a function as blocks of instructions, first on variables and then in SSA form. */
import type { SyntaxNode } from "../syntax.js";
import type { SourceRange } from "../text.js";

export class Variable {
  constructor(
    readonly name: string,
    /** The declared type, in a standard spelling, if there is one. */
    readonly type: string | null = null,
    readonly isTemporary: boolean = false,
  ) {}

  toString(): string {
    return this.name;
  }
}

export class Parameter extends Variable {
  constructor(
    name: string,
    type: string | null,
    readonly position: number,
    /** What else decides its value in a call: its type in C, a star or a default in Python. */
    readonly passing: string = type ?? "",
  ) {
    super(name, type);
  }
}

export class GlobalVariable extends Variable {}

export type ConstantKind =
  | "number"
  | "integer"
  | "float"
  | "char"
  | "string"
  | "bool"
  | "null"
  | "ellipsis"
  | "field"
  | "type"
  | "module"
  | "label"
  | "lambda"
  | "object"
  | "uninitialized";

export class Constant {
  constructor(
    readonly kind: ConstantKind,
    readonly text: string,
    /** Two constants are equal if kind and key are. It is the text, less any names of locals. */
    readonly key: string = text,
  ) {}

  toString(): string {
    return this.text;
  }
}

export const UNINITIALIZED = new Constant("uninitialized", "<uninitialized>");

export type VarOperand = Variable | Constant;

/** In SSA form a variable stands only for the value that a parameter or a global has on entry. */
export type SSAOperand = SSAOperator | Variable | Constant;

/** What an instruction does with memory. Only sound lowering records more than `none`. */
export type Effect = "none" | "read" | "write";

export const COPY = "copy";
export const CALL = "function_call";

function formatOperation(op: string, operands: readonly (VarOperand | SSAOperand)[]): string {
  return `${op} ${operands.map(formatOperand).join(" ")}`;
}

function formatCall(call: FunctionVarOperator | FunctionSSAOperator): string {
  const callee = typeof call.name === "string" ? call.name : formatOperand(call.name);
  const keywords = [...call.kwargs].map(([key, value]) => `${key}=${formatOperand(value)}`);
  return `${callee}(${[...call.operands.map(formatOperand), ...keywords].join(", ")})`;
}

export function formatOperand(operand: SSAOperand): string {
  return operand instanceof SSAOperator ? (operand.outRepr ?? operand.op) : operand.toString();
}

/** An instruction before SSA. */
export class VarOperator {
  effect: Effect = "none";
  /** Whether the order of the two operands is free. Only normalising lowering says so. */
  isCommutative = false;

  constructor(
    readonly op: string,
    public result: Variable | null,
    readonly operands: readonly VarOperand[],
    readonly astNode: SyntaxNode,
  ) {}

  protected get operation(): string {
    return formatOperation(this.op, this.operands);
  }

  toString(): string {
    return this.result === null ? this.operation : `${this.result} = ${this.operation}`;
  }
}

export class FunctionVarOperator extends VarOperator {
  constructor(
    /** The callee's name, or its value in an indirect call. */
    readonly name: string | VarOperand,
    result: Variable | null,
    operands: readonly VarOperand[],
    readonly kwargs: ReadonlyMap<string, VarOperand>,
    astNode: SyntaxNode,
  ) {
    super(CALL, result, operands, astNode);
  }

  protected override get operation(): string {
    return formatCall(this);
  }
}

export class SSAOperator {
  operands: readonly SSAOperand[] = [];
  /** `%N`, or null for an instruction without a result. */
  outRepr: string | null = null;
  /** In sound mode, the last write to memory before an instruction that touches it, or a phi of such writes. */
  memory: SSAOperand | null = null;

  constructor(
    readonly op: string,
    readonly block: BasicBlock,
    /** For a phi, the statement or expression whose paths it joins. */
    readonly astNode: SyntaxNode,
    /** The form before SSA. A phi has none. */
    readonly varOperator: VarOperator | null,
  ) {}

  get range(): SourceRange {
    return this.astNode.range;
  }

  protected get operation(): string {
    return formatOperation(this.op, this.operands);
  }

  toString(): string {
    return this.outRepr === null ? this.operation : `${this.outRepr} = ${this.operation}`;
  }
}

export class FunctionSSAOperator extends SSAOperator {
  /** The callee's name, or its value in an indirect call. */
  name: string | SSAOperand = "";
  readonly kwargs = new Map<string, SSAOperand>();

  protected override get operation(): string {
    return formatCall(this);
  }
}

export class PhiOperator extends SSAOperator {
  /** The value that comes from each predecessor of the block. `operands` lists each definition once. */
  inputs: readonly SSAOperand[] = [];

  constructor(
    block: BasicBlock,
    readonly variable: Variable,
  ) {
    super("phi", block, block.astNode, null);
  }
}

export class BasicBlock<Operator = SSAOperator> {
  operators: Operator[] = [];
  predecessors: BasicBlock<Operator>[] = [];
  /** After `if`: the true side, then the false side. After `loop`: the exit, then the body. */
  successors: BasicBlock<Operator>[] = [];

  constructor(
    readonly id: number,
    /** The statement or expression that made this block. */
    readonly astNode: SyntaxNode,
  ) {}

  [Symbol.iterator](): Iterator<Operator> {
    return this.operators[Symbol.iterator]();
  }

  toString(): string {
    const targets = this.successors.map(({ id }) => id).join(", ");
    const heading = targets === "" ? `block ${this.id}` : `block ${this.id} -> ${targets}`;
    return [heading, ...this.operators.map((operator) => `  ${operator}`)].join("\n");
  }
}

export class SourceFunction<Operator = SSAOperator> {
  constructor(
    readonly name: string,
    readonly parameters: readonly Parameter[],
    /** The entry comes first. */
    readonly basicBlocks: readonly BasicBlock<Operator>[],
    readonly node: SyntaxNode,
  ) {}

  get entryBlock(): BasicBlock<Operator> {
    return this.basicBlocks[0];
  }

  /** Every instruction, in block order. */
  get instructions(): Operator[] {
    return this.basicBlocks.flatMap((block) => block.operators);
  }

  [Symbol.iterator](): Iterator<BasicBlock<Operator>> {
    return this.basicBlocks[Symbol.iterator]();
  }

  toString(): string {
    return [`function ${this.name}(${this.parameters.join(", ")})`, ...this.basicBlocks].join("\n");
  }
}
