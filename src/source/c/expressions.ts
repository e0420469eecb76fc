/** Lowers C expressions: one instruction an operator, with operands from left to right. */
import type { BranchOp, FlowBuilder, VarBlock } from "../ir/builder.js";
import { Constant, UNINITIALIZED, type VarOperand } from "../ir/model.js";
import { field, type SyntaxNode, walk, withoutParentheses } from "../syntax.js";
import { charLiteral, integerValue, stringLiteral } from "./literals.js";
import type { Local, Scopes } from "./scope.js";
import { COMPARISONS, commonType, INT, pointerTo, promoted, SIZE } from "./types.js";
import { type CValues, DEREFERENCE, type Place } from "./values.js";

/** What expressions need from the statements around them. */
export interface Surroundings {
  /** Lowers `({ ... })`, and gives its value. */
  statementValue(block: SyntaxNode): VarOperand;
  /** The constant for `&&label`. */
  labelAddress(name: string): Constant;
  /** Reports a local whose address is needed. */
  escape(local: Local): void;
}

function operatorOf(node: SyntaxNode): string {
  return field(node, "operator").text;
}

function isLogical(node: SyntaxNode): boolean {
  return node.type === "binary_expression" && /^(?:&&|\|\|)$/.test(operatorOf(node));
}

export class CExpressions {
  /** Whether `&&`, `||` and `?:` become branches. */
  private readonly branches: boolean;

  constructor(
    private readonly flow: FlowBuilder,
    private readonly scopes: Scopes,
    private readonly values: CValues,
    private readonly surroundings: Surroundings,
  ) {
    this.branches = flow.mode.normalize || flow.mode.sound;
  }

  value(node: SyntaxNode): VarOperand {
    return this.flow.nested(node, () => this.lower(node));
  }

  /** Ends the current block with a branch on a condition. */
  test(condition: SyntaxNode, op: BranchOp, owner: SyntaxNode, onTrue: VarBlock, onFalse: VarBlock): void {
    const { flow } = this;
    const node = this.bare(condition);
    const operator = /^(?:bin|un)ary_expression$/.test(node.type) ? operatorOf(node) : "";
    const nestedTest = (inner: SyntaxNode, yes: VarBlock, no: VarBlock): void =>
      flow.nested(inner, () => this.test(inner, op, owner, yes, no));
    if (this.branches && isLogical(node)) {
      const terms = chainOf(node, (link) => operatorOf(link) === operator);
      for (const term of [
        field(terms[0], "left"),
        ...terms.slice(0, -1).map((link) => field(link, "right")),
      ]) {
        const next = flow.newBlock(node);
        nestedTest(term, operator === "&&" ? next : onTrue, operator === "&&" ? onFalse : next);
        flow.start(next);
      }
      nestedTest(field(node, "right"), onTrue, onFalse);
    } else if (this.branches && node.type === "comma_expression") {
      this.value(field(node, "left"));
      nestedTest(field(node, "right"), onTrue, onFalse);
    } else if (flow.mode.normalize && operator === "!") {
      nestedTest(field(node, "argument"), onFalse, onTrue);
    } else if (COMPARISONS.has(operator)) {
      const sides = [this.value(field(node, "left")), this.value(field(node, "right"))];
      this.values.branchOn(op, operator, sides, { test: node, branch: owner }, [onTrue, onFalse]);
    } else {
      const value = this.value(node);
      const known = flow.mode.normalize && op === "loop" ? integerValue(value) : undefined;
      if (known === undefined) flow.branch(op, value, owner, onTrue, onFalse);
      else flow.goTo(known === 0n ? onFalse : onTrue);
    }
  }

  placeOfLocal(local: Local, node: SyntaxNode): Place {
    const { variable, type } = local;
    if (local.inMemory) return { kind: "object", object: this.scopes.objectOf(local), node, type };
    return { kind: "variable", variable, type };
  }

  /** A node less its parentheses, and less its casts where those are ignored. */
  private bare(node: SyntaxNode): SyntaxNode {
    const dropsCasts = this.flow.mode.normalize && !this.flow.mode.sound;
    let inner = withoutParentheses(node);
    while (dropsCasts && inner.type === "cast_expression") inner = withoutParentheses(field(inner, "value"));
    return inner;
  }

