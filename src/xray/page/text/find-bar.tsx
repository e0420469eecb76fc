/** Finding text in a code view. */
import type { JSX, RefObject } from "preact";
import { IconButton } from "../widgets/icon.js";
import type { Line } from "./lines.js";

export interface Position {
  readonly row: number;
  /** From zero. */
  readonly column: number;
}

export function isBefore(a: Position, b: Position): boolean {
  return a.row < b.row || (a.row === b.row && a.column < b.column);
}

/** The nearest of `positions` in one direction, going round at the ends. */
export function nextPosition(
  positions: readonly Position[],
  from: Position,
  step: number,
): Position | undefined {
  return step > 0
    ? (positions.find((position) => isBefore(from, position)) ?? positions[0])
    : (positions.findLast((position) => isBefore(position, from)) ?? positions.at(-1));
}

/** Case is ignored. */
export function columnsOf({ text }: Line, query: string): number[] {
  if (query === "") return [];
  const pattern = new RegExp(query.replace(/[^\w\s]/g, "\\$&"), "gi");
  return Array.from(text.matchAll(pattern), ({ index }) => index);
}

interface Props {
  readonly field: RefObject<HTMLInputElement | null>;
  readonly query: string;
  /** The index of the match under the cursor, or -1. */
  readonly current: number;
  readonly count: number;
  onQuery(query: string): void;
  onStep(step: number): void;
  onClose(): void;
}

export function FindBar({ field, query, current, count, onQuery, onStep, onClose }: Props): JSX.Element {
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === "Enter") onStep(event.shiftKey ? -1 : 1);
    else if (event.key === "Escape") onClose();
    else return;
    event.preventDefault();
  };
  return (
    <div class="bar find">
      <input
        ref={field}
        aria-label="Text to find"
        placeholder="Find"
        spellcheck={false}
        value={query}
        onInput={({ currentTarget }) => onQuery(currentTarget.value)}
        onKeyDown={onKeyDown}
      />
      <output>{current < 0 ? `${count} found` : `${current + 1} of ${count}`}</output>
      <IconButton icon="up" label="Previous match" onClick={() => onStep(-1)} />
      <IconButton icon="down" label="Next match" onClick={() => onStep(1)} />
      <IconButton icon="close" label="Stop finding" onClick={onClose} />
    </div>
  );
}
