/** Builds the binaries that the tests check C against. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type VerifyOptions, verify } from "../../src/verify/index.js";

export const HEADERS = ["ctype", "errno", "math", "stdarg", "stdio", "stdlib", "string"]
  .map((name) => `#include <${name}.h>\n`)
  .join("");
export const LIBRARY = ["gcc", "-O2", "-fPIC", "-shared"];

export function inFolder<T>(work: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), "defib-verify-test-"));
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function build(source: string, [compiler, ...flags]: readonly string[] = LIBRARY): Uint8Array {
  return inFolder((folder) => {
    // MinGW adds an extension to a name that has none.
    const output = join(folder, "binary.out");
    execFileSync(compiler, [...flags, "-w", "-x", "c", "-", "-o", output], { input: source });
    return readFileSync(output);
  });
}

/** Checks `candidate` against the function `f` that `source` compiles to. */
export async function check(source: string, candidate: string, options: VerifyOptions = {}) {
  const settings = { functions: ["f"], candidate: HEADERS + candidate, runs: 300, ...options };
  const [result] = await verify(build(HEADERS + source), settings);
  return result;
}
