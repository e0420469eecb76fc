/** The way of one function from lifted code to typed values, as one list. */

import { cutFinalCalls, resolveOpenCalls } from "../analysis/calls/arguments.js";
import { replaceHelperCalls } from "../analysis/calls/helpers.js";
import { findHomeSpaceConvention } from "../analysis/calls/home-space.js";
import { discardJunkInputs, recoverParameters } from "../analysis/calls/parameters.js";
import { recoverResults } from "../analysis/calls/results.js";
import { reportHiddenResult } from "../analysis/calls/summary.js";
import { reportUndefinedUses } from "../analysis/calls/undefined-uses.js";
import { bindUnknownResults } from "../analysis/calls/unknown-results.js";
import { reportLostCode } from "../analysis/flow/coverage.js";
import { reportCallsOutside, reportStrayReturns } from "../analysis/flow/exits.js";
import { reportHalts } from "../analysis/flow/halts.js";
import { reportStackSwitches, reportStoredLabels, reportTrampolines } from "../analysis/flow/non-local.js";
import { recoverSwitches, tidySwitches } from "../analysis/flow/switches.js";
import { resolveFrameAddresses } from "../analysis/frame/addresses.js";
import { findRealignment } from "../analysis/frame/alignment.js";
import { rebaseOnLatestBlock, recoverAllocations } from "../analysis/frame/dynamic.js";
import { removeProbeLoops } from "../analysis/frame/probes.js";
import { removeSavedRegisters, removeStackProtector } from "../analysis/frame/prologue.js";
import { layOutFrame, promoteLocals, promoteVariables } from "../analysis/frame/promote.js";
import { placePushes } from "../analysis/frame/pushes.js";
import { measureParameterReaches } from "../analysis/frame/reach.js";
import { detectUnoptimised } from "../analysis/frame/unoptimised.js";
import { recoverVariadic } from "../analysis/frame/variadic.js";
import { joinAlignedBlocks } from "../analysis/idioms/aligned-blocks.js";
import { anchorBounds } from "../analysis/idioms/bounds.js";
import { restoreIdioms } from "../analysis/idioms/expressions.js";
import { restoreBlockMoves } from "../analysis/idioms/forward-copies.js";
import { restoreLibraryMacros } from "../analysis/idioms/macros.js";
import { restoreMemoryCalls } from "../analysis/idioms/memory-calls.js";
import { restoreStreamMacros } from "../analysis/idioms/stream-macros.js";
import { restoreStringLengths } from "../analysis/idioms/string-length.js";
import { restoreVaArgs } from "../analysis/idioms/va-arg.js";
import { restoreVaCursors } from "../analysis/idioms/va-cursor.js";
import { restoreScalarisedLists } from "../analysis/idioms/va-scalarised.js";
import { widenOddSizes } from "../analysis/lower/odd-sizes.js";
import { lowerOperations } from "../analysis/lower/operations.js";
import { keepUnaligned } from "../analysis/lower/unaligned.js";
import { pairWords } from "../analysis/pairing/pairs.js";
import { removeDeadCode } from "../analysis/queries/dead-code.js";
import { removeRedundantPhis } from "../analysis/queries/phis.js";
import { restoreCounters } from "../analysis/reversal/counters.js";
import { mergeDispatches } from "../analysis/reversal/dispatch.js";
import { narrowCounters, unbiasCounters } from "../analysis/reversal/induction.js";
import { separateLoopTests } from "../analysis/reversal/loop-switches.js";
import { unrotateLoops } from "../analysis/reversal/rotation.js";
import { joinSwitchTrees } from "../analysis/reversal/switch-trees.js";
import { mergeTwinBlocks, mergeTwinTests, sinkThroughPhis } from "../analysis/reversal/twins.js";
import { inferAddresses } from "../analysis/simplify/addresses.js";
import { rebaseBiasedTables } from "../analysis/simplify/biased-tables.js";
import { replaceDescriptors } from "../analysis/simplify/descriptors.js";
import { narrowValues } from "../analysis/simplify/narrow.js";
import { simplify } from "../analysis/simplify/pass.js";
import { narrowExtendedPhis, splitLanePhis } from "../analysis/simplify/phi-shapes.js";
import { joinSplitPhis } from "../analysis/simplify/split-phis.js";
import { mergeBranches } from "../analysis/ssa/branches.js";
import { joinBlocks, tidyControlFlow } from "../analysis/ssa/control-flow.js";
import { mergeEqualPhis } from "../analysis/ssa/equal-phis.js";
import { orderFloatOperations } from "../analysis/ssa/float-environment.js";
import { pinIdleLoads, pinIdleLoadsInLoops } from "../analysis/ssa/idle-loads.js";
import { pinPolledLoads } from "../analysis/ssa/polls.js";
import { pinLoads, releaseLoads } from "../analysis/ssa/volatile.js";
import type { Analysis } from "../analysis/state/context.js";
import { placeConstants } from "../analysis/variables/constants.js";
import { repeatTestedLoads } from "../analysis/variables/loop-tests.js";
import { shareCopies, splitReturns, splitUnoptimisedReturns } from "../analysis/variables/prepare.js";
import { sinkSteps } from "../analysis/variables/steps.js";
import { ifChanged, inCheckedOrder, pass, repeat } from "./schedule.js";

