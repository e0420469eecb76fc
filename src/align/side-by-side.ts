/** An alignment in two columns, a group a row, with each instruction's source line. */
import type { SSAOperator } from "../source/ir/model.js";
import { printableLine } from "../support/printable.js";
import type { Alignment } from "./alignment.js";
import type { Scores } from "./scores.js";

export interface Terminal {
  readonly columns: number;
  readonly hasColour: boolean;
}

/** The marks are those of `diff --side-by-side`, so that the rows read the same without colour. */
const ALIGNED = { mark: "=", colour: 32 };
const CANDIDATE_ONLY = { mark: "<", colour: 31 };
const REFERENCE_ONLY = { mark: ">", colour: 33 };
const LEAST_WIDTH = 20;
const GUTTER = "  =  ".length;

export function sideBySide(alignment: Alignment, { columns, hasColour }: Terminal): string {
  const { candidateIr, referenceIr, groups } = alignment;
  const numberWidth = String(
    Math.max(candidateIr.node.range.end.line, referenceIr.node.range.end.line),
  ).length;
  const cellOf = (instruction: SSAOperator): string =>
    `${String(instruction.range.start.line).padStart(numberWidth)}  ${printableLine(`${instruction}`).trimEnd()}`;
  const headings = [`candidate: ${candidateIr.name}`, `reference: ${referenceIr.name}`];
  const room = Math.max(LEAST_WIDTH, Math.floor((columns - GUTTER) / 2));
  const widest = candidateIr.instructions.reduce((most, each) => Math.max(most, cellOf(each).length), 0);
  const width = Math.min(room, Math.max(widest, headings[0].length));
  const row = (left: string, mark: string, right: string): string =>
    `${clipped(left, width).padEnd(width)}  ${mark}  ${clipped(right, room)}`.trimEnd();

  const lines = [row(headings[0], " ", headings[1])];
  for (const { candidate, reference } of groups) {
    const unmatched = candidate.length === 0 ? REFERENCE_ONLY : CANDIDATE_ONLY;
    const { mark, colour } = candidate.length > 0 && reference.length > 0 ? ALIGNED : unmatched;
    const [left, right] = [candidate.map(cellOf), reference.map(cellOf)];
    for (let index = 0; index < Math.max(left.length, right.length); index++) {
      // Further members of a group hang below its first row.
      const line = row(left[index] ?? "", index === 0 ? mark : ":", right[index] ?? "");
      lines.push(hasColour ? `\x1b[${colour}m${line}\x1b[39m` : line);
    }
  }
  return [...lines, "", summaryOf(alignment.scores)].join("\n");
}

function clipped(text: string, width: number): string {
  return text.length <= width ? text : `${text.slice(0, width - 1)}…`;
}

function summaryOf({ perfectlyAligned, percentAligned, variableNames }: Scores): string {
  const [ours, theirs] = [percentAligned.candidate, percentAligned.reference].map(Math.floor);
  const shares = perfectlyAligned
    ? "Perfectly aligned"
    : `Aligned: ${ours}% of the candidate, ${theirs}% of the reference`;
  return `${shares}. Variable names: ${variableNames.correct} of ${variableNames.total}.`;
}
