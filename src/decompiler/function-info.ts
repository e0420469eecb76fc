/** The public description of a decompiled function. */

import { callSiteOf } from "../analysis/interface/signature.js";
import type { FunctionFlow } from "../analysis/state/flow.js";
import type { Value } from "../ir/function.js";
import { Op } from "../ir/ops.js";
import { type Address, compareBigInts } from "../support/integers.js";
import type { Target } from "../targets/target.js";
import type { Engine } from "./engine.js";
import type { DecompiledFunction, LocalVariable } from "./engine-types.js";
import { varnodeValues } from "./enriched.js";
import type {
  CallSiteInfo,
  Diagnostics,
  FunctionInfo,
  FunctionPrototype,
  JumpTableInfo,
  VariableInfo,
} from "./result-types.js";
import { locationInfo, storageInfo, typeInfo } from "./type-info.js";

export function functionInfo(decompiled: DecompiledFunction, engine: Engine): FunctionInfo {
  const { target } = engine.facts;
  const { name, address, flow, fn, locals } = decompiled;
  const values = fn.values();
  const diagnostics = diagnosticsOf(decompiled, values);
  return {
    name,
    entryAddress: address,
    size: [...flow.instructions.values()].reduce((total, { length }) => total + length, 0),
    isComplete: diagnostics.isComplete,
    prototype: prototypeOf(decompiled, target),
    localVariables: locals.map((local) => variableInfo(local, target)),
    callSites: callSitesOf(values, engine),
    jumpTables: jumpTablesOf(flow),
    diagnostics,
    varnodeCount: varnodeValues(values).size,
  };
}

function hasWarning({ warnings }: DecompiledFunction, wanted: string): boolean {
  return warnings.some(({ code }) => code === wanted);
}

function prototypeOf(decompiled: DecompiledFunction, target: Target): FunctionPrototype {
  const { type, convention, parameters, result } = decompiled.signature;
  return {
    callingConvention: convention.name,
    returnType: typeInfo(type.result),
    returnStorage: storageInfo(result, target),
    parameters: type.parameters.map((parameter, index) => ({
      index,
      name: decompiled.parameterNames[index],
      type: typeInfo(parameter.type),
      storage: storageInfo(parameters[index], target),
    })),
    isNoreturn: type.isNoReturn === true,
    isVariadic: type.isVariadic,
    hasThisPointer: convention.name === "__thiscall" && parameters.length > 0,
    hasInputErrors: hasWarning(decompiled, "unknown_input"),
    hasOutputErrors: type.result.kind !== "void" && result.length === 0,
  };
}

function variableInfo({ name, type, frameOffset }: LocalVariable, target: Target): VariableInfo {
  const storage =
    frameOffset === null
      ? null
      : locationInfo({ kind: "stack", offset: frameOffset, size: type.size }, target);
  return { name, type: typeInfo(type), storage };
}

/** Structuring may have copied a call, which is still one site. */
function callSitesOf(values: readonly Value[], engine: Engine): CallSiteInfo[] {
  const sites = new Map<Address, CallSiteInfo>();
  for (const call of values.filter(({ op }) => op === Op.CALL)) {
    const { callee } = callSiteOf(call);
    sites.set(call.origin, {
      instructionAddress: call.origin,
      targetAddress: callee?.address ?? null,
      targetName:
        callee && (engine.facts.image.symbolAt(callee.address)?.name ?? engine.nameOf(callee.address)),
    });
  }
  return [...sites.values()].sort((a, b) => compareBigInts(a.instructionAddress, b.instructionAddress));
}

function jumpTablesOf({ tables }: FunctionFlow): JumpTableInfo[] {
  return [...tables]
    .map(([switchAddress, targets]) => ({
      switchAddress,
      targetCount: targets.length,
      targetAddresses: [...targets],
    }))
    .sort((a, b) => compareBigInts(a.switchAddress, b.switchAddress));
}

/** The warnings which say that some of the code is in no output. */
const LOSSES = ["lost_code", "lost_handler"];

function diagnosticsOf(decompiled: DecompiledFunction, values: readonly Value[]): Diagnostics {
  const { flow } = decompiled;
  const halts = new Set(values.flatMap(({ detail }) => (detail?.kind === "halt" ? [detail.reason] : [])));
  halts.delete("unreachable");
  const hasUnimplemented = halts.has("unimplemented") || hasWarning(decompiled, "unimplemented");
  return {
    isComplete:
      halts.size === 0 &&
      !flow.isTruncated &&
      !hasUnimplemented &&
      !LOSSES.some((code) => hasWarning(decompiled, code)),
    hasUnreachableBlocks: decompiled.hasUnreachableBlocks,
    hasUnimplemented,
    hasBadData: halts.has("badData"),
    hasNoCode: flow.instructions.size === 0,
  };
}
