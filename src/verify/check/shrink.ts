/** Makes an input that shows a difference as small and plain as it can be. */
import { floatFromNumber } from "../../ir/float.js";
import { toSigned } from "../../support/integers.js";
import { type Cell, textCells, withValue } from "../inputs/cell.js";
import { textsIn } from "../inputs/mutate.js";

/** Gives the cells that the run read, if it still shows a difference. */
export type Trial = (cells: readonly Cell[]) => Cell[] | null;

const MAX_TRIALS = 600;

export function shrink(start: readonly Cell[], trial: Trial): readonly Cell[] {
  let cells = start;
  let trials = 0;
  const tryEach = (changes: readonly Cell[][]): boolean =>
    changes.some((change) => {
      const read = trials++ < MAX_TRIALS ? trial([...change, ...cells]) : null;
      if (read === null || read.length > cells.length) return false;
      cells = read;
      return true;
    });
  for (let hasShrunk = true; hasShrunk && trials < MAX_TRIALS; ) {
    hasShrunk = false;
    for (const { place } of textsIn(cells)) {
      while (tryEach(shorterTexts(cells, place))) hasShrunk = true;
    }
    for (const { key } of cells) {
      const cell = cells.find((item) => item.key === key);
      if (cell !== undefined && tryEach(plainerCells(cell).map((plainer) => [plainer]))) hasShrunk = true;
    }
  }
  return cells;
}

function shorterTexts(cells: readonly Cell[], place: number): Cell[][] {
  const text = textsIn(cells).find((span) => span.place === place)?.text ?? "";
  const half = text.length >> 1;
  const shorter = [
    "",
    text.slice(0, half),
    text.slice(half),
    ...[...text].map((_, at) => text.slice(0, at) + text.slice(at + 1)),
  ];
  return [...new Set(shorter)]
    .filter(({ length }) => length < text.length)
    .map((item) => textCells(place, item));
}

function plainerCells(cell: Cell): Cell[] {
  const { kind, size, value, isInitial } = cell;
  if (isInitial) return [];
  const initial = String(cell.site).startsWith("global")
    ? [{ ...cell, isInitial: true, pointee: undefined }]
    : [];
  if (value === 0n || kind === "buffer" || kind === "character") return initial;
  if (kind === "pointer" || kind === "flag")
    return [...initial, { ...withValue(cell, 0n), pointee: undefined }];
  if (kind === "float") {
    const plain = [0, 1, -1, 0.5].map((number) => floatFromNumber(number, size));
    return plain
      .slice(0, plain.includes(value) ? plain.indexOf(value) : undefined)
      .map((bits) => withValue(cell, bits));
  }
  const number = toSigned(value, size);
  const sign = number < 0n ? -1n : 1n;
  const smaller = new Set([0n, sign, 2n * sign, number / 256n, number / 2n, number - sign]);
  return [
    ...initial,
    ...[...smaller].filter((item) => item * sign < number * sign).map((item) => withValue(cell, item)),
  ];
}
