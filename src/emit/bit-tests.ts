/** Writes `(x & mask) == number`. */
import type { Value } from "../ir/function.js";
import { exactLog2, maskOf } from "../support/integers.js";
import { FILE_TYPE_MASK } from "../types/constants/macros.js";
import { FILE_MODE } from "../types/constants/sites.js";
import { type BitField, maskedField } from "./bit-fields.js";
import { type Expression, withOrigin } from "./c-tree.js";
import { clearsCaseBit, isUpperCase } from "./characters.js";
import { isFlipped } from "./conditions.js";
import { familyTypeOf } from "./constants.js";
import type { ExpressionWriter } from "./expressions.js";

export class BitTests {
  constructor(private readonly writer: ExpressionWriter) {}

  /** Compilers test the second byte of `x & 0x100`, as `x >> 8 & 1`. The source had the bits in their place. */
  test(operator: string, masked: Value, number: bigint): Expression {
    const { writer } = this;
    const { integers, constants } = writer;
    const operand = writer.integer(masked.args[0]);
    const bits = masked.args[1].literal;
    if (bits === 1n && number <= 1n && isFlipped(operand)) {
      const flipped = writer.conditions.lowestBit(operand);
      return (operator === "==") === (number === 1n) ? flipped : writer.conditions.negated(flipped);
    }
    let field = maskedField(operand, bits, writer.symbols);
    const macro = constants.test(field, number);
    if (macro !== null) return operator === "==" ? macro : writer.conditions.not(macro);
    const either =
      operand.kind === "local" || operand.kind === "member" ? this.eitherMacro(masked, field, number) : null;
    if (either !== null) return operator === "==" ? either : writer.conditions.negated(either);
    const areFlags =
      number === 0n && (exactLog2(bits) >= 0 || (field.shift % 8n === 0n && exactLog2(bits + 1n) < 0));
    if (!areFlags && familyTypeOf(field.subject) === null)
      field = { subject: operand, shift: 0n, mask: bits };
    const size = field.shift === 0n ? masked.size : integers.promoted(field.subject.type).size;
    if (bits << field.shift > maskOf(size))
      return this.equationOf(operator, writer.integer(masked), number, masked.size);
    const subject =
      field.shift === 0n && field.subject.type.size <= operand.type.size ? operand : field.subject;
    const held = writer.arithmetic.masked("&", subject, bits << field.shift, size, writer.typeOf(masked));
    return this.equationOf(operator, withOrigin(held, masked.origin), number << field.shift, size);
  }

  /** `S_ISCHR(x) || S_ISBLK(x)` is compiled to one test, which leaves out the bit that they differ in. */
  private eitherMacro(masked: Value, field: BitField, number: bigint): Expression | null {
    const { writer } = this;
    const bit = (FILE_TYPE_MASK >> field.shift) ^ field.mask;
    if (field.subject.type.constants !== FILE_MODE || exactLog2(bit) < 0 || (bit & field.mask) !== 0n)
      return null;
    const [first, second] = [number, number | bit].map((equals) =>
      writer.constants.test(
        maskedField(writer.integer(masked.args[0]), field.mask | bit, writer.symbols),
        equals,
      ),
    );
    return first && second && writer.conditions.truth("||", first, second);
  }

  private equationOf(operator: string, held: Expression, number: bigint, size: number): Expression {
    const { integers, constants, conditions } = this.writer;
    const plain = integers.literal(number, number > 15n);
    const foldsCase = isUpperCase(number) && clearsCaseBit(held);
    const right = constants.compared(number, size, held) ?? (foldsCase ? integers.asCharacter(plain) : plain);
    return conditions.truth(operator, ...integers.comparable(held, right, size));
  }
}
