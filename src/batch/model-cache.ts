/** Keeps the models of programs on disk, so that a known program opens at once. */

import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import type { ProgramCache } from "../decompiler/request.js";
import { VERSION } from "../decompiler/version.js";
import { CacheFolder } from "../host/cache-folder.js";
import type { ModelStore, StoredPart } from "../program/store.js";

/** A smaller file is analysed in less time than it takes to look. */
const LEAST_FILE_BYTES = 24 << 10;

const NO_STORE: ModelStore = { read: () => undefined, write: () => {} };

export class ModelCache implements ProgramCache {
  readonly #folder: CacheFolder;

  /** By default it lies under `XDG_CACHE_HOME`, or the platform's usual folder. A folder that is of no use costs only time. */
  constructor(folder?: string) {
    this.#folder = new CacheFolder(folder);
  }

  /** @internal */
  storeFor(files: readonly Uint8Array[], reading: unknown): ModelStore {
    if (files[0].length < LEAST_FILE_BYTES) return NO_STORE;
    const contents = createHash("sha256").update(
      textOf([buildId(), reading, files.map(({ length }) => length)]),
    );
    for (const file of files) contents.update(file);
    const keyOf = (part: StoredPart, aspects: unknown): string =>
      contents
        .copy()
        .update(textOf([part, aspects]))
        .digest("hex");
    return {
      read: (part, aspects) => {
        const bytes = this.#folder.read(keyOf(part, aspects));
        return bytes === null ? undefined : orNothing(() => deserialize(bytes));
      },
      write: (part, aspects, value) =>
        orNothing(() => this.#folder.write(keyOf(part, aspects), serialize(value))),
    };
  }
}

/** Types that nest very deeply cannot be serialised. */
function orNothing<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

function textOf(data: unknown): string {
  return JSON.stringify(data, (_, value) => (typeof value === "bigint" ? `${value}n` : value));
}

/** The build writes a hash of the engine. A plain `tsc` does not, but it does write this file again. */
function buildId(): unknown {
  const stamp = orNothing(() => readFileSync(new URL("../build-id", import.meta.url), "utf8"));
  return [VERSION, process.versions.v8, stamp, statSync(new URL(import.meta.url)).mtimeMs];
}
