// Decompiles whole installed programs, recompiles them and compares their behaviour with the originals'.
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import {
  defibCommand,
  differenceOf,
  fail,
  firstError,
  mapPool,
  RECOMPILE_FLAGS,
  readJsonLines,
  run,
  runProgram,
} from "./commands.mjs";
import { usesAssembly } from "./tokens.mjs";

const USAGE = `usage: npm run bench:rebuild -- [--only NAME] [--min COUNT] [--keep DIR] PROGRAMS.jsonl...
  Each line names a program, and the arguments of its runs. --min: exit 1 where fewer programs pass.`;

const { values: options, positionals: files } = parseArgs({
  allowPositionals: true,
  options: { only: { type: "string" }, min: { type: "string", default: "0" }, keep: { type: "string" } },
});
if (files.length === 0) fail(USAGE);
const root = options.keep ? resolve(options.keep) : mkdtempSync(join(tmpdir(), "rebuild-"));

const WORDS = ["pear", "Apple", "fig", "apple", "10", "9", "-3.5", "zebra crossing", "fig", "a:b:c"];
const INPUT = Array.from(
  { length: 400 },
  (_, i) => `${WORDS[(i * i + (i >> 2)) % 10]}\t${(i * 7919) % 1013}\n`,
).join("");

async function rebuild({ program, runs }) {
  const cwd = join(root, program);
  const found = await run(["which", program]);
  if (found.status !== 0) fail(`${program} is not installed`);
  for (const folder of ["original", "rebuilt"]) mkdirSync(join(cwd, folder), { recursive: true });
  const [original, rebuilt] = ["original", "rebuilt"].map((folder) => join(cwd, folder, program));
  copyFileSync(found.stdout.trim(), original);
  writeFileSync(join(cwd, "input.txt"), INPUT);
  writeFileSync(join(cwd, "other.txt"), INPUT.replaceAll("zebra", "pelican"));

  const output = await run([...defibCommand(), "decompile", original, "--standalone"], { cwd, seconds: 300 });
  if (output.status !== 0) return `no output: ${firstError(output)}`;
  writeFileSync(join(cwd, "output.c"), output.stdout, "latin1");
  if (usesAssembly(output.stdout)) return "asm in the output";

  const dynamic = await run(["readelf", "-d", original]);
  const libraries = [...dynamic.stdout.matchAll(/NEEDED.*\[(.*)\]/g)].map(
    ([, name]) => `-l:${basename(name)}`,
  );
  const built = await run(["gcc", ...RECOMPILE_FLAGS, "output.c", "-o", rebuilt, ...libraries], {
    cwd,
    seconds: 300,
  });
  if (built.status !== 0) return `no build: ${firstError(built)}`;

  for (const args of runs) {
    const setting = { cwd, input: INPUT, argv0: program };
    const expected = await runProgram([original, ...args], setting);
    const actual = await runProgram([rebuilt, ...args], setting);
    const differing = differenceOf(expected, actual);
    if (differing) return `wrong ${differing} for: ${args.join(" ")}`;
  }
  return "pass";
}

const programs = files.flatMap(readJsonLines).filter(({ program }) => program === (options.only ?? program));
const verdicts = await mapPool(programs, availableParallelism(), async (entry) => {
  const verdict = await rebuild(entry);
  console.log(`${entry.program}: ${verdict}`);
  return verdict;
});
if (!options.keep) rmSync(root, { recursive: true });
const passed = verdicts.filter((verdict) => verdict === "pass").length;
console.log(`total: ${passed}/${programs.length} programs rebuilt with the same behaviour`);
process.exit(passed >= Number(options.min) ? 0 : 1);
