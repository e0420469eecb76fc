/** Gathers the processor files that a language needs, by noting which are read while it is set up. */
import { findProcessorFiles } from "../../host/runtime-data.js";
import { importBuiltInLanguage } from "../../targets/built-in.js";
import type { Loaded } from "../shared/load.js";
import type { ProcessorBundle } from "../shared/session.js";

/** Undefined for a built-in language. */
export async function bundleProcessorFiles(
  { image, target }: Loaded,
  runtimeDataDir: string | undefined,
): Promise<ProcessorBundle | undefined> {
  if ((await importBuiltInLanguage(target.languageId)) !== undefined) return undefined;
  const files = findProcessorFiles(runtimeDataDir);
  if (files === null) return undefined;
  const contents: Record<string, string> = {};
  const read = (path: string): Uint8Array => {
    const bytes = files.read(path);
    contents[path] = Buffer.from(bytes).toString("base64");
    return bytes;
  };
  const { SleighLanguages } = await import("../../targets/sleigh/index.js");
  const language = new SleighLanguages({ ...files, read }).find(target.languageId);
  language?.createTarget(target.compilerSpec).createLifter(image);
  return { location: files.location, definitions: files.definitions, contents };
}
