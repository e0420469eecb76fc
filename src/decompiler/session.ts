/** A session keeps targets and processor files between calls. The one-shot functions open one for a call. */
/// <reference lib="esnext.disposable" preserve="true" />
import { InvalidArgumentError } from "../support/errors.js";
import { type LanguageCompiler, TargetRegistry } from "../targets/registry.js";
import { DEFAULT_OPTIONS, type DecompilerOptions, type ResolvedOptions, withOptions } from "./options.js";
import { LoadedProgram } from "./program.js";
import type { Program } from "./program-types.js";
import { checkOpening, checkRequest, type DecompileRequest, type OpenBinaryOptions } from "./request.js";
import type { DecompileResult } from "./result-types.js";
import { optional, readFields, readText } from "./validate.js";

export interface SessionOptions {
  /** A folder of Ghidra's processor files, for languages that are not built in. */
  readonly runtimeDataDir?: string | null;
  /** The options of every request and program, unless it gives its own. */
  readonly options?: DecompilerOptions | null;
}

export class DecompilerSession implements Disposable {
  readonly #options: ResolvedOptions;
  readonly #runtimeDataDir: string | undefined;
  /** By runtime data folder. Null once closed. */
  #registries: Map<string | undefined, TargetRegistry> | null = new Map();

  constructor(settings: SessionOptions = {}) {
    const fields = readFields(settings, "the session's settings", ["runtimeDataDir", "options"]);
    this.#options = withOptions(DEFAULT_OPTIONS, fields.options);
    this.#runtimeDataDir = optional(readText, fields.runtimeDataDir, "runtimeDataDir");
    // A folder that is of no use is reported now, and not at the first request that needs it.
    this.#registry();
  }

  get isClosed(): boolean {
    return this.#registries === null;
  }

  decompileFunction(request: DecompileRequest): DecompileResult {
    this.#open();
    const { binary, functionAddress, runtimeDataDir, enriched, ...settings } = checkRequest(
      request,
      this.#options,
    );
    const target = this.#registry(runtimeDataDir).target(binary);
    return new LoadedProgram(binary, target, settings).decompile(functionAddress, { enriched });
  }

  /** Detects the format and the target. The program shares `bytes`, so they must not change afterwards. */
  openBinary(bytes: Uint8Array, settings?: OpenBinaryOptions): Program {
    const registry = this.#registry();
    const { binary, ...checked } = checkOpening(bytes, settings, this.#options);
    return new LoadedProgram(binary, registry.target(binary), checked, () => this.#open());
  }

  listLanguageCompilers(): LanguageCompiler[] {
    return this.#registry().list();
  }

  /** Ends the session and its programs. Results stay valid, and closing again does nothing. */
  close(): void {
    this.#registries = null;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #open(): Map<string | undefined, TargetRegistry> {
    if (this.#registries === null) throw new InvalidArgumentError("the session is closed");
    return this.#registries;
  }

  #registry(runtimeDataDir: string | undefined = this.#runtimeDataDir): TargetRegistry {
    const registries = this.#open();
    const registry = registries.get(runtimeDataDir) ?? new TargetRegistry(runtimeDataDir);
    registries.set(runtimeDataDir, registry);
    return registry;
  }
}

export function decompileFunction(request: DecompileRequest): DecompileResult {
  return new DecompilerSession().decompileFunction(request);
}

export function listLanguageCompilers(runtimeDataDir?: string | null): LanguageCompiler[] {
  return new DecompilerSession({ runtimeDataDir }).listLanguageCompilers();
}
