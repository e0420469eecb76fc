/** Copies what a pointer leads to at the moment of a call, without making any of the input. */
import type { Input } from "../inputs/input.js";
import { ByteState } from "../machine/pages.js";
import type { Trace, Word } from "../machine/trace.js";

type Source = Pick<Trace, "memory" | "heap" | "world">;

/** Without an `input`, bytes that the run has not set are unknown. */
export function wordsAt(
  { memory, heap, world }: Source,
  start: number,
  length: number,
  input?: Input,
): Word[] {
  const { bigEndian, dataModel } = world.target;
  const area = world.layout.areaOf(start);
  const isZeroed = area === "heap" && heap.blockNear(start)?.isZeroed === true;
  const byteAt = (place: number): number | undefined => {
    if (memory.pages.stateAt(place) !== ByteState.Unknown) return memory.byteAt(place);
    if (isZeroed) return 0;
    return area === "objects" ? input?.byteAt(place) : undefined;
  };
  const words: Word[] = [];
  for (let offset = 0; offset < length; offset += dataModel.pointerSize) {
    const size = Math.min(dataModel.pointerSize, length - offset);
    let [value, known] = [0n, 0n];
    for (let index = 0; index < size; index++) {
      const byte = byteAt(start + offset + index);
      if (byte === undefined) continue;
      const shift = BigInt((bigEndian ? size - 1 - index : index) * 8);
      value |= BigInt(byte) << shift;
      known |= 0xffn << shift;
    }
    words.push({ size, value, known });
  }
  return words;
}
