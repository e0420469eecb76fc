/** How a function is called: its C type, and where the machine keeps each argument and the result. */

import type { CallDetail, Value } from "../../ir/function.js";
import { inRegister, type Register, type Storage } from "../../ir/location.js";
import { Op } from "../../ir/ops.js";
import type { Address } from "../../support/integers.js";
import { assignStorage, type ValueShape } from "../../targets/assign-storage.js";
import type { CallingConvention } from "../../targets/convention.js";
import type { Target } from "../../targets/target.js";
import type { LibraryFunction } from "../../types/library/index.js";
import {
  type CType,
  type FunctionType,
  isRecord,
  type RecordType,
  VOID,
  valueSizeOf,
} from "../../types/model.js";
import type { TypeSystem } from "../../types/type-system.js";
import type { Reach } from "./reach.js";

export interface Signature {
  readonly convention: CallingConvention;
  readonly type: FunctionType;
  readonly parameters: readonly Storage[];
  /** A struct that comes back in registers has one location for each field. */
  readonly result: Storage;
  readonly poppedBytes: number;
  /** The registers that a call may change; null for all that the convention allows. */
  readonly clobbered: readonly Register[] | null;
  /** What the function does with each parameter, if it is a pointer. */
  readonly reaches?: readonly Reach[];
  /** For each parameter, whether the function surely never reads it. */
  readonly ignores?: readonly boolean[];
  /** Whether it surely writes no memory that its caller can see. */
  readonly isReadOnly?: boolean;
  readonly usesFloatEnvironment?: boolean;
  /** Whether the rest of the result's register is zero, the sign, or nothing to rely on. */
  readonly resultExtension?: "zero" | "sign";
  /** A struct that C must return by value, since its address, the first parameter here, is passed like no other. */
  readonly hiddenResult?: RecordType;
  /** What is known beyond the type, such as which parameter is a format. */
  readonly traits?: Omit<LibraryFunction, "type">;
}

export interface MachineParameter {
  readonly shape: ValueShape;
  readonly storage: Storage;
  /** Null where the function never reads it. */
  readonly value: Value | null;
}

/** What the passes find out about how the function itself is called, before types are known. */
export interface MachineInterface {
  /** The result registers that hold at every return what they held at entry. */
  kept: readonly Register[];
  convention: CallingConvention;
  parameters: readonly MachineParameter[];
  result: Storage;
  resultExtension: "zero" | "sign";
  /** Whether the first parameter is the address for a struct, in the convention's own place for that. */
  takesResultAddress: boolean;
  /** For a variadic function, how much room its named parameters take. */
  variadic: {
    readonly integerRegisters: number;
    readonly floatRegisters: number;
    readonly stackEnd: number;
  } | null;
}

export interface Callee {
  readonly address: Address;
  readonly name: string;
  readonly isImport: boolean;
  /** Null where it is unknown, or not known yet. */
  readonly signature: Signature | null;
  readonly poppedBytes?: number;
}

/** The `detail` of a CALL, whose operands are the target and then the arguments. */
export interface CallSite extends CallDetail {
  readonly callee: Callee | null;
  readonly convention: CallingConvention;
  readonly isTail: boolean;
  /** The type of each argument, where a prototype or a format gives it. */
  argumentTypes: (CType | null)[];
  /** Which arguments are floats by their place, for those with no type. */
  isFloatArgument: boolean[];
  /** While not null, the operands end with these registers, and then the callee's stack pointer. */
  candidates: readonly Register[] | null;
  /** Where the result of a callee with no signature is, once that has been worked out. */
  result: Storage;
  /** The macro of the C library that the call stands for, since the rest of its code is gone. */
  macro?: StreamMacro;
}

export function callSiteOf(call: Value): CallSite {
  return call.detail as CallSite;
}

export function signatureOf(call: Value): Signature | null {
  return callSiteOf(call).callee?.signature ?? null;
}

/** The name of the function that `value` calls, if it is such a call. */
export function calledName(value: Value): string | null {
  return value.op === Op.CALL ? (callSiteOf(value).callee?.name ?? null) : null;
}

export function shapeOf(type: CType, pointerSize: number): ValueShape {
  if (type.kind === "vaList") return { kind: "integer", size: pointerSize };
  return { kind: type.kind === "float" ? "float" : "integer", size: valueSizeOf(type) };
}

/** Places a declared prototype by its convention. */
export function signatureFromType(
  target: Target,
  fallback: CallingConvention,
  type: FunctionType,
  traits?: Signature["traits"],
): Signature {
  const convention = target.conventions.find(({ name }) => name === type.convention) ?? fallback;
  const { pointerSize } = target.dataModel;
  const shapes = type.parameters.map((parameter) => shapeOf(parameter.type, pointerSize));
  if (isRecord(type.result)) return withRecordResult(target, convention, type, type.result, traits);
  const result = type.result.kind === "void" ? null : shapeOf(type.result, pointerSize);
  const placed = assignStorage(convention, target.dataModel, target.bigEndian, shapes, shapes.length, result);
  const poppedBytes = convention.calleePops && !type.isVariadic ? placed.stackBytes : 0;
  return {
    convention,
    type,
    parameters: placed.parameters,
    result: placed.result,
    poppedBytes,
    clobbered: null,
    traits,
  };
}

