/** Turns what the engine gives or throws into results, and holds them to the payload limit. */

import { nextAddress } from "../analysis/flow/explore.js";
import type { Warning } from "../analysis/state/context.js";
import { type Preamble, PreambleWriter } from "../emit/preamble.js";
import type { Image } from "../loader/image.js";
import { DecompileFailedError } from "../support/errors.js";
import { type Address, hex } from "../support/integers.js";
import type { Target } from "../targets/target.js";
import type { Engine } from "./engine.js";
import type { DecompiledFunction, StandaloneUnit } from "./engine-types.js";
import { enrich } from "./enriched.js";
import type { Enriched } from "./enriched-types.js";
import { errorItem } from "./failures.js";
import { functionInfo } from "./function-info.js";
import { publish } from "./plain-data.js";
import type {
  DecompileFailure,
  DecompileSuccess,
  ResultMetadata,
  StandaloneResult,
  WarningItem,
} from "./result-types.js";
import { VERSION } from "./version.js";

export interface ResultSource {
  readonly image: Image;
  readonly target: Target;
  readonly engine: Engine;
  readonly maxPayloadMegabytes: number;
}

const MEGABYTE = 1 << 20;
/** What one token, instruction, block, operation or varnode counts as. */
const ITEM_BYTES = 64;

/** As much of a result as printing it takes. */
export type PrintedResult =
  | DecompileFailure
  | (Pick<DecompileSuccess, "name" | "address" | "cCode" | "tokens" | "error"> & {
      readonly preamble?: Preamble;
    });

function checkPayload({ maxPayloadMegabytes }: ResultSource, payload: number): void {
  if (payload <= maxPayloadMegabytes * MEGABYTE) return;
  throw new DecompileFailedError(
    `the result, of ${payload} bytes, exceeds the payload limit of ${maxPayloadMegabytes} megabytes`,
  );
}

export function printedResult(source: ResultSource, address: Address): PrintedResult {
  try {
    const decompiled = source.engine.decompile(address);
    checkPayload(source, payloadBytes(decompiled, null));
    return {
      name: decompiled.name,
      address,
      cCode: decompiled.text,
      tokens: decompiled.tokens,
      preamble: decompiled.preamble,
      error: null,
    };
  } catch (error) {
    return failureResult(source, address, error);
  }
}

/** Throws what the engine throws, and a `DecompileFailedError` past the payload limit. */
export function successResult(source: ResultSource, address: Address, isEnriched: boolean): DecompileSuccess {
  const { image, target, engine } = source;
  const decompiled = engine.decompile(address);
  const enriched = isEnriched ? enrich(decompiled, engine.lifter, target) : null;
  checkPayload(source, payloadBytes(decompiled, enriched));
  return publish({
    name: decompiled.name,
    address,
    cCode: decompiled.text,
    declarations: new PreambleWriter().add(decompiled.preamble).take(),
    functionInfo: functionInfo(decompiled, engine),
    warnings: [...inputWarnings(decompiled, image), ...decompiled.warnings.map(analysisWarning)],
    error: null,
    metadata: metadataOf(target),
    tokens: decompiled.tokens,
    enriched,
  });
}

export function failureResult(
  { target, engine }: ResultSource,
  address: Address,
  error: unknown,
): DecompileFailure {
  return publish({
    name: engine.nameOf(address),
    address,
    cCode: null,
    declarations: null,
    functionInfo: null,
    warnings: [],
    error: errorItem(error),
    metadata: metadataOf(target),
    tokens: [],
    enriched: null,
  });
}

export function standaloneResult({ text, failures, warnings }: StandaloneUnit): StandaloneResult {
  return publish({
    cCode: text,
    failures,
    warnings: warnings.map(analysisWarning),
  });
}

function metadataOf({ languageId, compilerSpec }: Target): ResultMetadata {
  return { decompilerVersion: VERSION, languageId, compilerSpec };
}

function payloadBytes({ text, tokens }: DecompiledFunction, enriched: Enriched | null): number {
  const { instructions, blocks, pcode } = enriched ?? {};
  const lists = [tokens, instructions, blocks, pcode?.pcodeOps, pcode?.varnodes];
  return lists.reduce((total, list) => total + (list?.length ?? 0) * ITEM_BYTES, text.length);
}

function analysisWarning({ code, message }: Warning): WarningItem {
  return { phase: "analyze", code, message };
}

function inputWarnings(decompiled: DecompiledFunction, image: Image): WarningItem[] {
  const { address } = decompiled;
  const warnings: WarningItem[] = [];
  const segment = image.segmentAt(address);
  if (segment !== null && segment.role !== "code") {
    const message = `${hex(address)} lies in ${segment.name}, which the file does not mark as code`;
    warnings.push({ phase: "init", code: "not_code", message });
  }
  if (image.contents.format !== "raw") return warnings;
  for (const instruction of decompiled.flow.instructions.values()) {
    if (image.segmentAt(nextAddress(instruction) - 1n) !== null) continue;
    const message = `the image ends within the instruction at ${hex(instruction.address)}, so padding completes it`;
    warnings.push({ phase: "init", code: "tail_padding", message });
  }
  return warnings;
}
