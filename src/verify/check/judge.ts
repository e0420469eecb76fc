/** Runs both sides on one input, and decides whether what comes out is evidence, and for what. */
import { toSigned } from "../../support/integers.js";
import type { Cell } from "../inputs/cell.js";
import type { Input } from "../inputs/input.js";
import { mix } from "../inputs/random.js";
import { execute, type Observer, type RunSettings } from "../machine/execution.js";
import { Junk } from "../machine/junk.js";
import { toPlace } from "../machine/layout.js";
import type { Side } from "../machine/side.js";
import { Stop } from "../machine/stop.js";
import type { Trace } from "../machine/trace.js";
import { compareRuns, type Difference, isDecisive, keyOf } from "./compare.js";
import type { Build, Pair } from "./pair.js";

export interface Disagreement {
  readonly kind: "differs";
  readonly original: Trace;
  readonly candidate: Trace;
  readonly differences: readonly Difference[];
}

export type Judgement =
  | { readonly kind: "agrees" }
  /** `address` is where the original faulted. */
  | {
      readonly kind: "discarded";
      readonly reason: string;
      readonly address?: number | null;
      readonly hangs?: boolean;
    }
  | Disagreement;

export interface Conditions {
  readonly maxSteps: number;
  readonly standInLimit: number;
  /** How many times the original's steps the C may take. */
  readonly patience: number;
  readonly observer?: Observer;
  /** How many more kinds of junk the original must be steady under, before a difference counts. */
  readonly extraJunk?: number;
}

/** The C gets these steps on top of its share. */
const SPARE_STEPS = 400;
/** The largest number in an input on which a run that does not end is held against the C. */
const SMALL = 300n;
const FEW_CELLS = 1000;
const CANDIDATE_SEED = 0x1234567;
const NEAR = 0x100000;
const UNINITIALISED = "it depends on uninitialised memory or on where its stack lies";

/** The first ones move the stack and the heap by more than a page, and keep their alignment. Then comes the C's. */
function variedJunk(seed: number, extra: number): Junk[] {
  return [
    new Junk("zeros", 0, 0x1010),
    new Junk("ones", 0, 0x23460),
    new Junk("noise", seed + 3, 0x5090),
    new Junk("noise", seed + CANDIDATE_SEED),
    ...Array.from({ length: extra }, (_, index) => new Junk("noise", mix(seed + index))),
  ];
}

export class Judge {
  /** Of all runs so far. */
  steps = 0;
  /** A variable of the binary that was written, but has no counterpart in the C to be compared with. */
  unmatchedPlace: number | null = null;
  private traces: Trace[] = [];

  constructor(private readonly pair: Pair) {}

  /** The traces in what it gives last until the next call. */
  judge(input: Input, conditions: Conditions): Judgement {
    for (const { memory } of this.traces) memory.pages.release();
    this.traces = [];
    try {
      return this.decide(input, conditions);
    } catch (thrown) {
      if (thrown instanceof Stop) return { kind: "discarded", reason: `it ${thrown.reason}` };
      throw thrown;
    }
  }

