/** Finds the meaning of an instruction. */
import type { Semantics } from "../cpu.js";
import type { X86Instruction } from "../instruction.js";
import { arithmeticSemantics } from "./arithmetic.js";
import { avx512Semantics } from "./avx512.js";
import { bitSemantics } from "./bits.js";
import { controlSemantics } from "./control.js";
import { cryptoSemantics } from "./crypto.js";
import { flagWordSemantics } from "./flag-words.js";
import { floatSemantics } from "./float.js";
import { maskRegisterSemantics } from "./mask-registers.js";
import { maskedSemantics } from "./masked.js";
import { moveSemantics } from "./moves.js";
import { packedIntegerSemantics } from "./packed-integer.js";
import { packedTextSemantics } from "./packed-text.js";
import { shiftSemantics } from "./shifts.js";
import { shuffleSemantics } from "./shuffles.js";
import { stringSemantics } from "./strings.js";
import { systemSemantics } from "./system.js";
import { vectorMoveSemantics } from "./vector-moves.js";
import { x87Semantics } from "./x87.js";
import { x87FunctionSemantics } from "./x87-functions.js";

const GROUPS = [
  arithmeticSemantics,
  avx512Semantics,
  bitSemantics,
  controlSemantics,
  cryptoSemantics,
  flagWordSemantics,
  floatSemantics,
  maskedSemantics,
  maskRegisterSemantics,
  moveSemantics,
  packedIntegerSemantics,
  packedTextSemantics,
  shiftSemantics,
  shuffleSemantics,
  stringSemantics,
  systemSemantics,
  vectorMoveSemantics,
  x87Semantics,
  x87FunctionSemantics,
];

let table: ReadonlyMap<string, Semantics> | undefined;

/** Undefined for an instruction that is not lifted. */
export function semanticsOf({ operation }: X86Instruction): Semantics | undefined {
  table ??= new Map(GROUPS.flatMap((group) => Object.entries(group())));
  return table.get(operation);
}
