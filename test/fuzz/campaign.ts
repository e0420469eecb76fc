/**
 * `npm run fuzz -- [--count N] [--seed N] [--subject NAME] [--first INDEX]`
 * Inputs run on a thread with a small heap and a time limit, so that a hang or a flood is a finding like any other.
 */
import { mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { Thread } from "../../src/host/thread.js";
import { pypcodeLocation } from "../targets/sleigh/pypcode.js";
import { buildSamples } from "./samples.js";
import { SHARES, type Subject } from "./subjects.js";
import type { Outcome, Trial } from "./trial.js";

const SECONDS = 60;
/** The stack is that of Node's main thread, where the command line works. */
const LIMITS = { maxOldGenerationSizeMb: 512, stackSizeMb: 1 };
const FOLDER = resolve(".scratch", "fuzz");

const { values } = parseArgs({
  options: {
    count: { type: "string", default: "100000" },
    seed: { type: "string", default: "1" },
    first: { type: "string", default: "0" },
    subject: { type: "string", multiple: true, default: Object.keys(SHARES) },
  },
});
const [count, seed, first] = [values.count, values.seed, values.first].map(Number);
const chosen = values.subject as Subject[];
if (![count, seed, first].every(Number.isInteger) || chosen.some((name) => !Object.hasOwn(SHARES, name))) {
  throw new Error(`--count, --seed and --first take integers, and --subject one of ${Object.keys(SHARES)}`);
}

const setting = { folder: join(FOLDER, "samples"), runtimeDataDir: pypcodeLocation() };
mkdirSync(setting.folder, { recursive: true });
buildSamples(setting.folder);

const thread = new Thread(new URL("./trial.js", import.meta.url), LIMITS);

async function attempt(trial: Trial): Promise<Outcome> {
  try {
    return (await thread.run(trial, SECONDS)) as Outcome;
  } catch (error) {
    return { kind: "fault", detail: (error as Error).message };
  }
}

async function report(trial: Trial, { detail }: Outcome) {
  const saveAs = join(FOLDER, `${trial.subject}-${seed}-${trial.index}`);
  const note = (await attempt({ ...trial, saveAs })).detail;
  console.log(
    `FAULT --subject ${trial.subject} --seed ${seed} --first ${trial.index} --count 1 (${note})\n${detail}\n`,
  );
}

const totalShare = chosen.reduce((sum, subject) => sum + SHARES[subject], 0);
for (const subject of chosen) {
  const tally = { accepted: 0, refused: 0, fault: 0, saved: 0 };
  const end = first + Math.round((count * SHARES[subject]) / totalShare);
  for (let index = first; index < end; index++) {
    const trial = { setting, subject, seed, index };
    const outcome = await attempt(trial);
    tally[outcome.kind]++;
    if (outcome.kind === "fault") await report(trial, outcome);
  }
  console.log(`${subject}: ${tally.accepted} accepted, ${tally.refused} refused, ${tally.fault} faults`);
  if (tally.fault > 0) process.exitCode = 1;
}
await thread.close();
if (process.exitCode) console.log(`the faulty inputs are in ${FOLDER}`);
