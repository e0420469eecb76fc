/** Reads call frame information, for how far the canonical frame address lies from a register. */
import type { ByteReader } from "../../support/byte-reader.js";
import type { FrameEntry } from "../eh-frame.js";

export interface FrameRule {
  /** DWARF's number for it. Negative if the address takes an expression. */
  readonly register: number;
  readonly offset: number;
}

const enum Instruction {
  SetLocation = 0x01,
  Advance1 = 0x02,
  Advance2 = 0x03,
  Advance4 = 0x04,
  Remember = 0x0a,
  Restore = 0x0b,
  Define = 0x0c,
  DefineRegister = 0x0d,
  DefineOffset = 0x0e,
  DefineByExpression = 0x0f,
  DefineScaled = 0x12,
  DefineScaledOffset = 0x13,
}

/** The operands of the instructions that say where registers are saved: `n` is a number, `b` a block. */
const OTHER_OPERANDS: Readonly<Record<number, string | undefined>> = {
  5: "nn",
  6: "n",
  7: "n",
  8: "n",
  9: "nn",
  16: "nb",
  17: "nn",
  20: "nn",
  21: "nn",
  22: "nb",
  46: "n",
  47: "nn",
};

const ADVANCE = 1;
const SAVE_REGISTER = 2;

/** The rule for the body of a function: the frame pointer's if one takes over from the stack pointer. */
export function bodyRuleOf({ start, end, common, instructions }: FrameEntry): FrameRule {
  const rules = new RuleTracker(common.dataAlignment);
  rules.run(common.instructions());
  const entryRegister = rules.current.register;
  rules.run(instructions());
  const covered = rules.held.reduce((sum, { length }) => sum + length, 0);
  const held = [
    ...rules.held,
    { rule: rules.current, length: Number(end - start) / common.codeAlignment - covered },
  ];
  const withFramePointer = held.filter(({ rule }) => rule.register !== entryRegister);
  return steadyRule(withFramePointer.length > 0 ? withFramePointer : held);
}

/** The rule that holds for most of the code. Prologues and pushed arguments change it only briefly. */
function steadyRule(held: readonly { readonly rule: FrameRule; readonly length: number }[]): FrameRule {
  const lengths = new Map<number, number>();
  for (const { rule, length } of held) lengths.set(rule.offset, (lengths.get(rule.offset) ?? 0) + length);
  const lengthOf = ({ offset }: FrameRule): number => lengths.get(offset) ?? 0;
  return held.reduce((best, item) => (lengthOf(item.rule) > lengthOf(best.rule) ? item : best)).rule;
}

class RuleTracker {
  current: FrameRule = { register: -1, offset: 0 };
  /** Each rule, with the length of the code that it held for. */
  readonly held: { rule: FrameRule; length: number }[] = [];
  private readonly remembered: FrameRule[] = [];

  constructor(private readonly dataAlignment: number) {}

  run(reader: ByteReader): void {
    while (reader.remaining > 0) {
      const byte = reader.u8();
      if (byte >> 6 === ADVANCE) this.advance(byte & 0x3f);
      else if (byte >> 6 === SAVE_REGISTER) reader.uleb();
      else if (byte >> 6 === 0) this.current = this.step(reader, byte) ?? this.current;
    }
  }

  private advance(length: number): undefined {
    this.held.push({ rule: this.current, length });
  }

  private step(reader: ByteReader, instruction: Instruction): FrameRule | undefined {
    const { register, offset } = this.current;
    const scaled = (): number => Number(reader.bigSleb()) * this.dataAlignment;
    switch (instruction) {
      case Instruction.SetLocation:
        reader.word();
        return undefined;
      case Instruction.Advance1:
        return this.advance(reader.u8());
      case Instruction.Advance2:
        return this.advance(reader.u16());
      case Instruction.Advance4:
        return this.advance(reader.u32());
      case Instruction.Remember:
        this.remembered.push(this.current);
        return undefined;
      case Instruction.Restore:
        return this.remembered.pop();
      case Instruction.Define:
        return { register: reader.uleb(), offset: reader.uleb() };
      case Instruction.DefineScaled:
        return { register: reader.uleb(), offset: scaled() };
      case Instruction.DefineRegister:
        return { register: reader.uleb(), offset };
      case Instruction.DefineOffset:
        return { register, offset: reader.uleb() };
      case Instruction.DefineScaledOffset:
        return { register, offset: scaled() };
      case Instruction.DefineByExpression:
        reader.skip(reader.uleb());
        return { register: -1, offset: 0 };
      default:
        for (const operand of OTHER_OPERANDS[instruction] ?? "") {
          const number = reader.uleb();
          if (operand === "b") reader.skip(number);
        }
        return undefined;
    }
  }
}
