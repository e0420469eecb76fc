/**
 * The calls that leave the code being run. A modelled one is done. Any other is recorded with its arguments,
 * and the input says what it returns and what it writes.
 */

import { parseFormat } from "../../analysis/calls/format.js";
import {
  resultRegisters,
  type Signature,
  scratchRegisters,
  shapeOf,
} from "../../analysis/interface/signature.js";
import { floatFromNumber, isFloatSize } from "../../ir/float.js";
import type { Value } from "../../ir/function.js";
import { type Intrinsic, SYSTEM_CALL } from "../../ir/intrinsic.js";
import { toSigned, toUnsigned } from "../../support/integers.js";
import { assignStorage, type ValueShape } from "../../targets/assign-storage.js";
import type { Target } from "../../targets/target.js";
import { type CType, valueSizeOf } from "../../types/model.js";
import type { Execution } from "../machine/execution.js";
import { toPlace } from "../machine/layout.js";
import { readValue, writeValue } from "../machine/passing.js";
import type { OutsideFunction, StandIn } from "../machine/routes.js";
import type { CallSiteFacts } from "../machine/side.js";
import { Stop } from "../machine/stop.js";
import type { Argument, OutsideCall } from "../machine/trace.js";
import { formatText } from "./format.js";
import { plainName } from "./models.js";
import { PointerArguments } from "./pointer-arguments.js";
import { listedArguments, type NextArgument, unnamedArguments } from "./varargs.js";

export const OUTPUT_CALL = "output";
const MAX_CALLS = 400;
/** How often a callee is stood in for. An input has one of these rates. */
const STAND_IN_RATES = [0, 0.7, 1, 1];
const CALLBACK_GAP = 256n;
/** These give how much they moved, which is never more than their third argument. */
const TRANSFERS = /^(?:p?read|p?write|fread|readlink|recv|send)(?:64)?$/;

export class OutsideCalls {
  readonly calls: OutsideCall[] = [];
  readonly wordSize: number;
  usedStandIn = false;
  /** The state of `strtok`. */
  tokenRest = 0n;
  private readonly counts = new Map<string, number>();
  private readonly pointers: PointerArguments;
  private readonly target: Target;

  constructor(private readonly execution: Execution) {
    this.target = execution.side.world.target;
    this.wordSize = this.target.dataModel.pointerSize;
    this.pointers = new PointerArguments(execution);
  }

  shapeOf(type: CType): ValueShape {
    return shapeOf(type, this.wordSize);
  }

  call({ name, signature, model }: OutsideFunction): void {
    const { execution } = this;
    if (signature === null) {
      this.callUnknown(name);
      return;
    }
    const args = this.readArguments(signature);
    const result = model
      ? model({ name, execution, memory: execution.memory, outside: this, signature }, args)
      : this.callDeclared(name, signature, args);
    this.finish(signature, result === undefined ? undefined : BigInt(result));
  }

  /**
   * Treats a function of the binary as an outside one, if the input says so. One that is handed the stack is
   * always run, as nothing tells how much of it the function reads or fills.
   */
  standIn({ name, signature, reads }: StandIn): boolean {
    const { settings, side } = this.execution;
    const { input } = settings;
    const { parameters, result, isNoReturn } = signature.type;
    const args = this.readArguments(signature);
    const isOnStack = (value: bigint, index: number): boolean =>
      reads[index] && side.world.layout.areaOf(toPlace(value)) === "stack";
    if (args.some(isOnStack)) return false;
    if (!input.flag(`${name} is not run`, STAND_IN_RATES[(input.style >>> 12) % STAND_IN_RATES.length]))
      return false;
    this.usedStandIn = true;
    const described = args.flatMap((passed, index) => {
      const { type } = parameters[index];
      // C passes one for any truth, and the callee only tests it.
      const value = type.kind === "bool" ? BigInt(passed !== 0n) : passed;
      return reads[index] ? this.pointers.describe({ ...this.shapeOf(type), value }) : [];
    });
    const key = this.recordCall(name, described, [], isNoReturn === true);
    this.finish(signature, this.resultOf(key, name, result));
    return true;
  }

  /** An instruction that only the processor can do. The C has a call of that name in its place. */
  callIntrinsic(operation: Value, description: Intrinsic, args: readonly bigint[]): bigint {
    const name = description === SYSTEM_CALL ? "syscall" : description.name;
    const shapes = operation.args.map(
      ({ size }, index): ValueShape => ({
        kind: description.operands[index] === "float" ? "float" : "integer",
        size,
      }),
    );
    if (description.isPure) throw new Stop("unsupported", `needs ${name}, which defib cannot run`);
    const described = shapes.map((shape, index) =>
      this.pointers.describe({ ...shape, value: args[index] }, true),
    );
    const key = this.recordCall(
      name,
      described,
      description === SYSTEM_CALL ? shapes.slice(1) : shapes,
      false,
    );
    for (const [index, value] of args.entries())
      this.pointers.fill(value, `${key} argument ${index + 1}`, null);
    const result = this.wordResult(key, name);
    return toUnsigned(result, operation.size);
  }

