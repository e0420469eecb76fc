/** The entry of a pool's thread. It keeps its last program open, with all that was learnt of it. */
import { openProgram } from "../decompiler/open.js";
import type { LoadedProgram } from "../decompiler/program.js";
import type { Selection, Subject, View } from "./executor.js";
import { decompileItem, itemOf, listingOf } from "./items.js";
import { type Reply, replyOf } from "./reply.js";

const tasks = {
  list: listingOf,
  standalone: (program: LoadedProgram, selection: Selection) => program.standalone(selection),
  decompile: (program: LoadedProgram, input: { address: bigint; view: View }) =>
    decompileItem(program, input.address, input.view),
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
