#!/usr/bin/env node
/** The `defib` command. It imports only the command that is asked for, since start-up time counts. */
import module from "node:module";
import type { Command } from "commander";

// Node 22.1 and later can keep compiled code between runs. It covers only what is imported after this.
(module as { enableCompileCache?: () => void }).enableCompileCache?.();

const COMMANDS = new Map<string, () => Promise<{ register(program: Command): void }>>([
  ["decompile", () => import("./decompile.js")],
  ["functions", () => import("./functions.js")],
  ["disassemble", () => import("./disassemble.js")],
  ["targets", () => import("./targets.js")],
  ["cache", () => import("./cache.js")],
  ["xray", () => import("./xray.js")],
  ["align", () => import("./align.js")],
  ["verify", () => import("./verify.js")],
  ["worker", () => import("./worker.js")],
  ["eval", () => import("./eval.js")],
]);

const named = COMMANDS.get(process.argv[2]);
const loads = named === undefined ? [...COMMANDS.values()] : [named];
const [{ run }, commands] = await Promise.all([import("./run.js"), Promise.all(loads.map((load) => load()))]);
await run(commands.map(({ register }) => register));
