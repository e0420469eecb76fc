/** Searches, and turns what was found into a verdict. */
import { hex } from "../../support/integers.js";
import { toAddress } from "../machine/layout.js";
import type { Verification } from "../result-types.js";
import { explain } from "./explain.js";
import type { Pair } from "./pair.js";
import { type SearchOutcome, type SearchSettings, search } from "./search.js";

export type Conclusion = Omit<Verification, "name" | "address">;

/** The share of blocks below which agreement is too little evidence. */
const LEAST_COVERAGE = 0.75;

export function unknownBecause(reason: string): Conclusion {
  return {
    verdict: "unknown",
    reason,
    runs: 0,
    discardedRuns: 0,
    blocks: 0,
    coveredBlocks: 0,
    counterexample: null,
  };
}

export function conclude(pair: Pair, settings: Omit<SearchSettings, "allowsStandIns">): Conclusion {
  const outcome = search(pair, { ...settings, allowsStandIns: true });
  const conclusion = conclusionOf(pair, outcome);
  const { finding } = outcome;
  if (finding === null || pair.candidate.isOwn) return conclusion;
  if (!finding.original.usedStandIn && !finding.candidate.usedStandIn) return conclusion;
  // The binary's compiler may have inlined a callee, or known what it returns. Running the callees settles that.
  const thorough = conclusionOf(pair, search(pair, { ...settings, allowsStandIns: false }));
  return thorough.verdict === "unknown" ? conclusion : thorough;
}

function conclusionOf(pair: Pair, outcome: SearchOutcome): Conclusion {
  const { finding, agreed, discarded, coveredBlocks } = outcome;
  const discardedRuns = [...discarded.values()].reduce((sum, count) => sum + count, 0);
  const counts = { runs: agreed, discardedRuns, blocks: pair.original.blocks.length, coveredBlocks };
  if (finding !== null) {
    const { reason, counterexample } = explain(finding, pair.machineCode.facts.names);
    return { verdict: "differs", reason, ...counts, counterexample };
  }
  const reason = doubtOf(pair, outcome, discardedRuns);
  return { verdict: reason === null ? "agrees" : "unknown", reason, ...counts, counterexample: null };
}

function doubtOf({ original, first }: Pair, outcome: SearchOutcome, discardedRuns: number): string | null {
  const { agreed, discarded, coveredBlocks, unmatchedPlace } = outcome;
  const [[commonest] = []] = [...discarded].sort((a, b) => b[1] - a[1]);
  if (agreed === 0) return `no run could be compared, mostly because ${commonest}`;
  if (unmatchedPlace !== null) {
    const [name] = first.linked.privateVariables;
    return `the binary writes a variable at ${hex(toAddress(unmatchedPlace))}, and has none named ${name}, which the C defines`;
  }
  if (coveredBlocks >= LEAST_COVERAGE * original.blocks.length) return null;
  const why = discardedRuns > agreed ? `; most were discarded, mostly because ${commonest}` : "";
  return `the runs cover only ${coveredBlocks} of ${original.blocks.length} blocks${why}`;
}
