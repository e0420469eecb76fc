/** A plain view of a function's instructions and IR, with dense ids and use-def links. */

import { calledName } from "../analysis/interface/signature.js";
import type { FunctionFlow } from "../analysis/state/flow.js";
import { unspliced } from "../analysis/state/splice.js";
import { blockOf, type Value } from "../ir/function.js";
import { OP_NAMES, Op } from "../ir/ops.js";
import { InvalidArgumentError, required } from "../support/errors.js";
import { compareBigInts, hex } from "../support/integers.js";
import type { Lifter, Target } from "../targets/target.js";
import type { DecompiledFunction } from "./engine-types.js";
import type {
  Enriched,
  InstructionInfo,
  Pcode,
  PcodeOp,
  SerializedGraph,
  Varnode,
} from "./enriched-types.js";
import { withMethods } from "./plain-data.js";
import { locationInfo } from "./type-info.js";

const LITERAL_SPACES = new Map<Op, Varnode["space"]>([
  [Op.CONSTANT, "const"],
  [Op.ADDRESS, "ram"],
  [Op.FRAME_ADDRESS, "frame"],
]);

export function instructionsOf(flow: FunctionFlow, lifter: Lifter): InstructionInfo[] {
  return [...flow.instructions.values()]
    .sort((a, b) => compareBigInts(a.address, b.address))
    .flatMap((instruction) => lifter.disassemble(unspliced(instruction)))
    .map(({ address, length, mnemonic, operands }) => ({ address, length, mnemonic, operands }));
}

/** Every operand and result of the operations, in order of first mention. */
export function varnodeValues(values: readonly Value[]): Set<Value> {
  const mentioned = new Set<Value>();
  for (const value of values) {
    for (const arg of value.args) mentioned.add(arg);
    if (value.size > 0) mentioned.add(value);
  }
  return mentioned;
}

function numbered<T>(items: Iterable<T>): Map<T, number> {
  return new Map(Array.from(items, (item, index) => [item, index]));
}

export function enrich({ fn, flow }: DecompiledFunction, lifter: Lifter, target: Target): Enriched {
  const values = fn.values();
  // In p-code an input is a varnode that no operation defines.
  const opIds = numbered(values.filter(({ op }) => op !== Op.INPUT));
  const varnodeIds = numbered(varnodeValues(values));
  const blockIds = numbered(fn.blocks);
  const idIn = <T>(ids: ReadonlyMap<T, number>, item: T): number => required(ids.get(item), "id in the IR");

  const pcodeOps = Array.from(opIds, ([value, id]): PcodeOp => {
    return {
      id,
      opcode: OP_NAMES[value.op],
      instructionAddress: value.origin,
      blockId: idIn(blockIds, blockOf(value)),
      inputVarnodeIds: value.args.map((arg) => idIn(varnodeIds, arg)),
      outputVarnodeId: varnodeIds.get(value) ?? null,
      detail: detailOf(value),
    };
  });
  const uses = Array.from(varnodeIds, (): number[] => []);
  for (const { id, inputVarnodeIds } of pcodeOps) {
    for (const input of new Set(inputVarnodeIds)) uses[input].push(id);
  }
  const varnodes = Array.from(varnodeIds, ([value, id]): Varnode => {
    return {
      id,
      ...placeOf(value, id, target),
      size: value.size,
      isConstant: value.op === Op.CONSTANT || value.op === Op.ADDRESS,
      isInput: value.op === Op.INPUT,
      definingOpId: opIds.get(value) ?? null,
      useOpIds: uses[id],
    };
  });
  const blocks = fn.blocks.map((block, id) => ({
    id,
    address: block.address,
    predecessors: block.predecessors.map((other) => idIn(blockIds, other)),
    successors: block.successors.map((other) => idIn(blockIds, other)),
    pcodeOpIds: block.values().flatMap((value) => opIds.get(value) ?? []),
  }));
  return { instructions: instructionsOf(flow, lifter), blocks, pcode: pcodeOf(pcodeOps, varnodes) };
}

function detailOf(value: Value): string | null {
  const { detail } = value;
  if (detail?.kind === "intrinsic") return detail.name;
  if (value.op === Op.SUBPIECE) return String(value.offset);
  return detail?.kind === "halt" ? detail.reason : calledName(value);
}

function placeOf(value: Value, id: number, target: Target): Pick<Varnode, "space" | "offset" | "register"> {
  const { op, detail, literal } = value;
  if (op === Op.INPUT && (detail?.kind === "register" || detail?.kind === "stack")) {
    const { space, offset, register } = locationInfo(detail, target);
    return { space, offset: BigInt(offset), register };
  }
  const space = LITERAL_SPACES.get(op);
  return { space: space ?? "unique", offset: space === undefined ? BigInt(id) : literal, register: null };
}

export function pcodeOf(pcodeOps: readonly PcodeOp[], varnodes: readonly Varnode[]): Pcode {
  return withMethods(
    { pcodeOps, varnodes },
    {
      getPcodeOp: (id: number) => byId(pcodeOps, id, "p-code operation"),
      getVarnode: (id: number) => byId(varnodes, id, "varnode"),
      toGraph: () => graphOf(pcodeOps, varnodes),
    },
  );
}

function byId<T>(items: readonly T[], id: number, what: string): T {
  if (Number.isInteger(id) && id >= 0 && id < items.length) return items[id];
  throw new InvalidArgumentError(`no ${what} has the id ${String(id)}`);
}

function graphOf(pcodeOps: readonly PcodeOp[], varnodes: readonly Varnode[]): SerializedGraph {
  const nodes: SerializedGraph["nodes"] = [];
  const edges: SerializedGraph["edges"] = [];
  for (const { id, space, offset, size, register } of varnodes) {
    const attributes = { kind: "varnode", id, space, offset: hex(offset), size, register };
    nodes.push({ key: `varnode:${id}`, attributes });
  }
  for (const { id, opcode, instructionAddress, detail, inputVarnodeIds, outputVarnodeId } of pcodeOps) {
    const key = `op:${id}`;
    const attributes = { kind: "op", id, opcode, instructionAddress: hex(instructionAddress), detail };
    nodes.push({ key, attributes });
    for (const [index, input] of inputVarnodeIds.entries()) {
      const source = `varnode:${input}`;
      edges.push({ key: `${key}:input:${index}`, source, target: key, attributes: { kind: "input", index } });
    }
    if (outputVarnodeId === null) continue;
    const target = `varnode:${outputVarnodeId}`;
    edges.push({ key: `${key}:output`, source: key, target, attributes: { kind: "output" } });
  }
  return { options: { type: "directed", multi: true, allowSelfLoops: true }, attributes: {}, nodes, edges };
}
