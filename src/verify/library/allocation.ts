/** `malloc` and its kin. Blocks have bounds, and the input decides which sizes cannot be had. */
import { toPlace } from "../machine/layout.js";
import { ByteState } from "../machine/pages.js";
import { Stop } from "../machine/stop.js";
import { type ModelCall, type Models, named } from "./model.js";

const MAX_SIZE = 1n << 24n;
const FAILURE_RATE = 0.03;

/** Failure goes by size and not by order, since a compiler may leave an allocation out. */
function allocate({ execution }: ModelCall, size: bigint, isZeroed = false, mayFail = true): bigint {
  const { heap, settings } = execution;
  if (size > MAX_SIZE || (mayFail && settings.input.flag(`allocating ${size} bytes fails`, FAILURE_RATE))) {
    if (!mayFail) throw new Stop("unsupported", "allocates too much memory");
    heap.refusals.push(size);
    return 0n;
  }
  return BigInt(heap.allocate(Number(size), isZeroed).start);
}

function release({ execution, memory, outside }: ModelCall, pointer: bigint): undefined {
  if (pointer === 0n) return;
  const place = toPlace(pointer);
  const { layout } = execution.side.world;
  const area = layout.areaOf(place);
  const block = area === "heap" ? execution.heap.blockNear(place) : null;
  if (area === "objects") {
    // The caller's own memory: that it is gone is behaviour, and what was last written to it is not.
    execution.settings.input.noteUse(place);
    outside.record("free", [
      { kind: "value", datum: { kind: "integer", size: outside.wordSize, value: pointer } },
    ]);
    memory.freedObjects.add(layout.objectAt(place));
    return;
  }
  if (block?.start !== place || block.isFreed)
    throw new Stop("faults", "frees what it has not allocated", place);
  block.isFreed = true;
  memory.pages.forget(place, place + block.size);
}

function reallocate(call: ModelCall, pointer: bigint, size: bigint): bigint {
  if (pointer === 0n) return allocate(call, size);
  if (size === 0n) return release(call, pointer) ?? 0n;
  const { execution, memory } = call;
  const from = toPlace(pointer);
  const old = execution.heap.blockNear(from);
  const fresh = allocate(call, size, old?.isZeroed === true && size <= old.size);
  if (fresh === 0n) return 0n;
  const kept = Math.min(Number(size), old?.size ?? Number.POSITIVE_INFINITY);
  if (old === null) {
    memory.handOver(toPlace(fresh), kept, false, () => from);
  } else {
    execution.spend(kept / 8);
    for (let index = 0; index < kept; index++) {
      const isSet = memory.pages.stateAt(from + index) !== ByteState.Unknown;
      if (isSet || old.isZeroed)
        memory.pages.put(toPlace(fresh) + index, isSet ? memory.byteAt(from + index) : 0, ByteState.Written);
    }
  }
  release(call, pointer);
  return fresh;
}

function duplicate(call: ModelCall, text: string): bigint {
  const copy = allocate(call, BigInt(text.length + 1));
  if (copy !== 0n) call.memory.putBytes(copy, `${text}\0`);
  return copy;
}

export const ALLOCATION: Models = {
  malloc: (call, [size]) => allocate(call, size),
  calloc: (call, [count, size]) => allocate(call, count * size, true),
  ...named("aligned_alloc memalign", (call, [, size]) => allocate(call, size)),
  ...named("_Znwm _Znam _Znwj _Znaj _Znwy _Znay", (call, [size]) => allocate(call, size, false, false)),
  ...named("free _ZdlPv _ZdaPv _ZdlPvm _ZdaPvm _ZdlPvj _ZdaPvj _ZdlPvy _ZdaPvy", (call, [pointer]) =>
    release(call, pointer),
  ),
  realloc: (call, [pointer, size]) => reallocate(call, pointer, size),
  reallocarray: (call, [pointer, count, size]) => reallocate(call, pointer, count * size),
  ...named("strdup __strdup _strdup", (call, [text]) => duplicate(call, call.memory.text(text))),
  ...named("strndup __strndup", (call, [text, limit]) =>
    duplicate(call, call.memory.text(text, Number(limit))),
  ),
};