  private lower(node: SyntaxNode): VarOperand {
    const { flow, values } = this;
    switch (node.type) {
      case "identifier":
        return this.name(node);
      case "number_literal":
        return values.number(node.text);
      case "char_literal":
        return values.literal(charLiteral(node.text, flow.mode));
      case "string_literal":
        return stringLiteral([node.text], flow.mode);
      case "concatenated_string":
        return stringLiteral(
          node.children.map(({ text }) => text),
          flow.mode,
        );
      case "true":
      case "false":
        return values.number(node.type === "true" ? "1" : "0");
      case "null":
        return flow.mode.sound ? new Constant("null", "NULL") : values.number("0");
      case "parenthesized_expression":
        return this.value(node.children[0]);
      case "compound_statement":
        return this.surroundings.statementValue(node);
      case "comma_expression":
        return this.sequence(node);
      case "binary_expression":
        return this.binary(node);
      case "unary_expression":
        return this.unary(node);
      case "pointer_expression":
        return operatorOf(node) === "&" ? this.addressOf(node) : values.read(this.place(node));
      case "subscript_expression":
      case "field_expression":
        return values.read(this.place(node));
      case "assignment_expression":
        return this.assignment(node);
      case "update_expression":
        return this.update(node);
      case "conditional_expression":
        return this.conditional(node);
      case "call_expression":
        return this.call(node);
      case "cast_expression":
        return this.cast(node);
      case "sizeof_expression":
        return this.sizeOf(node);
      case "initializer_list":
        return flow.compute("array_init", this.elements(node), node);
      case "compound_literal_expression":
        return this.compoundLiteral(node);
      case "generic_expression":
        return flow.compute(
          "generic",
          node.children.map((child) => this.value(child)),
          node,
        );
      case "type_descriptor":
        return this.typeConstant(node);
      case "gnu_asm_expression":
        return this.assembly(node);
      default:
        throw node.error(`not an expression that can be aligned: ${node.type.replaceAll("_", " ")}`);
    }
  }

  private name(node: SyntaxNode): VarOperand {
    const { text } = node;
    if (text.startsWith("&&")) return this.surroundings.labelAddress(text.slice(2).trim());
    // A type among a macro's arguments reaches the parser as a name.
    if (/[\s*,]/.test(text)) return new Constant("type", text, this.scopes.spell(text, false));
    const binding = this.scopes.lookUp(text);
    if (binding?.kind !== "definition" || !this.flow.mode.sound) return this.values.read(this.place(node));
    return new Constant("number", text, this.scopes.spell(text, true));
  }

  private place(target: SyntaxNode): Place {
    const node = withoutParentheses(target);
    if (node.type === "identifier") {
      const binding = this.scopes.lookUp(node.text);
      if (binding?.kind === "local") return this.placeOfLocal(binding, node);
      const variable = this.scopes.global(node.text);
      return this.flow.mode.sound
        ? { kind: "object", object: variable, node }
        : { kind: "variable", variable };
    }
    if (node.type === "field_expression") return this.member(node);
    if (node.type === "subscript_expression") return this.element(node);
    if (node.type === "pointer_expression" && operatorOf(node) === "*") {
      return this.pointee(this.value(field(node, "argument")), node);
    }
    // `LOBYTE(x) = 0` writes to a part of `x`.
    if (node.type === "call_expression") this.escapeAll(node);
    return { kind: "object", object: this.value(node), node };
  }

  /** The operand for a place that must have an address. */
  private addressIn(node: SyntaxNode): { address: VarOperand; place: Place } {
    const inner = withoutParentheses(node);
    if (inner.type === "identifier") this.escapeAll(inner);
    const place = this.flow.nested(node, () => this.place(node));
    return { address: this.values.address(place), place };
  }

  private escapeAll(root: SyntaxNode): void {
    if (!this.flow.mode.sound) return;
    walk(root, ({ type, text }) => {
      const binding = type === "identifier" ? this.scopes.lookUp(text) : undefined;
      if (binding?.kind === "local") this.surroundings.escape(binding);
      return true;
    });
  }

  private pointee(pointer: VarOperand, node: SyntaxNode): Place {
    return {
      kind: "access",
      op: DEREFERENCE,
      operands: [pointer],
      node,
      type: this.values.typeOf(pointer)?.element,
    };
  }

  private element(node: SyntaxNode): Place {
    const array = this.value(field(node, "argument"));
    const index = this.value(field(node, "index"));
    if (this.flow.mode.normalize) {
      return this.pointee(
        integerValue(index) === 0n ? array : this.values.binary("+", array, index, node),
        node,
      );
    }
    return {
      kind: "access",
      op: "[]",
      operands: [array, index],
      node,
      type: this.values.typeOf(array)?.element,
    };
  }

  private member(node: SyntaxNode): Place {
    const member = new Constant("field", field(node, "field").text);
    const whole = withoutParentheses(field(node, "argument"));
    const access = (op: string, base: VarOperand): Place => ({
      kind: "access",
      op,
      operands: [base, member],
      node,
    });
    if (operatorOf(node) === "->") return access("->", this.value(whole));
    const isThroughPointer = whole.type === "pointer_expression" && operatorOf(whole) === "*";
    if (isThroughPointer && this.flow.mode.normalize)
      return access("->", this.value(field(whole, "argument")));
    return access(".", whole.type === "call_expression" ? this.value(whole) : this.addressIn(whole).address);
  }

