/** The alignment of the C with pasted source, as marks on both texts. The output is the candidate. */
import { computed, signal } from "@preact/signals";
import type { AlignmentJson } from "../../../align/alignment.js";
import type { SourceRange } from "../../../source/text.js";
import type { Position } from "../text/find-bar.js";
import type { Mark } from "../text/lines.js";

type Side = "candidate" | "reference";

interface Piece extends Mark {
  readonly row: number;
  /** The index of its group of partners. */
  readonly group: number;
}

export const alignment = signal<AlignmentJson | null>(null);
/** The group that was picked last, and on which side. */
export const link = signal<{ readonly group: number; readonly side: Side } | null>(null);

/** An instruction's range holds those of its operands, and a branch's its whole body, so only the first line counts. */
function pieceOf({ start, end }: SourceRange, group: number, tone: string): Piece {
  const last = end.line === start.line ? end.column - 1 : Number.MAX_SAFE_INTEGER;
  return { row: start.line - 1, start: start.column - 1, end: last, tone, group };
}

/** By row. Where ranges nest, each column belongs to the innermost. */
function piecesOf(aligned: AlignmentJson | null, side: Side): Map<number, Piece[]> {
  if (aligned === null) return new Map();
  const all = aligned.groups.flatMap((members, group) => {
    const tone = members.candidate.length > 0 && members.reference.length > 0 ? "aligned" : "unaligned";
    const instructions = members[side].map((index) => aligned[side].instructions[index]);
    return instructions.filter(({ op }) => op !== "phi").map(({ range }) => pieceOf(range, group, tone));
  });
  const rows = new Map<number, Piece[]>();
  for (const piece of all.sort((a, b) => b.end - b.start - (a.end - a.start))) {
    const outer = (rows.get(piece.row) ?? []).flatMap((other) => [
      { ...other, end: Math.min(other.end, piece.start) },
      { ...other, start: Math.max(other.start, piece.end) },
    ]);
    rows.set(piece.row, [...outer.filter(({ start, end }) => start < end), piece]);
  }
  return rows;
}

const pieces = {
  candidate: computed(() => piecesOf(alignment.value, "candidate")),
  reference: computed(() => piecesOf(alignment.value, "reference")),
};

function marksOf(side: Side): Map<number, Mark[]> {
  const linked = (piece: Piece): Mark =>
    piece.group === link.value?.group ? { ...piece, tone: `${piece.tone} linked` } : piece;
  return new Map(Array.from(pieces[side].value, ([row, ofRow]) => [row, ofRow.map(linked)]));
}

function partnerOn(side: Side): Position | null {
  const picked = link.value;
  if (picked === null || picked.side === side) return null;
  const piece = [...pieces[side].value.values()].flat().find(({ group }) => group === picked.group);
  return piece === undefined ? null : { row: piece.row, column: piece.start };
}

export const outputMarks = computed(() => marksOf("candidate"));
export const sourceMarks = computed(() => marksOf("reference"));
export const partnerInOutput = computed(() => partnerOn("candidate"));
export const partnerInSource = computed(() => partnerOn("reference"));

export function linkAt(side: Side, { row, column }: Position): void {
  const piece = pieces[side].value.get(row)?.find(({ start, end }) => start <= column && column < end);
  link.value = piece === undefined ? null : { group: piece.group, side };
}