  record(name: string, args: readonly Argument[], guessed: readonly ValueShape[] = []): OutsideCall {
    if (this.calls.length === MAX_CALLS) throw new Stop("hangs", "does not stop making calls");
    const call = { name, arguments: args, guessed, isFinal: false };
    this.calls.push(call);
    return call;
  }

  /** Output to one stream is one event, however many calls it takes. */
  write(stream: bigint, text: string): void {
    if (text === "") return;
    const [target, written] =
      this.calls.at(-1)?.name === OUTPUT_CALL ? this.calls[this.calls.length - 1].arguments : [];
    if (target?.kind === "value" && target.datum.value === stream && written.kind === "text") {
      written.text += text;
      return;
    }
    const datum = { kind: "integer", size: this.wordSize, value: stream } as const;
    this.record(OUTPUT_CALL, [
      { kind: "value", datum },
      { kind: "text", text },
    ]);
  }

  /** The unnamed arguments of a call, or those of its `va_list`. */
  restOf({ type, convention }: Signature, args: readonly bigint[]): NextArgument {
    if (!type.isVariadic) return listedArguments(this.execution, convention, args[args.length - 1]);
    const named = type.parameters.map((parameter) => this.shapeOf(parameter.type));
    return unnamedArguments(this.execution, convention, named);
  }

  /** Calls a function of words from a model, and gives its result. */
  callBack(address: bigint, args: readonly bigint[]): bigint {
    const { execution, target } = this;
    const [convention] = target.conventions;
    const word: ValueShape = { kind: "integer", size: this.wordSize };
    const shapes = args.map(() => word);
    const placed = assignStorage(convention, target.dataModel, target.bigEndian, shapes, shapes.length, word);
    const { stackPointer } = execution;
    execution.stackPointer = stackPointer - CALLBACK_GAP;
    for (const [index, value] of args.entries())
      writeValue(execution, convention, placed.parameters[index], word, value);
    execution.callFunction(address);
    execution.stackPointer = stackPointer;
    return toUnsigned(readValue(execution, placed.result, word), target.dataModel.intSize);
  }

  /** Tells the search of two strings that were compared, so that it may make them equal. */
  noteTexts(first: bigint, second: bigint, limit: number): void {
    const { settings, memory, side } = this.execution;
    if (settings.observer?.compareText === undefined) return;
    for (const [pointer, other] of [
      [first, second],
      [second, first],
    ]) {
      const place = toPlace(pointer);
      if (side.world.layout.areaOf(place) === "objects")
        settings.observer.compareText({ kind: "text", place, wanted: memory.peekText(other, limit) });
    }
  }

  private readArguments({ parameters, type }: Signature): bigint[] {
    return parameters.map((storage, index) =>
      readValue(this.execution, storage, this.shapeOf(type.parameters[index].type)),
    );
  }

  /** The C's side takes the word of the original's run, since only the binary has been analysed. */
  private siteFacts(name: string): CallSiteFacts | null {
    const { settings, side, callSite } = this.execution;
    if (settings.script === undefined) return callSite === null ? null : side.siteAt(callSite);
    const expected = settings.script.calls.at(this.calls.length);
    return expected?.name === name ? expected : null;
  }

  /** Gives the name by which the input knows this call. */
  private recordCall(
    name: string,
    args: readonly Argument[],
    guessed: readonly ValueShape[],
    ends: boolean,
  ): string {
    const isFinal = ends || this.siteFacts(name)?.isFinal === true;
    this.record(name, args, guessed).isFinal = isFinal;
    if (isFinal) throw new Stop("exits", `ends in ${name}`);
    const count = (this.counts.get(name) ?? 0) + 1;
    this.counts.set(name, count);
    return `${name} #${count}`;
  }

  private callUnknown(name: string): void {
    const { execution, target } = this;
    const [convention] = target.conventions;
    const guessed = this.siteFacts(name)?.guessed ?? [];
    const { parameters } = assignStorage(
      convention,
      target.dataModel,
      target.bigEndian,
      guessed,
      guessed.length,
      null,
    );
    const data = guessed.map((shape, index) => ({
      ...shape,
      value: readValue(execution, parameters[index], shape),
    }));
    const described = data.map((datum) => this.pointers.describe(datum, true));
    const key = this.recordCall(name, described, guessed, false);
    for (const [index, { value }] of data.entries())
      this.pointers.fill(value, `${key} argument ${index + 1}`, null);
    this.setErrno(key);
    const result = this.wordResult(key, name);
    execution.clobber(scratchRegisters(target, convention));
    for (const register of resultRegisters(convention)) {
      const isFloat = !convention.integerResults.includes(register) && isFloatSize(register.size);
      execution.set(
        register,
        isFloat ? floatFromNumber(Number(result) / 3, register.size) : toUnsigned(result, register.size),
      );
    }
  }

