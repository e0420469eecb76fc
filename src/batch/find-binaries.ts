/** Lists the files of a corpus. */
import { type Dirent, readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { readStart, reasonOf } from "../host/files.js";
import { hasKnownFormat } from "../loader/load.js";

/** Enough for the headers that tell any format. */
const SNIFFED_BYTES = 1 << 16;

export interface Found {
  /** From the root, in an order that is the same everywhere. */
  readonly binaries: string[];
  /** How many files are no binaries. */
  others: number;
  /** What could not be read, and why. */
  readonly problems: string[];
}

/** Links to folders are not followed. `takesAll` is for raw bytes, which have no format to tell them by. */
export function findBinaries(root: string, excludedFolder: string, takesAll: boolean): Found {
  const found: Found = { binaries: [], others: 0, problems: [] };
  const realRoot = realpathSync(root);
  const excluded = realpathSync(excludedFolder);
  const folders = [""];
  for (const folder of folders) {
    for (const entry of entriesOf(join(root, folder), found)) {
      const path = join(folder, entry.name);
      if (!entry.isDirectory()) classify(root, path, takesAll, found);
      else if (join(realRoot, path) !== excluded) folders.push(path);
    }
  }
  return found;
}

function entriesOf(folder: string, { problems }: Found): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    problems.push(`cannot read ${folder}: ${reasonOf(error)}`);
    return [];
  }
}

function classify(root: string, path: string, takesAll: boolean, found: Found): void {
  const file = join(root, path);
  try {
    const status = statSync(file, { throwIfNoEntry: false });
    const hasBytes = status?.isFile() === true && status.size > 0;
    if (hasBytes && (takesAll || hasKnownFormat(readStart(file, SNIFFED_BYTES)))) found.binaries.push(path);
    else found.others++;
  } catch (error) {
    found.problems.push((error as Error).message);
  }
}
