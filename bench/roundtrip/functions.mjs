// Compiles each case, decompiles it, recompiles the result and runs both against the case's test.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { defibCommand, fail, firstError, mapPool, RECOMPILE_FLAGS, readJsonLines, run } from "./commands.mjs";
import { codeTokens, usesAssembly } from "./tokens.mjs";

const USAGE = `usage: npm run bench:roundtrip -- [options] CASES.jsonl...
  Each line has an id, a source that defines func0, and a test that defines main.
  --target LIST    x86_64 (default), i686, aarch64, riscv64, mipsel, armhf, powerpc
  --compiler LIST  gcc (default), clang
  --opt LIST       O0,O2 (default), O1, O3, Os
  --object         decompile the unlinked .o, not a stripped shared library
  --only TEXT      cases whose id contains TEXT
  --every N        every Nth run of the matrix
  --min PERCENT    exit 1 below this pass rate
  --max-size X     exit 1 where the median output is over X times its source, in tokens
  --keep DIR       keep every run's files there
  --decompile CMD  a shell command in defib's place, run in the folder that holds 'binary'
  --cflags TEXT    more flags for the recompilation`;

const QEMU = {
  x86_64: null,
  i686: "qemu-i386",
  aarch64: "qemu-aarch64",
  riscv64: "qemu-riscv64",
  mipsel: "qemu-mipsel",
  armhf: "qemu-arm",
  powerpc: "qemu-ppc",
};

const text = (fallback) => ({ type: "string", default: fallback });
const { values: options, positionals: files } = parseArgs({
  allowPositionals: true,
  options: {
    target: text("x86_64"),
    compiler: text("gcc"),
    opt: text("O0,O2"),
    only: text(""),
    every: text("1"),
    min: text("0"),
    "max-size": text("Infinity"),
    keep: text(""),
    decompile: text(""),
    cflags: text(""),
    object: { type: "boolean" },
    help: { type: "boolean" },
  },
});
if (options.help || files.length === 0) fail(USAGE);

const decompileCommand = () =>
  options.decompile
    ? ["sh", "-c", options.decompile]
    : [...defibCommand(), "decompile", "binary", "--function", "func0", "--standalone"];
const root = options.keep ? resolve(options.keep) : mkdtempSync(join(tmpdir(), "roundtrip-"));

async function roundtrip({ item, target, compiler, opt }) {
  const cwd = join(root, `${item.id}.${target}.${compiler}.${opt}`);
  const triple = target === "armhf" ? "arm-linux-gnueabihf" : `${target}-linux-gnu`;
  const gcc = `${triple}-gcc`;
  const cc = compiler === "clang" ? ["clang", `--target=${triple}`] : [gcc];
  const execute = (program) =>
    run(QEMU[target] ? [QEMU[target], "-L", `/usr/${triple}`, program] : [program], { cwd, seconds: 10 });
  mkdirSync(cwd, { recursive: true });
  writeFileSync(join(cwd, "source.c"), item.source);
  writeFileSync(join(cwd, "test.c"), item.test);

  for (const step of [
    [...cc, `-${opt}`, "-w", "-fPIC", "-c", "source.c", "-o", "source.o"],
    options.object ? ["cp", "source.o", "binary"] : [gcc, "-shared", "-s", "source.o", "-o", "binary", "-lm"],
    [gcc, "-w", "-c", "test.c", "-o", "test.o"],
    [gcc, "test.o", "source.o", "-o", "original", "-lm", "-latomic"],
  ]) {
    const built = await run(step, { cwd });
    if (built.status === "not started") fail(`${step[0]} is missing: .ci/packages lists the Debian packages`);
    if (built.status !== 0) return { verdict: "unusable", why: firstError(built) };
  }
  const expected = await execute("./original");
  if (expected.status === "not started")
    fail(`${QEMU[target]} is missing: .ci/packages lists the Debian packages`);
  if (expected.status !== 0) return { verdict: "unusable", why: "the original fails its own test" };

  const output = await run(decompileCommand(), { cwd });
  if (output.status !== 0) return { verdict: "no output", why: firstError(output) };
  writeFileSync(join(cwd, "output.c"), output.stdout, "latin1");
  const [ours, theirs] = [codeTokens(output.stdout), codeTokens(item.source)];
  const shape = {
    size: ours.length / theirs.length,
    gotos: ours.filter((token) => token === "goto").length,
    sourceGotos: theirs.filter((token) => token === "goto").length,
  };
  if (usesAssembly(output.stdout)) return { ...shape, verdict: "assembly", why: "asm in the output" };

  const flags = [...RECOMPILE_FLAGS, ...options.cflags.split(" ").filter(Boolean)];
  const rebuilt = await run([gcc, ...flags, "output.c", "test.o", "-o", "rebuilt", "-lm", "-latomic"], {
    cwd,
  });
  if (rebuilt.status !== 0) return { ...shape, verdict: "no build", why: firstError(rebuilt) };
  const actual = await execute("./rebuilt");
  if (actual.status !== 0) return { ...shape, verdict: "wrong", why: firstError(actual) };
  if (actual.stdout !== expected.stdout) return { ...shape, verdict: "wrong", why: "prints something else" };
  return { ...shape, verdict: "pass" };
}

function summarize(results) {
  const usable = results.filter(({ verdict }) => verdict !== "unusable");
  const count = (wanted) => usable.filter(({ verdict }) => verdict === wanted).length;
  const sum = (key) => usable.reduce((total, result) => total + (result[key] ?? 0), 0);
  const sizes = usable.flatMap(({ size }) => size ?? []).sort((a, b) => a - b);
  const percent = (100 * count("pass")) / usable.length;
  const size = sizes[sizes.length >> 1] ?? Number.NaN;
  const line =
    `${count("pass")}/${usable.length} pass (${percent.toFixed(1)}%), ${count("wrong")} silently wrong, ` +
    `size ${size.toFixed(2)}x source, ${sum("gotos")} gotos (source ${sum("sourceGotos")})`;
  return { percent, size, line };
}

const cases = files.flatMap(readJsonLines).filter(({ id }) => id.includes(options.only));
const matrix = options.target
  .split(",")
  .flatMap((target) => {
    if (!(target in QEMU)) fail(`unknown target ${target}`);
    return options.compiler
      .split(",")
      .flatMap((compiler) =>
        options.opt.split(",").flatMap((opt) => cases.map((item) => ({ item, target, compiler, opt }))),
      );
  })
  .filter((_, index) => index % Number(options.every) === 0);

const groups = new Map();
const results = await mapPool(matrix, availableParallelism(), async (job) => {
  const result = await roundtrip(job);
  const group = `${job.target} ${job.compiler} ${job.opt}`;
  if (result.verdict !== "pass") console.log(`${result.verdict}: ${job.item.id} (${group}): ${result.why}`);
  groups.set(group, [...(groups.get(group) ?? []), result]);
  return result;
});
if (!options.keep) rmSync(root, { recursive: true });

for (const [group, members] of groups) console.log(`${group}: ${summarize(members).line}`);
const total = summarize(results);
console.log(`total: ${total.line}`);
process.exit(total.percent >= Number(options.min) && total.size <= Number(options["max-size"]) ? 0 : 1);
