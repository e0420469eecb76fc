/** What a grammar's templates do with registers and user operations, found in one pass over them. */
import { exactLog2, maskOf } from "../../../support/integers.js";
import {
  type Constructor,
  type Grammar,
  type OperationTemplate,
  type ResultTemplate,
  SlotKind,
  type VarnodeTemplate,
} from "../decode/grammar.js";
import { Code, isSameVarnode, type Varnode } from "../decode/pcode.js";

/** Lists longer than this hold system registers by number, which ordinary code does not compute with. */
const LONGEST_REGISTER_FILE = 256;

export interface RegisterUse {
  readonly varnode: Varnode;
  isWritten: boolean;
  /** Whether the bits of an instruction can choose it. */
  isListed: boolean;
  /** Whether it is seen to take or give a truth value, and whether a number. */
  holdsTruth: boolean;
  holdsNumber: boolean;
  /** The bits that are assigned one by one. */
  readonly flagBits: Set<number>;
}

export class Census {
  readonly uses = new Map<number, RegisterUse>();
  /** For each user operation, the lists of sizes that it is used with. `?` stands for any. */
  readonly signatures: Set<string>[] = [];
  private readonly copies: [RegisterUse, RegisterUse][] = [];

  constructor(private readonly grammar: Grammar) {
    for (const list of grammar.registerLists) {
      for (const register of list.length > LONGEST_REGISTER_FILE ? [] : list) {
        if (register !== null) Object.assign(this.use(register), { isListed: true, isWritten: true });
      }
    }
    for (const { constructors } of grammar.tables) {
      for (const choice of constructors) this.visit(choice);
    }
    for (const [from, to] of this.copies) to.holdsTruth ||= from.holdsTruth;
  }

  use(varnode: Varnode): RegisterUse {
    const key = keyOf(varnode);
    let use = this.uses.get(key);
    if (use === undefined) {
      use = {
        varnode,
        isWritten: false,
        isListed: false,
        holdsTruth: false,
        holdsNumber: false,
        flagBits: new Set(),
      };
      this.uses.set(key, use);
    }
    return use;
  }

  private visit(choice: Constructor): void {
    const { operands, template } = choice;
    for (const { meaning } of operands) {
      if (meaning.kind === "register") this.use(meaning.register).isWritten = true;
    }
    if (template?.result) this.visitResult(template.result);
    for (const operation of template?.operations ?? [])
      this.visitOperation(operation, template?.operations ?? []);
  }

  private visitResult({ space, size, pointer }: ResultTemplate): void {
    this.useOf(pointer);
    const isFixed =
      space.kind === SlotKind.Space &&
      [size, pointer.space, pointer.offset].every(({ kind }) => kind === SlotKind.Number);
    if (!isFixed) return;
    const fixed = { space: this.grammar.spaces[space.index], offset: pointer.offset.value, size: size.index };
    const use = this.useOf({ fixed });
    if (use !== null) use.isWritten = true;
  }

  private visitOperation(operation: OperationTemplate, siblings: readonly OperationTemplate[]): void {
    const { code, output, inputs } = operation;
    if (code === Code.CALLOTHER) this.noteSignature(operation);
    const written = output && this.useOf(output);
    if (written) {
      written.isWritten = true;
      written.holdsTruth ||= givesTruth(code);
      written.holdsNumber ||= GIVES_NUMBER.has(code);
    }
    for (const input of inputs) {
      const read = this.useOf(input);
      if (read === null) continue;
      read.holdsTruth ||= code === Code.CBRANCH || (code >= Code.BOOL_NEGATE && code <= Code.BOOL_OR);
      if (written && code === Code.COPY) this.copies.push([read, written]);
      if (code === Code.INT_AND) noteFlagBit(read, operation, siblings);
    }
  }

  private useOf({ fixed }: Pick<VarnodeTemplate, "fixed">): RegisterUse | null {
    return fixed === null || fixed.space.kind === "constant" || fixed.space.kind === "unique"
      ? null
      : this.use(fixed);
  }

  private noteSignature({ output, inputs: [name, ...inputs] }: OperationTemplate): void {
    const sizeOf = ({ size }: VarnodeTemplate): string =>
      size.kind === SlotKind.Number ? `${size.index}` : "?";
    this.signatures[name.offset.index] ??= new Set();
    this.signatures[name.offset.index].add(
      [output === null ? "0" : sizeOf(output), ...inputs.map(sizeOf)].join(),
    );
  }
}

/** Tells varnodes apart, within the first 4 GiB of their space. */
export function keyOf({ space, offset, size }: Varnode): number {
  return (Number(offset) * 1024 + size) * 64 + space.index;
}

const GIVES_NUMBER: ReadonlySet<Code> = new Set([
  Code.LOAD,
  Code.INT_ADD,
  Code.INT_SUB,
  Code.INT_MULT,
  Code.INT_LEFT,
  Code.INT_NEGATE,
]);

function givesTruth(code: Code): boolean {
  const isComparison =
    (code >= Code.INT_EQUAL && code <= Code.INT_LESSEQUAL) ||
    (code >= Code.INT_CARRY && code <= Code.INT_SBORROW);
  return isComparison || (code >= Code.BOOL_NEGATE && code <= Code.FLOAT_NAN);
}

/** An assignment to one bit compiles to `temporary = register & ~bit`, and later `register = temporary | ...`. */
function noteFlagBit(
  use: RegisterUse,
  { output, inputs }: OperationTemplate,
  siblings: readonly OperationTemplate[],
): void {
  const mask = inputs[1].fixed;
  const cleared = output?.fixed;
  if (mask?.space.kind !== "constant" || !cleared) return;
  const bit = exactLog2(maskOf(mask.size) ^ mask.offset);
  const matches = (template: VarnodeTemplate | null, varnode: Varnode): boolean =>
    template?.fixed != null && isSameVarnode(template.fixed, varnode);
  const setsBit = (later: OperationTemplate): boolean =>
    later.code === Code.INT_OR && matches(later.output, use.varnode) && matches(later.inputs[0], cleared);
  if (bit >= 0 && siblings.some(setsBit)) use.flagBits.add(bit);
}
