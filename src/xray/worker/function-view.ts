/** Everything that the panes show of one function. */
import type { Engine } from "../../decompiler/engine.js";
import { successResult } from "../../decompiler/result.js";
import { required } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import type { Code, FunctionView } from "../shared/views.js";
import { machineCode } from "./machine-code.js";
import { namedAt, namedTokens } from "./naming.js";

export interface ViewRequest {
  readonly entry: Address;
  readonly isDraft: boolean;
  readonly maxPayloadMegabytes: number;
}

/** A function that cannot be decompiled still has its instructions. */
export function functionView(engine: Engine, request: ViewRequest): FunctionView {
  const { entry, isDraft } = request;
  const view = { entry, isDraft, name: engine.nameOf(entry), ...machineCode(engine, entry) };
  try {
    const work = (): Code => codeOf(engine, request);
    return { ...view, code: isDraft ? engine.models.drafting(work) : work(), error: null };
  } catch (error) {
    return { ...view, code: null, error: error instanceof Error ? error.message : String(error) };
  }
}

function codeOf(engine: Engine, { entry, maxPayloadMegabytes }: ViewRequest): Code {
  const { image, target } = engine.facts;
  const result = successResult({ image, target, engine, maxPayloadMegabytes }, entry, true);
  const { cCode: text, tokens, functionInfo: info } = result;
  const { blocks, pcode } = required(result.enriched, "IR");
  const mentioned = new Set([
    entry,
    ...pcode.varnodes.flatMap(({ space, offset }) => (space === "ram" ? [offset] : [])),
    ...info.callSites.flatMap(({ targetAddress }) => targetAddress ?? []),
  ]);
  return {
    text,
    tokens,
    info,
    named: namedTokens(engine, tokens, [...mentioned]),
    addressNames: new Map(Array.from(mentioned, (address) => [address, namedAt(engine, address).name])),
    blocks,
    ops: pcode.pcodeOps,
    varnodes: pcode.varnodes,
  };
}