  private addressOf(node: SyntaxNode): VarOperand {
    const argument = withoutParentheses(field(node, "argument"));
    if (this.flow.mode.normalize && /^(?:subscript|pointer)_expression$/.test(argument.type)) {
      const place = this.flow.nested(argument, () => this.place(argument));
      return place.kind === "access"
        ? place.operands[0]
        : this.flow.compute("&", [this.values.address(place)], node);
    }
    const { address, place } = this.addressIn(argument);
    return this.values.typed(this.flow.compute("&", [address], node), place.type && pointerTo(place.type));
  }

  private sequence(node: SyntaxNode): VarOperand {
    let rest = node;
    for (; rest.type === "comma_expression"; rest = field(rest, "right")) this.value(field(rest, "left"));
    return this.value(rest);
  }

  private binary(node: SyntaxNode): VarOperand {
    if (this.branches && isLogical(node)) {
      return this.choose(node, node, [() => this.values.number("1"), () => this.values.number("0")]);
    }
    const chain = chainOf(node, (link) => !(this.branches && isLogical(link)));
    let result = this.value(field(chain[0], "left"));
    for (const link of chain)
      result = this.values.binary(operatorOf(link), result, this.value(field(link, "right")), link);
    return result;
  }

  private unary(node: SyntaxNode): VarOperand {
    const { flow, values } = this;
    const op = operatorOf(node);
    const argument = this.value(field(node, "argument"));
    if (op === "!" && flow.mode.normalize) return values.binary("==", argument, values.number("0"), node);
    const folded = op === "-" ? values.negated(argument) : undefined;
    const type = op === "!" ? INT : promoted(values.typeOf(argument));
    return folded ?? values.typed(flow.compute(op, [argument], node), type);
  }

  private assignment(node: SyntaxNode): VarOperand {
    const { values } = this;
    const op = operatorOf(node).slice(0, -1);
    const place = this.flow.nested(node, () => this.place(field(node, "left")));
    values.address(place);
    const right = this.value(field(node, "right"));
    return values.write(place, op === "" ? right : values.binary(op, values.read(place), right, node), node);
  }

  private update(node: SyntaxNode): VarOperand {
    const { flow, values } = this;
    const argument = field(node, "argument");
    const isPrefix = argument.startIndex > node.startIndex;
    if (withoutParentheses(argument).type.endsWith("_literal"))
      throw node.error("a constant cannot be incremented");
    const place = flow.nested(node, () => this.place(argument));
    const current = values.read(place);
    const keepsOld = !isPrefix && place.kind === "variable";
    const old = keepsOld ? values.typed(flow.snapshot(current, node), place.type) : current;
    const changed = values.binary(operatorOf(node)[0], current, values.number("1"), node);
    // By default only a variable is written back; memory is left without a store.
    const written = place.kind === "variable" || this.branches ? values.write(place, changed, node) : changed;
    return isPrefix ? written : old;
  }

  private conditional(node: SyntaxNode): VarOperand {
    const condition = field(node, "condition");
    const consequence = node.childForFieldName("consequence");
    const otherwise = (): VarOperand => this.value(field(node, "alternative"));
    if (this.branches && consequence !== null) {
      return this.choose(node, condition, [() => this.value(consequence), otherwise]);
    }
    const tested = this.value(condition);
    if (this.branches) return this.choose(node, tested, [() => tested, otherwise]);
    return this.flow.compute(
      "ternary",
      [tested, consequence === null ? tested : this.value(consequence), otherwise()],
      node,
    );
  }

  /** Branches on a condition, and joins the values of two arms. */
  private choose(
    node: SyntaxNode,
    condition: SyntaxNode | VarOperand,
    arms: readonly (() => VarOperand)[],
  ): VarOperand {
    const { flow, values } = this;
    const after = flow.newBlock(node);
    const starts = arms.map(() => flow.newBlock(node));
    if ("children" in condition) this.test(condition, "if", node, starts[0], starts[1]);
    else flow.branch("if", condition, node, starts[0], starts[1]);
    const ends = arms.map((arm, index) => {
      flow.start(starts[index]);
      const value = arm();
      return { value, end: flow.current };
    });
    const [first, second] = ends.map(({ value }) => values.typeOf(value));
    const type =
      commonType(first, second) ??
      (first?.kind === "pointer" && first.text === second?.text ? first : undefined);
    for (const arm of ends) {
      flow.current = arm.end;
      arm.value = values.convert(arm.value, type, node);
    }
    return values.typed(flow.join(ends, after, node), type);
  }

