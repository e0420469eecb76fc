/** A function's instructions, with what each mentions, and their graph. */

import { nextAddress } from "../../analysis/flow/explore.js";
import type { FunctionFlow } from "../../analysis/state/flow.js";
import { disassemble } from "../../decompiler/disassembly.js";
import type { Engine } from "../../decompiler/engine.js";
import { type Address, compareBigInts } from "../../support/integers.js";
import type { Instruction, Lifter } from "../../targets/target.js";
import type { EdgeKind, InstructionRow, MachineBlock } from "../shared/views.js";
import { namedAt } from "./naming.js";

/** How far before its use the upper half of an address is looked for. */
const CONTEXT = 24;

export function inAddressOrder({ instructions }: FunctionFlow): Instruction[] {
  return [...instructions.values()].sort((a, b) => compareBigInts(a.address, b.address));
}

export function targetOf(flow: FunctionFlow, { target, address }: Instruction): Address | null {
  return target ?? flow.constants.get(address) ?? null;
}

export function machineCode(
  engine: Engine,
  entry: Address,
): { instructions: InstructionRow[]; blocks: MachineBlock[] } {
  const { image, knowledge } = engine.facts;
  const flow = engine.flowOf(entry);
  const ordered = inAddressOrder(flow);
  const referenced = new Map(
    ordered.map(({ address }, i) => [address, referenceOf(engine.lifter, ordered, i)]),
  );
  const comments = new Map(knowledge.user.comments.map(({ address, text }) => [address, text]));
  const instructions = disassemble(entry, image, engine).instructions.map(({ targetName, ...row }) => {
    const decoded = flow.instructions.get(row.address);
    const target = decoded === undefined ? null : targetOf(flow, decoded);
    const leaves = targetName !== null;
    const mentioned = leaves ? target : (referenced.get(row.address) ?? null);
    return {
      ...row,
      jump: leaves ? null : target,
      mentions: mentioned === null ? null : namedAt(engine, mentioned),
      comment: comments.get(row.address) ?? null,
    };
  });
  return { instructions, blocks: blocksOf(flow, instructions) };
}

/** A lifter tells what a run of instructions mentions, so one instruction's share is what it adds to those before. */
function referenceOf(lifter: Lifter, ordered: readonly Instruction[], index: number): Address | null {
  const run = ordered.slice(Math.max(0, index - CONTEXT), index + 1);
  const found = [...lifter.references(run)];
  if (found.length === 0) return null;
  for (const earlier of lifter.references(run.slice(0, -1))) {
    if (found.includes(earlier)) found.splice(found.indexOf(earlier), 1);
  }
  return found.at(-1) ?? null;
}

function blocksOf(flow: FunctionFlow, instructions: readonly InstructionRow[]): MachineBlock[] {
  const blocks: { rows: number[]; last: Instruction }[] = [];
  const blockAt = new Map<Address, number>();
  for (const [index, { address }] of instructions.entries()) {
    // A delay slot has a row, but is a part of its branch.
    const decoded = flow.instructions.get(address);
    const open = blocks.at(-1);
    if (decoded === undefined || (open && !flow.leaders.has(address) && nextAddress(open.last) === address)) {
      open?.rows.push(index);
      if (open && decoded) open.last = decoded;
    } else {
      blockAt.set(address, blocks.length);
      blocks.push({ rows: [index], last: decoded });
    }
  }
  return blocks.map(({ rows, last }) => ({
    rows,
    successors: exitsOf(flow, last).flatMap(([address, kind]) => {
      const block = address === null ? undefined : blockAt.get(address);
      return block === undefined ? [] : [{ block, kind }];
    }),
  }));
}

function exitsOf(flow: FunctionFlow, last: Instruction): [Address | null, EdgeKind][] {
  const next = nextAddress(last);
  const targets = flow.tables.get(last.address) ?? [targetOf(flow, last)];
  switch (last.flow) {
    case "jump":
      return targets.map((target) => [target, "plain"]);
    case "branch":
      return [...targets.map((target): [Address | null, EdgeKind] => [target, "taken"]), [next, "notTaken"]];
    case "conditionalReturn":
      return [[next, "notTaken"]];
    case "return":
    case "stop":
      return [];
    default:
      return flow.finalCalls.has(last.address) ? [] : [[next, "plain"]];
  }
}
