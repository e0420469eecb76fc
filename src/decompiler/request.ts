/** What callers ask of a session, and its checks. */

import { checkAnnotations } from "../annotations/check.js";
import type { Annotations } from "../annotations/model.js";
import { loadImage } from "../loader/load.js";
import type { ModelStore } from "../program/store.js";
import { InvalidAddressError, InvalidArgumentError } from "../support/errors.js";
import { type Address, hex } from "../support/integers.js";
import { type Binary, loadedBinary, rawBinary } from "./binary.js";
import { type DecompilerOptions, type ResolvedOptions, withOptions } from "./options.js";
import {
  mustBe,
  optional,
  readAddress,
  readBytes,
  readCount,
  readFields,
  readFlag,
  readText,
} from "./validate.js";

export interface AnalysisBudget {
  /** Past it the result is partial: `isComplete` is false, and there is a warning. */
  readonly maxInstructions?: number;
}

export interface DecompileRequest {
  readonly memoryImage: Uint8Array;
  /** The address of the first byte. */
  readonly baseAddress: number | bigint;
  readonly functionAddress: number | bigint;
  readonly languageId: string;
  readonly compilerSpec?: string | null;
  /** A folder of Ghidra's processor files, in place of the session's. */
  readonly runtimeDataDir?: string | null;
  /** Takes the place of the option `maxInstructions`. */
  readonly analysisBudget?: AnalysisBudget | null;
  /** In bytes. It tells that a call which ends the function does not return. */
  readonly functionSizeHint?: number | null;
  /** Repeated to complete an instruction that the image cuts short. One zero by default; null for none. */
  readonly tailPadding?: Uint8Array | null;
  /** Adds the instructions and the IR to the result. */
  readonly enriched?: boolean;
  readonly options?: DecompilerOptions | null;
  /** What the user knows. Of several sets, a later one wins. */
  readonly annotations?: Annotations | readonly Annotations[] | null;
}

/** A `ModelCache`, from `defib/batch`. */
export interface ProgramCache {
  /** @internal */
  storeFor(files: readonly Uint8Array[], reading: unknown): ModelStore;
}

export interface OpenBinaryOptions {
  /** Keeps the model of the program for later runs. By default, nothing is read or written. */
  readonly cache?: ProgramCache | null;
  readonly options?: DecompilerOptions | null;
  /** What the user knows. Of several sets, a later one wins. */
  readonly annotations?: Annotations | readonly Annotations[] | null;
  /** One member of a static archive. Without it, all members are linked into one program. */
  readonly member?: string;
  /** The slice of a universal Mach-O file, such as `arm64`. */
  readonly slice?: string;
  /** Symbols and debug information that were split off the program. */
  readonly debugFile?: Uint8Array;
  /** These two override what the file says. Intel HEX, S-records and raw bytes need `languageId`. */
  readonly languageId?: string;
  readonly compilerSpec?: string;
  /** Takes the bytes as raw code at this address. */
  readonly baseAddress?: number | bigint;
  /** Where a function of the raw code starts. By default, at its first byte. */
  readonly functionAddress?: number | bigint;
}

export interface CheckedRequest {
  readonly binary: Binary;
  readonly functionAddress: Address;
  readonly runtimeDataDir: string | undefined;
  readonly enriched: boolean;
  readonly options: ResolvedOptions;
  readonly annotations: readonly Annotations[];
}

const REQUEST_FIELDS = [
  "memoryImage",
  "baseAddress",
  "functionAddress",
  "languageId",
  "compilerSpec",
  "runtimeDataDir",
  "analysisBudget",
  "functionSizeHint",
  "tailPadding",
  "enriched",
  "options",
  "annotations",
] as const satisfies readonly (keyof DecompileRequest)[];

const OPEN_FIELDS = [
  "cache",
  "options",
  "annotations",
  "member",
  "slice",
  "debugFile",
  "languageId",
  "compilerSpec",
  "baseAddress",
  "functionAddress",
] as const satisfies readonly (keyof OpenBinaryOptions)[];

