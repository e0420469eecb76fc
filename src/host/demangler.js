/** Reads the demangler's WebAssembly. The file is plain JavaScript so that one path serves build and sources. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

export function readDemanglerWasm() {
  return readFileSync(createRequire(import.meta.url).resolve("gecko-profiler-demangle/index_bg.wasm"));
}
