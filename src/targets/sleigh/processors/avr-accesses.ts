/** Lifts a run of AVR's loads or stores, between neighbouring registers and neighbouring bytes, as one access. */
import type { CodeReader } from "../../code-reader.js";
import { type ByteAccess, byteAccess, readBytes, writeBytes } from "./avr-encodings.js";
import type { Idiom, Semantics } from "./processor.js";

/** Below this lie the registers of the processor and of its devices, where each access counts. */
const MEMORY_START = 0x100;

export function wideAccessAt(reader: CodeReader): Idiom | null {
  const run: ByteAccess[] = [];
  let length = 0;
  let moved = 0;
  let longest: Idiom | null = null;
  while (run.length < 4) {
    const access = byteAccess(reader, length);
    if (access === null || !canJoin(access, run[0] ?? access)) break;
    run.push({ ...access, offset: access.offset + moved });
    moved += access.step;
    length += access.length;
    const ordered = run.toSorted((a, b) => a.offset - b.offset);
    const distance = moved;
    if (isNumber(ordered))
      longest = { length, flow: "next", meaning: (machine) => transfer(machine, ordered, distance) };
  }
  return longest;
}

function canJoin({ isStore, pointer, register, offset }: ByteAccess, first: ByteAccess): boolean {
  if (isStore !== first.isStore || pointer !== first.pointer) return false;
  return pointer === null ? offset >= MEMORY_START : (register & ~1) !== pointer;
}

/** GCC keeps a number from an even register on, and stores a zero byte from `r1`. */
function isNumber(ordered: readonly ByteAccess[]): boolean {
  const [first] = ordered;
  const follows = (access: ByteAccess, index: number): boolean => access.offset === first.offset + index;
  if (ordered.length % 2 === 1 || !ordered.every(follows)) return false;
  if (first.isStore && ordered.length === 2 && ordered[1].register === 1) return true;
  return (
    first.register % 2 === 0 && ordered.every(({ register }, index) => register === first.register + index)
  );
}

function transfer(machine: Semantics, ordered: readonly ByteAccess[], moved: number): void {
  const { terms, dataSpace } = machine;
  const [{ isStore, pointer, offset }] = ordered;
  const registers = ordered.map(({ register }) => register);
  const base = pointer === null ? terms.constant(0, 2) : readBytes(machine, [pointer, pointer + 1]);
  const address = terms.add(base, offset);
  if (isStore) machine.storeThrough(dataSpace, address, readBytes(machine, registers));
  else writeBytes(machine, registers, machine.loadThrough(dataSpace, address, registers.length));
  if (pointer !== null && moved !== 0) writeBytes(machine, [pointer, pointer + 1], terms.add(base, moved));
}
