/** Decides which numbers are characters. Bytes are as often flags and tags, and characters are often held in an `int`. */
import type { Variable } from "../analysis/variables/variables.js";
import type { Value } from "../ir/function.js";
import { isExtension, isIntegerComparison, Op } from "../ir/ops.js";
import { toSigned } from "../support/integers.js";
import { isCharacterFamily } from "../types/constants/sites.js";
import type { CType } from "../types/model.js";
import type { Expression } from "./c-tree.js";
import type { ExpressionWriter } from "./expressions.js";
import type { Integers } from "./integers.js";

/** A constant index beyond this leads to a field of a struct that is not known, more likely than into text. */
const MAX_TEXT_INDEX = 7n;

/** The constants that a value is compared with or set to. */
interface Evidence {
  readonly numbers: Set<bigint>;
  /** It is a byte from a string or an array, or the library calls it a character. */
  isText: boolean;
  isByte: boolean;
}

export function isCharacterType({ constants }: CType): boolean {
  return isCharacterFamily(constants);
}

/** `*p` or `a[i]`, where those are bytes. */
function isTextElement(place: Expression): boolean {
  if (place.type.kind !== "integer" || place.type.size !== 1) return false;
  if (place.kind === "unary") return place.operand.kind !== "cast";
  if (place.kind !== "index" || place.base.kind === "cast") return false;
  const { base, index } = place;
  return index.kind !== "integer" || index.value <= MAX_TEXT_INDEX || base.type.kind === "array";
}

/** Zero ends a string, but in a field or a global it clears a flag. */
export function storesCharacter(place: Expression, number: bigint): boolean {
  if (isTextElement(place)) return isPrintable(number) || (number === 0n && isPlainChar(place.type));
  return isPlainChar(place.type) && (isTelling(number) || number === 10n);
}

export function passesCharacter(parameter: CType, number: bigint): boolean {
  return (
    parameter.kind === "integer" &&
    parameter.size === 1 &&
    isPrintable(number) &&
    (number >= 0x20n || number === 10n)
  );
}

export function isUpperCase(number: bigint): boolean {
  return number >= 0x41n && number <= 0x5an;
}

/** `c & ~0x20` is the upper case of a letter. */
export function clearsCaseBit(expression: Expression): boolean {
  if (expression.kind !== "binary" || expression.operator !== "&") return false;
  const { right } = expression;
  const mask = right.kind === "unary" && right.operator === "~" ? right.operand : right;
  return mask.kind === "integer" && mask.value === (mask === right ? 0xdfn : 0x20n);
}

/** `c ? '-' : 'w'`, for a choice between characters that goes into a byte. */
export function withCharacterArms(choice: Expression, integers: Integers): Expression {
  if (choice.kind !== "choice") return choice;
  const numbers = [choice.whenTrue, choice.whenFalse].flatMap((arm) =>
    arm.kind === "integer" ? [arm.value] : [],
  );
  if (!numbers.some(isTelling) || numbers.some((number) => number !== 0n && !isPrintable(number)))
    return choice;
  return {
    ...choice,
    whenTrue: integers.asCharacter(choice.whenTrue),
    whenFalse: integers.asCharacter(choice.whenFalse),
  };
}

function isPlainChar(type: CType): boolean {
  return type.kind === "integer" && type.name === "char";
}

function isPrintable(number: bigint): boolean {
  return (number >= 0x20n && number < 0x7fn) || number === 9n || number === 10n || number === 13n;
}

/** Whether it is unlikely as a size, a count or a flag. */
function isTelling(number: bigint): boolean {
  return number > 0x20n && number < 0x7fn && number % 10n !== 0n && (number + 1n) % 32n > 1n;
}

/** Text has few uses for these, whereas enums start with them. */
function isOrdinal(number: bigint): boolean {
  return (number > 0n && number < 7n) || (number > 13n && number < 27n) || number > 0x100n;
}

function narrowest(value: Value): Value {
  const isResized = isExtension(value.op) || (value.op === Op.SUBPIECE && value.offset === 0);
  return isResized ? narrowest(value.args[0]) : value;
}

export class Characters {
  private readonly verdicts = new Map<Variable, boolean>();

  constructor(private readonly writer: ExpressionWriter) {}

  /** `cases` are those of a switch on the value. */
  holdsCharacter(value: Value, cases: readonly bigint[] = []): boolean {
    const source = narrowest(value);
    const variable = this.writer.variables.variableOf(source);
    if (variable !== null && cases.length === 0) return this.isCharacter(variable);
    return this.judge(variable?.values ?? [source], cases);
  }

  isCharacter(variable: Variable): boolean {
    const verdict = this.verdicts.get(variable) ?? this.judge(variable.values, []);
    this.verdicts.set(variable, verdict);
    return verdict;
  }

  private judge(values: readonly Value[], cases: readonly bigint[]): boolean {
    const evidence: Evidence = { numbers: new Set(cases), isText: false, isByte: false };
    for (const value of values) this.gather(value, evidence);
    return suggestsCharacter(evidence);
  }

  private gather(value: Value, evidence: Evidence): void {
    const source = narrowest(value);
    evidence.isByte ||= source.size === 1;
    evidence.isText ||= source.op === Op.LOAD && source.size === 1 && this.isInText(source.args[0]);
    if (value.op === Op.MULTIEQUAL || value.op === Op.SELECT || value.op === Op.COPY) {
      for (const { op, literal, size } of value.args)
        if (op === Op.CONSTANT) evidence.numbers.add(toSigned(literal, size));
    }
    this.gatherUses(value, evidence);
  }

  private gatherUses(value: Value, evidence: Evidence): void {
    evidence.isText ||= isCharacterType(this.writer.typeOf(value));
    for (const user of value.uses) {
      if (user !== value && narrowest(user) !== user) this.gatherUses(user, evidence);
      const isStored = user.op === Op.STORE && user.args[1] === value && value.size === 1;
      evidence.isText ||= isStored && this.isInText(user.args[0]);
      const other = isIntegerComparison(user.op) ? user.args[Number(user.args[0] === value)] : null;
      if (other?.op === Op.CONSTANT) evidence.numbers.add(toSigned(other.literal, other.size));
    }
  }

  private isInText(address: Value): boolean {
    if (address.op === Op.ADDRESS) return false;
    if (address.op === Op.FRAME_ADDRESS) return true;
    const isOffset = address.op === Op.INT_ADD && address.args[1].op === Op.CONSTANT;
    if (isOffset && toSigned(address.args[1].literal, address.size) > MAX_TEXT_INDEX) return false;
    const pointer = isOffset ? address.args[0] : address;
    const type = this.writer.typeOf(pointer);
    return pointer.op === Op.INT_ADD || (type.kind === "pointer" && type.target.size <= 1);
  }
}

function suggestsCharacter({ numbers, isText, isByte }: Evidence): boolean {
  const all = [...numbers];
  const printable = all.filter(isPrintable).length;
  const ordinals = all.filter(isOrdinal).length;
  if (isText) return printable >= ordinals * 2;
  const telling = all.filter(isTelling).length;
  return printable > ordinals * 4 && telling >= (isByte ? 1 : 2);
}
