/** Makes an object ready for the decompilers: a copy without debug data, and its line table apart. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ConfigurationError } from "../../support/errors.js";
import {
  compiledFile,
  decompiledFile,
  journalFolder,
  OUTPUT_EXTENSIONS,
  outputFile,
  type Unit,
} from "../layout.js";
import {
  digestFiles,
  isFile,
  readText,
  remove,
  stemsIn,
  withTemporaryFolder,
  writeAtomically,
} from "../run/files.js";
import { run } from "../run/process.js";
import { DebugData } from "./debug-data.js";
import { writeDebugLines } from "./line-maps.js";
import { isElf, isWindowsObject, readObjectInfo } from "./object-info.js";
import { readPdbLines } from "./pdb-lines.js";

function stampFile(unit: Unit): string {
  return join(journalFolder(unit), "compiled");
}

function compiledDigest(unit: Unit): string {
  return digestFiles([compiledFile(unit, "o"), compiledFile(unit, "i")]);
}

/** True if the object has been compiled anew, or removed, since it was last prepared. */
export function isStale(unit: Unit): boolean {
  return isFile(stampFile(unit)) && readText(stampFile(unit)) !== compiledDigest(unit);
}

/** Removes what defib derived from an object. The journals stay: each checks its own input. */
export function removeOutputs(unit: Unit): void {
  for (const decompiler of stemsIn(journalFolder(unit), ".jsonl"))
    for (const extension of OUTPUT_EXTENSIONS) remove(outputFile(unit, decompiler, extension));
  for (const extension of ["o", "toml", "dwarf.linemaps"]) remove(decompiledFile(unit, extension));
  remove(stampFile(unit));
}

export async function prepareObject(
  unit: Unit,
  compiler: readonly string[],
  env: NodeJS.ProcessEnv,
): Promise<void> {
  if (isStale(unit)) removeOutputs(unit);
  const [stripped, lineTable] = ["o", "dwarf.linemaps"].map((extension) => decompiledFile(unit, extension));
  if ([stampFile(unit), stripped, lineTable].every(isFile)) return;
  // An object that was put straight into sailr_decompiled is the only copy, and is used as it is.
  const object = compiledFile(unit, "o");
  if (!isFile(object)) return;
  const bytes = readFileSync(object);
  // MinGW writes DWARF, and other compilers for Windows CodeView.
  const dwarf = new DebugData(bytes).lines();
  const hasCodeView = dwarf.length === 0 && isWindowsObject(bytes);
  const rows = hasCodeView ? await readPdbLines(object, readObjectInfo(bytes).code, env) : dwarf;
  writeDebugLines(lineTable, rows, isWindowsObject(bytes));
  writeAtomically(stripped, await withoutDebugData(object, isElf(bytes), compiler, env));
  writeAtomically(stampFile(unit), compiledDigest(unit));
}

function withoutDebugData(
  object: string,
  isElfObject: boolean,
  compiler: readonly string[],
  env: NodeJS.ProcessEnv,
): Promise<Uint8Array> {
  return withTemporaryFolder(async (folder) => {
    const copy = join(folder, "stripped.o");
    const strips = async (program: string): Promise<boolean> =>
      (await run([program, "--strip-debug", object, copy], { env })).failure === null;
    const usual = isElfObject ? ["objcopy", "llvm-objcopy"] : ["llvm-objcopy", "objcopy"];
    for (const program of usual) if (await strips(program)) return readFileSync(copy);
    // A cross compiler knows the tool for its own objects.
    const own = (await run([...compiler, "-print-prog-name=objcopy"], { env })).stdout.toString().trim();
    if (own !== "" && (await strips(own))) return readFileSync(copy);
    throw new ConfigurationError("no objcopy could remove the debug data; install binutils or LLVM");
  });
}
