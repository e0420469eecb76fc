/**
 * The outcomes of one decompiler on one object, a line of JSON each, appended as they come.
 * The first line holds a digest of the inputs; under another digest the journal starts empty.
 */
import { appendFileSync, readFileSync } from "node:fs";
import type { Outcome } from "../decompilers/decompiler.js";
import { isFile, writeAtomically } from "./files.js";

type Entry = Outcome & { readonly timeoutSeconds: number };

export class Journal {
  private readonly entries = new Map<string, Entry>();

  constructor(
    private readonly path: string,
    inputDigest: string,
  ) {
    const header = JSON.stringify({ input: inputDigest });
    // A kill may have cut the last line short.
    const [stored, ...lines] = isFile(path) ? readFileSync(path, "utf8").split("\n").slice(0, -1) : [];
    const intact = stored === header ? lines.filter((line) => this.load(line)) : [];
    writeAtomically(path, [header, ...intact, ""].join("\n"));
  }

  /** A failure is tried again once more time is allowed. */
  has(key: string, timeoutSeconds: number): boolean {
    const entry = this.entries.get(key);
    return entry !== undefined && !("error" in entry && entry.timeoutSeconds < timeoutSeconds);
  }

  get(key: string): Outcome | undefined {
    return this.entries.get(key);
  }

  add(outcome: Outcome, timeoutSeconds: number): void {
    const entry = { ...outcome, timeoutSeconds };
    this.entries.set(entry.key, entry);
    appendFileSync(this.path, `${JSON.stringify(entry)}\n`);
  }

  private load(line: string): boolean {
    try {
      const entry: Entry = JSON.parse(line);
      this.entries.set(entry.key, entry);
      return true;
    } catch {
      return false;
    }
  }
}