const optimised = ({ isUnoptimised }: Analysis): boolean => !isUnoptimised;

const rules = pass(simplify, { needs: ["arguments"], precedes: "lowered" });
const deadCode = pass(removeDeadCode);
const controlFlow = pass(tidyControlFlow);

const tidyValues = repeat(8, [
  ifChanged([pass(narrowValues), pass(narrowExtendedPhis), pass(splitLanePhis)], [rules]),
  ifChanged(
    [
      pass(replaceHelperCalls),
      pass(inferAddresses),
      pass(replaceDescriptors),
      pass(tidySwitches, { needs: ["switches"] }),
      pass(mergeBranches),
      controlFlow,
    ],
    [rules],
  ),
  ifChanged([pass(resolveFrameAddresses), pass(promoteVariables)], [rules]),
  deadCode,
]);

export const pipeline = inCheckedOrder([
  // The calling convention, while registers can still be told apart.
  pass(reportStrayReturns),
  pass(pinIdleLoads, { precedes: "arguments", when: ({ program }) => !program.hasVolatileMemory }),
  pass(pinLoads),
  pass(cutFinalCalls),
  deadCode,
  pass(removeRedundantPhis),
  pass(findRealignment, { precedes: "allocations" }),
  pass(resolveFrameAddresses, { after: [removeRedundantPhis, findRealignment] }),
  pass(removeProbeLoops, { precedes: "allocations" }),
  pass(placePushes, { precedes: "arguments" }),
  pass(findHomeSpaceConvention, { after: [resolveFrameAddresses], precedes: "arguments" }),
  pass(removeSavedRegisters, { after: [findHomeSpaceConvention] }),
  pass(detectUnoptimised, { after: [removeSavedRegisters] }),
  pass(resolveOpenCalls, { after: [detectUnoptimised], establishes: "arguments" }),
  pass(recoverResults, { needs: ["arguments"] }),
  pass(pinIdleLoadsInLoops, { after: [recoverResults] }),
  pass(discardJunkInputs, { after: [recoverResults] }),
  deadCode,
  pass(orderFloatOperations, { after: [discardJunkInputs] }),

  // The frame.
  pass(reportStackSwitches, { precedes: "allocations" }),
  pass(recoverAllocations, { needs: ["arguments"], establishes: "allocations" }),
  pass(recoverVariadic, { needs: ["allocations"] }),
  pass(removeStackProtector),
  pass(splitUnoptimisedReturns, { after: [recoverResults] }),
  pass(promoteLocals, { needs: ["allocations"], after: [recoverVariadic, removeStackProtector] }),
  rules,
  // Where the guard is reached through the table of imports, it shows only now.
  ifChanged([pass(removeStackProtector), pass(promoteVariables)], [rules]),
  pass(inferAddresses),
  pass(releaseLoads, { after: [pinLoads, inferAddresses] }),
  pass(recoverSwitches, { after: [simplify], establishes: "switches" }),
  tidyValues,
  ifChanged(
    [
      pass(layOutFrame, { after: [promoteVariables] }),
      pass(bindUnknownResults, { after: [narrowValues], establishes: "callResults" }),
    ],
    [rules, tidyValues],
  ),
  repeat(2, [ifChanged([pass(pairWords), pass(joinSplitPhis)], [deadCode, rules, controlFlow])]),
  ifChanged([pass(recoverParameters, { after: [layOutFrame, pairWords] }), pass(mergeEqualPhis)], [rules]),
  ifChanged([pass(rebaseOnLatestBlock), pass(rebaseBiasedTables)], [deadCode]),
  ifChanged(
    [
      pass(restoreScalarisedLists),
      pass(restoreVaArgs),
      pass(restoreVaCursors),
      pass(restoreStringLengths),
      pass(joinAlignedBlocks),
    ],
    [deadCode, rules, controlFlow],
  ),
  pass(measureParameterReaches, { after: [recoverParameters] }),

  // The optimiser's work, undone.
  repeat(4, [
    ifChanged([pass(restoreStreamMacros)], [pass(removeRedundantPhis), deadCode, rules, controlFlow]),
  ]),
  ifChanged(
    [pass(mergeDispatches, { needs: ["switches"] })],
    [pass(removeRedundantPhis), repeat(8, [pass(sinkThroughPhis), deadCode]), rules, controlFlow],
  ),
  ifChanged([pass(joinSwitchTrees, { needs: ["switches"] })], [controlFlow]),
  pass(separateLoopTests),
  repeat(3, [ifChanged([pass(mergeTwinBlocks), pass(mergeTwinTests)], [deadCode, controlFlow])]),
  ifChanged([pass(restoreCounters), pass(narrowCounters)], [rules, pass(rebaseBiasedTables)]),
  repeat(4, [
    ifChanged([pass(unrotateLoops, { after: [separateLoopTests, restoreCounters] })], [rules, controlFlow]),
  ]),
  deadCode,
  repeat(3, [ifChanged([pass(sinkThroughPhis)], [rules, controlFlow])]),
  ifChanged([pass(unbiasCounters)], [rules]),
  pass(pinPolledLoads, { after: [unrotateLoops] }),
  pass(reportHalts),
  pass(reportLostCode, { after: [reportHalts] }),
  pass(reportCallsOutside),
  pass(reportTrampolines, { after: [inferAddresses] }),
  pass(reportHiddenResult, { after: [measureParameterReaches] }),
  pass(reportStoredLabels, { after: [inferAddresses] }),
  pass(reportUndefinedUses, { needs: ["callResults"] }),

  // Towards C.
  pass(restoreLibraryMacros),
  pass(restoreBlockMoves),
  pass(restoreMemoryCalls),
  pass(restoreIdioms, { precedes: "lowered" }),
  pass(anchorBounds),
  deadCode,
  pass(widenOddSizes, { precedes: "lowered" }),
  pass(keepUnaligned),
  pass(lowerOperations, { needs: ["switches", "callResults"], establishes: "lowered" }),
  deadCode,
  ifChanged([pass(splitReturns, { when: optimised })], [pass(joinBlocks)]),
  pass(shareCopies, { when: optimised }),
  ifChanged([pass(repeatTestedLoads, { when: optimised })], [deadCode]),
  ifChanged([pass(sinkSteps)], [deadCode]),
  pass(placeConstants, { when: optimised }),
]);
