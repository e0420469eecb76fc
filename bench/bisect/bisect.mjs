// Finds the function that makes a rebuilt program misbehave, by running the original with more and more of its
// functions replaced by their decompiled C.
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { defibCommand, differenceOf, fail, firstError, run, runProgram } from "../roundtrip/commands.mjs";
import { buildHybrid } from "./hybrid.mjs";

const USAGE = `usage: npm run bench:bisect -- [options] PROGRAM -- ARGS...     (dynamic programs of x86-64 Linux)
  --source FILE  its standalone C, which may be edited (default: decompile it)
  --input FILE   its standard input (default: none)
  --cwd DIR      where it runs
  --skip LIST    functions that stay machine code, to look for a further fault
  --keep DIR     keep the files there`;

const text = { type: "string" };
const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { source: text, input: text, cwd: text, skip: text, keep: text },
});
if (positionals.length === 0) fail(USAGE);
const [name, ...args] = positionals;
const found = await run(["which", name]);
if (found.status !== 0) fail(`${name} is not a program`);
const program = resolve(found.stdout.trim());
const folder = options.keep ? resolve(options.keep) : mkdtempSync(join(tmpdir(), "bisect-"));
mkdirSync(folder, { recursive: true });
if (!options.keep) process.on("exit", () => rmSync(folder, { recursive: true }));

async function standalone() {
  if (options.source) return readFileSync(options.source, "latin1");
  const output = await run([...defibCommand(), "decompile", program, "--standalone"], { seconds: 600 });
  return output.status === 0 ? output.stdout : fail(`no output: ${firstError(output)}`);
}

const hybrid = await buildHybrid(program, await standalone(), folder);
const skipped = options.skip?.split(",") ?? [];
const functions = hybrid.functions.filter(({ name }) => !skipped.includes(name));
const setting = {
  cwd: options.cwd,
  input: options.input ? readFileSync(options.input) : "",
  argv0: basename(name),
};
const expected = await runProgram([program, ...args], setting);

/** How the program differs with its first `count` functions rebuilt, or undefined. */
async function differenceWith(count) {
  const keys = functions.slice(0, count).map(({ key }) => key);
  const env = { LD_PRELOAD: hybrid.library, BISECT_REBUILT: `,${keys.join(",")},` };
  return differenceOf(expected, await runProgram([program, ...args], { ...setting, env }));
}

if (await differenceWith(0)) fail("the program differs with no function replaced: are its runs repeatable?");
if (!(await differenceWith(functions.length))) {
  console.log(`no difference with all ${functions.length} functions replaced.`);
  console.log(
    "If the rebuilt program fails, look at its data and constructors: here they are the original's.",
  );
  process.exit(0);
}
let [good, bad] = [0, functions.length];
while (bad - good > 1) {
  const middle = (good + bad) >> 1;
  if (await differenceWith(middle)) bad = middle;
  else good = middle;
}
console.log(`${functions[bad - 1].name}: wrong ${await differenceWith(bad)} once it is replaced`);
console.log("The fault is in its C, or in the prototype of one of its callees.");
process.exitCode = 1;
