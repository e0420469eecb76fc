/** Finds the meaning of an instruction. */
import type { Semantics } from "../cpu.js";
import type { X86Instruction } from "../instruction.js";
import { arithmeticSemantics } from "./arithmetic.js";
import { controlSemantics } from "./control.js";
import { floatSemantics } from "./float.js";
import { moveSemantics } from "./moves.js";
import { shiftSemantics } from "./shifts.js";
import { vectorMoveSemantics } from "./vector-moves.js";

let table: ReadonlyMap<string, Semantics> | undefined;

/** Undefined for an instruction that is not lifted. */
export function semanticsOf({ operation }: X86Instruction): Semantics | undefined {
  table ??= new Map(
    [
      arithmeticSemantics,
      controlSemantics,
      floatSemantics,
      moveSemantics,
      shiftSemantics,
      vectorMoveSemantics,
    ].flatMap((group) => Object.entries(group())),
  );
  return table.get(operation);
}
