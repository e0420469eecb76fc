/** File access for long runs: a write is whole or absent, and inputs are known by their contents. */
import { createHash, randomUUID } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { decodeText } from "../../support/text.js";

export function readText(path: string): string {
  return decodeText(readFileSync(path));
}

/** Leaves a file that already has these contents untouched. */
export function writeAtomically(path: string, contents: string | Uint8Array): void {
  const bytes = typeof contents === "string" ? Buffer.from(contents) : contents;
  if (isFile(path) && readFileSync(path).equals(bytes)) return;
  mkdirSync(dirname(path), { recursive: true });
  const partial = `${path}.${randomUUID()}.partial`;
  writeFileSync(partial, bytes);
  renameSync(partial, path);
}

export function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}

export function remove(path: string): void {
  rmSync(path, { recursive: true, force: true });
}

/** The sorted names in a folder; none if it is missing. */
export function namesIn(folder: string): string[] {
  return existsSync(folder) ? readdirSync(folder).sort() : [];
}

/** The names in a folder that end in `suffix`, without it. */
export function stemsIn(folder: string, suffix: string): string[] {
  const names = namesIn(folder).filter((name) => name.endsWith(suffix));
  return names.map((name) => name.slice(0, -suffix.length));
}

/** The files below a folder, shallow ones first. Links to folders are not followed. */
export function filesBelow(root: string, skips: (name: string) => boolean = () => false): string[] {
  const files: string[] = [];
  const folders = [root];
  for (const folder of folders) {
    const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    for (const entry of entries.filter(({ name }) => !skips(name))) {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) folders.push(path);
      else if (entry.isFile() || isFile(path)) files.push(path);
    }
  }
  return files;
}

export function digest(...parts: readonly (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest("hex").slice(0, 32);
}

/** A digest of the files' contents, in which a missing file differs from an empty one. */
export function digestFiles(paths: readonly string[]): string {
  return digest(...paths.map((path) => (isFile(path) ? digest(readFileSync(path)) : "absent")));
}

export async function withTemporaryFolder<T>(use: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "defib-eval-"));
  try {
    return await use(folder);
  } finally {
    remove(folder);
  }
}
