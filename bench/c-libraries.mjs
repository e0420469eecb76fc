// Decompiles each processor's whole C library: how many functions are complete, and the time per instruction.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";

const USAGE = `usage: npm run bench:libraries -- [options] [PROCESSOR...]
  --file NAME   another library of the same folders (default: libc.so.6)
  --list        name each function that is incomplete, with the cause
  --build PATH  the build to measure (default: dist)`;

/** From Debian's libc6 and libc6-*-cross. The first is the measure of speed. */
const FOLDERS = {
  x86_64: "/lib/x86_64-linux-gnu",
  i686: "/usr/i686-linux-gnu/lib",
  aarch64: "/usr/aarch64-linux-gnu/lib",
  riscv64: "/usr/riscv64-linux-gnu/lib",
  mipsel: "/usr/mipsel-linux-gnu/lib",
  armhf: "/usr/arm-linux-gnueabihf/lib",
  powerpc: "/usr/powerpc-linux-gnu/lib",
};

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    file: { type: "string", default: "libc.so.6" },
    list: { type: "boolean" },
    build: { type: "string", default: "dist" },
    child: { type: "boolean" },
    help: { type: "boolean" },
  },
});

function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

async function survey(path) {
  const { openProgram } = await import(pathToFileURL(resolve(flags.build, "decompiler/open.js")).href);
  const start = cpuSeconds();
  const program = await openProgram(readFileSync(path), {});
  const [finished, failed, incomplete] = [[], [], []];
  for (const { name, address, error, functionInfo, warnings } of program.decompileAll()) {
    const label = `${name} 0x${address.toString(16)}`;
    if (error === null) finished.push(address);
    if (error !== null) failed.push(`${label}: ${error.message}`);
    else if (!functionInfo.isComplete)
      incomplete.push(`${label}: ${warnings.map(({ message }) => message).join("; ")}`);
  }
  const seconds = cpuSeconds() - start;
  const instructions = finished.reduce(
    (total, address) => total + program.disassemble(address).instructions.length,
    0,
  );
  return { functions: finished.length + failed.length, failed, incomplete, instructions, seconds };
}

/** A process for each, so that none profits from code that another has warmed up. */
function surveyApart(name) {
  const args = [
    fileURLToPath(import.meta.url),
    "--child",
    "--file",
    flags.file,
    "--build",
    flags.build,
    name,
  ];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  if (status !== 0) throw new Error(`${name} failed: ${stderr}`);
  return JSON.parse(stdout);
}

function report(names) {
  let baseline;
  for (const name of names) {
    const { functions, failed, incomplete, instructions, seconds } = surveyApart(name);
    const complete = functions - failed.length - incomplete.length;
    const microseconds = (seconds * 1e6) / instructions;
    baseline ??= microseconds;
    console.log(
      `${name}: ${complete}/${functions} complete (${((100 * complete) / functions).toFixed(2)}%), ` +
        `${failed.length} failed; ${instructions} instructions, ${microseconds.toFixed(0)} µs of CPU each, ` +
        `${(microseconds / baseline).toFixed(2)} times ${names[0]}`,
    );
    for (const line of flags.list ? [...failed, ...incomplete] : failed) console.log(`  ${line}`);
    if (failed.length > 0) process.exitCode = 1;
  }
}

if (flags.help || positionals.some((name) => !(name in FOLDERS))) {
  console.error(`${USAGE}\nprocessors: ${Object.keys(FOLDERS).join(", ")}`);
  process.exitCode = 2;
} else if (flags.child) {
  console.log(JSON.stringify(await survey(resolve(FOLDERS[positionals[0]], flags.file))));
} else {
  report(positionals.length > 0 ? positionals : Object.keys(FOLDERS));
}
