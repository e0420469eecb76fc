// Benchmarks measure the work itself, so no run of defib may find a model that an earlier one has left.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

let root;

/** The environment for one run, with an empty cache that is removed on exit. */
export function withFreshCache(environment = process.env) {
  if (root === undefined) {
    root = mkdtempSync(join(tmpdir(), "defib-bench-cache-"));
    process.on("exit", () => rmSync(root, { recursive: true, force: true }));
  }
  return { ...environment, XDG_CACHE_HOME: mkdtempSync(join(root, "run-")) };
}
