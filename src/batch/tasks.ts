/** The entry of a pool's thread. It keeps its last program open, with all that was learnt of it. */

import { deserialize } from "node:v8";
import { openProgram } from "../decompiler/open.js";
import type { LoadedProgram } from "../decompiler/program.js";
import { type RefusedNames, UnitPlan } from "../decompiler/standalone.js";
import type { Task } from "../model/analysis/tasks.js";
import type { Selection, Subject, View } from "./executor.js";
import { decompileItem, itemOf, listingOf } from "./items.js";
import { type Reply, replyOf } from "./reply.js";

let planned: { readonly program: LoadedProgram; readonly key: string; readonly plan: UnitPlan } | undefined;

const tasks = {
  list: listingOf,
  standalone: (program: LoadedProgram, selection: Selection) => program.standalone(selection),
  decompile: (program: LoadedProgram, input: { address: bigint; view: View }) =>
    decompileItem(program, input.address, input.view),
  perform: (program: LoadedProgram, batch: readonly Task[]) =>
    batch.map((task) => program.engine.analyst.perform(task)),
  adopt: (program: LoadedProgram, { model, own }: { model: Uint8Array; own: readonly bigint[] }) =>
    program.engine.models.adopt(deserialize(model), own),
  decompileEach: (
    program: LoadedProgram,
    { addresses, view }: { addresses: readonly bigint[]; view: View },
  ) => addresses.map((address) => decompileItem(program, address, view)),
  writeEach: (
    program: LoadedProgram,
    input: { addresses: readonly bigint[]; roots: readonly bigint[] | null; refused: RefusedNames | null },
  ) => {
    const key = String(input.roots);
    if (planned?.program !== program || planned.key !== key)
      planned = { program, key, plan: new UnitPlan(program.engine, input.roots) };
    const { plan } = planned;
    return input.addresses.map((address) => plan.write(address, input.refused));
  },
  /** The item of a function that another thread died on. */
  lost: (program: LoadedProgram, input: { address: bigint; view: View; reason: string }) =>
    itemOf(program.lost(input.address, input.reason), input.view),
};

export type Tasks = typeof tasks;

interface Request {
  readonly task: keyof Tasks;
  readonly subject: Subject;
  readonly input: never;
}

let last: { readonly id: string; readonly opening: Promise<LoadedProgram> } | undefined;

export default function runTask({ task, subject, input }: Request): Promise<Reply<unknown>> {
  if (last?.id !== subject.id)
    last = { id: subject.id, opening: openProgram(subject.bytes, subject.settings) };
  const { opening } = last;
  return replyOf(async () => tasks[task](await opening, input));
}
