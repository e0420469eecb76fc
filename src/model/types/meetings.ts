/**
 * Decides which of the pointers that meet in a parameter, a result or a field point to the same type.
 *
 * Constraints across calls have a direction, as in Noonan et al., "Polymorphic Type Inference for Machine Code"
 * (2016). A callee that looks at fields imposes them on all its arguments. One that looks at nothing, such as
 * an allocator, is generic: its arguments stay apart, as if each call had fresh variables.
 */

import { sameType } from "../../types/compatible.js";
import { isNamedType } from "../../types/model.js";
import { fitOf } from "./fit.js";
import { Layout, type Slot } from "./layout.js";

export interface Meeting {
  /** The callee's side, or null in a field. */
  readonly formal: Slot | null;
  readonly actuals: readonly Slot[];
}

/** Evidence is used in this order, so that by the time of a doubtful merge, the layouts show where they differ. */
export const enum Stage {
  /** Calls to functions that look behind the pointer. */
  CALLS,
  FIELDS,
  /** Generic functions and fields, where all that they are given is alike. */
  GENERIC,
  /** What is left where layouts disagree: whatever fits. */
  LEFTOVERS,
}

/** Where more than this share of the layouts do not fit the rest, the meeting is one of several types. */
const MOST_MISFITS = 0.2;
/** So many equal cells are no coincidence. */
const CONVINCING_AGREEMENTS = 3;

/** Returns whether anything was merged. */
export function meet({ formal, actuals }: Meeting, stage: Stage): boolean {
  const lead = formal?.layout ?? null;
  if (formal !== null && lead === null) return false;
  const isUnion = formal === null && holdsNumbers(actuals);
  const layouts = distinctLayouts(actuals, lead).filter(({ isPointer }) => isPointer || !isUnion);
  if (layouts.length < (lead === null ? 2 : 1)) return false;
  if (lead?.isBlank) return stage >= Stage.GENERIC && meetGeneric(lead, layouts, actuals);

  const [first, ...others] = lead === null ? layouts : [lead, ...layouts];
  const fitting = thoseThatFit(first, others);
  const misfits = others.length - fitting.length;
  const telling = others.filter((layout) => !layout.isBlank).length;
  const isUniform = misfits <= MOST_MISFITS * (telling + 1);
  if (!isUniform && stage < Stage.LEFTOVERS) return mergeConvincing([first, ...others]);
  const chosen = isUniform
    ? fitting
    : fitting.filter((layout) => (layout.isBlank ? lead !== null : fitOf(first, layout).agreements > 0));
  for (const layout of chosen) Layout.merge(first.root, layout.root);
  return chosen.length > 0;
}

/** Those that tell something come first, and of those the commonest. */
function distinctLayouts(slots: readonly Slot[], except: Layout | null): Layout[] {
  const counts = new Map<Layout, number>();
  for (const { layout } of slots) {
    if (layout !== null && layout !== except) counts.set(layout, (counts.get(layout) ?? 0) + 1);
  }
  const ranked = [...counts].sort(
    ([a, first], [b, second]) =>
      Number(a.isBlank) - Number(b.isBlank) || second - first || b.weight - a.weight,
  );
  return ranked.map(([layout]) => layout);
}

/** A field that is a number in some functions and a pointer in others is a union, and its copies are neither. */
function holdsNumbers(members: readonly Slot[]): boolean {
  let [numbers, pointers] = [0, 0];
  for (const { kind } of members) {
    if (kind === "pointer") pointers++;
    else if (kind !== "open") numbers++;
  }
  return pointers > 0 && numbers > MOST_MISFITS * pointers;
}

/** Each must fit `first` together with all that came before it. */
function thoseThatFit(first: Layout, others: readonly Layout[]): Layout[] {
  if (others.length === 1 || others[1].isBlank)
    return others.filter((layout) => fitOf(first, layout).isTolerable);
  const trial = new Layout();
  trial.learn(first);
  return others.filter((layout) => {
    const fits = fitOf(trial, layout).isTolerable;
    if (fits) trial.learn(layout);
    return fits;
  });
}

const MAX_COMPARED = 24;

function mergeConvincing(layouts: readonly Layout[]): boolean {
  const groups: Layout[] = [];
  let isMerged = false;
  for (const layout of layouts) {
    if (layout.cellCount < CONVINCING_AGREEMENTS) continue;
    const group = groups.find((other) => isConvincing(other.root, layout.root));
    if (group !== undefined) isMerged = Layout.merge(group.root, layout.root) || isMerged;
    else if (groups.length < MAX_COMPARED) groups.push(layout);
  }
  return isMerged;
}

/** A generic parameter or result takes the type of what it is given, if that is always the same. */
function meetGeneric(lead: Layout, layouts: readonly Layout[], actuals: readonly Slot[]): boolean {
  const telling = layouts.filter((layout) => !layout.isBlank);
  const numbers = actuals.filter(({ kind }) => kind === "integer").length;
  const pointers = actuals.filter(({ layout }) => layout?.isPointer).length;
  if (pointers <= numbers) return false;
  const isNew = !lead.isPointer;
  lead.isPointer = true;
  const [first, ...others] = telling;
  const isSame = (layout: Layout): boolean => {
    const fit = fitOf(first, layout);
    return fit.conflicts === 0 && first.known !== null && layout.known !== null;
  };
  if (first === undefined) return isNew;
  if (!others.every(isSame)) return mergeConvincing(telling) || isNew;
  for (const layout of [...others, lead]) Layout.merge(first.root, layout.root);
  return true;
}

/** Spreads what is known of numbers, and names. */
export function shareScalars({ formal, actuals }: Meeting): void {
  const source = formal ?? actuals.find(({ known }) => known !== null && isNamedType(known));
  const known = source?.known ?? null;
  for (const actual of actuals) {
    if (formal !== null) actual.name ??= formal.name;
    if (known !== null && isNamedType(known) && known.size === actual.size && !actual.layout?.isPointer)
      actual.known ??= known;
  }
  if (formal === null || formal.known !== null || formal.layout?.isPointer) return;
  const given = actuals[0]?.known ?? null;
  const isAlways =
    given !== null &&
    actuals.every(
      (actual) =>
        actual.known !== null &&
        actual.known.alias === given.alias &&
        actual.known.constants === given.constants &&
        sameType(actual.known, given),
    );
  if (isAlways && isNamedType(given) && given.size === formal.size) formal.known = given;
}

/** So many layouts, of the largest, are tried as the twin of each other. */
const MAX_TWINS = 400;

/**
 * The functions that a library exports take its objects from callers that we cannot see, so those never meet.
 * Layouts are merged if they agree in most of their cells, and only one other layout does.
 */
export function mergeTwins(layouts: readonly Layout[]): boolean {
  const largest = layouts
    .filter(({ cellCount }) => cellCount > 1)
    .sort((a, b) => b.cellCount - a.cellCount)
    .slice(0, MAX_TWINS);
  const kept: Layout[] = [];
  for (const layout of largest) {
    const twins = kept.filter((other) => isConvincing(other.root, layout.root));
    if (twins.length === 1) Layout.merge(twins[0].root, layout.root);
    else kept.push(layout);
  }
  return kept.length < largest.length;
}

function isConvincing(a: Layout, b: Layout): boolean {
  const { conflicts, agreements } = fitOf(a, b);
  return (
    conflicts === 0 &&
    agreements >= CONVINCING_AGREEMENTS &&
    2 * agreements > Math.min(a.cellCount, b.cellCount)
  );
}
