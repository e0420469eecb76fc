/** Opens a program as a session does, but imports only the code of its own target. */
import { importTarget } from "../targets/choose.js";
import { DEFAULT_OPTIONS } from "./options.js";
import { LoadedProgram } from "./program.js";
import { checkOpening, type OpenBinaryOptions } from "./request.js";

export interface OpenSettings extends OpenBinaryOptions {
  readonly runtimeDataDir?: string;
}

export async function openProgram(bytes: Uint8Array, settings: OpenSettings): Promise<LoadedProgram> {
  const { runtimeDataDir, ...opening } = settings;
  const { binary, ...checked } = checkOpening(bytes, opening, DEFAULT_OPTIONS);
  return new LoadedProgram(binary, await importTarget(binary, runtimeDataDir), checked);
}
