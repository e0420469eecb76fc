/** Prepares a binary for workers, and judges how many threads it is worth. */
import { randomUUID } from "node:crypto";
import { availableParallelism, totalmem } from "node:os";
import type { OpenSettings } from "../decompiler/open.js";
import type { Subject } from "./executor.js";

/** What a thread needs at most, roughly: each holds its own analysis of the program. */
const THREAD_BYTES = { fixed: 256 << 20, perFileByte: 30 };

/** Threads read the one copy of the bytes. */
export function subjectOf(bytes: Uint8Array, settings: OpenSettings): Subject {
  const debugFile = settings.debugFile && shared(settings.debugFile);
  return { id: randomUUID(), bytes: shared(bytes), settings: { ...settings, debugFile, cache: undefined } };
}

export function shared(bytes: Uint8Array): Uint8Array {
  const copy = new Uint8Array(new SharedArrayBuffer(bytes.length));
  copy.set(bytes);
  return copy;
}

/** One for each core, as far as memory allows. */
export function defaultThreadCount(fileSize = 0): number {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  const affordable = Math.floor(memory / (THREAD_BYTES.fixed + THREAD_BYTES.perFileByte * fileSize));
  return Math.max(Math.min(availableParallelism(), affordable), 1);
}
