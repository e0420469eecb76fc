/** Opens a binary for checking. */
import { Annotator } from "../decompiler/annotate.js";
import type { Engine } from "../decompiler/engine.js";
import type { OpenSettings } from "../decompiler/open.js";
import { DEFAULT_OPTIONS } from "../decompiler/options.js";
import { conventionName } from "../decompiler/program.js";
import { checkOpening } from "../decompiler/request.js";
import { importTarget } from "../targets/choose.js";

export async function openEngine(
  bytes: Uint8Array,
  { runtimeDataDir, ...opening }: OpenSettings,
): Promise<Engine> {
  const { binary, options, annotations } = checkOpening(bytes, opening, DEFAULT_OPTIONS);
  const { image, target } = binary.attach(await importTarget(binary, runtimeDataDir));
  const engineOptions = { ...options, defaultConvention: conventionName(target, options) };
  return new Annotator(image, target, engineOptions).createEngine(annotations, engineOptions).engine;
}
