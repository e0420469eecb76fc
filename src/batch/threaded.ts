/** Spreads one program over threads, in the way that suits the depth of its analysis. */

import type { LoadedProgram } from "../decompiler/program.js";
import type { StandaloneResult } from "../decompiler/result-types.js";
import type { Item, Selection, Subject, View } from "./executor.js";
import { listingOf } from "./items.js";
import { type BatchProgress, spread, type Watching } from "./spread.js";
import type { Team } from "./team.js";
import type { ThreadPool } from "./thread-pool.js";

export interface ThreadedRun extends Watching {
  /** Whether this thread is one of those that work. */
  readonly worksHere?: boolean;
  /** Is told how many functions have been analysed, before any is written. */
  readonly onAnalysis?: (progress: BatchProgress) => void;
}

/** `program` is the `subject`, opened in this thread. */
export async function* itemsOnThreads(
  pool: ThreadPool,
  program: LoadedProgram,
  subject: Subject,
  selection: Selection,
  view: View,
  run: ThreadedRun = {},
): AsyncGenerator<Item> {
  const { entries, sharesTypes } = listingOf(program, selection);
  if (sharesTypes)
    yield* (await readyTeam(pool, program, subject, run)).items(
      entries.map(({ address }) => address),
      view,
      run,
    );
  else yield* spread(pool, subject, selection, view, run);
}

export async function standaloneOnThreads(
  pool: ThreadPool,
  program: LoadedProgram,
  subject: Subject,
  selection: Selection,
  run: ThreadedRun,
): Promise<StandaloneResult> {
  if (!program.engine.models.isWholeProgram) return pool.standalone(subject, selection);
  const roots = selection && listingOf(program, selection).entries.map(({ address }) => address);
  return (await readyTeam(pool, program, subject, run)).standalone(roots ?? null);
}

async function readyTeam(
  pool: ThreadPool,
  program: LoadedProgram,
  subject: Subject,
  run: ThreadedRun,
): Promise<Team> {
  const team = pool.team(program, subject, run.worksHere ?? false);
  await team.buildModel({ signal: run.signal, onProgress: run.onAnalysis });
  return team;
}
