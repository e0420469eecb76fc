/**
 * Emits Python's operations, variables and jumps.
 * In sound mode any operation may run the user's code, so each is ordered like a call, and may raise.
 */
import type { BranchOp, FlowBuilder, VarBlock } from "../ir/builder.js";
import { Constant, GlobalVariable, type Variable, type VarOperand } from "../ir/model.js";
import { type SyntaxNode, walk } from "../syntax.js";
import { innerNames, isReference, type PythonScope } from "./scope.js";

/** A statement around the current point that a jump or an exception must respect. */
export type Frame =
  | { readonly kind: "loop"; readonly head: VarBlock; readonly breaks: VarBlock[] }
  | { readonly kind: "handler"; readonly block: VarBlock }
  | { readonly kind: "cleanup"; readonly run: () => void };

export class PythonRuntime {
  frames: Frame[] = [];
  private readonly cells = new Map<Variable, Constant>();

  constructor(
    readonly flow: FlowBuilder,
    readonly scope: PythonScope,
  ) {}

  operate(op: string, operands: readonly VarOperand[], node: SyntaxNode): VarOperand {
    return this.mayRaise(this.flow.compute(op, operands, node, "write"), node);
  }

  call(
    callee: string | VarOperand,
    operands: readonly VarOperand[],
    node: SyntaxNode,
    kwargs?: ReadonlyMap<string, VarOperand>,
  ): VarOperand {
    return this.mayRaise(this.flow.call(callee, operands, node, kwargs), node);
  }

  store(target: VarOperand, value: VarOperand, node: SyntaxNode): void {
    this.mayRaise(this.flow.store(target, value, node), node);
  }

  /** Branches on whether a value is true. */
  branch(op: BranchOp, value: VarOperand, node: SyntaxNode, onTrue: VarBlock, onFalse: VarBlock): void {
    const condition = this.flow.mode.sound ? this.operate("truth", [value], node) : value;
    this.flow.branch(op, condition, node, onTrue, onFalse);
  }

  /** Goes on if a value is true, and otherwise to `onFalse`. */
  require(value: VarOperand, node: SyntaxNode, onFalse: VarBlock): void {
    const next = this.flow.newBlock(node);
    this.branch("if", value, node, next, onFalse);
    this.flow.start(next);
  }

  read(name: string, node: SyntaxNode): VarOperand {
    const variable = this.scope.lookUp(name);
    const storage = this.storageOf(variable);
    if (storage !== undefined) return this.mayRaise(this.flow.compute("load", [storage], node, "read"), node);
    return this.scope.hasWalrus ? this.flow.snapshot(variable, node) : variable;
  }

  write(name: string, value: VarOperand, node: SyntaxNode): VarOperand {
    const variable = this.scope.lookUp(name);
    const storage = this.storageOf(variable);
    if (storage === undefined) this.flow.assign(variable, value, node);
    else this.flow.store(storage, value, node);
    return storage === undefined ? variable : value;
  }

  /** In sound mode, globals and the locals that closures share live in memory. */
  storageOf(variable: Variable): VarOperand | undefined {
    if (!this.flow.mode.sound) return undefined;
    if (variable instanceof GlobalVariable) return variable;
    if (!this.scope.captured.has(variable.name)) return undefined;
    const cell = this.cells.get(variable) ?? new Constant("object", variable.name, `${this.cells.size}`);
    this.cells.set(variable, cell);
    return cell;
  }

  /** A lambda, a generator or a nested definition in sound mode, known by its whole syntax tree. */
  closure(node: SyntaxNode, label: string): VarOperand {
    const inner = [...innerNames(node)];
    const parts: string[] = [];
    walk(node, (part) => {
      if (isReference(part)) {
        const storage = this.storageOf(this.scope.lookUp(part.text));
        const place = inner.indexOf(part.text);
        parts.push(
          storage instanceof Constant ? `cell ${storage.key} ${place}` : place < 0 ? part.text : `${place}`,
        );
      } else {
        const shape = [
          part.type,
          part.fieldName,
          part.children.length,
          ...part.tokens.map(({ type }) => type),
        ];
        parts.push(part.children.length === 0 ? part.text : shape.join(" "));
      }
      return true;
    });
    return this.operate("closure", [new Constant("lambda", label, JSON.stringify(parts))], node);
  }

  /** Ends the current block by raising. */
  raise(operands: readonly VarOperand[], node: SyntaxNode): void {
    this.flow.perform("raise", operands, node, "write");
    const handler = this.handler();
    if (handler !== undefined) this.flow.goTo(handler);
    this.flow.leave(node);
  }

  within(frames: readonly Frame[], lower: () => void): void {
    const outer = this.frames;
    this.frames = [...outer, ...frames];
    lower();
    this.frames = outer;
  }

  /** Runs the cleanups that a jump passes on its way out to `depth` frames. */
  unwindTo(depth: number): void {
    const { frames } = this;
    for (let index = frames.length - 1; index >= depth; index--) {
      const frame = frames[index];
      this.frames = frames.slice(0, index);
      if (frame.kind === "cleanup") frame.run();
    }
    this.frames = frames;
  }

  private handler(): VarBlock | undefined {
    return this.frames.findLast((frame) => frame.kind === "handler")?.block;
  }

  private mayRaise(result: Variable, node: SyntaxNode): Variable {
    const handler = this.handler();
    if (handler === undefined) return result;
    const next = this.flow.newBlock(node);
    this.flow.branch("if", this.flow.compute("raised", [result], node), node, handler, next);
    this.flow.start(next);
    return result;
  }
}
