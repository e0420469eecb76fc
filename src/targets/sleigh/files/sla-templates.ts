/** Reads the p-code templates of a `.sla` file. */
import { toUnsigned } from "../../../support/integers.js";
import {
  type OperationTemplate,
  type ResultTemplate,
  type Slot,
  SlotKind,
  type Template,
  type VarnodeTemplate,
} from "../decode/grammar.js";
import type { Space, Varnode } from "../decode/pcode.js";
import { type PackedReader, referenced } from "./packed.js";
import { Attribute, Tag } from "./sla-tags.js";

const OPERAND_SLOTS = [
  SlotKind.OperandSpace,
  SlotKind.OperandOffset,
  SlotKind.OperandSize,
  SlotKind.OperandPart,
];

const PLAIN_SLOTS: Readonly<Partial<Record<Tag, SlotKind>>> = {
  [Tag.ConstantStart]: SlotKind.Start,
  [Tag.ConstantNext]: SlotKind.Next,
  [Tag.ConstantAfterNext]: SlotKind.AfterNext,
  [Tag.ConstantCodeSpace]: SlotKind.CodeSpace,
  [Tag.ConstantCodeAddressSize]: SlotKind.CodeAddressSize,
};

export class TemplateReader {
  /** Most slots repeat, so equal ones are shared. */
  private readonly numbers = new Map<number, Slot>();
  private readonly indexed: Slot[] = [];

  constructor(
    private readonly reader: PackedReader,
    private readonly spaces: readonly Space[],
  ) {}

  /** Reads the open element. */
  read(): Template {
    const { reader } = this;
    const delayBytes = reader.number(Attribute.Delay);
    const labelCount = reader.number(Attribute.Labels);
    const result = reader.open() === Tag.Null ? null : this.readResult();
    reader.close();
    return { delayBytes, labelCount, result, operations: reader.children(this.readOperation) };
  }

  private readResult(): ResultTemplate {
    return {
      space: this.readSlot(),
      size: this.readSlot(),
      pointer: this.readVarnode(),
      temporarySpace: this.readSlot(),
      temporaryOffset: this.readSlot(),
    };
  }

  private readonly readOperation = (): OperationTemplate => {
    const { reader } = this;
    const code = reader.number(Attribute.Code);
    const output = reader.open() === Tag.Null ? null : this.readVarnode();
    reader.close();
    return { code, output, inputs: reader.children(this.readVarnode) };
  };

  private readonly readVarnode = (): VarnodeTemplate => {
    const space = this.readSlot();
    const offset = this.readSlot();
    const size = this.readSlot();
    return { space, offset, size, fixed: this.fixedVarnode(space, offset, size) };
  };

  private fixedVarnode(spaceSlot: Slot, offset: Slot, sizeSlot: Slot): Varnode | null {
    if (spaceSlot.kind !== SlotKind.Space) return null;
    if (offset.kind !== SlotKind.Number || sizeSlot.kind !== SlotKind.Number) return null;
    const space = this.spaces[spaceSlot.index];
    const size = sizeSlot.index;
    const value = space.kind === "constant" ? toUnsigned(offset.value, Math.min(size, 8)) : offset.value;
    return { space, offset: value, size, isRelative: false };
  }

  private readSlot(): Slot {
    const slot = this.readOpenSlot(this.reader.open());
    this.reader.close();
    return slot;
  }

  private readOpenSlot(tag: Tag): Slot {
    const { reader } = this;
    switch (tag) {
      case Tag.ConstantNumber:
        return this.readNumber();
      case Tag.ConstantSpace:
        return this.shared(
          SlotKind.Space,
          referenced(this.spaces, reader.number(Attribute.Space), "space").index,
        );
      case Tag.ConstantLabel:
        return this.shared(SlotKind.Label, reader.number(Attribute.Value));
      case Tag.ConstantOperand: {
        const kind = referenced(OPERAND_SLOTS, reader.number(Attribute.Selector), "selector");
        const index = reader.number(Attribute.Value);
        if (kind !== SlotKind.OperandPart) return this.shared(kind, index);
        return { kind, index, value: reader.bigint(Attribute.Plus) };
      }
      default: {
        const kind = PLAIN_SLOTS[tag];
        if (kind === undefined) throw reader.unexpected(tag);
        return this.shared(kind, 0);
      }
    }
  }

  private readNumber(): Slot {
    const number = this.reader.number(Attribute.Value);
    let slot = this.numbers.get(number);
    if (slot === undefined) {
      slot = { kind: SlotKind.Number, index: number | 0, value: this.reader.bigint(Attribute.Value) };
      if (Number.isSafeInteger(number)) this.numbers.set(number, slot);
    }
    return slot;
  }

  private shared(kind: SlotKind, index: number): Slot {
    const key = index * 16 + kind;
    this.indexed[key] ??= { kind, index, value: 0n };
    return this.indexed[key];
  }
}
