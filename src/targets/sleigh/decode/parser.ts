/** Matches the bytes of one instruction against a grammar, and evaluates the fields of the resulting tree. */
import { withBits } from "./context.js";
import type {
  Constructor,
  Context,
  ContextChange,
  Expression,
  Field,
  Grammar,
  Operand,
  Table,
} from "./grammar.js";

/** Tables may refer to themselves, so some bytes could lead on for ever. */
const MAX_DEPTH = 128;

/** The code from an address on. Bytes past its end read as zero. */
export interface CodeWindow {
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly address: bigint;
}

/** An operand, or the whole instruction. Its offset counts from the start of the instruction. */
export interface Node {
  readonly offset: number;
  length: number;
  /** Null unless the operand is a table. */
  readonly choice: Constructor | null;
  readonly operands: Node[];
}

/** A commit whose address is still to be found, since that may need the instruction's length. */
export interface OpenCommit {
  readonly change: ContextChange & { kind: "commit" };
  readonly node: Node;
  readonly value: number;
}

const NO_OPERANDS: Node[] = [];

export class ParsedInstruction {
  root: Node = { offset: 0, length: 0, choice: null, operands: NO_OPERANDS };
  readonly commits: OpenCommit[] = [];
  delayBytes = 0;
  /** Counts the uses of the instruction's address, so that a caller can tell which results depend on it. */
  addressUses = 0;
  /** How many bytes matching has looked at, which may be more than the instruction has. */
  reach = 0;
  /** As the instruction's own constructors leave it. */
  private context: Context;

  private constructor(
    readonly grammar: Grammar,
    readonly window: CodeWindow,
    readonly initialContext: Context,
  ) {
    this.context = initialContext;
  }

  /** Null where the bytes are no instruction, or are cut short. */
  static parse(grammar: Grammar, window: CodeWindow, context: Context): ParsedInstruction | null {
    const instruction = new ParsedInstruction(grammar, window, context);
    const root = instruction.match(grammar.root, 0, 0);
    if (root === null || root.length === 0 || window.start + root.length > window.bytes.length) return null;
    instruction.root = root;
    return instruction;
  }

  get address(): bigint {
    return this.window.address;
  }

  get length(): number {
    return this.root.length;
  }

  get next(): bigint {
    return this.address + BigInt(this.length);
  }

  /** Where the following bytes are no instruction, they count as one of this one's length. */
  get afterNext(): bigint {
    return this.next + BigInt((this.parseNext(this.initialContext) ?? this).length);
  }

  parseNext(context: Context): ParsedInstruction | null {
    const { bytes, start } = this.window;
    return ParsedInstruction.parse(
      this.grammar,
      { bytes, start: start + this.length, address: this.next },
      context,
    );
  }

  /** The value of `field` for an operand of `parent`. */
  operandValue(field: Expression, parent: Node, operand: Operand): bigint {
    return this.evaluate(field, parent, operandOffset(parent, operand));
  }

  /** The entry that `field` picks. Matching has made sure that there is one. */
  entry<T>(list: readonly (T | null)[], field: Expression, parent: Node, operand: Operand): T | null {
    if (field.kind === "token" && field.byteCount < 4) {
      return list[this.smallField(field, operandOffset(parent, operand))] ?? null;
    }
    return list[Number(this.operandValue(field, parent, operand))] ?? null;
  }

  private match(table: Table, offset: number, depth: number): Node | null {
    const choice = depth < MAX_DEPTH ? this.choose(table, offset) : null;
    if (choice === null) return null;
    const node: Node = { offset, length: choice.minimumLength, choice, operands: [] };
    for (const change of choice.contextChanges) this.changeContext(change, node);
    for (const operand of choice.operands) {
      const child = this.matchOperand(node, operand, depth);
      if (child === null) return null;
      node.operands.push(child);
      node.length = Math.max(node.length, child.offset + child.length - offset);
    }
    this.delayBytes = choice.template?.delayBytes || this.delayBytes;
    return node;
  }

  private matchOperand(parent: Node, operand: Operand, depth: number): Node | null {
    const { meaning } = operand;
    const offset = operandOffset(parent, operand);
    if (meaning.kind === "table") return this.match(meaning, offset, depth + 1);
    if ("list" in meaning && this.entry<unknown>(meaning.list, meaning.field, parent, operand) === null)
      return null;
    return { offset, length: operand.minimumLength, choice: null, operands: NO_OPERANDS };
  }

  private choose(table: Table, offset: number): Constructor | null {
    let { decision } = table;
    while (decision.bitCount > 0) {
      const { firstBit, bitCount } = decision;
      const byte = firstBit >> 3;
      const word = decision.readsContext ? this.contextWord(byte) : this.codeWord(offset + byte);
      if (!decision.readsContext)
        this.reach = Math.max(this.reach, offset + ((firstBit + bitCount + 7) >> 3));
      decision = decision.children[(word << (firstBit & 7)) >>> (32 - bitCount)];
    }
    for (const { choice, instruction, context, reach } of decision.candidates) {
      this.reach = Math.max(this.reach, offset + reach);
      let matches = true;
      for (let at = 0; matches && at < instruction.length; at += 3) {
        matches = (this.codeWord(offset + instruction[at]) & instruction[at + 1]) === instruction[at + 2];
      }
      for (let at = 0; matches && at < context.length; at += 3) {
        matches = (this.contextWord(context[at]) & context[at + 1]) === context[at + 2];
      }
      if (matches) return choice;
    }
    return null;
  }

