/** The fifth phase: writes one function from the model. */

import { constrain } from "../analysis/inference/constraints.js";
import { FunctionTyping } from "../analysis/inference/infer.js";
import type { Callee, Signature } from "../analysis/interface/signature.js";
import type { FinishedFunction } from "../analysis/state/finished.js";
import type { Typing } from "../analysis/state/typing.js";
import { Variables } from "../analysis/variables/variables.js";
import { DataLayout } from "../emit/data/layout.js";
import {
  type DraftNames,
  draftNamesOf,
  type EmittedFunction,
  emitFunction,
  type FunctionSource,
} from "../emit/function.js";
import { Symbols } from "../emit/symbols.js";
import { revive } from "../model/analysis/plain-signature.js";
import type { ProgramModel } from "../model/model.js";
import type { ProgramTypes, SolvedFunction, TypeInput } from "../model/types/solve.js";
import type { Facts } from "../program/facts.js";
import { byDraftName } from "../program/knowledge.js";
import type { Names } from "../program/names.js";
import { structure } from "../structure/structure.js";
import type { Tree } from "../structure/tree.js";
import { required } from "../support/errors.js";
import type { Address } from "../support/integers.js";
import { travelsAlike } from "../types/compatible.js";
import type { CType } from "../types/model.js";
import type { Analyst } from "./analyst.js";
import type { EngineOptions } from "./engine-types.js";
import { LostFunction } from "./failures.js";

/** A finished function with its types. */
export interface TypedFunction {
  readonly model: ProgramModel;
  readonly analysis: FinishedFunction;
  readonly typing: Typing;
  /** Its `type` is the prototype. */
  readonly signature: Signature;
}

export class Renderer {
  private readonly layouts = new WeakMap<
    ProgramTypes,
    { readonly names: Names; readonly layout: DataLayout }
  >();

  constructor(
    private readonly facts: Facts,
    private readonly analyst: Analyst,
    private readonly options: EngineOptions,
  ) {}

  /** Throws what the function's analysis throws. */
  typed(model: ProgramModel, address: Address, types: ProgramTypes = model.types): TypedFunction {
    const { task, lostBecause } = required(model.functions.get(address), "function in the model");
    if (lostBecause !== null) throw new LostFunction(lostBecause);
    const analysis = this.analyst.finished(task);
    const signature = this.signatureOf(model, address, types);
    const solved = types.functions.get(address);
    if (signature === null || solved === undefined)
      throw new LostFunction("its analysis failed while the program's types were solved");
    const known = {
      own: signature.type,
      values: valueTypes(solved),
      prototypeOf: (callee: Callee) => this.signatureOf(model, callee.address, types)?.type ?? null,
    };
    const typing = this.analyst.scheduler.step("inferTypes", address, () =>
      FunctionTyping.infer(analysis, known),
    );
    return { model, analysis, typing, signature };
  }

  /** With the prototype as its type. Null for a function that nothing is known of. */
  signatureOf(model: ProgramModel, address: Address, types: ProgramTypes = model.types): Signature | null {
    const plain = model.functions.get(address)?.signature;
    const type = types.functions.get(address)?.prototype;
    return plain && type
      ? { ...revive(this.facts.target, plain), type }
      : this.facts.declaredSignature(address);
  }

  /** For C that is read, in which each global has the type that the whole program gives it. */
  symbolsFor(model: ProgramModel, types: ProgramTypes = model.types): Symbols {
    const { facts } = this;
    let known = this.layouts.get(types);
    if (known?.names !== facts.names) {
      known = { names: facts.names, layout: new DataLayout(facts, types.globals, "function") };
      this.layouts.set(types, known);
    }
    return new Symbols(facts, known.layout, null, (address) => this.signatureOf(model, address, types));
  }

  emit(typed: TypedFunction, symbols: Symbols): EmittedFunction {
    const { model, analysis } = typed;
    const { address } = analysis.fn;
    const draftNames = model.types === model.draftTypes ? null : this.draftNames(model, address);
    const { source, body } = this.structured(typed, symbols);
    return this.analyst.scheduler.step("emit", address, () => emitFunction(source, body, draftNames));
  }

  /** The constraints of a function, with the types that the user gives to its variables. */
  withVariableTypes(model: ProgramModel, address: Address, input: TypeInput): TypeInput {
    const names = this.draftNames(model, address);
    const notes = byDraftName(
      required(this.facts.knowledge.user.functions.get(address), "notes").variables,
      names.parameters,
    );
    const analysis = this.analyst.finished(required(model.functions.get(address), "function").task);
    const values = new Map<number, CType>();
    for (const [id, name] of names.values) {
      const type = notes.get(name)?.type;
      if (type !== undefined) values.set(id, type);
    }
    for (const [id, name] of names.objects) {
      const type = notes.get(name)?.type;
      if (type !== undefined)
        values.set(id, this.facts.types.pointerTo(type.kind === "array" ? type.element : type));
    }
    const parameterTypes = new Map<number, CType>();
    for (const [index, { type: own }] of input.type.parameters.entries()) {
      const type = notes.get(names.parameters[index])?.type;
      // Callers pass it where they did.
      if (type !== undefined && travelsAlike(type, own) && (type.kind !== "bool" || own.kind === "bool"))
        parameterTypes.set(index, type);
    }
    return { ...input, parameterTypes, constraints: constrain(analysis, input.type, values).constraints };
  }

  private draftNames(model: ProgramModel, address: Address): DraftNames {
    const { source, body } = this.structured(
      this.typed(model, address, model.draftTypes),
      this.symbolsFor(model, model.draftTypes),
    );
    return draftNamesOf(source, body);
  }

  private structured(
    { analysis, typing, signature }: TypedFunction,
    symbols: Symbols,
  ): { source: FunctionSource; body: Tree[] } {
    const { options } = this;
    const { scheduler } = this.analyst;
    const { fn, isUnoptimised } = analysis;
    const deadline = this.analyst.deadline();
    const variables = scheduler.step(
      "variables",
      fn.address,
      () => new Variables(analysis, typing, deadline),
    );
    const body = scheduler.step("structure", fn.address, () =>
      structure({ fn, isUnoptimised, deadline }, variables, options),
    );
    return { source: { analysis, typing, signature, variables, symbols, options, deadline }, body };
  }
}

function valueTypes({ values, types }: SolvedFunction): Map<number, CType> {
  const byId = new Map<number, CType>();
  for (let index = 0; index < values.length; index += 2) {
    const type = types[values[index + 1]];
    if (type !== null) byId.set(values[index], type);
  }
  return byId;
}
