/** Where defib's own files are, and a fingerprint of its code for cache keys. */
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { digestFiles, filesBelow } from "./files.js";

const CODE_ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** `.js` once built; `.ts` when run from source. */
const CODE_EXTENSION = extname(fileURLToPath(import.meta.url));

/** A path below the package's `evaluation` folder. */
export function bundled(...parts: readonly string[]): string {
  return join(CODE_ROOT, "..", "evaluation", ...parts);
}

/** A version number would not do: a developer's build changes under the same one. */
export function codeFingerprint(includes: (relativePath: string) => boolean): string {
  const files = filesBelow(CODE_ROOT).filter((path) => path.endsWith(CODE_EXTENSION));
  return digestFiles(files.filter((path) => includes(path.slice(CODE_ROOT.length).replaceAll("\\", "/"))));
}
