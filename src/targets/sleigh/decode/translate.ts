/** Expands the templates of a parsed instruction, and of its delay slot, into p-code. */
import { toUnsigned } from "../../../support/integers.js";
import { Binding, type Handle } from "./binding.js";
import { type Commit, withBits } from "./context.js";
import { type OperationTemplate, SlotKind, type VarnodeTemplate } from "./grammar.js";
import type { Node, ParsedInstruction } from "./parser.js";
import { CONSTANT_SPACE, Code, type Operation, type Varnode } from "./pcode.js";

/** Where, above the file's own temporaries, the pointer to a part of an operand is kept. */
const PART_POINTER = 0x100n;

export interface Translation {
  /** The instruction, and then those in its delay slot. */
  readonly instructions: readonly ParsedInstruction[];
  /** Null where the file gives no meaning. */
  readonly operations: Operation[] | null;
  readonly commits: readonly Commit[];
}

/** Null where the delay slot holds no instruction, or one with a delay slot of its own. */
export function translate(instruction: ParsedInstruction): Translation | null {
  const binding = new Binding(instruction);
  const commits = binding.commits();
  const instructions = [instruction];
  for (let last = instruction; last.next < instruction.next + BigInt(instruction.delayBytes); ) {
    const { next } = last;
    const context = commits
      .filter(({ address }) => address === next)
      .reduce(withBits, instruction.initialContext);
    const following = last.parseNext(context);
    if (following === null || following.delayBytes > 0) return null;
    instructions.push(following);
    last = following;
    binding.next = last.next;
  }
  const expansion = new Expansion(instructions.slice(1));
  const isComplete = expansion.expand(binding, instruction.root);
  return { instructions, commits, operations: isComplete ? expansion.finish() : null };
}

class Expansion {
  private readonly operations: Operation[] = [];
  /** The index of the operation that each label stands before. */
  private readonly labels: number[] = [];
  private readonly jumps: { index: number; label: number }[] = [];
  private labelCount = 0;

  constructor(private readonly delaySlot: readonly ParsedInstruction[]) {}

  /** Returns whether every constructor has a meaning. */
  expand(binding: Binding, node: Node): boolean {
    if (node.choice === null) return true;
    const { template } = node.choice;
    if (template === null) return false;
    const firstLabel = this.labelCount;
    this.labelCount += template.labelCount;
    for (const operation of template.operations) {
      const argument = operation.inputs[0]?.offset.index;
      switch (operation.code) {
        case Code.BUILD:
          if (!this.expand(binding, node.operands[argument])) return false;
          break;
        case Code.DELAY_SLOT:
          if (!this.delaySlot.every((slot) => this.expand(new Binding(slot), slot.root))) return false;
          break;
        case Code.LABEL:
          this.labels[firstLabel + argument] = this.operations.length;
          break;
        case Code.CROSSBUILD:
          return false;
        default:
          this.add(operation, binding, node, firstLabel);
      }
    }
    return true;
  }

  finish(): Operation[] {
    for (const { index, label } of this.jumps) {
      const { inputs } = this.operations[index];
      const { size } = inputs[0];
      inputs[0] = constant(toUnsigned(BigInt((this.labels[label] ?? index + 1) - index), size), size);
    }
    return this.operations;
  }

  private add(
    { code, output, inputs }: OperationTemplate,
    binding: Binding,
    node: Node,
    firstLabel: number,
  ): void {
    const { operations } = this;
    const values = inputs.map((template) => {
      const varnode = place(template, binding, node);
      const address = this.addressOf(template, binding, node);
      if (address !== null) operations.push({ code: Code.LOAD, output: varnode, inputs: address });
      return varnode;
    });
    if (inputs[0]?.offset.kind === SlotKind.Label) {
      this.jumps.push({ index: operations.length, label: firstLabel + inputs[0].offset.index });
    }
    const result = output && place(output, binding, node);
    operations.push({ code, output: result, inputs: values });
    const address = output && this.addressOf(output, binding, node);
    if (address && result) operations.push({ code: Code.STORE, output: null, inputs: [...address, result] });
  }

  /** The space and the pointer of a varnode that stands for memory at a computed address. */
  private addressOf({ offset }: VarnodeTemplate, binding: Binding, node: Node): Varnode[] | null {
    const indirect: Handle["indirect"] = binding.source(offset, node)?.indirect;
    if (indirect === undefined) return null;
    const space = constant(BigInt(indirect.space.index), 8);
    const pointer = separate(indirect.pointer, binding.instruction);
    const distance = offset.kind === SlotKind.OperandPart ? offset.value & 0xffffn : 0n;
    if (distance === 0n) return [space, pointer];
    const { uniqueSpace, uniqueBase } = binding.instruction.grammar;
    const output = { space: uniqueSpace, offset: uniqueBase + PART_POINTER, size: pointer.size };
    this.operations.push({ code: Code.INT_ADD, output, inputs: [pointer, constant(distance, pointer.size)] });
    return [space, output];
  }
}

function place(template: VarnodeTemplate, binding: Binding, node: Node): Varnode {
  return separate(template.fixed ?? binding.varnode(template, node), binding.instruction);
}

/** Keeps a temporary apart from those of neighbouring instructions, where the file asks for that. */
function separate(varnode: Varnode, { grammar: { uniqueMask }, address }: ParsedInstruction): Varnode {
  if (uniqueMask === 0n || varnode.space.kind !== "unique") return varnode;
  return { ...varnode, offset: varnode.offset | ((address & uniqueMask) << 4n) };
}

function constant(offset: bigint, size: number): Varnode {
  return { space: CONSTANT_SPACE, offset, size, isRelative: false };
}
