// The decompiler's speed and memory, beside flatline (Ghidra's native core) and angr in the same run.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { availableParallelism, homedir } from "node:os";
import { basename, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { withFreshCache } from "./fresh-cache.mjs";
import { buildCommit } from "./other-commit.mjs";

const USAGE = `usage: npm run bench -- [options] [PROGRAM...]
  --only LIST   of: startup, speed, cores, peers, passes (default: all)
  --peers LIST  of: flatline, angr (default: both; "defib eval --install-peers" installs them)
  --sample N    give each peer about N functions of a program (default: flatline all, angr 20)
  --build PATH  the build to measure (default: dist)
  --against COMMIT  only compare with that commit, which is built in a temporary worktree
  --runs N      with --against, take the median of N runs of each (default: 3)`;
const PROGRAMS = ["/usr/bin/ls", "/usr/bin/gzip", "/usr/bin/bash"];
const DEFAULT_SAMPLES = { flatline: Number.POSITIVE_INFINITY, angr: 20 };
const STARTUP_RUNS = 15;
const SHOWN_PASSES = 15;
const COMPARED = { cpu: "CPU, s", wall: "Wall, s", megabytes: "Peak MB", failures: "Failed" };

const text = (initial) => ({ type: "string", default: initial });
const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    only: { type: "string" },
    peers: text("flatline,angr"),
    sample: { type: "string" },
    build: text("dist"),
    against: { type: "string" },
    runs: text("3"),
    help: { type: "boolean" },
  },
});
const built = (path) => import(pathToFileURL(resolve(flags.build, path)).href);
const besideThis = (name) => new URL(name, import.meta.url);

/** Runs Node cold, with its output thrown away. */
function measure(...args) {
  const env = withFreshCache();
  const start = performance.now();
  const { output, status, stderr } = spawnSync(
    process.execPath,
    ["--import", besideThis("report-usage.mjs").href, ...args],
    {
      stdio: ["ignore", "ignore", "pipe", "pipe"],
      env,
      encoding: "utf8",
      maxBuffer: 1 << 30,
    },
  );
  const wall = (performance.now() - start) / 1000;
  if (status !== 0 && status !== 1) throw new Error(`${args.slice(0, 3).join(" ")} failed: ${stderr}`);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(output[3]);
  const failures = stderr.split("\n").filter((line) => /^defib: (?!warning)/.test(line)).length;
  return { wall, cpu: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1024, failures };
}

function decompile(path, ...args) {
  return decompileWith(flags.build, path, ...args);
}

function decompileWith(build, path, ...args) {
  return measure(resolve(build, "cli/main.js"), "decompile", path, ...args);
}

function functionFlags(functions) {
  return functions.flatMap(({ address }) => ["--function", `0x${address.toString(16)}`]);
}

function table(title, head, rows) {
  const shown = (cell) =>
    typeof cell === "number"
      ? cell.toLocaleString("en", { maximumFractionDigits: cell < 100 ? 2 : 0 })
      : cell;
  const lines = [head, head.map(() => "---"), ...rows].map((row) => `| ${row.map(shown).join(" | ")} |`);
  console.log(`${title}\n\n${lines.join("\n")}\n`);
}

function median(numbers) {
  return numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
}

async function survey(path) {
  const { DecompilerSession } = await built("index.js");
  const program = new DecompilerSession().openBinary(readFileSync(path));
  const functions = program.functions.map(({ address, size }) => {
    const { instructions } = program.disassemble(address);
    const isLeaf = instructions.every(({ targetName }) => targetName === null);
    return { address, size, isLeaf, instructions: instructions.length };
  });
  return { path, name: basename(path), functions, instructions: instructionsIn(functions) };
}

function instructionsIn(functions) {
  return functions.reduce((sum, { instructions }) => sum + instructions, 0);
}

/** Each program's run on one thread, made once for all the tables. */
function wholeRun(program) {
  program.run ??= decompile(program.path, "--jobs", "1");
  return program.run;
}

function startup([{ path, name, functions }]) {
  const small =
    functions.find(({ instructions, isLeaf }) => isLeaf && instructions >= 10 && instructions <= 50) ??
    functions[0];
  const pairs = Array.from({ length: STARTUP_RUNS }, () => [
    measure("-e", "0"),
    decompile(path, ...functionFlags([small])),
  ]);
  const [bare, ours] = [0, 1].map((side) => median(pairs.map((pair) => pair[side].wall)) * 1000);
  const row = [`${small.instructions} instructions of ${name}`, ours, bare, ours / bare];
  table("Start-up, median wall time", ["Function", "defib, ms", "node -e 0, ms", "Ratio"], [row]);
}

function speed(programs) {
  const rows = programs.map((program) => {
    const { name, functions, instructions } = program;
    const { wall, cpu, megabytes, failures } = wholeRun(program);
    return [name, functions.length, failures, instructions, wall, cpu, instructions / wall, megabytes];
  });
  const head = [
    "Program",
    "Functions",
    "Failed",
    "Instructions",
    "Wall, s",
    "CPU, s",
    "Instructions a second",
    "Peak MB",
  ];
  table("The whole command, cold, with --jobs 1", head, rows);
}

