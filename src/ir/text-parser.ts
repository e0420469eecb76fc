/** Builds a function from the text form of the IR, exactly as written: nothing is folded or verified. */

import { toUnsigned } from "../support/integers.js";
import {
  type Block,
  type Detail,
  type HaltReason,
  IrFunction,
  type SwitchCases,
  type Value,
} from "./function.js";
import type { Intrinsic } from "./intrinsic.js";
import * as shared from "./intrinsic.js";
import type { Location, Register } from "./location.js";
import {
  givesBoolean,
  isConversion,
  isExtension,
  isLiteral,
  isLogical,
  isPure,
  isShift,
  OP_NAMES,
  Op,
} from "./ops.js";
import { type BlockText, readBlocks, type Statement, type Term, textError } from "./text-syntax.js";

export interface ParseOptions {
  /** 8 unless given. */
  readonly pointerSize?: number;
  readonly bigEndian?: boolean;
  /** Those that the text names, beyond the ones that all targets share. */
  readonly intrinsics?: Iterable<Intrinsic>;
  /** A target's registers. Any other name makes up a register. */
  readonly registers?: readonly Register[];
}

const HALT_REASONS: readonly HaltReason[] = [
  "unreachable",
  "unimplemented",
  "badData",
  "budget",
  "unresolvedJump",
];

/** Throws an `InvalidArgumentError` with the line of a mistake. */
export function parseFunction(text: string, options: ParseOptions = {}): IrFunction {
  return new Builder(options).build(readBlocks(text));
}

class Builder {
  private readonly fn: IrFunction;
  private readonly intrinsics: readonly Intrinsic[];
  private readonly registers: Register[];
  private readonly blocks = new Map<string, Block>();
  /** Named values are made first, since a use may stand above its definition. */
  private readonly named = new Map<string, Value>();

  constructor({ pointerSize = 8, bigEndian = false, intrinsics = [], registers = [] }: ParseOptions) {
    this.fn = new IrFunction(0n, pointerSize, bigEndian);
    this.registers = [...registers];
    const known = [...Object.values(shared), ...Object.values(shared.FUSED_MULTIPLY_ADD)];
    this.intrinsics = [
      ...intrinsics,
      ...known.filter((item): item is Intrinsic => typeof item === "object" && "kind" in item),
    ];
  }

  build(texts: readonly BlockText[]): IrFunction {
    for (const { label, line } of texts) {
      if (this.blocks.has(label)) throw textError(line, `the label "${label}" is used twice`);
      this.blocks.set(label, this.fn.addBlock(BigInt(this.blocks.size)));
    }
    for (const [index, { statements }] of texts.entries()) {
      for (const { word, line } of statements.flatMap(({ successors }) => successors)) {
        this.fn.blocks[index].linkTo(this.blockNamed(word, line));
      }
    }
    this.makeNamedValues(texts.flatMap(({ statements }) => statements));
    for (const [index, { statements }] of texts.entries()) {
      for (const { name, operation, successors } of statements) {
        const value = this.place(
          operation,
          this.fn.blocks[index],
          name === null ? undefined : this.named.get(name),
        );
        if (value.op === Op.SWITCH) value.detail = casesOf(successors, value.args[0]?.size ?? 0);
      }
    }
    return this.fn;
  }

  private blockNamed(label: string, line: number): Block {
    const block = this.blocks.get(label);
    if (block === undefined) throw textError(line, `unknown label "${label}"`);
    return block;
  }

  /** Goes round until every size that follows from another is known. */
  private makeNamedValues(statements: readonly Statement[]): void {
    let pending = statements.flatMap(({ name, operation }) => (name === null ? [] : [{ name, operation }]));
    while (pending.length > 0) {
      const unsized = pending.filter(({ name, operation }) => {
        if (this.named.has(name)) throw textError(operation.line, `"${name}" is defined twice`);
        const op = operationOf(operation);
        const size = this.sizeOf(operation);
        if (size !== null) this.named.set(name, this.fn.createValue(op, size, [], 0n));
        return size === null;
      });
      if (unsized.length === pending.length) {
        throw textError(
          unsized[0].operation.line,
          `"${unsized[0].name}" needs a size, or uses an unknown name`,
        );
      }
      pending = unsized;
    }
  }

  private sizeOf(term: Term): number | null {
    const { word, size, operands } = term;
    if (size !== null) return size;
    if (word.startsWith("@") || word === "frame" || word === "stack_guard") return this.fn.pointerSize;
    const op = opNamed(word);
    if (op === null) return this.named.get(word)?.size ?? null;
    if (givesBoolean(op)) return 1;
    if (op === Op.PIECE) {
      const sizes = operands.map((operand) => this.sizeOf(operand));
      return sizes.includes(null) ? null : sizes.reduce((total: number, part) => total + (part ?? 0), 0);
    }
    if (needsOwnSize(op)) return null;
    if (!isPure(op) && op !== Op.MULTIEQUAL && op !== Op.STACK_ADJUST) return 0;
    return this.firstSize(operands.slice(op === Op.SELECT ? 1 : 0, isShift(op) ? 1 : undefined));
  }

  private firstSize(terms: readonly Term[]): number | null {
    return terms.reduce((size: number | null, term) => size ?? this.sizeOf(term), null);
  }

  /** The size of an operand that states none. */
  private impliedSize(user: Value, operands: readonly Term[], index: number): number | null {
    const { op } = user;
    const takesAddress = op === Op.LOAD || op === Op.STORE || op === Op.CALL || op === Op.BRANCHIND;
    if (index === 0 && takesAddress) return this.fn.pointerSize;
    if (index === 0 && (op === Op.SELECT || op === Op.CBRANCH)) return 1;
    if (isLogical(op)) return 1;
    if (givesBoolean(op)) return this.firstSize(operands);
    const keepsSize = op === Op.MULTIEQUAL || (isPure(op) && op !== Op.PIECE && !needsOwnSize(op));
    return keepsSize ? user.size : null;
  }

