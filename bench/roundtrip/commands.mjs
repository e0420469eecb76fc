// Runs defib, compilers and the programs that they build.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { withFreshCache } from "../fresh-cache.mjs";

/** Standalone output must build under these flags; the three errors are GCC 14's defaults. */
export const RECOMPILE_FLAGS = [
  "-std=gnu11",
  "-O1",
  "-fwrapv",
  "-fno-strict-aliasing",
  "-Werror=implicit-function-declaration",
  "-Werror=int-conversion",
  "-Werror=incompatible-pointer-types",
];

/** Runs a command to its end. `status` is the exit code, or the signal's name. */
export function run([file, ...args], { input = "", seconds = 60, ...options } = {}) {
  return new Promise((done) => {
    const child = spawn(file, args, { timeout: seconds * 1000, killSignal: "SIGKILL", ...options });
    const out = [];
    const err = [];
    let bytes = 0;
    const collect = (into) => (chunk) => {
      bytes += chunk.length;
      if (bytes > 2 ** 28) child.kill("SIGKILL");
      else into.push(chunk);
    };
    child.stdout.on("data", collect(out));
    child.stderr.on("data", collect(err));
    child.stdin.on("error", () => {}).end(input);
    child.on("error", (error) => done({ status: "not started", stdout: "", stderr: error.message }));
    child.on("close", (code, signal) =>
      done({
        status: code ?? signal,
        stdout: Buffer.concat(out).toString("latin1"),
        stderr: Buffer.concat(err).toString("latin1"),
      }),
    );
  });
}

/** Runs an original or a rebuilt program, in a setting that makes its runs repeatable. */
export function runProgram(command, { env, ...setting }) {
  return run(command, { ...setting, seconds: 10, env: { LC_ALL: "C", TZ: "UTC0", ...env } });
}

/** The first thing in which two runs differ, or undefined. */
export function differenceOf(expected, actual) {
  return ["status", "stdout", "stderr"].find((key) => expected[key] !== actual[key]);
}

/** The built `defib` command of the package in the current folder, with an empty cache. */
export function defibCommand() {
  try {
    const { bin } = JSON.parse(readFileSync("package.json", "utf8"));
    const cache = `XDG_CACHE_HOME=${withFreshCache().XDG_CACHE_HOME}`;
    return ["env", cache, process.execPath, resolve(typeof bin === "string" ? bin : bin.defib)];
  } catch {
    return fail("no package.json with a 'defib' bin here: run from the project's root, after a build");
  }
}

export function fail(message) {
  console.error(message);
  process.exit(2);
}

export async function mapPool(items, jobs, work) {
  const results = new Array(items.length);
  let next = 0;
  await Promise.all(
    Array.from({ length: jobs }, async () => {
      while (next < items.length) {
        const index = next++;
        results[index] = await work(items[index]);
      }
    }),
  );
  return results;
}

export function readJsonLines(file) {
  return readFileSync(file, "utf8")
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

export function firstError({ status, stderr }) {
  const lines = stderr.split("\n").filter(Boolean);
  const line = lines.find((text) => /error|undefined reference/i.test(text)) ?? lines[0];
  return (line ?? `status ${status}`).replace(/\S*\//g, "").slice(0, 140);
}
