/** Compares our decoder with pypcode's on whole C libraries and on every language. `npm run survey:sleigh`. */

import { SleighLanguages } from "../../../src/targets/sleigh/index.js";
import { explain } from "./known-differences.js";
import { liftRandomBytes } from "./lift-random.js";
import { differences, pypcodeFolder, type Sample } from "./pypcode.js";
import { LIBRARY_RUNS, librarySamples, randomSamples } from "./samples.js";

const SAMPLES_PER_LANGUAGE = 2000;
const LIFTS_PER_TARGET = 300;
const SHOWN = 3;

function report(title: string, batches: (readonly [string, Sample[]])[]) {
  const samples = batches.flatMap(([, list]) => list);
  const valid = samples.filter(({ ours }) => ours !== "invalid").length;
  const found = differences(batches);
  console.log(`${title}: ${samples.length} samples, ${valid} valid, ${found.length} differ`);
  const reasons = found.map((difference) => explain(difference) ?? `UNEXPLAINED in ${difference.language}`);
  for (const reason of new Set(reasons)) {
    const group = found.filter((_, index) => reasons[index] === reason);
    console.log(`  ${group.length}: ${reason}`);
    if (!reason.startsWith("UNEXPLAINED")) continue;
    process.exitCode = 1;
    for (const { code, ours, theirs } of group.slice(0, SHOWN)) {
      console.log(`    ${code.slice(0, 24)}\n      ours:    ${ours}\n      pypcode: ${theirs}`);
    }
  }
}

const folder = pypcodeFolder();
for (const [id, path] of LIBRARY_RUNS) report(`${path} as ${id}`, [[id, librarySamples(folder, id, path)]]);
const languages = folder.languages();
report(
  `random bytes in ${languages.length} languages`,
  languages.map((language) => [language.id, randomSamples(folder, language, SAMPLES_PER_LANGUAGE)]),
);

const targets = new SleighLanguages(folder.files)
  .languages()
  .flatMap(({ compilerSpecs, createTarget }) => compilerSpecs.map(createTarget));
const outcomes = targets.map((target) => liftRandomBytes(target, LIFTS_PER_TARGET));
const faults = outcomes.flatMap((outcome) => outcome.faults);
const lifted = outcomes.reduce((total, outcome) => total + outcome.lifted, 0);
console.log(
  `${targets.length} targets load; ${lifted} random instructions give valid IR, ${faults.length} do not`,
);
for (const fault of faults) console.log(`  ${fault}`);
if (faults.length > 0) process.exitCode = 1;