/** The same function as the machine sees it: a small struct is an integer, and a large one is written in place. */
function withRecordResult(
  target: Target,
  convention: CallingConvention,
  type: FunctionType,
  record: RecordType,
  traits: Signature["traits"],
): Signature {
  const { pointerSize, platform } = target.dataModel;
  const place = (changes: Partial<FunctionType>): Signature =>
    signatureFromType(target, convention, { ...type, ...changes }, traits);
  const largestInRegisters = platform === "windows" ? 8 : pointerSize === 8 ? 16 : 0;
  if (record.size <= largestInRegisters) {
    const [size, name] = record.size > 8 ? [16, "__int128"] : [8, "long long"];
    return place({ result: { kind: "integer", size, isSigned: true, name } });
  }
  const pointer: CType = { kind: "pointer", size: pointerSize, target: record };
  const parameters = [{ name: "result", type: pointer }, ...type.parameters];
  if (convention.resultAddressRegister !== undefined) {
    const rest = place({ result: VOID });
    const storages = [[inRegister(convention.resultAddressRegister)], ...rest.parameters];
    return { ...rest, type: { ...rest.type, parameters }, parameters: storages, hiddenResult: record };
  }
  if (!convention.popsResultAddress) return place({ result: pointer, parameters });
  return { ...place({ result: VOID, parameters }), poppedBytes: pointerSize, hiddenResult: record };
}

/** The type that C must declare, for a call to be made as the machine makes it. */
export function declaredType({ type, hiddenResult }: Signature): FunctionType {
  return hiddenResult === undefined
    ? type
    : { ...type, result: hiddenResult, parameters: type.parameters.slice(1) };
}

/** Every register that may carry a result. */
export function resultRegisters(convention: CallingConvention): Register[] {
  const { integerResults, floatResults, extendedResult, upperHalves } = convention;
  const upperHalf = upperHalves?.get(floatResults[0]);
  const registers = [...integerResults, ...floatResults, extendedResult, upperHalf];
  return registers.filter((register) => register !== undefined);
}

/** As a function's type has it: only one that is not the first of its target. */
export function conventionName(target: Target, convention: CallingConvention): string | undefined {
  return convention === target.conventions[0] ? undefined : convention.name;
}

/** Microsoft's convention for x86-64, where that is not the usual one. */
export function homeSpaceConvention(target: Target, usual: CallingConvention): CallingConvention | undefined {
  return usual.homeSpace === undefined ? target.conventions.find(({ homeSpace }) => homeSpace) : undefined;
}

/** Whether a `double` takes two float registers, as on ARM. */
export function pairsFloats({ floatArguments }: CallingConvention): boolean {
  return floatArguments[0]?.size === 4;
}

export function isFloatRegister(convention: CallingConvention, register: Register): boolean {
  return (
    convention.floatArguments.includes(register) ||
    convention.floatResults.includes(register) ||
    register === convention.extendedResult
  );
}

export function sameStorage(a: Storage, b: Storage): boolean {
  const isSame = (part: Storage[number], other: Storage[number]): boolean =>
    part.size === other.size &&
    (part.kind === "stack"
      ? other.kind === "stack" && part.offset === other.offset
      : other.kind === "register" && part.register === other.register);
  return a.length === b.length && a.every((part, index) => isSame(part, b[index]));
}

/** Whether a function is called, as far as the machine goes, just as `signature` says. */
export function keepsInterface(machine: MachineInterface, signature: Signature): boolean {
  return (
    machine.convention === signature.convention &&
    (machine.variadic !== null) === signature.type.isVariadic &&
    sameStorage(machine.result, signature.result) &&
    machine.parameters.length === signature.parameters.length &&
    machine.parameters.every(({ storage }, index) => sameStorage(storage, signature.parameters[index]))
  );
}

export interface StreamMacro {
  readonly name: "putc_unlocked" | "getc_unlocked";
  /** The word of a `FILE` that holds the place in the buffer. The next holds its end. */
  readonly cursorWord: number;
}

const scratchByConvention = new WeakMap<CallingConvention, readonly Register[]>();

/** The registers that the convention lets a callee change. */
export function scratchRegisters(target: Target, convention: CallingConvention): readonly Register[] {
  let scratch = scratchByConvention.get(convention);
  if (scratch === undefined) {
    const kept = new Set([
      target.stackPointer,
      ...convention.preserved,
      ...(target.entryConstants?.keys() ?? []),
    ]);
    scratch = target.registers.filter((register) => !kept.has(register) && !register.isRare);
    scratchByConvention.set(convention, scratch);
  }
  return scratch;
}

export function isFloatStorage(convention: CallingConvention, [location]: Storage): boolean {
  return location?.kind === "register" && isFloatRegister(convention, location.register);
}

/** What a declared function leaves in the rest of its result's register. */
export function extensionOf({ type: { result }, convention }: Signature): "zero" | "sign" {
  const isSignedWord = convention.signExtendsWords && result.size === 4 && result.kind !== "float";
  return isSignedWord || (result.kind === "integer" && result.isSigned && result.size < 4) ? "sign" : "zero";
}

/** The type less all that only decides how C prints: names, and what pointers point to. */
export function machineType(type: FunctionType, types: TypeSystem): FunctionType {
  const erased = (part: CType): CType => {
    if (part.kind === "pointer") return types.voidPointer;
    return part.kind === "integer" || part.kind === "enum" ? types.integer(part.size, part.isSigned) : part;
  };
  const parameters = type.parameters.map((parameter) => ({ type: erased(parameter.type) }));
  return { ...type, alias: undefined, result: erased(type.result), parameters };
}
