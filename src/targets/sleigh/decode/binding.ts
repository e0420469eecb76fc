/** Finds what each operand of a parsed instruction stands for, and fills the slots of templates with that. */
import { maskOf, toUnsigned } from "../../../support/integers.js";
import type { Commit } from "./context.js";
import {
  type Meaning,
  type Operand,
  type ResultTemplate,
  type Slot,
  SlotKind,
  type VarnodeTemplate,
} from "./grammar.js";
import type { Node, ParsedInstruction } from "./parser.js";
import { CONSTANT_SPACE, type Space, type Varnode } from "./pcode.js";

/** A varnode. With `indirect` it is a temporary, which stands for memory that a computed pointer leads to. */
export interface Handle extends Varnode {
  readonly indirect?: { readonly space: Space; readonly pointer: Varnode };
}

const NO_HANDLE: Handle = { space: CONSTANT_SPACE, offset: 0n, size: 0 };

export class Binding {
  /** What templates see as the next instruction: the one after any delay slot. */
  next: bigint;
  private readonly handles = new Map<Node, Handle[]>();

  constructor(readonly instruction: ParsedInstruction) {
    this.next = instruction.next;
  }

  handle(node: Node, index: number): Handle {
    let handles = this.handles.get(node);
    if (handles === undefined) {
      handles = node.choice?.operands.map((operand) => this.bind(node, operand)) ?? [];
      this.handles.set(node, handles);
    }
    return handles[index] ?? NO_HANDLE;
  }

  commits(): Commit[] {
    return this.instruction.commits.map(({ change: { word, mask, flows, place }, node, value }) => {
      const symbol = place();
      const { space, offset } =
        symbol.kind === "operand" ? this.handle(node, symbol.index) : this.bindAddress(symbol);
      const scale = space === CONSTANT_SPACE ? this.instruction.grammar.codeSpace.wordSize : 1;
      return { address: offset * BigInt(scale), word, mask, value, flows };
    });
  }

  varnode(template: VarnodeTemplate, node: Node): Varnode {
    const space = this.space(template.space, node);
    const size = Number(this.number(template.size, node));
    const number = this.number(template.offset, node);
    const offset = space === CONSTANT_SPACE ? toUnsigned(number, Math.min(size, 8)) : wrap(number, space);
    return { space, offset, size, isRelative: this.isRelative(template.offset, node) };
  }

  /** The operand that a slot takes its offset from. */
  source({ kind, index }: Slot, node: Node): Handle | null {
    return kind === SlotKind.OperandOffset || kind === SlotKind.OperandPart ? this.handle(node, index) : null;
  }

  private bind(parent: Node, operand: Operand): Handle {
    const { instruction } = this;
    const { meaning } = operand;
    switch (meaning.kind) {
      case "table": {
        const node = parent.operands[operand.index];
        const result = node.choice?.template?.result;
        return result ? this.bindResult(result, node) : NO_HANDLE;
      }
      case "register":
        return meaning.register;
      case "registers":
        return instruction.entry(meaning.list, meaning.field, parent, operand) ?? NO_HANDLE;
      case "numbers":
        return constant(instruction.entry(meaning.list, meaning.field, parent, operand) ?? 0n, false);
      case "address":
        return this.bindAddress(meaning);
      default: {
        const { addressUses } = instruction;
        const value = instruction.operandValue(meaning.field, parent, operand);
        return constant(value, instruction.addressUses !== addressUses);
      }
    }
  }

  private bindAddress(meaning: Meaning): Handle {
    const { instruction } = this;
    if (meaning.kind !== "address") return meaning.kind === "register" ? meaning.register : NO_HANDLE;
    const { kind } = meaning.field;
    const offset = kind === "next" || kind === "afterNext" ? instruction[kind] : instruction.address;
    const space = instruction.grammar.codeSpace;
    return { space, offset, size: space.addressSize, isRelative: true };
  }

  private bindResult(result: ResultTemplate, node: Node): Handle {
    const { pointer } = result;
    const size = Number(this.number(result.size, node));
    const isRelative = this.isRelative(pointer.offset, node);
    const space = this.space(result.space, node);
    const offset = this.number(pointer.offset, node);
    const isVarnodeItself = pointer.space.kind === SlotKind.Number;
    if (isVarnodeItself) {
      const source = this.source(pointer.offset, node);
      if (source === null) return { space, offset: wrap(offset, space), size, isRelative };
      return { space, offset, size, isRelative, indirect: source.indirect };
    }
    const pointerSpace = this.space(pointer.space, node);
    if (pointerSpace === CONSTANT_SPACE) {
      return { space, offset: wrap(offset * BigInt(space.wordSize), space), size, isRelative };
    }
    return {
      space: this.space(result.temporarySpace, node),
      offset: this.number(result.temporaryOffset, node),
      size,
      indirect: {
        space,
        pointer: { space: pointerSpace, offset, size: Number(this.number(pointer.size, node)) },
      },
    };
  }

  private space({ kind, index }: Slot, node: Node): Space {
    const { grammar } = this.instruction;
    if (kind === SlotKind.Space) return grammar.spaces[index];
    return kind === SlotKind.OperandSpace ? this.handle(node, index).space : grammar.codeSpace;
  }

  private number(slot: Slot, node: Node): bigint {
    const { instruction } = this;
    switch (slot.kind) {
      case SlotKind.Number:
        return slot.value;
      case SlotKind.Label:
        return BigInt(slot.index);
      case SlotKind.OperandOffset:
        return this.handle(node, slot.index).offset;
      case SlotKind.OperandSize:
        return BigInt(this.handle(node, slot.index).size);
      case SlotKind.OperandPart: {
        const { space, offset } = this.handle(node, slot.index);
        return space === CONSTANT_SPACE
          ? offset >> (8n * (slot.value >> 16n))
          : offset + (slot.value & 0xffffn);
      }
      case SlotKind.Start:
        return instruction.address;
      case SlotKind.Next:
        return this.next;
      case SlotKind.AfterNext:
        return instruction.afterNext;
      case SlotKind.CodeAddressSize:
        return BigInt(instruction.grammar.codeSpace.addressSize);
      default:
        return BigInt(this.space(slot, node).index);
    }
  }

  private isRelative(slot: Slot, node: Node): boolean {
    const isAddress = slot.kind >= SlotKind.Start && slot.kind <= SlotKind.AfterNext;
    return isAddress || this.source(slot, node)?.isRelative === true;
  }
}

function constant(value: bigint, isRelative: boolean): Handle {
  return { space: CONSTANT_SPACE, offset: toUnsigned(value, 8), size: 0, isRelative };
}

function wrap(offset: bigint, { addressSize, wordSize }: Space): bigint {
  if (wordSize === 1) return toUnsigned(offset, addressSize);
  const extent = (maskOf(addressSize) + 1n) * BigInt(wordSize);
  return ((BigInt.asIntN(64, offset) % extent) + extent) % extent;
}
