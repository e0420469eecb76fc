/** Sets a build's measurements aside, and deletes angr's output, to make room for another version of angr. */
import { existsSync, renameSync } from "node:fs";
import { join } from "node:path";
import { ConfigurationError } from "../../support/errors.js";
import { DECOMPILED, journalFile, MEASURED, OUTPUT_EXTENSIONS, outputFile } from "../layout.js";
import { remove, stemsIn } from "../run/files.js";
import type { Settings } from "../settings.js";
import { type Build, labelOf } from "../targets/target.js";

const DELETED = ["angr_sailr", "angr_phoenix", "angr_dream", "angr_comb"];

export function archive(build: Build, { onMessage }: Settings): void {
  const { root } = build;
  const measured = join(root, MEASURED);
  if (!existsSync(measured))
    throw new ConfigurationError(`there is no ${measured} to archive; first run --measure`);
  let seconds = Math.floor(Date.now() / 1000);
  while (existsSync(`${measured}_${seconds}`)) seconds++;
  renameSync(measured, `${measured}_${seconds}`);
  for (const base of stemsIn(join(root, DECOMPILED), ".o")) {
    for (const decompiler of DELETED) {
      remove(journalFile({ root, base }, decompiler));
      for (const extension of OUTPUT_EXTENSIONS) remove(outputFile({ root, base }, decompiler, extension));
    }
  }
  onMessage(`${labelOf(build)}: archived as ${MEASURED}_${seconds}`);
}
