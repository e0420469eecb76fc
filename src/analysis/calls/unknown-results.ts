/** Gives each call to an unknown function the result that its caller turns out to read. */

import { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { inRegister, type RegisterLocation } from "../../ir/location.js";
import { Op } from "../../ir/ops.js";
import { callSiteOf, isFloatRegister, resultRegisters } from "../interface/signature.js";
import { storageSize } from "../interface/storage.js";
import type { Analysis } from "../state/context.js";
import { inOrderOfSignificance } from "./results.js";

export function bindUnknownResults(analysis: Analysis): boolean {
  const { fn } = analysis;
  const build = new ValueFactory(fn);
  let changed = false;
  for (const call of fn.values(Op.CALL)) {
    const reads = call.uses.filter(({ op }) => op === Op.CALL_RESULT);
    if (reads.length === 0) continue;
    const site = callSiteOf(call);
    const locations = inOrderOfSignificance(
      analysis,
      resultLocations(
        call,
        reads.map(({ detail }) => detail as RegisterLocation),
      ),
    );
    site.result = locations;
    call.size = storageSize(locations);
    for (const read of reads) {
      const position = locations.findIndex(
        ({ register }) => register === (read.detail as RegisterLocation).register,
      );
      const offset = storageSize(locations.slice(0, position));
      read.replaceWith(
        position < 0 ? build.undefined(read.size) : build.before(read).extract(call, offset, read.size),
      );
    }
    changed = true;
  }
  return changed;
}

function resultLocations(call: Value, reads: readonly RegisterLocation[]): RegisterLocation[] {
  const { convention } = callSiteOf(call);
  const { integerResults, floatResults, extendedResult } = convention;
  const isRead = (register: unknown): boolean => reads.some((read) => read.register === register);
  if (extendedResult !== undefined && isRead(extendedResult)) return [inRegister(extendedResult)];
  const registers = resultRegisters(convention).filter((register) => {
    const list = integerResults.includes(register) ? integerResults : floatResults;
    return isRead(register) || (list.includes(register) && list.slice(list.indexOf(register)).some(isRead));
  });
  const floats = registers.filter((register) => !integerResults.includes(register));
  const kept = convention.mixesResults || floats.length === 0 ? registers : floats;
  if (kept.length > 1) return kept.map((register) => inRegister(register));
  const least = isFloatRegister(convention, kept[0]) ? 4 : 1;
  return [
    inRegister(
      kept[0],
      Math.max(least, ...reads.filter(({ register }) => register === kept[0]).map(({ size }) => size)),
    ),
  ];
}
