/** Emits C's operations on operands that are already lowered: arithmetic, conversions, loads and stores. */
import type { BranchOp, FlowBuilder, VarBlock } from "../ir/builder.js";
import { Constant, type Effect, type Variable, type VarOperand } from "../ir/model.js";
import type { SyntaxNode } from "../syntax.js";
import { integerValue, type Literal, numberLiteral } from "./literals.js";
import { binaryType, type CType, decayed, isTotallyOrdered } from "./types.js";

/** Something that can be assigned: a variable, or memory that an instruction names. */
export type Place =
  | { readonly kind: "variable"; readonly variable: Variable; readonly type?: CType }
  | { readonly kind: "object"; readonly object: VarOperand; readonly node: SyntaxNode; readonly type?: CType }
  | {
      readonly kind: "access";
      readonly op: string;
      readonly operands: readonly VarOperand[];
      readonly node: SyntaxNode;
      readonly type?: CType;
      /** The instruction that names it, once emitted. */
      address?: VarOperand;
    };

export const DEREFERENCE = "*_dereference";

const COMMUTATIVE = new Set(["+", "*", "&", "|", "^", "==", "!="]);
const MIRRORED = new Map([
  [">", "<"],
  [">=", "<="],
]);

export class CValues {
  private readonly types = new Map<VarOperand, CType>();

  constructor(
    private readonly flow: FlowBuilder,
    /** A volatile read is itself an event. */
    private readonly readEffect: Effect,
  ) {}

  /** Known in sound mode only. */
  typeOf(operand: VarOperand): CType | undefined {
    return this.types.get(operand);
  }

  typed<T extends VarOperand>(operand: T, type: CType | undefined): T {
    if (type !== undefined && this.flow.mode.sound) this.types.set(operand, decayed(type));
    return operand;
  }

  literal({ constant, type }: Literal): Constant {
    return this.typed(constant, type);
  }

  number(spelling: string): Constant {
    return this.literal(numberLiteral(spelling, this.flow.mode));
  }

  /** The opposite of a normalised constant, where that is surely the value of `-constant`. */
  negated(operand: VarOperand): Constant | undefined {
    const value = this.flow.mode.normalize ? integerValue(operand) : undefined;
    if (value === undefined || value === 0n) return undefined;
    return this.flow.mode.sound && this.typeOf(operand)?.text !== "int"
      ? undefined
      : this.number(`${-value}`);
  }

  binary(op: string, left: VarOperand, right: VarOperand, node: SyntaxNode): Variable {
    const mirrored = this.flow.mode.normalize ? MIRRORED.get(op) : undefined;
    if (mirrored !== undefined) return this.binary(mirrored, right, left, node);
    const addend = op === "-" ? this.negated(right) : undefined;
    if (addend !== undefined) return this.binary("+", left, addend, node);
    const operands = [left, right];
    const result = COMMUTATIVE.has(op)
      ? this.flow.commute(op, operands, node)
      : this.flow.compute(op, operands, node);
    return this.typed(result, binaryType(op, this.typeOf(left), this.typeOf(right)));
  }

  /** Branches on a comparison. The normal form tests only with `<` and `==`, and never against zero. */
  branchOn(
    branch: BranchOp,
    op: string,
    [left, right]: readonly VarOperand[],
    nodes: { readonly test: SyntaxNode; readonly branch: SyntaxNode },
    [onTrue, onFalse]: readonly VarBlock[],
  ): void {
    const { normalize, sound } = this.flow.mode;
    const canInvert =
      normalize && (!sound || [left, right].every((side) => isTotallyOrdered(this.typeOf(side))));
    const jump = (condition: VarOperand, isInverted: boolean): void =>
      this.flow.branch(
        branch,
        condition,
        nodes.branch,
        isInverted ? onFalse : onTrue,
        isInverted ? onTrue : onFalse,
      );
    const isEquality = normalize && (op === "==" || op === "!=");
    if (isEquality && integerValue(right) === 0n) jump(left, op === "==");
    else if (isEquality && integerValue(left) === 0n) jump(right, op === "==");
    else if (isEquality) jump(this.binary("==", left, right, nodes.test), op === "!=");
    else if (canInvert && op === "<=") jump(this.binary("<", right, left, nodes.test), true);
    else if (canInvert && op === ">=") jump(this.binary("<", left, right, nodes.test), true);
    else jump(this.binary(op, left, right, nodes.test), false);
  }

  /** In sound mode, spells out a conversion unless the value is known to have the type already. */
  convert(value: VarOperand, type: CType | undefined, node: SyntaxNode): VarOperand {
    if (!this.flow.mode.sound || type === undefined || this.typeOf(value)?.text === type.text) return value;
    return this.typed(this.flow.compute("cast", [new Constant("type", type.text), value], node), type);
  }

  /** The operand that stands for a place itself, as the target of a store or of `&`. */
  address(place: Place): VarOperand {
    if (place.kind === "variable") return place.variable;
    if (place.kind === "object") return place.object;
    place.address ??= this.flow.compute(place.op, place.operands, place.node);
    return place.address;
  }

  read(place: Place): VarOperand {
    if (!this.flow.mode.sound || place.kind === "variable" || place.type?.kind === "array") {
      return this.typed(this.address(place), place.type);
    }
    const [op, operands] = place.kind === "object" ? ["load", [place.object]] : [place.op, place.operands];
    return this.typed(this.flow.compute(op, operands, place.node, this.readEffect), place.type);
  }

  /** Gives the value of the assignment. */
  write(place: Place, value: VarOperand, node: SyntaxNode): VarOperand {
    if (place.kind !== "variable")
      return this.typed(this.flow.store(this.address(place), value, node), place.type);
    this.flow.assign(place.variable, this.convert(value, place.type, node), node);
    return this.typed(place.variable, place.type);
  }
}
