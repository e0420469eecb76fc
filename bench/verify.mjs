// Measures how often `verify` is right: on each case's own source, and on one-token changes that fail its test.
// A case is a line of JSON with an `id`, a `source` that defines `func0`, and a `test` whose `main` checks it.
// The tests are built and run natively to tell which changes fail, so give it only cases that you trust.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { verify } from "defib/verify";
import { mutantsOf } from "./verify-mutants.mjs";

const USAGE = `usage: node bench/verify.mjs [options] CASES.jsonl
  --compiler COMMAND  builds the binaries (default: gcc)
  --opt LEVEL         with this optimisation (default: O2)
  --mutants COUNT     failing changes to try for each case (default: 3)
  --seed NUMBER       chooses the changes (default: 1)
  --only TEXT         cases whose id contains TEXT
  --keep FOLDER       keep the binaries and sources there`;
const TEST_MILLISECONDS = 3000;
/** A change may make a test allocate without end. */
const TEST_KILOBYTES = 500_000;

const text = (fallback) => ({ type: "string", default: fallback });
const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    compiler: text("gcc"),
    opt: text("O2"),
    mutants: text("3"),
    seed: text("1"),
    only: text(""),
    keep: text(""),
  },
});
if (positionals.length !== 1) {
  console.error(USAGE);
  process.exit(2);
}

/** What the test prints; null if it fails, and undefined if the source does not build. */
function testOutput(cwd, source) {
  const build = ["-w", "test.o", "-x", "c", "-", "-o", "test", "-lm"];
  if (spawnSync("gcc", build, { cwd, input: source }).status !== 0) return undefined;
  const limited = `ulimit -c 0; ulimit -v ${TEST_KILOBYTES}; exec ./test`;
  const settings = { cwd, timeout: TEST_MILLISECONDS, killSignal: "SIGKILL", encoding: "latin1" };
  const { status, stdout } = spawnSync("sh", ["-c", limited], settings);
  return status === 0 ? stdout : null;
}

function failingMutants(cwd, { source, test }, seed) {
  const wanted = Number(options.mutants);
  if (wanted === 0) return [];
  execFileSync("gcc", ["-w", "-c", "-x", "c", "-", "-o", "test.o"], { cwd, input: test });
  const expected = testOutput(cwd, source);
  if (typeof expected !== "string") throw new Error(`the source in ${cwd} fails its own test`);
  const failing = [];
  for (const mutant of mutantsOf(source, seed)) {
    const output = testOutput(cwd, mutant.text);
    if (output !== undefined && output !== expected) failing.push(mutant);
    if (failing.length === wanted) break;
  }
  return failing;
}

function buildBinary(cwd, source) {
  const [compiler, ...flags] = options.compiler.split(" ");
  const build = [`-${options.opt}`, "-w", "-fPIC", "-shared", "-s", "source.c", "-o", "binary", "-lm"];
  writeFileSync(join(cwd, "source.c"), source);
  execFileSync(compiler, [...flags, ...build], { cwd });
  return readFileSync(join(cwd, "binary"));
}

async function verdictOf(binary, candidate, expected, label) {
  const [{ verdict, reason, runs }] = await verify(binary, { functions: ["func0"], candidate });
  if (verdict !== expected) console.log(`${label}: ${verdict}: ${reason ?? `${runs} runs`}`);
  return verdict;
}

function report(title, verdicts) {
  const shares = ["agrees", "differs", "unknown"].map((wanted) => {
    const count = verdicts.filter((verdict) => verdict === wanted).length;
    return `${count} ${wanted} (${((100 * count) / verdicts.length).toFixed(1)}%)`;
  });
  if (verdicts.length > 0) console.log(`${verdicts.length} ${title}: ${shares.join(", ")}`);
}

const lines = readFileSync(positionals[0], "utf8").split("\n");
const cases = lines.filter((line) => line.trim() !== "").map((line) => JSON.parse(line));
const root = options.keep || mkdtempSync(join(tmpdir(), "defib-bench-"));
const [sources, mutants] = [[], []];
try {
  for (const [index, item] of cases.entries()) {
    if (!item.id.includes(options.only)) continue;
    const cwd = join(root, item.id);
    mkdirSync(cwd, { recursive: true });
    const binary = buildBinary(cwd, item.source);
    sources.push(await verdictOf(binary, item.source, "agrees", item.id));
    const failing = failingMutants(cwd, item, Number(options.seed) * cases.length + index);
    for (const [number, mutant] of failing.entries()) {
      writeFileSync(join(cwd, `mutant${number}.c`), mutant.text);
      const label = `${item.id} mutant${number} (${mutant.change})`;
      mutants.push(await verdictOf(binary, mutant.text, "differs", label));
    }
  }
} finally {
  if (options.keep === "") rmSync(root, { recursive: true });
}
report("own sources", sources);
report("failing changes", mutants);
