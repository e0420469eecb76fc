/** The metrics that come from aligning a decompiled function with its source, instruction by instruction. */
import type { FunctionOutline } from "../../source/cfg/outline.js";
import { gapBefore, withoutAttributes } from "../../source/cfg/tokens.js";

export interface AlignmentScores {
  /** The share of the source's instructions that have a partner. */
  readonly aligned: number;
  /** The share of its variables whose partner has the same name; null if it has none. */
  readonly variableNames: number | null;
}

export async function alignmentScores(
  decompiled: FunctionOutline,
  source: FunctionOutline,
): Promise<AlignmentScores> {
  const { align } = await import("../../align/index.js");
  // No decompiler can know how the source spelled a literal, a comparison or a cast.
  const { scores } = await align(textOf(decompiled), textOf(source), "c", { normalize: true });
  const { percentAligned, variableNames } = scores;
  return {
    aligned: percentAligned.reference / 100,
    variableNames: variableNames.total > 0 ? variableNames.correct / variableNames.total : null,
  };
}

function textOf({ header, body }: FunctionOutline): string {
  const tokens = withoutAttributes([...header, ...body]);
  return tokens.map(({ text }, index) => gapBefore(tokens, index) + text).join("");
}
