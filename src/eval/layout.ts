/** The names of the folders and files that the stages hand to each other. They are sailreval's. */
import { join } from "node:path";

export const COMPILED = "sailr_compiled";
export const DECOMPILED = "sailr_decompiled";
export const MEASURED = "sailr_measured";
/** Within a package's folder: the build log, and what was fetched and built. */
export const STATE = ".defib";

export const SOURCE = "source";

/** True for what the stages add to a package's folder. */
export function isStageOutput(name: string): boolean {
  return name.startsWith("sailr_") || name === STATE;
}

/** The files of one object. Plain data, so that it can be sent to a worker. */
export interface Unit {
  /** `results/<level>/<package>`. */
  readonly root: string;
  readonly base: string;
}

export function compiledFile({ root, base }: Unit, extension: string): string {
  return join(root, COMPILED, `${base}.${extension}`);
}

export function decompiledFile({ root, base }: Unit, extension: string): string {
  return join(root, DECOMPILED, `${base}.${extension}`);
}

export const OUTPUT_EXTENSIONS = ["c", "linemaps", "toml", "variables"] as const;

export function outputFile(
  { root, base }: Unit,
  decompiler: string,
  extension: (typeof OUTPUT_EXTENSIONS)[number],
): string {
  return join(root, DECOMPILED, `${decompiler}_${base}.${extension}`);
}

/** Holds the journals of one object, and a digest of the compiled files that they came from. */
export function journalFolder({ root, base }: Unit): string {
  return join(root, DECOMPILED, "cache", base);
}

export function journalFile(unit: Unit, decompiler: string): string {
  return join(journalFolder(unit), `${decompiler}.jsonl`);
}

export function measuredFile(measuredFolder: string, base: string): string {
  return join(measuredFolder, `${base}.toml`);
}

export function measuredCacheFile(measuredFolder: string, base: string): string {
  return join(measuredFolder, "cache", `${base}.toml`);
}
