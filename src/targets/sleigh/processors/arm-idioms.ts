/** ARM code that means more than its instructions say one by one. */
import type { Image } from "../../../loader/image.js";
import { CodeReader, NO_CODE } from "../../code-reader.js";
import { withVariable } from "../decode/context.js";
import type { Grammar } from "../decode/grammar.js";
import { DivisionHelpers, liftDivision } from "./arm-division.js";
import { BX_PC, thumbVariable } from "./arm-modes.js";
import type { IdiomFinder } from "./processor.js";

const BX = 0x4700;
const NOP = 0x46c0;
const POP = 0xbc00;
const ADD_TO_SP = 0xb000;

export function armIdioms(image: Image, grammar: Grammar): IdiomFinder {
  const { bigEndian, languageId } = image.contents;
  const isCodeBigEndian = bigEndian && !languageId.includes("LEBE");
  const reader = new CodeReader(image, isCodeBigEndian);
  const helpers = new DivisionHelpers(image, isCodeBigEndian);
  const thumb = thumbVariable(grammar);
  return ({ address, length, flow, target, isConditional }, context) => {
    if (flow === "jump" && length === 2 && thumb !== undefined && address % 4n === 0n) {
      reader.seek(address);
      if (reader.halfword(0) === BX_PC)
        return { length: 4, flow: "next", context: withVariable(context, thumb, 0) };
    }
    if (flow === "jump" && length === 2 && target === null) {
      reader.seek(address);
      if (jumpsToPopped(reader)) return { length, flow: "return", lift: (builder) => builder.return() };
    }
    if (flow === "call" && target !== null && !isConditional) {
      reader.seek(target);
      const via = registerCalled(reader);
      if (via !== null)
        return { length, flow, lift: (builder, register) => builder.call(builder.get(register(via))) };
    }
    const own = helpers.at(address);
    if (own !== undefined) return { length, flow: "return", lift: liftDivision(own, "return") };
    const isPlain = target !== null && flow !== "branch" && !isConditional;
    const called = isPlain ? helpers.at(target) : undefined;
    if (called === undefined) return null;
    const after = flow === "call" ? "next" : "return";
    return { length, flow: after, lift: liftDivision(called, after) };
  };
}

/** The first Thumb cannot pop into `pc` and change its mode, so it returns by `pop {rN}` and `bx rN`. */
function jumpsToPopped(reader: CodeReader): boolean {
  const jump = reader.halfword(0);
  const pop = reader.halfword((reader.halfword(-2) & 0xff80) === ADD_TO_SP ? -4 : -2);
  return (jump & 0xffc7) === BX && pop === (POP | (1 << ((jump >> 3) & 7)));
}

/** Nor can it call through a register, so it calls a `bx rN`. Filler tells that from the start of ARM code. */
function registerCalled(reader: CodeReader): string | null {
  const [jump, next] = [reader.halfword(0), reader.halfword(2)];
  const isAlone = next === NO_CODE || next === NOP || next === 0 || (next & 0xff87) === BX;
  const number = (jump >> 3) & 15;
  return (jump & 0xff87) === BX && isAlone && number <= 12 ? `r${number}` : null;
}