  /** Adds an operation to a block, after the operations that are nested in it. */
  private place(term: Term, block: Block, made?: Value): Value {
    const op = operationOf(term);
    const value = made ?? this.fn.createValue(op, this.requireSize(term, null), [], 0n);
    const operands = op === Op.MULTIEQUAL ? this.inEdgeOrder(term, block) : term.operands;
    value.setArgs(
      operands.map((operand, index) =>
        this.operand(operand, this.impliedSize(value, operands, index), block),
      ),
    );
    if (op === Op.SUBPIECE) value.offset = Number(integerOf(term.detail ?? "0", term.line));
    else value.detail = this.detailOf(value, term);
    return block.insert(value, null);
  }

  private inEdgeOrder({ operands, line }: Term, block: Block): readonly Term[] {
    if (operands.some(({ word }) => opNamed(word) !== null))
      throw textError(line, "a phi cannot nest operations");
    if (operands.every(({ from }) => from === null)) return operands;
    const left = [...operands];
    const ordered = block.predecessors.flatMap((predecessor) => {
      const index = left.findIndex(
        ({ from }) => from !== null && this.blockNamed(from, line) === predecessor,
      );
      return index < 0 ? [] : left.splice(index, 1);
    });
    if (left.length > 0 || ordered.length < block.predecessors.length) {
      throw textError(line, "the labels of this phi are not its block's predecessors");
    }
    return ordered;
  }

  private operand(term: Term, impliedSize: number | null, block: Block): Value {
    const { word, line } = term;
    const { fn } = this;
    if (opNamed(word) !== null) return this.place(term, block);
    if (/^-?\d/.test(word)) return fn.constant(integerOf(word, line), this.requireSize(term, impliedSize));
    if (word.startsWith("@")) return fn.literal(Op.ADDRESS, fn.pointerSize, integerOf(word.slice(1), line));
    if (word === "frame")
      return fn.literal(Op.FRAME_ADDRESS, fn.pointerSize, integerOf(term.detail ?? "0", line));
    if (word === "stack_guard") return fn.literal(Op.STACK_GUARD, fn.pointerSize, 0n);
    if (word === "undefined") return fn.literal(Op.UNDEFINED, this.requireSize(term, impliedSize), 0n);
    const value = this.named.get(word);
    if (value === undefined || term.operands.length > 0) throw textError(line, `unknown name "${word}"`);
    return value;
  }

  private requireSize(term: Term, impliedSize: number | null): number {
    const size = this.sizeOf(term) ?? impliedSize;
    if (size === null) throw textError(term.line, `"${term.word}" needs a size`);
    return size;
  }

  private detailOf({ op, size }: Value, { detail, line }: Term): Detail | null {
    if (op === Op.INPUT || op === Op.CALL_RESULT) return this.locationOf(detail ?? "", size, line);
    if (op === Op.CALLOTHER) {
      const intrinsic = this.intrinsics.find(({ name }) => name === detail);
      if (intrinsic === undefined) throw textError(line, `unknown intrinsic "${detail ?? ""}"`);
      return intrinsic;
    }
    if (detail === null) return null;
    if (detail === "call") return { kind: "call" };
    const reason = HALT_REASONS.find((reason) => reason === detail);
    if (reason === undefined) throw textError(line, `unknown detail "${detail}"`);
    return { kind: "halt", reason };
  }

  private locationOf(text: string, valueSize: number, line: number): Location {
    const match = /^(?:stack([+-]\d+)|([^\s:]+))(?::(\d+))?$/.exec(text);
    if (match === null) throw textError(line, "expected a register or a place on the stack");
    const [, offset, name, statedSize] = match;
    const size = statedSize === undefined ? valueSize : Number(statedSize);
    if (offset !== undefined) return { kind: "stack", offset: Number(offset), size };
    let register = this.registers.find((known) => known.name === name);
    if (register === undefined) {
      register = { index: this.registers.length, name, size: Math.max(size, this.fn.pointerSize) };
      this.registers.push(register);
    }
    return { kind: "register", register, size };
  }
}

function opNamed(word: string): Op | null {
  const op = OP_NAMES.indexOf(word);
  return op < 0 || isLiteral(op) ? null : op;
}

function operationOf({ word, line }: Term): Op {
  const op = opNamed(word);
  if (op === null) throw textError(line, `unknown operation "${word}"`);
  return op;
}

function needsOwnSize(op: Op): boolean {
  return isConversion(op) || isExtension(op) || [Op.SUBPIECE, Op.LOAD, Op.INPUT, Op.CALL_RESULT].includes(op);
}

function integerOf(text: string, line: number): bigint {
  const match = /^([+-]?)(\d+|0x[\da-f]+)$/i.exec(text);
  if (match === null) throw textError(line, `"${text}" is not a number`);
  return match[1] === "-" ? -BigInt(match[2]) : BigInt(match[2]);
}

function casesOf(successors: readonly Term[], size: number): SwitchCases {
  const lists = successors.map(({ detail }) => detail?.match(/[^\s,]+/g) ?? ([] as string[]));
  const values = lists.map((list, index) =>
    list
      .filter((text) => text !== "default")
      .map((text) => toUnsigned(integerOf(text, successors[index].line), size)),
  );
  return { kind: "cases", values, defaultIndex: lists.findIndex((list) => list.includes("default")) };
}
