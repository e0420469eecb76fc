/** The tables of functions that a C runtime for Windows runs before and after `main`. */
import type { Address } from "../../support/integers.js";
import type { ImageBuilder } from "../image-builder.js";
import { endOf } from "../memory.js";
import { type FunctionTable, priorityInName } from "../run-order.js";

const MINGW_CONSTRUCTORS: FunctionTable = { phase: "initializers", runsBackwards: true };
const MINGW_DESTRUCTORS: FunctionTable = { phase: "finalizers" };

/** For a section of an object. */
export function addSectionTable(builder: ImageBuilder, name: string, start: Address, size: number): void {
  const table = tableOf(name);
  if (table !== null) builder.addFunctionTable({ ...table, priority: priorityInName(name) }, start, size);
}

function tableOf(sectionName: string): FunctionTable | null {
  if (sectionName.startsWith(".ctors")) return MINGW_CONSTRUCTORS;
  if (sectionName.startsWith(".dtors")) return MINGW_DESTRUCTORS;
  if (/^\.CRT\$X[CIL]/.test(sectionName)) return { phase: "initializers" };
  return /^\.CRT\$X[PT]/.test(sectionName) ? { phase: "finalizers" } : null;
}

export function addMingwLists(builder: ImageBuilder): void {
  const named = (pattern: RegExp) => builder.symbols.find(({ name }) => pattern.test(name))?.address;
  const unnamed = listsAtEndOfCode(builder);
  const constructors = named(/^_+CTOR_LIST__$/) ?? unnamed?.constructors;
  const destructors = named(/^_+DTOR_LIST__$/) ?? unnamed?.destructors;
  if (destructors !== undefined)
    builder.addFunctionTable(MINGW_DESTRUCTORS, destructors, terminatedSize(builder, destructors));
  if (constructors === undefined) return;
  let size = terminatedSize(builder, constructors);
  // GCC's start-up files end the list with `register_frame_ctor`, which is no part of the program.
  if (unnamed !== null) {
    size -= builder.platform.pointerSize;
    builder.addFunctionStart(builder.readPointer(constructors + BigInt(size)) ?? 0n);
  }
  builder.addFunctionTable(MINGW_CONSTRUCTORS, constructors, size);
}

/** GNU ld ends `.text` with both lists, each of which is -1, pointers to functions, and 0. */
function listsAtEndOfCode(builder: ImageBuilder): { constructors: Address; destructors: Address } | null {
  const text = builder.memory.segments.find(({ name }) => name === ".text");
  const step = BigInt(builder.platform.pointerSize);
  const listEndingAt = (end: Address): Address | null => {
    if (builder.readPointer(end - step) !== 0n) return null;
    let place = end - 2n * step;
    while (builder.readPointer(place) && builder.isCode(builder.readPointer(place) ?? 0n)) place -= step;
    return builder.readPointer(place) === builder.wrap(-1n) ? place : null;
  };
  const destructors = text === undefined ? null : listEndingAt(endOf(text));
  const constructors = destructors === null ? null : listEndingAt(destructors);
  return constructors === null || destructors === null ? null : { constructors, destructors };
}

/** The bytes of a table of pointers that ends with zero. */
export function terminatedSize(builder: ImageBuilder, start: Address): number {
  let size = 0;
  while (builder.readPointer(start + BigInt(size))) size += builder.platform.pointerSize;
  return size;
}
