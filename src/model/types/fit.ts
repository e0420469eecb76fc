/** How well two layouts agree. Unification alone would melt all structs into one, so each merge is tested first. */

import { commonStep, scalarAt } from "../../analysis/inference/nodes.js";
import { sameType } from "../../types/compatible.js";
import { type CType, isRecord } from "../../types/model.js";
import { type Cell, fold, Layout, MAX_NEIGHBOURS } from "./layout.js";

export class Fit {
  /** Cells that both have, with contents of the same kind. */
  agreements = 0;
  conflicts = 0;

  /** One slip among many agreements is a union, or a wrong guess in one function. */
  get isTolerable(): boolean {
    return this.conflicts * TOLERANCE <= this.agreements;
  }
}

const TOLERANCE = 4;
/** More than any number of agreements makes up for. */
const DECISIVE = 1000;
const WIDEST_CELL = 16;

/** `part` is taken to lie `shift` bytes into `whole`. `depth` is how many pointers to follow. */
export function fitOf(whole: Layout, part: Layout, shift = 0, depth = 1): Fit {
  const fit = new Fit();
  if (whole === part) return fit;
  const stride = shift === 0 ? commonStep(whole.stride, part.stride) : 0;
  if (whole.isBlank || part.isBlank) {
    const other = whole.isBlank ? part : whole;
    if (stride !== other.stride && !canRepeat(other, stride)) fit.conflicts += DECISIVE;
    return fit;
  }
  if (shift === 0) compareKinds(whole, part, fit);
  if (fit.conflicts > 0 || whole.isCode) return fit;
  if ([whole, part].some((layout) => shift === 0 && stride !== layout.stride && !canRepeat(layout, stride)))
    fit.conflicts += DECISIVE;
  // Arrays of structs of one size are as good as several equal fields.
  if (stride > 0 && whole.stride === part.stride && whole.cellCount > 1 && part.cellCount > 1)
    fit.agreements += TOLERANCE;
  // Cells are looked up in the one that repeats, or else in the larger.
  const isSwapped = stride === 0 ? part.cellCount > whole.cellCount : whole.stride !== stride;
  const [walked, searched] = isSwapped ? [whole, part] : [part, whole];
  for (const cells of walked.cells.values()) {
    for (const cell of cells) {
      if (cell.size > 0)
        compareCell(cell, fold(cell.offset + (isSwapped ? -shift : shift), stride), searched, fit, depth);
    }
  }
  return fit;
}

/** Whether the cells of a layout still agree with each other, once their offsets are taken modulo a stride. */
export function canRepeat(layout: Layout, stride: number): boolean {
  if (layout.known !== null && isRecord(layout.known)) return stride % layout.known.size === 0;
  const folded = new Layout();
  folded.stride = stride;
  const fit = new Fit();
  for (const cell of layout.allCells()) {
    if (cell.size === 0) continue;
    compareCell(cell, fold(cell.offset, stride), folded, fit, 0);
    if (fit.conflicts > 0 || cell.offset > MAX_NEIGHBOURS * stride) return false;
    if (folded.holds(cell)) folded.cellAt(cell.offset, cell.size).learn(cell);
  }
  return true;
}

function compareKinds(a: Layout, b: Layout, fit: Fit): void {
  if (a.isCode !== b.isCode || (a.tag !== null && b.tag !== null && a.tag !== b.tag))
    fit.conflicts += DECISIVE;
  else if (a.known !== null && b.known !== null) compareKnown(a.known, b.known, fit);
  else if (a.known !== null) compareWithKnown(a.known, b, fit);
  else if (b.known !== null) compareWithKnown(b.known, a, fit);
}

function compareKnown(a: CType, b: CType, fit: Fit): void {
  const areAlike =
    isRecord(a) || isRecord(b)
      ? sameType(a, b)
      : a.size === b.size && (a.kind === "pointer") === (b.kind === "pointer");
  if (areAlike) fit.agreements += 2;
  else fit.conflicts += DECISIVE;
}

function compareWithKnown(known: CType, layout: Layout, fit: Fit): void {
  if (known.kind === "function") return;
  const isText = known.size === 1;
  if (!isRecord(known) && layout.tag !== null) fit.conflicts += DECISIVE;
  for (const cell of layout.allCells()) {
    if (cell.size === 0) continue;
    const isOutside =
      isRecord(known) && layout.stride === 0 && (cell.offset < 0 || cell.offset >= known.size);
    const scalar = isOutside ? null : scalarAt(known, cell.offset, cell.size);
    // A hash or a copy takes a string by words, as it steps through it.
    const isChunk = isText && cell.kind !== "pointer" && layout.stride > 0;
    if (scalar === null ? !isChunk : clash(cell.kind, kindOfType(scalar)))
      fit.conflicts += isText ? DECISIVE : 1;
    else if (scalar !== null) fit.agreements++;
  }
}

function kindOfType({ kind }: CType): Cell["kind"] {
  return kind === "pointer" || kind === "float" ? kind : "integer";
}

function clash(a: Cell["kind"], b: Cell["kind"]): boolean {
  return a !== b && a !== "open" && b !== "open";
}

function compareCell(cell: Cell, offset: number, layout: Layout, fit: Fit, depth: number): void {
  const twin = layout.cells.get(offset)?.find(({ size }) => size === cell.size);
  if (twin !== undefined) {
    if (differ(cell, twin, depth)) fit.conflicts++;
    else fit.agreements++;
    return;
  }
  if (!layout.holds({ offset, size: cell.size })) {
    // The cell would be lost. Only a copy of the first few elements of an array may be.
    if (cell.kind === "pointer" || cell.kind === "float" || cell.offset > 0) fit.conflicts += DECISIVE;
    return;
  }
  for (let start = offset - WIDEST_CELL + 1; start < offset + cell.size; start++) {
    for (const other of layout.cells.get(start) ?? []) {
      if (other.size === 0 || start + other.size <= offset || mayOverlap(cell, other)) continue;
      fit.conflicts++;
      return;
    }
  }
}

function differ(a: Cell, b: Cell, depth: number): boolean {
  if (a.isMixed || b.isMixed) return false;
  if (clash(a.kind, b.kind)) return true;
  return (
    depth > 0 &&
    a.target !== null &&
    b.target !== null &&
    !fitOf(a.target, b.target, 0, depth - 1).isTolerable
  );
}

/** Code copies or clears two fields with one store, and tests a flag through the byte that holds it. */
function mayOverlap(a: Cell, b: Cell): boolean {
  const [wide, narrow] = a.size > b.size ? [a, b] : [b, a];
  if (wide.size === narrow.size || wide.kind === "pointer" || wide.kind === "float") return false;
  return wide.size >= 8
    ? wide.kind === "open" || wide.offset === narrow.offset
    : narrow.size === 1 && wide.offset !== narrow.offset;
}
