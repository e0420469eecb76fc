/** Runs the built command. `npm test` builds it first; DEFIB_BUILD names a build other than dist. */
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { onTestFinished } from "vitest";

export const BUILD = resolve(process.env.DEFIB_BUILD ?? "dist");
export const MAIN = resolve(BUILD, "cli", "main.js");

const { FORCE_COLOR: _force, NO_COLOR: _no, ...INHERITED } = process.env;
/** Tests leave the cache of whoever runs them alone. */
const ENVIRONMENT = { ...INHERITED, XDG_CACHE_HOME: resolve("node_modules/.cache/tests") };

export function defib(...args: string[]) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [MAIN, ...args], {
    encoding: "utf8",
    env: ENVIRONMENT,
    maxBuffer: 1 << 28,
  });
  return { status, stdout, stderr };
}

/** A process that is killed, at the latest, when its test ends. */
export function start(command: string, ...args: string[]) {
  const child = spawn(command, args, { env: ENVIRONMENT });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const ended = once(child, "close").then(([status, signal]) => ({ status, signal, ...output }));
  const kill = (signal: NodeJS.Signals = "SIGKILL") => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(async () => void (await kill()));
  return { child, output, ended, kill };
}

export function startDefib(...args: string[]) {
  return start(process.execPath, MAIN, ...args);
}

export async function until(isSo: () => boolean) {
  const end = Date.now() + 100_000;
  while (!isSo()) {
    if (Date.now() > end) throw new Error(`it never came about that ${isSo}`);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}

/** The source of a library of many small functions, each calling the one before. */
export function manyFunctions(count: number, seed = 0) {
  const body = (index: number) =>
    `for (int i = 0; i < n; i++) s += ${index > 0 ? `f${index - 1}(p, i)` : "i"} ^ p[i];`;
  const each = (_: unknown, index: number) =>
    `int f${index}(int *p, int n) { int s = ${seed + index}; ${body(index)} return s; }`;
  return Array.from({ length: count }, each).join("\n");
}
