/** Opens the binary that a command names, as its flags say. */

import { type OpenSettings, openProgram } from "../decompiler/open.js";
import type { DecompilerOptions } from "../decompiler/options.js";
import type { LoadedProgram } from "../decompiler/program.js";
import type { FunctionReference } from "../decompiler/program-types.js";
import type { ProgramCache } from "../decompiler/request.js";
import { readInput } from "../host/files.js";
import { UnknownFormatError } from "../loader/foreign-formats.js";
import { DefibError, InvalidArgumentError } from "../support/errors.js";
import { type AnnotationFlags, readAnnotations } from "./annotation-flags.js";
import type { BinaryFlags } from "./binary-flags.js";
import { tell } from "./messages.js";

export interface OpenedBinary {
  readonly bytes: Uint8Array;
  readonly settings: OpenSettings;
  readonly program: LoadedProgram;
}

export async function settingsOf(
  flags: BinaryFlags & AnnotationFlags,
  options?: DecompilerOptions,
): Promise<OpenSettings> {
  const { member, slice, languageId, compilerSpec, baseAddress, runtimeDataDir } = flags;
  const isRaw = baseAddress !== undefined;
  if (isRaw && languageId === undefined) {
    throw new InvalidArgumentError("raw bytes need --language-id; `defib targets` lists the ids");
  }
  const debugFile = flags.debugFile === undefined ? undefined : readInput(flags.debugFile);
  const functionAddress = isRaw ? flags.functionAddress : undefined;
  const target = { languageId, compilerSpec, runtimeDataDir };
  const annotations = await readAnnotations(flags);
  return { ...target, member, slice, debugFile, baseAddress, functionAddress, options, annotations };
}

/** Prints the loader's warnings. */
export async function openBinary(
  path: string,
  flags: BinaryFlags & AnnotationFlags,
  options?: DecompilerOptions,
  cache: ProgramCache | null = null,
): Promise<OpenedBinary> {
  const settings = await settingsOf(flags, options);
  const bytes = readInput(path);
  try {
    const program = await openProgram(bytes, { ...settings, cache });
    for (const { message } of program.warnings) tell(`warning: ${path}: ${message}`);
    return { bytes, settings, program };
  } catch (error) {
    throw blameFile(path, error);
  }
}

/** Puts the file's name into what opening it threw. */
export function blameFile(path: string, error: unknown): unknown {
  if (error instanceof UnknownFormatError)
    error.message += "; raw bytes need --language-id and --base-address";
  if (error instanceof DefibError) error.message = `${path}: ${error.message}`;
  return error;
}

/** Undefined where all functions are meant. */
export function chosenFunctions(
  flags: BinaryFlags & { readonly function?: readonly string[] },
): FunctionReference[] | undefined {
  const { function: names = [], functionAddress } = flags;
  const chosen = functionAddress === undefined ? [...names] : [functionAddress, ...names];
  return chosen.length > 0 ? chosen : undefined;
}