  private decide(input: Input, conditions: Conditions): Judgement {
    const { pair } = this;
    const { maxSteps, standInLimit, patience, observer, extraJunk = 0 } = conditions;
    const settings = { input, maxSteps, standInLimit };
    const original = this.run(pair.machineCode, {
      ...settings,
      junk: new Junk("noise", input.seed),
      observer,
    });
    const { stop } = original;
    if (stop !== null && stop.kind !== "exits" && stop.kind !== "traps")
      return {
        kind: "discarded",
        reason: `it ${stop.reason}`,
        address: stop.address,
        hangs: stop.kind === "hangs",
      };

    const runBuild = ({ side }: Build, seed: number, watcher?: Observer): Trace =>
      this.run(side, {
        ...settings,
        maxSteps: (original.steps + SPARE_STEPS) * patience,
        junk: new Junk("noise", input.seed + seed),
        script: original,
        observer: watcher,
      });
    const read = [...input.used];
    const candidate = runBuild(pair.first, CANDIDATE_SEED, observer);
    const excuse = this.excuseFor(original, candidate, read);
    if (excuse !== null) return { kind: "discarded", reason: excuse };
    let differences = this.compare(original, candidate, pair.first);
    if (differences.length === 0) return { kind: "agrees" };

    const unstable = new Set<string>();
    const stable = (all: readonly Difference[]): Difference[] =>
      all.filter((item) => !unstable.has(keyOf(item)));
    for (const junk of variedJunk(input.seed, extraJunk)) {
      const again = this.run(pair.machineCode, { ...settings, junk });
      const changes = compareRuns(original, again, () => null);
      if (!changes.every((change) => mayBePadding(original, change)))
        return { kind: "discarded", reason: UNINITIALISED };
      for (const change of changes) unstable.add(keyOf(change));
      differences = stable(differences);
      if (differences.length === 0) return { kind: "agrees" };
    }
    const agreesIn = (build: Build): boolean =>
      stable(this.compare(original, runBuild(build, 0x7654321), build)).length === 0;
    if (agreesIn(pair.first)) return { kind: "discarded", reason: UNINITIALISED };
    if (pair.otherBuilds.some(agreesIn)) return { kind: "agrees" };
    const [earliest] = differences;
    if (earliest.kind === "argument" && original.usedStandIn && earliest.index < standInLimit) {
      // A callee may take a register only to pass it on unused. Running it tells whether the argument counts.
      const run = this.decide(input, { maxSteps, patience, standInLimit: earliest.index });
      if (run.kind === "agrees")
        return { kind: "discarded", reason: "a callee ignores an argument that differs" };
    }
    return { kind: "differs", original, candidate, differences };
  }

  private run(side: Side, settings: RunSettings): Trace {
    const trace = execute(side, settings);
    this.steps += trace.steps;
    this.traces.push(trace);
    return trace;
  }

  private compare(original: Trace, candidate: Trace, { linked }: Build): Difference[] {
    const differences = compareRuns(original, candidate, linked.lookup);
    if (linked.privateVariables.length === 0) return differences;
    return differences.filter((difference) => {
      if (difference.kind !== "memory" || original.world.layout.areaOf(difference.place) !== null)
        return true;
      const isShared = linked.overlays.some(
        ({ start, size }) => difference.place >= start && difference.place < start + size,
      );
      if (!isShared) this.unmatchedPlace ??= difference.place;
      return isShared;
    });
  }

  /** Why the C's run says nothing, although the original's ended well on what it `read`. */
  private excuseFor(original: Trace, { stop, heap, world }: Trace, read: readonly Cell[]): string | null {
    if (stop?.kind === "unsupported") return `the C ${stop.reason}`;
    if (heap.refusals.join() !== original.heap.refusals.join())
      return "only one side met an allocation that fails";
    if (stop?.kind === "hangs" && !isSmall(read)) return "the C takes too long";
    // The binary has other constants beyond a table, where the C has nothing.
    const start = toPlace(world.compiled?.segments[0].start ?? 0n);
    const address = stop?.reason.startsWith("reads from") ? stop.address : null;
    return address !== null && address >= start && address < start + NEAR
      ? "it reads beyond a constant"
      : null;
  }
}

/** Padding is copied and passed about freely. Junk in anything else leaves nothing to agree on. */
function mayBePadding({ calls }: Trace, change: Difference): boolean {
  if (change.kind !== "argument") return !isDecisive(change);
  const argument = calls[change.index].arguments[change.position];
  return argument.kind === "value" && argument.isGuessed === true;
}

/** A compiler may turn a loop into a formula, so only a small input can show that the C never ends. */
function isSmall(cells: readonly Cell[]): boolean {
  const isPlain = ({ kind, value, size, isInitial }: Cell): boolean => {
    const number = toSigned(value, size);
    return kind !== "integer" || isInitial === true || (number <= SMALL && number >= -SMALL);
  };
  return cells.length <= FEW_CELLS && cells.every(isPlain);
}
