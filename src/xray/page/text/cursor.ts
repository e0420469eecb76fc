/** Positions in lines of spans, and where the selection and the arrow keys put the cursor. */
import { isSameSubject, type Pickable, type Subject } from "../state/selection.js";
import type { Position } from "./find-bar.js";
import type { Line, Span } from "./lines.js";

interface Stop {
  readonly span: Span;
  readonly index: number;
  readonly column: number;
}

/** The spans that can be picked. */
export function stopsOf(line: Line | undefined): Stop[] {
  const stops: Stop[] = [];
  let column = 0;
  for (const [index, span] of line?.spans.entries() ?? []) {
    if (span.kind !== "space") stops.push({ span, index, column });
    column += span.text.length;
  }
  return stops;
}

export function stopAt(lines: readonly Line[], { row, column }: Position): Stop | undefined {
  const stops = stopsOf(lines[row]);
  return stops.findLast((stop) => stop.column <= column) ?? stops[0];
}

export function usesOf(lines: readonly Line[], subject: Subject | undefined): Position[] {
  return lines.flatMap((line, row) =>
    stopsOf(line).flatMap(({ span, column }) =>
      isSameSubject(span.subject, subject) ? [{ row, column }] : [],
    ),
  );
}

/** A span with no instruction of its own, as in a declaration, stands for those of its uses or of its line. */
export function pickAt(lines: readonly Line[], position: Position): Pickable {
  const span: Pickable = stopAt(lines, position)?.span ?? { addresses: [] };
  if (span.addresses.length > 0) return span;
  if (span.subject?.kind !== "variable") return { ...span, addresses: lines[position.row].addresses };
  const addresses = usesOf(lines, span.subject).flatMap((use) => stopAt(lines, use)?.span.addresses ?? []);
  return { ...span, addresses: [...new Set(addresses)] };
}

/** An instruction may have left no trace in the text. The nearest one that has then shows where it was. */
export function positionOf(lines: readonly Line[], { addresses, subject }: Pickable): Position | null {
  const [wanted] = addresses;
  if (wanted === undefined) return null;
  let best: { row: number; address: bigint; distance: bigint } | null = null;
  for (const [row, line] of lines.entries()) {
    for (const address of line.addresses) {
      const distance = address < wanted ? (wanted - address) * 2n : address - wanted;
      if (best === null || distance < best.distance) best = { row, address, distance };
    }
  }
  if (best === null) return null;
  const { row, address } = best;
  const stops = stopsOf(lines[row]);
  const stop =
    stops.find(({ span }) => isSameSubject(span.subject, subject)) ??
    stops.find(({ span }) => span.addresses.includes(address));
  return { row, column: stop?.column ?? 0 };
}

export function sideways(lines: readonly Line[], from: Position, step: number): Position {
  const here = stopAt(lines, from)?.column ?? 0;
  const stops = stopsOf(lines[from.row]);
  const next = stops[stops.findIndex(({ column }) => column === here) + step];
  if (next !== undefined) return { row: from.row, column: next.column };
  const line = lines[from.row + step];
  return line === undefined ? from : { row: from.row + step, column: step > 0 ? 0 : line.text.length };
}