  private changeContext(change: ContextChange, node: Node): void {
    const { word, mask } = change;
    if (change.kind === "commit") {
      this.commits.push({ change, node, value: this.context[word] & mask });
      return;
    }
    const value = Number(BigInt.asIntN(32, this.evaluate(change.value, node, node.offset))) << change.shift;
    this.context = withBits(this.context, { word, mask, value });
  }

  private codeByte(offset: number): number {
    const { bytes, start } = this.window;
    return start + offset < bytes.length ? bytes[start + offset] : 0;
  }

  private codeWord(offset: number): number {
    const high = (this.codeByte(offset) << 24) | (this.codeByte(offset + 1) << 16);
    return high | (this.codeByte(offset + 2) << 8) | this.codeByte(offset + 3);
  }

  private contextWord(offset: number): number {
    const index = offset >> 2;
    const shift = (offset & 3) * 8;
    const high = index < this.context.length ? this.context[index] << shift : 0;
    return shift === 0 || index + 1 >= this.context.length
      ? high
      : high | (this.context[index + 1] >>> (32 - shift));
  }

  /** The field's byte of the given rank, from the most significant. */
  private fieldByte({ kind, firstByte, byteCount, bigEndian }: Field, offset: number, rank: number): number {
    const place = firstByte + (bigEndian ? rank : byteCount - 1 - rank);
    return kind === "token" ? this.codeByte(offset + place) : this.contextWord(place) >>> 24;
  }

  /** For a field of at most four bytes. */
  private smallField(field: Field, offset: number): number {
    let bits = 0;
    for (let rank = 0; rank < field.byteCount; rank++)
      bits = (bits << 8) | this.fieldByte(field, offset, rank);
    const spare = 32 - field.bitCount;
    const top = (bits >>> field.shift) << spare;
    return field.isSigned ? top >> spare : top >>> spare;
  }

  private field(field: Field, offset: number): bigint {
    if (field.byteCount <= 4) return BigInt(this.smallField(field, offset));
    let bits = 0n;
    for (let rank = 0; rank < field.byteCount; rank++)
      bits = (bits << 8n) | BigInt(this.fieldByte(field, offset, rank));
    bits >>= BigInt(field.shift);
    return BigInt.asIntN(
      64,
      field.isSigned ? BigInt.asIntN(field.bitCount, bits) : BigInt.asUintN(field.bitCount, bits),
    );
  }

  /** Expressions compute with signed 64-bit numbers. */
  private evaluate(expression: Expression, node: Node, offset: number): bigint {
    switch (expression.kind) {
      case "token":
      case "context":
        return this.field(expression, offset);
      case "literal":
        return expression.value;
      case "operand": {
        const operand = node.choice?.operands[expression.index];
        if (operand === undefined || !("field" in operand.meaning)) return 0n;
        return this.operandValue(operand.meaning.field, node, operand);
      }
      case "start":
      case "next":
      case "afterNext": {
        this.addressUses++;
        const address = this[expression.kind === "start" ? "address" : expression.kind];
        return BigInt.asIntN(64, address / BigInt(this.grammar.codeSpace.wordSize));
      }
      case "negate":
        return BigInt.asIntN(64, -this.evaluate(expression.inner, node, offset));
      case "invert":
        return ~this.evaluate(expression.inner, node, offset);
      default: {
        const left = this.evaluate(expression.left, node, offset);
        const right = this.evaluate(expression.right, node, offset);
        return BigInt.asIntN(64, BINARY[expression.kind](left, right));
      }
    }
  }
}

const BINARY = {
  "+": (a: bigint, b: bigint): bigint => a + b,
  "-": (a: bigint, b: bigint): bigint => a - b,
  "*": (a: bigint, b: bigint): bigint => a * b,
  "/": (a: bigint, b: bigint): bigint => (b === 0n ? 0n : a / b),
  "<<": (a: bigint, b: bigint): bigint => a << (b & 63n),
  ">>": (a: bigint, b: bigint): bigint => a >> (b & 63n),
  "&": (a: bigint, b: bigint): bigint => a & b,
  "|": (a: bigint, b: bigint): bigint => a | b,
  "^": (a: bigint, b: bigint): bigint => a ^ b,
};

/** A change of context may read an operand before those ahead of it are matched; they then have their least length. */
function operandOffset(parent: Node, { after, offset }: Operand): number {
  if (after < 0) return parent.offset + offset;
  const matched = parent.operands.at(after);
  if (matched !== undefined) return matched.offset + matched.length + offset;
  const earlier = parent.choice?.operands[after];
  return earlier === undefined ? offset : operandOffset(parent, earlier) + earlier.minimumLength + offset;
}
