/** The way of one function from lifted code to typed values, as one list. */

import { cutFinalCalls, resolveOpenCalls } from "../analysis/calls/arguments.js";
import { replaceHelperCalls } from "../analysis/calls/helpers.js";
import { discardJunkInputs, recoverParameters } from "../analysis/calls/parameters.js";
import { recoverResults } from "../analysis/calls/results.js";
import { reportUndefinedUses } from "../analysis/calls/undefined-uses.js";
import { bindUnknownResults } from "../analysis/calls/unknown-results.js";
import { reportHalts } from "../analysis/flow/halts.js";
import { recoverSwitches, tidySwitches } from "../analysis/flow/switches.js";
import { resolveFrameAddresses } from "../analysis/frame/addresses.js";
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
import { restoreVaArgs } from "../analysis/idioms/va-arg.js";
import { inferTypes } from "../analysis/inference/infer.js";
import { widenOddSizes } from "../analysis/lower/odd-sizes.js";
import { lowerOperations } from "../analysis/lower/operations.js";
import { keepUnaligned } from "../analysis/lower/unaligned.js";
import { pairWords } from "../analysis/pairing/pairs.js";
import { restoreCounters } from "../analysis/reversal/counters.js";
import { narrowCounters, unbiasCounters } from "../analysis/reversal/induction.js";
import { separateLoopTests } from "../analysis/reversal/loop-switches.js";
import { unrotateLoops } from "../analysis/reversal/rotation.js";
import { joinSwitchTrees } from "../analysis/reversal/switch-trees.js";
import { mergeTwinBlocks, mergeTwinTests, sinkThroughPhis } from "../analysis/reversal/twins.js";
import { inferAddresses } from "../analysis/simplify/addresses.js";
import { rebaseBiasedTables } from "../analysis/simplify/biased-tables.js";
import { narrowValues } from "../analysis/simplify/narrow.js";
import { simplify } from "../analysis/simplify/pass.js";
import { narrowExtendedPhis, splitLanePhis } from "../analysis/simplify/phi-shapes.js";
import { joinSplitPhis } from "../analysis/simplify/split-phis.js";
import { mergeBranches } from "../analysis/ssa/branches.js";
import { joinBlocks, tidyControlFlow } from "../analysis/ssa/control-flow.js";
import { removeDeadCode } from "../analysis/ssa/dead-code.js";
import { mergeEqualPhis } from "../analysis/ssa/equal-phis.js";
import { removeRedundantPhis } from "../analysis/ssa/phis.js";
import { pinLoads, releaseLoads } from "../analysis/ssa/volatile.js";
import { placeConstants } from "../analysis/variables/constants.js";
import { foldExpressions } from "../analysis/variables/folding.js";
import { repeatTestedLoads } from "../analysis/variables/loop-tests.js";
import { shareCopies, splitReturns, splitUnoptimisedReturns } from "../analysis/variables/prepare.js";
import { sinkSteps } from "../analysis/variables/steps.js";
import { ifChanged, repeat, type Stage } from "./schedule.js";

const tidyValues: readonly Stage[] = [
  repeat(8, [
    ifChanged([narrowValues, narrowExtendedPhis, splitLanePhis], [simplify]),
    ifChanged([replaceHelperCalls, inferAddresses, tidySwitches, mergeBranches, tidyControlFlow], [simplify]),
    ifChanged([resolveFrameAddresses, promoteVariables], [simplify]),
    removeDeadCode,
  ]),
];

export const pipeline: readonly Stage[] = [
  // The calling convention, while registers can still be told apart.
  pinLoads,
  cutFinalCalls,
  removeDeadCode,
  removeRedundantPhis,
  resolveFrameAddresses,
  removeProbeLoops,
  placePushes,
  removeSavedRegisters,
  detectUnoptimised,
  resolveOpenCalls,
  recoverResults,
  discardJunkInputs,
  removeDeadCode,

  // The frame.
  recoverAllocations,
  recoverVariadic,
  removeStackProtector,
  splitUnoptimisedReturns,
  promoteLocals,
  simplify,
  // Where the guard is reached through the table of imports, it shows only now.
  ifChanged([removeStackProtector, promoteVariables], [simplify]),
  inferAddresses,
  releaseLoads,
  recoverSwitches,
  ...tidyValues,
  ifChanged([layOutFrame, bindUnknownResults], [simplify, ...tidyValues]),
  repeat(2, [ifChanged([pairWords, joinSplitPhis], [removeDeadCode, simplify, tidyControlFlow])]),
  ifChanged([recoverParameters, mergeEqualPhis], [simplify]),
  ifChanged([rebaseOnLatestBlock, rebaseBiasedTables], [removeDeadCode]),
  ifChanged([restoreVaArgs, joinAlignedBlocks], [removeDeadCode, simplify, tidyControlFlow]),
  measureParameterReaches,

  // The optimiser's work, undone.
  repeat(4, [
    ifChanged([restoreStreamMacros], [removeRedundantPhis, removeDeadCode, simplify, tidyControlFlow]),
  ]),
  ifChanged([joinSwitchTrees], [tidyControlFlow]),
  separateLoopTests,
  repeat(3, [ifChanged([mergeTwinBlocks, mergeTwinTests], [removeDeadCode, tidyControlFlow])]),
  ifChanged([restoreCounters, narrowCounters], [simplify, rebaseBiasedTables]),
  repeat(4, [ifChanged([unrotateLoops], [simplify, tidyControlFlow])]),
  removeDeadCode,
  repeat(3, [ifChanged([sinkThroughPhis], [simplify, tidyControlFlow])]),
  ifChanged([unbiasCounters], [simplify]),
  reportHalts,
  reportUndefinedUses,

  // Towards C. No rule runs from here on.
  restoreLibraryMacros,
  restoreBlockMoves,
  restoreMemoryCalls,
  restoreIdioms,
  anchorBounds,
  removeDeadCode,
  widenOddSizes,
  keepUnaligned,
  lowerOperations,
  removeDeadCode,
  ifChanged([splitReturns], [joinBlocks]),
  shareCopies,
  ifChanged([repeatTestedLoads], [removeDeadCode]),
  ifChanged([sinkSteps], [removeDeadCode]),
  placeConstants,
  foldExpressions,
  inferTypes,
];
