/** Lifts calls: reads the arguments, and writes what the callee leaves in registers and on the stack. */

import type { IrFunction, Value } from "../../ir/function.js";
import { inRegister, type Register, type Storage } from "../../ir/location.js";
import { MachineBuilder } from "../../ir/machine-builder.js";
import { Op } from "../../ir/ops.js";
import type { Address } from "../../support/integers.js";
import type { CallingConvention } from "../../targets/convention.js";
import { valueSizeOf } from "../../types/model.js";
import {
  type Callee,
  type CallSite,
  extensionOf,
  homeSpaceConvention,
  resultRegisters,
  type Signature,
  scratchRegisters,
  shapeOf,
} from "../interface/signature.js";
import { overlaps, readStorage, splitOver } from "../interface/storage.js";
import { inputRegister } from "../queries/patterns.js";
import type { ProgramFacts, Surroundings } from "../state/context.js";

export abstract class CallBuilder extends MachineBuilder {
  constructor(
    fn: IrFunction,
    protected readonly program: ProgramFacts,
    private readonly surroundings: Surroundings,
  ) {
    super(fn, program.target.registers);
  }

  threadPointer(): Value {
    return this.address(this.program.image.contents.threadPointer ?? 0n);
  }

  protected calleeAt(address: Address): Callee {
    const callee = this.program.callee(address);
    const signature = this.surroundings.callees.get(callee.address);
    return signature === undefined ? callee : { ...callee, signature };
  }

  protected buildCall(target: Value, callee: Callee | null, isTail: boolean): void {
    const signature = callee?.signature ?? null;
    const convention = signature?.convention ?? this.conventionOfUnknown();
    const { stackPointer } = this.program.target;
    const stackBefore = this.get(stackPointer);
    const calleeStack = isTail ? stackBefore : this.add(stackBefore, -convention.returnAddressSize);
    const args = [callee === null ? target : this.address(callee.address)];
    if (signature !== null) args.push(...this.readArguments(signature, calleeStack));

    const isOpen = signature === null || signature.type.isVariadic;
    const candidates = isOpen ? candidateRegisters(convention) : null;
    if (candidates !== null) args.push(...candidates.map((register) => this.get(register)), calleeStack);
    const argumentTypes = signature?.type.parameters.map(({ type }) => type) ?? [];
    const isFloatArgument = argumentTypes.map(({ kind }) => kind === "float");
    const site: CallSite = {
      kind: "call",
      callee,
      convention,
      isTail,
      argumentTypes,
      isFloatArgument,
      candidates,
      result: [],
    };
    const call = this.emit(Op.CALL, signature === null ? 0 : valueSizeOf(signature.type.result), args);
    call.detail = site;

    // A call to itself changes only what the function's own instructions do.
    const wasWritten = callee?.address === this.fn.address ? this.written.slice() : [];
    this.setLazily(signature?.clobbered ?? scratchRegisters(this.program.target, convention), this.garbage);
    if (signature === null) this.writeUnknownResults(call, convention);
    else this.writeResult(call, signature);
    for (const [index, flag] of wasWritten.entries()) this.written[index] = flag;
    if (signature?.hiddenResult !== undefined && convention.popsResultAddress)
      this.setCallResult(convention.integerResults[0], args[1]);
    const popped = signature?.poppedBytes ?? callee?.poppedBytes ?? 0;
    if (popped > 0) this.set(stackPointer, this.add(stackBefore, popped));
  }

  /** A call for a look at control flow alone: it takes nothing, and changes only the result registers. */
  protected buildOpaqueCall(target: Value): void {
    const convention = this.program.defaultConvention;
    const site: CallSite = {
      kind: "call",
      callee: null,
      convention,
      isTail: false,
      argumentTypes: [],
      isFloatArgument: [],
      candidates: null,
      result: [],
    };
    const call = this.emit(Op.CALL, this.fn.pointerSize, [target]);
    call.detail = site;
    const [result] = convention.integerResults;
    this.set(result, this.resize(call, result.size));
  }

  protected abstract setCallResult(register: Register, value: Value): void;

  private readonly garbage = (register: Register): Value => this.undefined(register.size);

  private conventionOfUnknown(): CallingConvention {
    const { target, defaultConvention } = this.program;
    const isOther = this.surroundings.homeSpaceCalls.has(this.origin);
    return (isOther ? homeSpaceConvention(target, defaultConvention) : undefined) ?? defaultConvention;
  }

  private readArguments(signature: Signature, calleeStack: Value): Value[] {
    return signature.parameters.map((storage, index) => {
      const { size } = shapeOf(signature.type.parameters[index].type, this.fn.pointerSize);
      // A register that is left as it was, for a callee that ignores it, is no parameter of the caller.
      const read = (register: Register): Value => {
        const value = this.get(register);
        const isIdle =
          signature.ignores?.[index] === true &&
          inputRegister(value) === register &&
          !this.isParameter(register);
        return isIdle ? this.constant(0, register.size) : value;
      };
      return readStorage(this, storage, size, calleeStack, read);
    });
  }

  private isParameter(register: Register): boolean {
    const { callers, given } = this.surroundings;
    const holds = (storage: Storage): boolean => storage.some((part) => overlaps(part, inRegister(register)));
    return given?.signature.parameters.some(holds) ?? callers.taken.includes(register);
  }

  private writeUnknownResults(call: Value, convention: CallingConvention): void {
    for (const register of resultRegisters(convention)) {
      const result = this.emit(Op.CALL_RESULT, register.size, [call]);
      result.detail = inRegister(register);
      this.setCallResult(register, result);
    }
  }

  private writeResult(call: Value, signature: Signature): void {
    const { result } = signature.type;
    if (signature.result.length === 0) return;
    const fields = result.kind === "struct" ? result.body.fields : null;
    const parts =
      fields?.map(({ offset, type }) => this.extract(call, offset, valueSizeOf(type))) ??
      splitOver(this, call, signature.result);
    for (const [index, location] of signature.result.entries()) {
      if (location.kind !== "register") continue;
      this.setCallResult(location.register, this.extendResult(parts[index], location.register, signature));
    }
  }

  private extendResult(part: Value, register: Register, signature: Signature): Value {
    if (part.size >= register.size) return part;
    const extension = signature.resultExtension ?? extensionOf(signature);
    return extension === "sign" ? this.signExtend(part, register.size) : this.zeroExtend(part, register.size);
  }
}

function candidateRegisters(convention: CallingConvention): Register[] {
  const { integerArguments, floatArguments, floatCountRegister, upperHalves } = convention;
  const registers = [...integerArguments, ...floatArguments, ...(upperHalves?.values() ?? [])];
  return floatCountRegister === undefined ? registers : [...registers, floatCountRegister];
}
