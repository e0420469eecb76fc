/** Reads the parts of a `.sla` file that look at bits: expressions and decision trees. */
import type { BinaryOperator, Candidate, Constructor, Decision, Expression } from "../decode/grammar.js";
import { FormatError, type PackedReader, referenced } from "./packed.js";
import { Attribute, Tag } from "./sla-tags.js";

const OPERATORS: Readonly<Partial<Record<Tag, BinaryOperator>>> = {
  [Tag.Add]: "+",
  [Tag.Subtract]: "-",
  [Tag.Multiply]: "*",
  [Tag.Divide]: "/",
  [Tag.ShiftLeft]: "<<",
  [Tag.ShiftRight]: ">>",
  [Tag.And]: "&",
  [Tag.Or]: "|",
  [Tag.Xor]: "^",
};

export function readExpression(reader: PackedReader): Expression {
  const expression = readOpenExpression(reader, reader.open());
  reader.close();
  return expression;
}

function readOpenExpression(reader: PackedReader, tag: Tag): Expression {
  switch (tag) {
    case Tag.TokenField:
    case Tag.ContextField:
      return {
        kind: tag === Tag.TokenField ? "token" : "context",
        firstByte: reader.number(Attribute.StartByte),
        byteCount: reader.number(Attribute.EndByte) - reader.number(Attribute.StartByte) + 1,
        bigEndian: tag === Tag.ContextField || reader.flag(Attribute.BigEndian),
        shift: reader.number(Attribute.Shift),
        bitCount: reader.number(Attribute.EndBit) - reader.number(Attribute.StartBit) + 1,
        isSigned: reader.flag(Attribute.SignBit),
      };
    case Tag.Literal:
      return { kind: "literal", value: BigInt.asIntN(64, reader.bigint(Attribute.Value)) };
    case Tag.OperandValue:
      return { kind: "operand", index: reader.number(Attribute.Index) };
    case Tag.Start:
      return { kind: "start" };
    case Tag.Next:
      return { kind: "next" };
    case Tag.AfterNext:
      return { kind: "afterNext" };
    case Tag.Negate:
    case Tag.Invert:
      return { kind: tag === Tag.Negate ? "negate" : "invert", inner: readExpression(reader) };
    default: {
      const kind = OPERATORS[tag];
      if (kind === undefined) throw reader.unexpected(tag);
      return { kind, left: readExpression(reader), right: readExpression(reader) };
    }
  }
}

/** Reads the open element. */
export function readDecision(reader: PackedReader, constructors: readonly Constructor[]): Decision {
  const readsContext = reader.flag(Attribute.Context);
  const firstBit = reader.number(Attribute.StartBit);
  const bitCount = reader.number(Attribute.Size);
  if (bitCount === 0) {
    const candidates = reader.children(() => readCandidate(reader, constructors));
    return { readsContext, firstBit, bitCount, children: [], candidates };
  }
  const children = reader.children(() => readDecision(reader, constructors));
  if (children.length !== 2 ** bitCount) throw new FormatError("a decision lacks some of its branches");
  return { readsContext, firstBit, bitCount, children, candidates: [] };
}

function readCandidate(reader: PackedReader, constructors: readonly Constructor[]): Candidate {
  const choice = referenced(constructors, reader.number(Attribute.Id), "constructor");
  const instruction: number[] = [];
  const context: number[] = [];
  const readPattern = (tag: Tag): void => {
    if (tag === Tag.CombinedPattern) reader.children(readPattern);
    else if (tag === Tag.ContextPattern) reader.children(() => readMasks(reader, context));
    else if (tag === Tag.InstructionPattern) reader.children(() => readMasks(reader, instruction));
    else throw reader.unexpected(tag);
  };
  reader.children(readPattern);
  const [offset = -4, mask = -1] = instruction.slice(-3);
  const untestedBytes = (31 - Math.clz32(mask & -mask)) >> 3;
  return { choice, instruction, context, reach: offset + 4 - untestedBytes };
}

function readMasks(reader: PackedReader, pattern: number[]): void {
  const neverMatches = reader.number(Attribute.NonZero) < 0;
  if (neverMatches) pattern.push(0, 0, 1);
  for (let offset = reader.number(Attribute.Offset); reader.hasChild; offset += 4) {
    reader.open();
    pattern.push(offset, reader.number(Attribute.Mask) | 0, reader.number(Attribute.Value) | 0);
    reader.close();
  }
}
