/** ARM code that means more than its instructions say one by one. */
import type { Image } from "../../../loader/image.js";
import { CodeReader } from "../../code-reader.js";
import { withVariable } from "../decode/context.js";
import type { Grammar } from "../decode/grammar.js";
import { DivisionHelpers, liftDivision } from "./arm-division.js";
import { BX_PC, thumbVariable } from "./arm-modes.js";
import type { IdiomFinder } from "./processor.js";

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
    const own = helpers.at(address);
    if (own !== undefined) return { length, flow: "return", lift: liftDivision(own, "return") };
    const isPlain = target !== null && flow !== "branch" && !isConditional;
    const called = isPlain ? helpers.at(target) : undefined;
    if (called === undefined) return null;
    const after = flow === "call" ? "next" : "return";
    return { length, flow: after, lift: liftDivision(called, after) };
  };
}
