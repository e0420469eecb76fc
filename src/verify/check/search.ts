/** Looks for an input on which the two sides differ, and meanwhile for inputs that reach every block. */
import type { Cell } from "../inputs/cell.js";
import { Generator } from "../inputs/generator.js";
import { Input } from "../inputs/input.js";
import { type Clue, Mutator } from "../inputs/mutate.js";
import { Random } from "../inputs/random.js";
import type { Code } from "../machine/routes.js";
import { ClueRecorder, Coverage, Path } from "./coverage.js";
import { type Conditions, type Disagreement, Judge, type Judgement } from "./judge.js";
import type { Pair } from "./pair.js";
import { shrink } from "./shrink.js";

export interface SearchSettings {
  readonly seed: number;
  /** How many inputs to try. While blocks remain and are still being found, it tries some times as many. */
  readonly runs: number;
  readonly allowsStandIns: boolean;
}

export interface Finding extends Disagreement {
  readonly input: Input;
}

export interface SearchOutcome {
  readonly finding: Finding | null;
  readonly agreed: number;
  /** How many runs were discarded, by reason. */
  readonly discarded: ReadonlyMap<string, number>;
  readonly coveredBlocks: number;
  readonly unmatchedPlace: number | null;
}

interface Entry {
  readonly cells: readonly Cell[];
  readonly clues: ReadonlyMap<Code, readonly Clue[]>;
}

const FIRST_STEP_LIMIT = 3000;
const LAST_STEP_LIMIT = 1_500_000;
/** The steps that a search may take for each run that it is asked for. */
const STEPS_PER_RUN = 600;
const MOST_EXTENSION = 5;
const MAX_REPAIRS = 12;
const ENTRIES_PER_BLOCK = 4;
const PATIENCE = 30;
/** For the one run that is to show that the C does not end. */
const FINAL_STEPS = 3_000_000;
/** A branch on junk may go the same way several times by chance. */
const FINAL_JUNK = 40;

export function search(pair: Pair, settings: SearchSettings): SearchOutcome {
  return new Search(pair, settings).run();
}

class Search {
  private readonly random: Random;
  private readonly generator: Generator;
  private readonly mutator: Mutator;
  private readonly judge: Judge;
  private readonly coverage: Coverage;
  private readonly entries: Entry[] = [];
  private readonly entriesByBlock = new Map<Code, Entry[]>();
  private readonly discarded = new Map<string, number>();
  private frontier: readonly Code[] = [];
  private unconfirmed: readonly Code[] = [];
  private conditions: Conditions;
  private tried = 0;
  private agreed = 0;
  private hangsInRow = 0;
  private coveredBlocks = 0;
  /** The effort at which the last new block was found. */
  private lastGain = 0;

  constructor(
    private readonly pair: Pair,
    private readonly settings: SearchSettings,
  ) {
    const { layout, target } = pair.machineCode.world;
    this.random = new Random(settings.seed);
    this.generator = new Generator(layout, target.dataModel.pointerSize, target.bigEndian);
    this.mutator = new Mutator(this.generator, this.random);
    this.judge = new Judge(pair);
    this.coverage = new Coverage(pair, this.generator.dictionary);
    this.conditions = {
      maxSteps: FIRST_STEP_LIMIT,
      standInLimit: settings.allowsStandIns ? Number.POSITIVE_INFINITY : 0,
      patience: PATIENCE,
    };
  }

  run(): SearchOutcome {
    let finding: Finding | null = null;
    let cells: readonly Cell[] = [];
    for (let repairs = 0; finding === null && this.goesOn(); ) {
      const input = new Input(this.generator, this.random.next(), cells);
      const judgement = this.attempt(input);
      if (judgement.kind === "differs") finding = this.confirm(input, judgement.candidate.stop === null);
      if (judgement.kind === "agrees" && input.used.length === 0) break;
      const place = judgement.kind === "discarded" && repairs < MAX_REPAIRS ? judgement.address : null;
      const mended = typeof place === "number" ? this.mutator.afterFault(input.used, place) : [];
      repairs = mended.length > 0 ? repairs + 1 : 0;
      cells = mended.length > 0 ? [...mended, ...input.snapshot()] : this.nextCells();
    }
    const { agreed, discarded, coveredBlocks } = this;
    return { finding, agreed, discarded, coveredBlocks, unmatchedPlace: this.judge.unmatchedPlace };
  }

  /** 1 is what was asked for. It counts runs and steps, never time, so that a verdict can be repeated. */
  private get effort(): number {
    return Math.max(this.tried, this.judge.steps / STEPS_PER_RUN) / this.settings.runs;
  }

  private goesOn(): boolean {
    const { effort } = this;
    if (effort < 1) return true;
    if (this.agreed === 0 && this.hangsInRow > 0 && this.conditions.maxSteps < LAST_STEP_LIMIT) return true;
    const isComplete = this.coveredBlocks === this.pair.original.blocks.length;
    return !isComplete && effort < Math.min(MOST_EXTENSION, this.lastGain + 1);
  }

