/** Where the engine may keep what it has worked out about one binary, for later runs. */

/** It never throws, and may forget anything. Values are plain data. */
export interface ModelStore {
  /** `aspects` is all that the part depends on, besides the binary, its target and the engine. */
  read(part: StoredPart, aspects: unknown): unknown;
  write(part: StoredPart, aspects: unknown, value: unknown): void;
}

export type StoredPart = "index" | "analyses" | "model";

/** The same store, for parts that all depend on something more. */
export function storeWith(store: ModelStore, more: unknown): ModelStore {
  return {
    read: (part, aspects) => store.read(part, [more, aspects]),
    write: (part, aspects, value) => store.write(part, [more, aspects], value),
  };
}
