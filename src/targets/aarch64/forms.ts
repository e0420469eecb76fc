/** Joins the encodings with their semantics into one table, and finds the rows that may match a word. */
import { controlGroups } from "./encodings/control.js";
import { floatGroups } from "./encodings/float.js";
import { expandGroup, field, type Group } from "./encodings/group.js";
import { integerGroups } from "./encodings/integer.js";
import { memoryGroups } from "./encodings/memory.js";
import { scalableGroups } from "./encodings/scalable.js";
import { vectorGroups } from "./encodings/vector.js";
import type { Form, SemanticsTable } from "./instruction.js";
import { atomicSemantics } from "./semantics/atomic.js";
import { bitSemantics } from "./semantics/bits.js";
import { controlSemantics } from "./semantics/control.js";
import { cryptographySemantics } from "./semantics/cryptography.js";
import { floatSemantics } from "./semantics/float.js";
import { integerSemantics } from "./semantics/integer.js";
import { memorySemantics } from "./semantics/memory.js";
import { systemSemantics } from "./semantics/system.js";
import { vectorArithmeticSemantics } from "./semantics/vector-arithmetic.js";
import { vectorBitSemantics } from "./semantics/vector-bits.js";
import { vectorMoveSemantics } from "./semantics/vector-moves.js";
import { vectorShiftSemantics } from "./semantics/vector-shifts.js";

let forms: readonly Form[] | undefined;

/** Where several forms match a word, the first whose operands are not reserved is the one. */
export function allForms(): readonly Form[] {
  forms ??= [
    ...join(
      [...integerGroups(), ...controlGroups(), ...memoryGroups()],
      [integerSemantics, bitSemantics, controlSemantics, systemSemantics, memorySemantics, atomicSemantics],
    ),
    ...join(
      [...floatGroups(), ...vectorGroups()],
      [
        floatSemantics,
        vectorArithmeticSemantics,
        vectorShiftSemantics,
        vectorBitSemantics,
        vectorMoveSemantics,
        cryptographySemantics,
      ],
    ),
    ...join(scalableGroups(), []),
  ];
  return forms;
}

function join(groups: readonly Group[], tables: readonly (() => SemanticsTable)[]): Form[] {
  const semantics: SemanticsTable = Object.assign({}, ...tables.map((table) => table()));
  return groups.flatMap((group) => expandGroup(group, semantics));
}

/** The forms that agree with one value of the top 11 bits, and of those, with each value of bits 10 to 15. */
interface Bucket {
  readonly forms: readonly Form[];
  readonly byOpcode: (readonly Form[] | undefined)[];
}

const CLASS_BITS = 0xffe00000;
const OPCODE_BITS = 0x0000fc00;

/** Filled as words are met, so that a program pays only for the classes that it uses. */
const buckets = new Array<Bucket | undefined>(1 << 11);

export function candidateForms(word: number): readonly Form[] {
  const top = word >>> 21;
  buckets[top] ??= { forms: agreeing(allForms(), word, CLASS_BITS), byOpcode: new Array(1 << 6) };
  const bucket = buckets[top];
  const opcode = field(word, 10, 6);
  bucket.byOpcode[opcode] ??= agreeing(bucket.forms, word, OPCODE_BITS);
  return bucket.byOpcode[opcode];
}

function agreeing(candidates: readonly Form[], word: number, considered: number): Form[] {
  return candidates.filter(({ mask, bits }) => ((word ^ bits) & mask & considered) === 0);
}
