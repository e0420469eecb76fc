/** Puts back the `memset`, `memcpy` and `strcpy` that compilers write out as a run of wide stores. */

import { ValueFactory } from "../../ir/factory.js";
import { type Block, blockOf, type Value } from "../../ir/function.js";
import { COPY_MEMORY, FILL_MEMORY, intrinsic } from "../../ir/intrinsic.js";
import { Op } from "../../ir/ops.js";
import { distanceBetween } from "../pairing/halves.js";
import { hasEffect } from "../queries/dead-code.js";
import { splitOffset } from "../queries/outgoing.js";
import { equivalent, frameOffset } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";
import type { Frame, FrameObject } from "../state/frame.js";

/** Shorter runs read as well as assignments, and tell the types of fields. */
const MIN_BYTES = 32;
const MIN_TEXT = 4;
const TEXT = /^[\t\n\r\x20-\x7e]+\0*$/;
const MAX_STORES = 1024;

/** A store, at its distance from the first of its run. */
interface Piece {
  readonly store: Value;
  readonly start: number;
  readonly end: number;
  /** Its place in the run. */
  readonly order: number;
}

/** What the stores of a stretch have in common. */
type Contents = "constants" | "loads" | "oneByte";

const REPLACERS = [
  ["constants", replaceConstants],
  ["oneByte", replaceFill],
  ["loads", replaceCopy],
] as const;

function holds({ op, size }: Value, contents: Contents): boolean {
  if (contents === "oneByte") return size === 1 && op !== Op.CONSTANT;
  return op === (contents === "loads" ? Op.LOAD : Op.CONSTANT);
}

export function restoreMemoryCalls({ fn, frame }: Analysis): boolean {
  const build = new ValueFactory(fn);
  let changed = false;
  for (const block of new Set(fn.values(Op.STORE).map(blockOf))) {
    for (const [contents, replace] of REPLACERS) {
      for (const stretch of runsIn(block, contents).flatMap((run) => stretchesOf(run, contents, frame))) {
        if (!liesInOneVariable(stretch, frame) || !replace(stretch, build)) continue;
        for (const { store } of stretch) store.remove();
        changed = true;
      }
    }
  }
  return changed;
}

/** Stores from one base with no other access between them. Neighbouring globals are not known to be one object. */
function runsIn(block: Block, contents: Contents): Piece[][] {
  const runs: Piece[][] = [];
  let run: Piece[] = [];
  for (let value = block.first; value !== null; value = value.next) {
    const isCopied = contents === "loads" && value.uses.length === 1 && value.uses[0].op === Op.STORE;
    if (!hasEffect(value) && (value.op !== Op.LOAD || isCopied)) continue;
    const isPiece = value.op === Op.STORE && splitOffset(value.args[0]).base.op !== Op.ADDRESS;
    const start = isPiece && run.length > 0 ? distanceBetween(run[0].store.args[0], value.args[0]) : null;
    if (start === null || run.length >= MAX_STORES) run = [];
    if (!isPiece) continue;
    if (run.length === 0) runs.push(run);
    const offset = run.length === 0 ? 0 : (start ?? 0);
    run.push({ store: value, start: offset, end: offset + value.args[1].size, order: run.length });
  }
  return runs.filter(({ length }) => length > 1 || contents === "constants");
}

/** The gapless parts of a run that store only constants, or only what was loaded, and that no other store touches. */
function stretchesOf(run: readonly Piece[], contents: Contents, frame: Frame): Piece[][] {
  const stretches: Piece[][] = [];
  let end = Number.NEGATIVE_INFINITY;
  for (const piece of run.toSorted((a, b) => a.start - b.start)) {
    const last = stretches.at(-1);
    const isAlike = last?.at(-1)?.store.args[1].op === piece.store.args[1].op;
    const isNewVariable = frameOffset(piece.store.args[0]) === objectAt(piece.store.args[0], frame)?.start;
    if (piece.start < end || (piece.start === end && isAlike && !isNewVariable)) last?.push(piece);
    else stretches.push([piece]);
    end = Math.max(end, piece.end);
  }
  return stretches.filter((stretch) => stretch.every(({ store }) => holds(store.args[1], contents)));
}

function objectAt(address: Value, frame: Frame): FrameObject | null {
  const offset = frameOffset(address);
  return offset === null ? null : frame.objectFor(offset);
}

