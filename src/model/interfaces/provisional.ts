/**
 * Functions that call each other cannot all wait for their callees. They are analysed side by side, with
 * signatures from liveness alone, and one is analysed again only if it relied on something that did not hold.
 */

import {
  isFloatRegister,
  pairsFloats,
  type Signature,
  sameStorage,
  signatureFromType,
} from "../../analysis/interface/signature.js";
import type { Register, Storage } from "../../ir/location.js";
import type { Facts } from "../../program/facts.js";
import { type CType, type FunctionType, VOID } from "../../types/model.js";
import type { TrackedRegisters } from "./tracked-registers.js";
import type { RegisterUsage } from "./usage.js";

/** Null where registers do not tell all: some arguments may be on the stack, or their number varies. */
export function provisionalSignature(
  { target, types }: Facts,
  tracked: TrackedRegisters,
  usage: RegisterUsage,
): Signature | null {
  const { convention } = tracked;
  const taken = tracked.withEarlier(usage.takes[0] | usage.forwards | usage.passed);
  const isFull = (taken & tracked.integerArguments) === tracked.integerArguments;
  const hasFloats = (taken & ~tracked.integerArguments) !== 0;
  if (
    usage.isVariadic ||
    isFull ||
    (hasFloats && (convention.allocation !== "independent" || pairsFloats(convention)))
  )
    return null;

  const typeIn = (register: Register, width: number): CType => {
    const size = width || register.size;
    return isFloatRegister(convention, register) ? types.float(Math.max(size, 4)) : types.integer(size, true);
  };
  const upTo = (list: readonly Register[]): Register[] =>
    list.slice(0, list.findLastIndex((register) => taken & tracked.bitOf(register)) + 1);
  const parameters = [...upTo(convention.integerArguments), ...upTo(convention.floatArguments)].map(
    (register) => {
      const isForwarded = (usage.forwards & ~usage.takes[0] & tracked.bitOf(register)) !== 0;
      return { type: typeIn(register, isForwarded ? 0 : tracked.widthIn(usage.takes, register)) };
    },
  );

  const read = tracked.registersIn(usage.gives[0] & usage.sets);
  const [result] =
    read.length > 0
      ? read
      : tracked.registersIn(usage.mayGive & usage.sets & tracked.maskOf(convention.integerResults));
  if (read.length > 1 || (result !== undefined && result === convention.extendedResult)) return null;
  const resultType = result === undefined ? VOID : typeIn(result, resultWidth(result, usage, tracked));
  const type: FunctionType = { kind: "function", size: 0, parameters, result: resultType, isVariadic: false };
  const signature = signatureFromType(target, convention, type);
  return {
    ...signature,
    resultExtension: convention.signExtendsWords && resultType.size === 4 ? "sign" : "zero",
  };
}

function resultWidth(register: Register, usage: RegisterUsage, tracked: TrackedRegisters): number {
  const bit = tracked.bitOf(register);
  const written = usage.setsWide & bit ? register.size : Math.min(register.size, 4);
  return usage.gives[0] & bit ? Math.min(written, tracked.widthIn(usage.gives, register)) : written;
}

/**
 * Whether a call that was lifted for `assumed` is a right call of `actual`. C narrows an integer argument by
 * itself, and a result that the caller drops may be anything.
 */
export function servesFor(assumed: Signature, actual: Signature, isResultUsed: boolean): boolean {
  const isEnough = (given: Storage, index: number): boolean => {
    const [wanted, ...more] = actual.parameters[index];
    const isInteger = actual.type.parameters[index].type.kind !== "float" && wanted.kind === "register";
    const widened =
      isInteger && more.length === 0 && wanted.size < given[0].size
        ? [{ ...wanted, size: given[0].size }]
        : actual.parameters[index];
    return (
      sameStorage(given, widened) &&
      (assumed.type.parameters[index].type.kind === "float") ===
        (actual.type.parameters[index].type.kind === "float")
    );
  };
  const givesAlike =
    sameStorage(assumed.result, actual.result) &&
    assumed.resultExtension === actual.resultExtension &&
    (assumed.type.result.kind !== "bool" || actual.type.result.kind === "bool");
  // A register that was taken for junk may hold a result that the caller is meant to pass on.
  const missesResult = assumed.result.length < actual.result.length;
  return (
    assumed.convention === actual.convention &&
    assumed.poppedBytes === actual.poppedBytes &&
    assumed.type.isVariadic === actual.type.isVariadic &&
    (assumed.hiddenResult === undefined) === (actual.hiddenResult === undefined) &&
    assumed.parameters.length === actual.parameters.length &&
    assumed.parameters.every(isEnough) &&
    (isResultUsed ? givesAlike : !missesResult)
  );
}
