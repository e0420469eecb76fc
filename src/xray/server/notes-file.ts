/** The one file that the viewer writes. It is read afresh each time, since an editor may have changed it. */
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { parseAnnotations } from "../../annotations/read.js";
import { AtomicFile, readInput } from "../../host/files.js";
import { decodeText } from "../../support/text.js";
import type { Revision } from "../shared/session.js";

export class NotesFile {
  readonly path: string;

  constructor(path: string) {
    this.path = resolve(path);
  }

  read(): string {
    return existsSync(this.path) ? decodeText(readInput(this.path)) : "";
  }

  /** Returns false, and writes nothing, if someone else has changed the file. */
  save({ base, text }: Revision): boolean {
    parseAnnotations(text, this.path);
    const current = this.read();
    if (current !== base) return current === text;
    const file = new AtomicFile(this.path);
    file.write(text);
    file.commit();
    return true;
  }
}
