/** Which files of a corpus are done, and from what. A line is added after each output is in place. */
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { reasonOf } from "../host/files.js";
import { DecompileFailedError } from "../support/errors.js";
import { decodeText } from "../support/text.js";

const NAME = ".defib-journal.jsonl";
const FORMAT_VERSION = 1;

export interface JournalEntry {
  /** From the output folder. */
  readonly output: string;
  /** A digest of the input, the settings and defib's version. */
  readonly key: string;
  readonly functions: number;
  readonly failures: number;
}

export class Journal {
  private readonly path: string;
  private readonly entries = new Map<string, JournalEntry>();
  private endsMidLine = false;

  constructor(folder: string) {
    this.path = join(folder, NAME);
    const text = existsSync(this.path) ? decodeText(readFileSync(this.path)) : "";
    this.endsMidLine = text !== "" && !text.endsWith("\n");
    for (const line of text.split("\n")) {
      const entry = parsed(line);
      if (entry !== null) this.entries.set(entry.output, entry);
    }
  }

  get(output: string): JournalEntry | undefined {
    return this.entries.get(output);
  }

  add(entry: JournalEntry): void {
    const line = JSON.stringify({ version: FORMAT_VERSION, ...entry });
    try {
      appendFileSync(this.path, `${this.endsMidLine ? "\n" : ""}${line}\n`);
    } catch (cause) {
      throw new DecompileFailedError(`cannot write ${this.path}: ${reasonOf(cause)}`, { cause });
    }
    this.endsMidLine = false;
  }
}

/** A line that a kill cut short, or of another version, only means that its file is done again. */
function parsed(line: string): JournalEntry | null {
  try {
    const entry = JSON.parse(line);
    return entry.version === FORMAT_VERSION && Number.isInteger(entry.functions + entry.failures)
      ? entry
      : null;
  } catch {
    return null;
  }
}