function cores(programs) {
  const jobs = Math.max(availableParallelism(), 2);
  const rows = programs.map((program) => {
    const { wall, cpu, megabytes } = decompile(program.path, "--jobs", String(jobs));
    return [program.name, wall, cpu, megabytes, wholeRun(program).wall / wall];
  });
  table(
    `With --jobs ${jobs}`,
    ["Program", "Wall, s", "CPU, s", "Peak MB", "Times as fast as --jobs 1"],
    rows,
  );
}

function peers(programs) {
  const folder =
    process.env.DEFIB_PEERS ??
    join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "defib", "peers");
  const python = join(folder, "bin", "python");
  if (!existsSync(python)) return console.log('No peers are installed: run "defib eval --install-peers".\n');
  const rows = flags.peers
    .split(",")
    .flatMap((peer) => programs.map((program) => againstPeer(program, peer, python)));
  const head = [
    "Program",
    "Peer",
    "Functions",
    "Peer failed",
    "Peer CPU, s",
    "Peer MB",
    "defib wall, s",
    "defib CPU, s",
    "Times as fast, wall",
    "CPU",
  ];
  table(
    "The peers' time inside their decompilers, against defib's whole command on the same functions",
    head,
    rows,
  );
}

function againstPeer(program, peer, python) {
  const step = Math.max(
    Math.round(program.functions.length / Number(flags.sample ?? DEFAULT_SAMPLES[peer])),
    1,
  );
  const chosen = program.functions.filter((_, index) => index % step === step >> 1);
  const functions = chosen.map(({ address, size }) => ({ address: Number(address), size }));
  const isPositionIndependent = readFileSync(program.path).readUInt16LE(16) === 3;
  const input = JSON.stringify({
    peer,
    path: program.path,
    base: isPositionIndependent ? 0 : null,
    functions,
  });
  const script = fileURLToPath(besideThis("decompile-peer.py"));
  const { status, stdout, stderr } = spawnSync(python, ["-B", script], { input, encoding: "utf8" });
  if (status !== 0) throw new Error(`${peer} failed on ${program.name}: ${stderr}`);
  const theirs = JSON.parse(stdout.trim().split("\n").at(-1));
  const { wall, cpu } =
    step === 1 ? wholeRun(program) : decompile(program.path, "--jobs", "1", ...functionFlags(chosen));
  const ratios = [theirs.cpu / wall, theirs.cpu / cpu];
  return [
    program.name,
    peer,
    chosen.length,
    theirs.failures,
    theirs.cpu,
    theirs.megabytes,
    wall,
    cpu,
    ...ratios,
  ];
}

async function passes(programs) {
  const modules = ["decompiler/engine.js", "decompiler/options.js", "loader/load.js", "targets/choose.js"];
  const { Engine, DEFAULT_OPTIONS, loadImage, importTarget } = Object.assign(
    {},
    ...(await Promise.all(modules.map(built))),
  );
  const { path, name } = programs.at(-1);
  const image = loadImage(readFileSync(path));
  const target = await importTarget({
    languageId: image.contents.languageId,
    detectedSpec: image.contents.compilerSpec,
  });
  const engine = new Engine(image, target, { ...DEFAULT_OPTIONS, timesPasses: true });
  const start = performance.now();
  for (const { address } of engine.functions()) {
    try {
      engine.decompile(address);
    } catch {
      // The table of speed counts the failures.
    }
  }
  const total = performance.now() - start;
  const slowest = [...engine.passTimes].sort((a, b) => b[1] - a[1]).slice(0, SHOWN_PASSES);
  const rest = total - slowest.reduce((sum, [, time]) => sum + time, 0);
  const rows = [...slowest, ["all else", rest]].map(([pass, time]) => [pass, time, (100 * time) / total]);
  table(`Time for each pass on ${name}`, ["Pass", "ms", "%"], rows);
}

/** The two builds take turns, so that a change in the machine's load falls on both. */
function against(paths) {
  const other = buildCommit(flags.against);
  const rows = paths.flatMap((path) => {
    const pairs = Array.from({ length: Number(flags.runs) }, () =>
      [other.build, flags.build].map((build) => decompileWith(build, path, "--jobs", "1")),
    );
    return Object.entries(COMPARED).map(([key, label]) => {
      const [theirs, ours] = [0, 1].map((side) => median(pairs.map((pair) => pair[side][key])));
      return [basename(path), label, theirs, ours, key === "failures" ? "" : theirs / ours];
    });
  });
  const head = ["Program", "Measure", other.name, "This build", "Ratio"];
  table(`The whole command, cold, with --jobs 1; the median of ${flags.runs}`, head, rows);
}

const PARTS = { startup, speed, cores, peers, passes };
const parts = flags.only?.split(",") ?? (flags.against === undefined ? Object.keys(PARTS) : []);
if (flags.help || !parts.every((part) => part in PARTS) || !(Number(flags.runs) >= 1)) {
  console.log(USAGE);
  process.exit(flags.help ? 0 : 2);
}
const paths = positionals.length > 0 ? positionals : PROGRAMS;
if (flags.against !== undefined) against(paths);
const programs = [];
for (const path of parts.length > 0 ? paths : []) programs.push(await survey(path));
for (const part of parts) await PARTS[part](programs);