  private attempt(input: Input): Judgement {
    const path = new Path();
    const judgement = this.judge.judge(input, { ...this.conditions, observer: path });
    this.tried++;
    if (judgement.kind === "differs") return judgement;
    if (judgement.kind === "agrees") this.agreed++;
    else this.noteDiscarded(judgement.reason);
    this.adjustStepLimit(judgement.kind === "discarded" && judgement.hangs === true, input);
    if (this.coverage.add(path, judgement.kind === "agrees")) this.admit(input);
    return judgement;
  }

  private noteDiscarded(reason: string): void {
    const kind = reason
      .replace(/ (?:at )?0x[\da-f]+| of \d+ bytes.*/, "")
      .replace("the bad address", "a bad address");
    this.discarded.set(kind, (this.discarded.get(kind) ?? 0) + 1);
  }

  /** Some functions take long whatever their input. */
  private adjustStepLimit(hangs: boolean, input: Input): void {
    this.hangsInRow = hangs ? this.hangsInRow + 1 : 0;
    const { maxSteps } = this.conditions;
    const isStuck = this.hangsInRow >= (input.used.length === 0 || maxSteps > FIRST_STEP_LIMIT ? 2 : 8);
    if (!isStuck || this.agreed > 0 || maxSteps >= LAST_STEP_LIMIT) return;
    this.conditions = { ...this.conditions, maxSteps: maxSteps * 4 };
    this.hangsInRow = 1;
  }

  private admit(input: Input): void {
    const again = new Input(this.generator, input.seed, input.snapshot());
    const recorder = new ClueRecorder(again);
    this.judge.judge(again, { ...this.conditions, observer: recorder });
    const entry = { cells: again.snapshot(), clues: recorder.clues };
    this.entries.push(entry);
    for (const code of recorder.clues.keys()) {
      const entries = this.entriesByBlock.get(code) ?? [];
      entries[entries.length < ENTRIES_PER_BLOCK ? entries.length : this.random.below(ENTRIES_PER_BLOCK)] =
        entry;
      this.entriesByBlock.set(code, entries);
    }
    const isReached = (code: Code): boolean => this.entriesByBlock.has(code);
    this.frontier = this.coverage.frontier().filter(isReached);
    this.unconfirmed = this.coverage.unconfirmed().filter(isReached);
    const { coveredBlocks } = this.coverage;
    if (coveredBlocks > this.coveredBlocks) this.lastGain = this.effort;
    this.coveredBlocks = coveredBlocks;
  }

  private nextCells(): readonly Cell[] {
    const { random, mutator, frontier, unconfirmed } = this;
    const isComplete = frontier.length === 0 && unconfirmed.length === 0;
    if (this.entries.length === 0 || random.chance(isComplete || this.tried < 50 ? 0.4 : 0.15)) return [];
    const entryAt = (code: Code): Entry => random.pick(this.entriesByBlock.get(code) ?? []);
    if (frontier.length > 0 && random.chance(0.55)) {
      const code = random.pick(frontier);
      const { cells, clues } = entryAt(code);
      const own = clues.get(code) ?? [];
      if (own.length > 0) return [...mutator.byClue(cells, random.pick(own)), ...cells];
    }
    const isRescue = unconfirmed.length > 0 && random.chance(0.5);
    const { cells, clues } = isRescue ? entryAt(random.pick(unconfirmed)) : random.pick(this.entries);
    if (random.chance(0.15)) return cells.slice(0, random.below(cells.length + 1));
    const some = random.chance(0.35) && clues.size > 0 ? random.pick([...clues.values()]) : [];
    return [
      ...(some.length > 0 ? mutator.byClue(cells, random.pick(some)) : mutator.byChance(cells)),
      ...cells,
    ];
  }

  /** Null if the C ends after all, given more time, or if the original turns out to depend on junk. */
  private confirm(found: Input, mustReturn: boolean): Finding | null {
    const { judge, conditions } = this;
    const remake = (cells: readonly Cell[]): Input => new Input(this.generator, found.seed, cells);
    const limit = judge.steps + this.settings.runs * STEPS_PER_RUN;
    const smallest = shrink(found.snapshot(), (cells) => {
      const input = remake(cells);
      const trial = judge.steps < limit ? judge.judge(input, conditions) : null;
      // A smaller input must not trade a wrong result for a crash, which tells less.
      const isKept = trial?.kind === "differs" && (!mustReturn || trial.candidate.stop === null);
      return isKept ? input.snapshot() : null;
    });
    let input = remake(smallest);
    let judgement = judge.judge(input, { ...conditions, extraJunk: FINAL_JUNK });
    if (judgement.kind === "differs" && judgement.candidate.stop?.kind === "hangs") {
      input = remake(smallest);
      judgement = judge.judge(input, {
        ...conditions,
        patience: FINAL_STEPS / (judgement.original.steps + 1000),
      });
    }
    if (judgement.kind === "differs") return { ...judgement, input };
    this.noteDiscarded(judgement.kind === "discarded" ? judgement.reason : "the C takes too long");
    return null;
  }
}
