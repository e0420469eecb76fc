// What the model of a program costs: counts that no noise can touch, many cores by simulation, edits and the cache.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { tuneNode } from "../dist/cli/tuning.js";
import { openProgram } from "../dist/decompiler/open.js";
import { ModelBuilder } from "../dist/model/builder.js";
import { withFreshCache } from "./fresh-cache.mjs";

const CORES = 8;
const RUNS = 5;
const path = process.argv[2] ?? "/usr/bin/bash";

function timed(work) {
  const start = performance.now();
  const result = work();
  return { result, time: performance.now() - start };
}

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const keyOf = ({ kind, address }) => `${kind} ${address}`;

/** Builds the model, and keeps the time and the outcome of each task. */
function record({ models, analyst }) {
  const tasks = new Map();
  const builder = models.builder();
  for (let task = builder.take(); task !== undefined; task = builder.take()) {
    const done = timed(() => analyst.perform(task));
    tasks.set(keyOf(task), [...(tasks.get(keyOf(task)) ?? []), done]);
    builder.accept(task, done.result);
  }
  return { tasks, solving: timed(() => models.complete(builder.result())).time };
}

/** Replays the tasks in the order in which a real builder hands them out. Its own work stays on one core. */
function simulateAnalysis({ facts, analyst }, roots, tasks, cores) {
  const waiting = new Map([...tasks].map(([key, list]) => [key, [...list]]));
  const builder = new ModelBuilder(facts, analyst.tracked, roots);
  const running = [];
  let now = 0;
  while (!builder.isDone) {
    const task = running.length < cores ? builder.take() : undefined;
    if (task === undefined) {
      const first = running.sort((a, b) => b.end - a.end).pop();
      now = Math.max(now, first.end) + timed(() => builder.accept(first.task, first.result)).time;
    } else {
      const { result, time } = waiting.get(keyOf(task)).shift();
      running.push({ task, result, end: now + time });
    }
  }
  return now;
}

function simulateWriting(times, cores) {
  const ends = Array(cores).fill(0);
  for (const time of times) ends[ends.indexOf(Math.min(...ends))] += time;
  return Math.max(...ends);
}

function commandTime(env, ...args) {
  return timed(() => {
    const { status, stderr } = spawnSync(process.execPath, args, { env, maxBuffer: 1 << 30 });
    if (status !== 0) throw new Error(`${args.join(" ")} failed: ${stderr}`);
  }).time;
}

await tuneNode();
const start = performance.now();
const program = await openProgram(readFileSync(path), {});
const { engine } = program;
const roots = program.functions.map(({ address }) => address);
const opening = performance.now() - start;
const { tasks, solving } = record(engine);
const writing = roots.map((address) => timed(() => program.printed(address)).time);
const whole = performance.now() - start;
const counts = { ...engine.analyst.scheduler.counts };
const simulated = (cores) =>
  sum([opening, simulateAnalysis(engine, roots, tasks, cores), solving, simulateWriting(writing, cores)]);

const middling = program.functions.toSorted((a, b) => a.size - b.size)[roots.length >> 1].address;
const editTime = (notesOf) =>
  median(
    Array.from({ length: RUNS }, (_, run) => {
      const edit = () => {
        program.setAnnotations({ functions: [{ at: middling, ...notesOf(run) }] });
        return program.decompile(middling);
      };
      return timed(edit).time;
    }),
  );
const renaming = editTime((run) => ({ name: `renamed${run}` }));
const retyping = editTime((run) => ({ variables: { param_1: { type: run % 2 ? "char *" : "short *" } } }));

const env = withFreshCache();
const command = ["dist/cli/main.js", "decompile", path, "--function", `0x${middling.toString(16)}`];
commandTime(env, ...command);
const pairs = Array.from({ length: RUNS }, () => [commandTime(env, "-e", "0"), commandTime(env, ...command)]);
const [bare, cached] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));

const rows = {
  Functions: roots.length,
  Analyses: counts.analyses,
  "Values made": counts.values,
  "Pass runs": counts.passRuns,
  [`Times as fast on ${CORES} cores, simulated`]: simulated(1) / simulated(CORES),
  "Whole program against a new name": whole / renaming,
  "Whole program against a new type": whole / retyping,
  "One function from the cache, against `node -e 0`": cached / bare,
};
console.log(`| ${basename(path)} | |\n| --- | --: |`);
for (const [name, figure] of Object.entries(rows))
  console.log(`| ${name} | ${figure.toLocaleString("en", { maximumFractionDigits: 1 })} |`);