  private callDeclared(variant: string, signature: Signature, args: readonly bigint[]): bigint | undefined {
    const { execution, pointers } = this;
    const { type, traits } = signature;
    const name = plainName(variant);
    const types = type.parameters.map((parameter) => parameter.type);
    const formatIndex = type.parameters.findIndex((parameter) => parameter.name === "format");
    const prints =
      traits?.format?.style === "printf" ||
      (types.at(-1)?.kind === "vaList" && /printf|err|warn|log/.test(name));
    const described = args.flatMap((value, index): Argument | Argument[] => {
      const isFortifying =
        variant.endsWith("_chk") && /^(?:flag|capacity)$/.test(type.parameters[index].name ?? "");
      if (isFortifying || types[index].kind === "vaList") return [];
      if (!prints || index !== formatIndex || value === 0n)
        return pointers.describeDeclared(signature, args, index);
      return {
        kind: "text",
        text: formatText(execution, execution.memory.text(value), this.restOf(signature, args)),
      };
    });
    const guessed =
      type.isVariadic && traits?.format === undefined ? (this.siteFacts(name)?.guessed ?? []) : [];
    const next =
      guessed.length > 0 || traits?.format?.style === "scanf" ? this.restOf(signature, args) : () => 0n;
    const rest = guessed.map((shape) => ({ ...shape, value: next(shape) }));
    described.push(...rest.map((datum) => pointers.describe(datum, true)));
    const exits = traits?.noReturnIfNonZero !== undefined && args[traits.noReturnIfNonZero] !== 0n;
    const key = this.recordCall(name, described, guessed, exits || type.isNoReturn === true);

    const keyOf = (index: number): string => `${key} argument ${index + 1}`;
    for (const index of args.keys()) pointers.fillDeclared(signature, args, index, keyOf(index));
    for (const [index, { value }] of rest.entries()) pointers.fill(value, keyOf(args.length + index), null);
    if (traits?.format?.style === "scanf") {
      const scanned =
        parseFormat(execution.side.facts.types, execution.memory.text(args[formatIndex]), "scanf") ?? [];
      for (const [index, pointer] of scanned.entries()) {
        const target = pointer.kind === "pointer" ? pointer.target : null;
        const size = target !== null && target.size > 1 ? valueSizeOf(target) : undefined;
        pointers.fill(next(this.shapeOf(pointer)), keyOf(args.length + index), target, size);
      }
    }
    this.setErrno(key);
    if (name === "syscall") return this.wordResult(key, name);
    const result = this.resultOf(key, name, type.result);
    const exceedsCount = TRANSFERS.test(name) && toSigned(result ?? 0n, type.result.size) > args[2];
    return exceedsCount ? args[2] : result;
  }

  private setErrno(key: string): void {
    const { memory, side, settings } = this.execution;
    const { int } = side.facts.types;
    memory.handOver(side.world.layout.fixedObject("errno"), int.size, true, () =>
      settings.input.buffer(`errno after ${key}`, int),
    );
  }

  /** A system call tells of failure in one way and its wrapper in another, so neither gives -1. */
  private wordResult(key: string, name: string): bigint {
    const bits = this.execution.settings.input.named(`result of ${key}`, name, this.wordSize, null, "result");
    const value = toSigned(bits, this.wordSize);
    return name === "syscall" && value === -1n ? -2n : value;
  }

  private resultOf(key: string, name: string, type: CType): bigint | undefined {
    if (type.kind === "void") return undefined;
    return this.execution.settings.input.named(
      `result of ${key}`,
      name,
      this.shapeOf(type).size,
      type,
      "result",
    );
  }

  private finish(signature: Signature, result: bigint | undefined): void {
    const { execution } = this;
    const { convention, type, clobbered, resultExtension } = signature;
    execution.clobber(clobbered ?? scratchRegisters(this.target, convention));
    if (result === undefined || type.result.kind === "void") return;
    const shape = this.shapeOf(type.result);
    const isNarrowSigned = type.result.kind === "integer" && type.result.isSigned && shape.size < 4;
    const isSigned = resultExtension === undefined ? isNarrowSigned : resultExtension === "sign";
    const fields = type.result.kind === "struct" ? type.result.body.fields : null;
    if (fields === null) {
      writeValue(execution, convention, signature.result, { ...shape, isSigned }, result);
      return;
    }
    for (const [index, { offset, type: fieldType }] of fields.entries()) {
      const part = toUnsigned(result >> BigInt(offset * 8), valueSizeOf(fieldType));
      writeValue(
        execution,
        convention,
        signature.result.slice(index, index + 1),
        this.shapeOf(fieldType),
        part,
      );
    }
  }
}
