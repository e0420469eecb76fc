/**
 * Node takes longer to load and compile the engine than to decompile a small function. So the build joins the
 * commands that read a binary into one script, and keeps V8's compiled code for it: see scripts/bundle-commands.mjs.
 */
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";

export const BUNDLED_COMMANDS = ["decompile", "functions", "disassemble"];
export const SCRIPT_PATH = fileURLToPath(new URL("./bundle.script.js", import.meta.url));
/** Compiled code suits only the Node that made it. Any other compiles the script itself. */
export const CACHE_PATH = `${SCRIPT_PATH}.${process.version}-${process.platform}-${process.arch}.cache`;

type Start = (require: NodeJS.Require, bundleUrl: string) => Promise<void>;

/** Runs the command of `process.argv`, and gives the script with all that was compiled on the way. */
export async function runBundle(): Promise<Script> {
  const cachedData = existsSync(CACHE_PATH) ? readFileSync(CACHE_PATH) : undefined;
  const script = new Script(readFileSync(SCRIPT_PATH, "utf8"), { filename: SCRIPT_PATH, cachedData });
  const start: Start = script.runInThisContext();
  await start(createRequire(import.meta.url), import.meta.url);
  return script;
}