export function checkRequest(request: unknown, sessionOptions: ResolvedOptions): CheckedRequest {
  const fields = readFields(request, "the request", REQUEST_FIELDS);
  const bytes = readBytes(fields.memoryImage, "memoryImage");
  if (bytes.length === 0) throw new InvalidArgumentError("memoryImage must not be empty");
  const baseAddress = readAddress(fields.baseAddress, "baseAddress");
  const functionAddress = readAddress(fields.functionAddress, "functionAddress");
  const budget = readFields(fields.analysisBudget ?? {}, "analysisBudget", ["maxInstructions"]);
  const maxInstructions = optional(readCount, budget.maxInstructions, "analysisBudget.maxInstructions");
  const checked = {
    binary: rawBinary({
      bytes,
      baseAddress,
      starts: [functionAddress],
      languageId: readText(fields.languageId, "languageId"),
      compilerSpec: optional(readText, fields.compilerSpec, "compilerSpec"),
      sizeHint: optional(readCount, fields.functionSizeHint, "functionSizeHint"),
      tailPadding:
        fields.tailPadding === null ? null : optional(readBytes, fields.tailPadding, "tailPadding"),
    }),
    functionAddress,
    runtimeDataDir: optional(readText, fields.runtimeDataDir, "runtimeDataDir"),
    enriched: optional(readFlag, fields.enriched, "enriched") ?? false,
    options: withOptions(withOptions(sessionOptions, fields.options), { maxInstructions }),
    annotations: checkAnnotations(fields.annotations),
  };
  requireInside(functionAddress, baseAddress, bytes);
  return checked;
}

function requireInside(functionAddress: Address, baseAddress: Address, bytes: Uint8Array): void {
  const last = baseAddress + BigInt(bytes.length - 1);
  if (functionAddress >= baseAddress && functionAddress <= last) return;
  throw new InvalidAddressError(
    `the function address ${hex(functionAddress)} lies outside the image, ${hex(baseAddress)} to ${hex(last)}`,
  );
}

export function checkOpening(
  file: unknown,
  settings: unknown,
  sessionOptions: ResolvedOptions,
): Pick<CheckedRequest, "binary" | "options" | "annotations"> & { readonly store: ModelStore | null } {
  const bytes = readBytes(file, "the file");
  const fields = readFields(settings ?? {}, "the options of openBinary", OPEN_FIELDS);
  const options = withOptions(sessionOptions, fields.options);
  const annotations = checkAnnotations(fields.annotations);
  const languageId = optional(readText, fields.languageId, "languageId");
  const compilerSpec = optional(readText, fields.compilerSpec, "compilerSpec");
  const baseAddress = optional(readAddress, fields.baseAddress, "baseAddress");
  const functionAddress = optional(readAddress, fields.functionAddress, "functionAddress");
  const parts = {
    member: optional(readText, fields.member, "member"),
    slice: optional(readText, fields.slice, "slice"),
    debugFile: optional(readBytes, fields.debugFile, "debugFile"),
  };
  const { debugFile, ...chosenPart } = parts;
  const reading = { ...chosenPart, languageId, compilerSpec, baseAddress, functionAddress };
  const store =
    optional(readCache, fields.cache, "cache")?.storeFor(debugFile ? [bytes, debugFile] : [bytes], reading) ??
    null;
  if (baseAddress === undefined) {
    if (functionAddress !== undefined) throw new InvalidArgumentError("functionAddress needs a baseAddress");
    const chosen = { languageId, compilerSpec };
    return {
      binary: loadedBinary(loadImage(bytes, { ...parts, ...chosen }), chosen),
      options,
      annotations,
      store,
    };
  }
  if (languageId === undefined) throw new InvalidArgumentError("raw bytes need a languageId");
  if (Object.values(parts).some((part) => part !== undefined)) {
    throw new InvalidArgumentError("raw bytes have no member, slice or debug file");
  }
  if (bytes.length === 0) throw new InvalidArgumentError("the file is empty");
  const start = functionAddress ?? baseAddress;
  requireInside(start, baseAddress, bytes);
  const binary = rawBinary({ bytes, baseAddress, starts: [start], languageId, compilerSpec });
  return { binary, options, annotations, store };
}

function readCache(value: unknown, name: string): ProgramCache {
  if (typeof (value as Partial<ProgramCache>).storeFor === "function") return value as ProgramCache;
  throw mustBe(name, "a ModelCache, from defib/batch", value);
}
