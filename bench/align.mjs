// Times `align` on one thread: many small pairs, and how the time grows with a function's size.
// Usage: node bench/align.mjs [--pairs FILE.jsonl] [--write-pairs FILE.jsonl]
// Times are the processor's, so a busy machine changes them little.
// Pairs are generated unless given. They are written in the form that `defib align --batch` reads.
import { readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { align } from "defib/align";
import { Generator, printC, unmarked } from "../test/align/programs.mjs";

const PAIRS = 1000;
/** The instructions of a function the size of a HumanEval solution. */
const SMALL = { least: 15, most: 60 };
const MOST_SECONDS = 5;
const MOST_GROWTH = 20;
const SIZES = [100, 1000, 10_000];

const { values } = parseArgs({ options: { pairs: { type: "string" }, "write-pairs": { type: "string" } } });
const generator = new Generator(1, ["do", "for", "switch"]);
const textOf = (program) => unmarked(printC(program, "f")).text;
const sizeOf = async (text) => (await align(text, text, "c")).candidateIr.instructions.length;

async function smallPairs() {
  const pairs = [];
  while (pairs.length < PAIRS) {
    const program = generator.program();
    const size = await sizeOf(textOf(program));
    if (size >= SMALL.least && size <= SMALL.most)
      pairs.push({ candidate: textOf(generator.mutate(program)), reference: textOf(program) });
  }
  return pairs;
}

function processorSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** Includes the scores, since the result is computed lazily. */
async function timePairs(pairs) {
  const start = processorSeconds();
  let instructions = 0;
  let percent = 0;
  for (const { candidate, reference } of pairs) {
    const { referenceIr, scores } = await align(candidate, reference, "c");
    instructions += referenceIr.instructions.length;
    percent += scores.percentAligned.overall;
  }
  return { seconds: processorSeconds() - start, instructions, percent };
}

const repeated = (count, statement) =>
  Array.from({ length: count }, (_, index) => statement(index)).join("\n");
const inFunction = (body) => `int f(int a, int b, int *p) { int s = 0;\n${body}\nreturn s; }`;
const statements = Array.from({ length: 2000 }, () => generator.statement(2, false));

/** Each makes a function of some number of parts. */
const SHAPES = {
  generated: (count) => textOf({ types: Array(5).fill("int"), blocks: [statements.slice(0, count)] }),
  "straight line": (count) => inFunction(repeated(count, (index) => `s = s * ${index} + p[${index}];`)),
  "equal calls": (count) => inFunction(repeated(count, () => "g(a + b);")),
  "early returns": (count) =>
    inFunction(repeated(count, (index) => `if (a == ${index}) return g(${index});`)),
  loops: (count) => inFunction(repeated(count, () => "for (int i = 0; i < a; i++) s += p[i];")),
  "one switch": (count) =>
    inFunction(`switch (a) { ${repeated(count, (index) => `case ${index}: s = g(${index}); break;`)} }`),
};

async function functionOfSize(shape, size) {
  let count = 20;
  for (let round = 0; round < 3; round++)
    count = Math.max(1, Math.round((count * size) / (await sizeOf(shape(count)))));
  return shape(count);
}

/** The best of several rounds, each of which aligns about as many instructions. */
async function timeFunction(text, size) {
  const pairs = Array(SIZES.at(-1) / size).fill({ candidate: text, reference: text });
  const rounds = [];
  while (rounds.length < 5) rounds.push(await timePairs(pairs));
  const seconds = Math.min(...rounds.map((round) => round.seconds));
  return {
    milliseconds: (1000 * seconds) / pairs.length,
    instructions: rounds[0].instructions / pairs.length,
  };
}

const lines = values.pairs === undefined ? undefined : readFileSync(values.pairs, "utf8").trim().split("\n");
const pairs = lines?.map((line) => JSON.parse(line)) ?? (await smallPairs());
if (values["write-pairs"] !== undefined)
  writeFileSync(values["write-pairs"], pairs.map((pair) => `${JSON.stringify(pair)}\n`).join(""));
const { seconds, instructions, percent } = await timePairs(pairs);
const [meanSize, meanPercent] = [instructions, percent].map((sum) => Math.round(sum / pairs.length));
console.log(
  `${pairs.length} pairs of ${meanSize} instructions, ${meanPercent}% aligned: ${seconds.toFixed(2)} s`,
);
let isMet = (seconds * PAIRS) / pairs.length < MOST_SECONDS;

for (const [name, shape] of Object.entries(SHAPES)) {
  const times = [];
  for (const size of SIZES) times.push(await timeFunction(await functionOfSize(shape, size), size));
  const pace = times.map((time) => time.milliseconds / time.instructions);
  const growths = pace.slice(1).map((each, index) => (10 * each) / pace[index]);
  const shown = times.map((time) => `${time.instructions} in ${time.milliseconds.toFixed(1)} ms`);
  const factors = growths.map((growth) => `x${growth.toFixed(1)}`);
  console.log(`${name.padEnd(14)} ${shown.join(", ")}; for ten times the size: ${factors.join(", ")}`);
  isMet &&= growths.every((growth) => growth <= MOST_GROWTH);
}
process.exitCode = isMet ? 0 : 1;
