/** Reads and checks what `defib xray` is to serve, so that a mistake is told here and not in the browser. */
import { basename } from "node:path";
import { parseAnnotations } from "../annotations/read.js";
import { Annotator } from "../decompiler/annotate.js";
import type { ResolvedOptions } from "../decompiler/options.js";
import { conventionName } from "../decompiler/program.js";
import { readInput } from "../host/files.js";
import { hex } from "../support/integers.js";
import { decodeText } from "../support/text.js";
import { NotesFile } from "../xray/server/notes-file.js";
import { bundleProcessorFiles } from "../xray/server/processor-bundle.js";
import type { ServedFile } from "../xray/server/server.js";
import { load } from "../xray/shared/load.js";
import type { NamedText, Reading } from "../xray/shared/session.js";
import type { AnnotationFlags } from "./annotation-flags.js";
import type { BinaryFlags } from "./binary-flags.js";
import { blameFile, settingsOf } from "./open-binary.js";

export async function readServedFile(
  path: string,
  flags: BinaryFlags & AnnotationFlags,
  options: ResolvedOptions,
): Promise<ServedFile> {
  const { annotations: paths = [], header = [], ...binaryFlags } = flags;
  const { debugFile, runtimeDataDir, member, slice, languageId, compilerSpec } =
    await settingsOf(binaryFlags);
  const [baseAddress, functionAddress] = [flags.baseAddress, flags.functionAddress].map((address) =>
    address === undefined ? undefined : hex(address),
  );
  const reading: Reading = {
    ...{ member, slice, languageId, compilerSpec, baseAddress, functionAddress },
    headers: header.map(readText),
    annotations: paths.slice(0, -1).map(readText),
  };
  const name = basename(path);
  const notes = new NotesFile(paths.at(-1) ?? `${name}.defib.toml`);
  const input = { bytes: readInput(path), debugFile, reading };
  const loaded = await load(input, runtimeDataDir).catch((error: unknown) => {
    throw blameFile(path, error);
  });
  conventionName(loaded.target, options);
  const text = notes.read();
  if (text !== "" || loaded.fixedSets.length > 0) {
    const sets = [...loaded.fixedSets, parseAnnotations(text, paths.at(-1) ?? notes.path)];
    new Annotator(loaded.image, loaded.target, options).check(sets);
  }
  const processorFiles = await bundleProcessorFiles(loaded, runtimeDataDir);
  return { ...input, name, notes, reading: { ...reading, processorFiles } };
}

function readText(path: string): NamedText {
  return { name: path, text: decodeText(readInput(path)) };
}
