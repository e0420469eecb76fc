/**
 * Loads the x86 decoder on first use. `require` is synchronous, and far faster than `import` for this package.
 * The file is plain JavaScript so that one path serves both the build and the TypeScript sources.
 */
import { createRequire } from "node:module";

export function loadIced() {
  return createRequire(import.meta.url)("iced-x86");
}
