/** The fourth phase: prototypes, structs and globals for the whole program, from the constraints of its functions. */

import type { Constraints } from "../../analysis/inference/constraints.js";
import type { GlobalUse } from "../../analysis/state/typing.js";
import type { Facts } from "../../program/facts.js";
import type { StructNote } from "../../program/knowledge.js";
import { required } from "../../support/errors.js";
import { type Address, compareBigInts } from "../../support/integers.js";
import { type CType, type FunctionType, isRecord, valueSizeOf } from "../../types/model.js";
import { describeData, holdsText } from "./data.js";
import { Slot } from "./layout.js";
import { Propagation } from "./propagate.js";
import { Resolution } from "./resolution.js";
import { ConstraintSystem, slotsOfCall } from "./system.js";

export interface TypeInput {
  /** As far as the machine can tell. */
  readonly type: FunctionType;
  /** From the user or debug information, if the code keeps to it. */
  readonly declared: FunctionType | null;
  readonly constraints: Constraints;
  /** The types that the user gives to single parameters, by position. */
  readonly parameterTypes?: ReadonlyMap<number, CType>;
}

/** Plain data. */
export interface SolvedFunction {
  readonly prototype: FunctionType;
  /** Pairs of the id of a value and an index into `types`. */
  readonly values: Int32Array;
  readonly types: readonly (CType | null)[];
}

/** Plain data. */
export interface ProgramTypes {
  readonly functions: ReadonlyMap<Address, SolvedFunction>;
  readonly globals: readonly GlobalUse[];
  /** The names of the structs that the user has described, and that no function has. */
  readonly unplacedStructs: readonly string[];
}

export function solveTypes(facts: Facts, unordered: ReadonlyMap<Address, TypeInput>): ProgramTypes {
  const inputs = new Map([...unordered].sort(([a], [b]) => compareBigInts(a, b)));
  const system = new ConstraintSystem(facts.types);
  for (const [address, { constraints }] of inputs) system.addFunction(address, constraints);
  const { structs } = facts.knowledge.user;
  for (const note of structs) applyNote(system, note);
  for (const [address, input] of inputs) connect(facts, system, address, input);
  for (const [address, { slot }] of system.globals) describeData(facts, system, address, slot);
  new Propagation(system).run();

  const placed = structs.flatMap(({ tag, fields }) => {
    const layout = system.layoutNamed(tag);
    return layout === null ? [] : [[layout, fields] as const];
  });
  const resolution = new Resolution(facts.types, system, inputs, new Map(placed));
  const functions = new Map<Address, SolvedFunction>();
  for (const [address, { constraints }] of inputs) {
    const prototype = required(resolution.prototypeOf(address), "prototype");
    const { slots } = required(system.functions.get(address), "slots");
    functions.set(address, {
      prototype,
      values: constraints.values,
      types: slots.map((slot) => resolution.typeOf(slot)),
    });
  }
  const globals = [...system.globals].map(([address, { slot, use, stride }]) => {
    const layout = required(slot.layout, "layout of a global");
    return { address, type: resolution.pointeeOf(layout), stride, ...use };
  });
  resolution.finish();
  const unplacedStructs = structs.filter(({ tag }) => system.layoutNamed(tag) === null).map(({ tag }) => tag);
  return { functions, globals, unplacedStructs };
}

function applyNote(system: ConstraintSystem, { tag, name, fields }: StructNote): void {
  const layout = system.layoutNamed(tag);
  if (layout === null) return;
  system.name(layout, name ?? tag);
  for (const { offset, type } of fields) {
    if (type === undefined || type.kind === "array" || isRecord(type)) continue;
    // The field may be one that only other functions use, so a slot of its own carries the type to theirs.
    const slot =
      type.kind === "pointer"
        ? system.newPointer()
        : new Slot(valueSizeOf(type), type.kind === "float" ? "float" : "integer");
    system.declare(slot, type);
    layout.root.cellAt(offset, slot.size).add(slot);
  }
}

function connect(
  facts: Facts,
  system: ConstraintSystem,
  address: Address,
  { declared, constraints, parameterTypes = new Map() }: TypeInput,
): void {
  const own = required(system.functions.get(address), "slots");
  system.declareKnown(address, constraints);
  if (declared !== null) system.declareCall(declared, { args: own.parameters, result: own.result });
  for (const [index, type] of parameterTypes) system.declare(own.parameters[index], type);
  for (const call of constraints.calls) {
    const slots = slotsOfCall(call, own.slots);
    const outside = system.functions.has(call.callee) ? null : facts.declaredSignature(call.callee);
    if (outside === null) system.addCall(call.callee, slots);
    else system.declareCall(outside.type, slots);
  }
  for (const { address: place, node, use } of constraints.globals) {
    const slot = own.slots[node];
    const { shape } = constraints.nodes[node];
    if (shape < 0) continue;
    // Equal strings share their bytes, and nothing else.
    if (holdsText(facts, place) && slot.layout?.cellCount === 0)
      system.declare(slot, facts.types.charPointer);
    system.addGlobal(place, slot, use, constraints.shapes[shape].stride);
  }
}