/** Objects that are neighbours in the frame are not so in C. That holds for the source of a copy too. */
function liesInOneVariable(stretch: readonly Piece[], frame: Frame): boolean {
  const stores = stretch.map(({ store }) => store);
  const loads = stores.map(({ args }) => args[1]).filter(({ op }) => op === Op.LOAD);
  return [stores, loads].every((accesses) => {
    const objects = new Set(accesses.map(({ args }) => objectAt(args[0], frame)));
    return objects.size <= 1 && ![...objects][0]?.isVolatile;
  });
}

function lengthOf(stretch: readonly Piece[]): number {
  return Math.max(...stretch.map(({ end }) => end)) - stretch[0].start;
}

/** Where the call goes: in the place of the last store, where every address is known. */
function atLastStore(stretch: readonly Piece[], build: ValueFactory): ValueFactory {
  return build.before(stretch.reduce((last, piece) => (piece.order > last.order ? piece : last)).store);
}

function replaceFill(stretch: readonly Piece[], build: ValueFactory): boolean {
  const [destination, byte] = stretch[0].store.args;
  if (lengthOf(stretch) < MIN_BYTES || !stretch.every(({ store }) => equivalent(store.args[1], byte)))
    return false;
  atLastStore(stretch, build).intrinsic(FILL_MEMORY, [
    destination,
    byte,
    build.constant(lengthOf(stretch), build.fn.pointerSize),
  ]);
  return true;
}

function replaceConstants(stretch: readonly Piece[], build: ValueFactory): boolean {
  const { bigEndian, pointerSize } = build.fn;
  const bytes = new Uint8Array(lengthOf(stretch));
  for (const { store, start, end } of stretch.toSorted((a, b) => a.order - b.order)) {
    for (let at = start; at < end; at++)
      bytes[at - stretch[0].start] = Number(
        (store.args[1].literal >> BigInt(8 * (bigEndian ? end - 1 - at : at - start))) & 0xffn,
      );
  }
  const [destination] = stretch[0].store.args;
  const length = build.constant(bytes.length, pointerSize);
  if (bytes.length >= MIN_BYTES && bytes.every((byte) => byte === bytes[0])) {
    atLastStore(stretch, build).intrinsic(FILL_MEMORY, [destination, build.constant(bytes[0], 1), length]);
    return true;
  }
  const contents = String.fromCharCode(...bytes);
  const text = contents.replace(/\0+$/, "");
  const isTerminated = text.length < contents.length;
  // A lone word that only happens to be printable is more likely a number, or a float.
  const isWordLike =
    text.length >= (isTerminated ? MIN_TEXT : 2 * MIN_TEXT + 1) && /[A-Za-z0-9]{3}/.test(text);
  if (!isWordLike || !TEXT.test(contents) || stretch.every(({ start, end }) => end - start === 1))
    return false;
  const name = text.length + 1 === contents.length ? "strcpy" : isTerminated ? "strncpy" : "memcpy";
  const operands = name === "strcpy" ? [destination] : [destination, length];
  const call = intrinsic({
    name: `__builtin_${name}`,
    operands: [name === "memcpy" ? "pointer" : "text", "unsigned"],
    result: "void",
    isPure: false,
    isBuiltin: true,
    text,
  });
  atLastStore(stretch, build).intrinsic(call, operands);
  return true;
}

/**
 * Where all is loaded before anything is stored, that is what `memmove` does. Otherwise the pieces must be vectors,
 * which compilers use only for blocks that they know to be apart.
 */
function replaceCopy(stretch: readonly Piece[], build: ValueFactory): boolean {
  const [destination, first] = stretch[0].store.args;
  const loads = new Set(stretch.map(({ store }) => store.args[1]));
  const isInStep = ({ store, start }: Piece): boolean => {
    const load = store.args[1];
    return (
      load.uses.length === 1 && distanceBetween(first.args[0], load.args[0]) === start - stretch[0].start
    );
  };
  if (lengthOf(stretch) < MIN_BYTES || !stretch.every(isInStep)) return false;
  const stores = new Set(stretch.map(({ store }) => store));
  const isVector = stretch.every(({ store }, index) => store.origin === stretch[index ^ 1]?.store.origin);
  const { position } = atLastStore(stretch, build);
  const count = loads.size;
  for (let value = position; loads.size > 0; value = value.previous) {
    const isInOrder = value !== null && stores.has(value) && (isVector || loads.size === count);
    if (value === null || (hasEffect(value) && !isInOrder)) return false;
    if (value.op === Op.LOAD && !loads.delete(value)) return false;
  }
  build.intrinsic(COPY_MEMORY, [
    destination,
    first.args[0],
    build.constant(lengthOf(stretch), build.fn.pointerSize),
  ]);
  return true;
}