  private call(node: SyntaxNode): VarOperand {
    let target = this.bare(field(node, "function"));
    if (target.type === "pointer_expression" && operatorOf(target) === "*") {
      target = withoutParentheses(field(target, "argument"));
    }
    const { text } = target;
    const isVariable = (): boolean =>
      this.scopes.lookUp(text)?.kind === "local" || (!this.flow.mode.sound && this.scopes.isSeenGlobal(text));
    const callee = target.type === "identifier" && !isVariable() ? text : this.value(target);
    const operands = field(node, "arguments").children.map((argument) => this.value(argument));
    return this.flow.call(callee, operands, node);
  }

  private typeConstant(descriptor: SyntaxNode): Constant {
    const { text } = descriptor;
    if (this.branches) return new Constant("type", this.scopes.typeNamedBy(descriptor).text);
    return new Constant("type", text, /[([/#]/.test(text) ? this.scopes.spell(text, false) : text);
  }

  private cast(node: SyntaxNode): VarOperand {
    const { flow, values } = this;
    const descriptor = field(node, "type");
    const value = this.value(field(node, "value"));
    if (flow.mode.normalize) return values.convert(value, this.scopes.typeNamedBy(descriptor), node);
    const result = flow.compute("cast", [this.typeConstant(descriptor), value], node);
    return flow.mode.sound ? values.typed(result, this.scopes.typeNamedBy(descriptor)) : result;
  }

  private sizeOf(node: SyntaxNode): VarOperand {
    const op = node.text.startsWith("sizeof") ? "sizeof" : "alignof";
    const descriptor = node.childForFieldName("type");
    if (!this.flow.mode.sound) {
      return this.flow.compute(
        op,
        [descriptor ? this.typeConstant(descriptor) : this.value(field(node, "value"))],
        node,
      );
    }
    // The operand is not evaluated, but the length of an array may be a value.
    const measured = descriptor ?? withoutParentheses(field(node, "value"));
    const type = descriptor
      ? this.typeConstant(descriptor)
      : new Constant("type", measured.text, this.scopes.spell(measured.text, true));
    const declarator = descriptor?.childForFieldName("declarator") ?? null;
    const lengths = this.scopes.readDeclarator(INT, declarator).arraySizes.map((size) => this.value(size));
    const effect = /\[[^\]]*</.test(type.key) ? "read" : "none";
    return this.values.typed(this.flow.compute(op, [type, ...lengths], node, effect), SIZE);
  }

  private elements(list: SyntaxNode): VarOperand[] {
    return list.children.flatMap((element) => {
      if (element.type !== "initializer_pair") return [this.value(element)];
      const value = field(element, "value");
      if (!this.flow.mode.sound) return [this.value(value)];
      const designator = this.scopes.spell(
        element.text.slice(0, value.startIndex - element.startIndex),
        true,
      );
      return [new Constant("field", designator.replace(/ =$/, "").replaceAll(" ", "")), this.value(value)];
    });
  }

  private compoundLiteral(node: SyntaxNode): VarOperand {
    const type = this.flow.mode.sound ? [this.typeConstant(field(node, "type"))] : [];
    return this.flow.compute("tuple_init", [...type, ...this.elements(field(node, "value"))], node, "write");
  }

  /** Assembly is known by its text. It reads its operands and defines its outputs. */
  private assembly(node: SyntaxNode): VarOperand {
    const words: string[] = [];
    const operands: SyntaxNode[] = [];
    walk(node, (part) => {
      if (part.fieldName === "value") operands.push(part);
      else if (part.type === "string_literal") words.push(part.text);
      return part.fieldName !== "value";
    });
    const inputs: VarOperand[] = [];
    const outputs: Place[] = [];
    for (const operand of operands) {
      const place = operand.parent?.type === "gnu_asm_output_operand" ? this.place(operand) : undefined;
      if (place !== undefined) outputs.push(place);
      inputs.push(place === undefined ? this.value(operand) : this.values.read(place));
    }
    const code = new Constant("string", words.join(" ").replace(/\s+/g, " "));
    const result = this.flow.compute("asm", [code, ...inputs], node, "write");
    for (const [index, place] of outputs.entries()) {
      this.values.write(
        place,
        this.flow.compute("asm_output", [result, this.values.number(`${index}`)], node),
        node,
      );
    }
    return UNINITIALIZED;
  }
}

/** `a + b + c` nests to the left without bound, so it is read as a list: the innermost operator first. */
function chainOf(node: SyntaxNode, continues: (link: SyntaxNode) => boolean): SyntaxNode[] {
  const chain: SyntaxNode[] = [];
  for (let link = node; link.type === "binary_expression" && continues(link); link = field(link, "left")) {
    chain.push(link);
  }
  return chain.reverse();
}
