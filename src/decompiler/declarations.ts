/** What one function's C needs before it in order to compile by itself: types, callees and globals, all only declared. */
import { callSiteOf, declaredType } from "../analysis/interface/signature.js";
import { DataLayout } from "../emit/data/layout.js";
import { Symbols } from "../emit/symbols.js";
import { type Prototype, unitParts } from "../emit/unit.js";
import { Op } from "../ir/ops.js";
import { required } from "../support/errors.js";
import type { Address } from "../support/integers.js";
import { declare } from "../types/print.js";
import type { Engine } from "./engine.js";

export function declarationsOf(engine: Engine, address: Address): string {
  const { facts, summaries } = engine;
  const analysed = summaries.analysed(address);
  const { fn, typing } = analysed.analysis;
  const layout = new DataLayout(facts, required(typing, "types").globals, "function");
  const symbols = new Symbols(facts, layout, null);
  // Writing the function is what collects its needs.
  engine.emit(analysed, symbols);

  const callees = new Map<Address, Prototype>();
  for (const call of fn.values(Op.CALL)) {
    const { callee } = callSiteOf(call);
    if (callee === null || callee.address === address) continue;
    const type = callee.signature === null ? null : declaredType(callee.signature);
    callees.set(callee.address, { address: callee.address, type, isDefined: false });
  }
  for (const { type } of layout.objects) symbols.needs.types.add(type);
  const declarations = layout.objects.map(({ type, name }) => `extern ${declare(type, name)};`);
  return unitParts(symbols, [...callees.values()], { declarations, definitions: [] }, []).header;
}
