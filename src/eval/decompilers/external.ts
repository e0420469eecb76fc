/** Decompilers that a config file names: a command that prints C, or a folder of ready C files. */
import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { outlineOf } from "../../source/cfg/outline.js";
import { ConfigurationError, InvalidArgumentError } from "../../support/errors.js";
import { decodeText } from "../../support/text.js";
import { requireKnown } from "../names.js";
import type { ObjectFunction } from "../objects/object-info.js";
import { digest, digestFiles, isFile, namesIn, readText } from "../run/files.js";
import { describeFailure, findProgram, run } from "../run/process.js";
import { asTable, readToml } from "../run/toml.js";
import type { Settings } from "../settings.js";
import { Fields } from "../targets/fields.js";
import type { Build } from "../targets/target.js";
import type { Decompiler, Job, Outcome } from "./decompiler.js";

const DEFAULT_CONFIG = "defib-eval.toml";
const KEYS = ["command", "folder", "timeout", "version"];
const DEFAULT_TIMEOUT_SECONDS = 600;
const CODE_FENCE = /^```.*\n([\s\S]*?)^```/m;

export function externalDecompilers({ config, directory, env }: Settings): Decompiler[] {
  const path = resolve(directory, config ?? DEFAULT_CONFIG);
  if (config !== undefined && !isFile(path))
    throw new InvalidArgumentError(`there is no config file ${path}`);
  const tables = readToml(path);
  for (const key of tables.keys()) requireKnown(`table in ${path}`, key, ["decompilers"]);
  return [...asTable(tables.get("decompilers"))].map(([name, table]) => {
    const place = `${path}, [decompilers.${name}]`;
    if (!/^[A-Za-z][\w-]*$/.test(name))
      throw new InvalidArgumentError(`${place}: use letters, digits, _ and -`);
    for (const key of asTable(table).keys()) requireKnown(`key in ${place}`, key, KEYS);
    const fields = new Fields(place, asTable(table));
    const listed = fields.list("command");
    const command =
      typeof asTable(table).get("command") === "string" ? listed.join("").trim().split(/\s+/) : listed;
    const folder = fields.text("folder");
    if (command.length > 0 === (folder !== undefined))
      throw new InvalidArgumentError(`${place} needs either command or folder`);
    const tool =
      folder === undefined ? commandTool(command, dirname(path), env) : folderTool(folder, dirname(path));
    return {
      name,
      defaultTimeoutSeconds: fields.count("timeout") ?? DEFAULT_TIMEOUT_SECONDS,
      inventsCallees: true,
      requireInstalled: () => tool.requireInstalled(place),
      fingerprint: (build, { base }) => digest(fields.text("version") ?? "", tool.fingerprint(build, base)),
      async decompile(job, report): Promise<void> {
        const answer = tool.open(job);
        for (const item of job.functions) report(await withClues(job, item, await answer(item)));
      },
    };
  });
}

interface Tool {
  requireInstalled(place: string): void;
  fingerprint(build: Build, base: string): string;
  open(job: Job): (item: ObjectFunction) => Promise<Outcome>;
}

function fillIn(template: string, build: Build, more: Readonly<Record<string, string>> = {}): string {
  const values = new Map(Object.entries({ opt: build.level, package: build.target.name, ...more }));
  return template.replace(/\{(\w+)\}/g, (whole, key) => values.get(key) ?? whole);
}

function commandTool([program, ...args]: readonly string[], cwd: string, env: NodeJS.ProcessEnv): Tool {
  const path = findProgram(/[/\\]/.test(program) ? resolve(cwd, program) : program, env);
  let fingerprint: string | undefined;
  return {
    requireInstalled(place): void {
      if (path === null) throw new ConfigurationError(`${place}: the program "${program}" was not found`);
    },
    fingerprint(): string {
      // An argument that names a file, such as a script or a model, is an input too.
      fingerprint ??= digest(...args, ...[path ?? "", ...args].map((word) => stampOf(resolve(cwd, word))));
      return fingerprint;
    },
    open:
      (job) =>
      async ({ key, name, symbol, address }) => {
        const values = { object: job.object, function: name, symbol, address: `0x${address.toString(16)}` };
        const command = [path ?? program, ...args.map((word) => fillIn(word, job.build, values))];
        const start = performance.now();
        const result = await run(command, { cwd, env, timeoutSeconds: job.timeoutSeconds });
        if (result.failure !== null) return { key, error: describeFailure(program, result) };
        return {
          key,
          code: unfenced(decodeText(result.stdout)),
          seconds: (performance.now() - start) / 1000,
        };
      },
  };
}

const MOST_DIGESTED_BYTES = 16 << 20;

function stampOf(path: string): string {
  if (!isFile(path)) return "";
  const { size, mtimeMs } = statSync(path);
  return size > MOST_DIGESTED_BYTES ? `${size} ${mtimeMs}` : digestFiles([path]);
}

/** Holds `B.c` for an object `B`, or `B/function.c` for each of its functions. */
function folderTool(template: string, cwd: string): Tool {
  const folderOf = (build: Build): string => resolve(cwd, fillIn(template, build));
  return {
    requireInstalled(place): void {
      const fixed = resolve(cwd, template.replace(/[^/\\]*\{.*/, ""));
      if (!existsSync(fixed)) throw new ConfigurationError(`${place}: there is no folder ${fixed}`);
    },
    fingerprint(build, base): string {
      const stem = join(folderOf(build), base);
      const names = isFile(stem) ? [] : namesIn(stem);
      return digest(...names, digestFiles([`${stem}.c`, ...names.map((name) => join(stem, name))]));
    },
    open({ build, unit }) {
      const stem = join(folderOf(build), unit.base);
      const whole = isFile(`${stem}.c`) ? readText(`${stem}.c`) : "";
      const { functions } = outlineOf(whole);
      return async ({ key, name }) => {
        const own = join(stem, `${name}.c`);
        if (isFile(own)) return { key, code: unfenced(readText(own)) };
        const index = functions.findIndex((outline) => outline.name === name);
        if (index < 0) return { key, error: "the folder has no C for it" };
        return { key, code: whole.slice(functions[index - 1]?.end ?? 0, functions[index].end) };
      };
    },
  };
}

/** Language models wrap their code in Markdown. */
function unfenced(text: string): string {
  return CODE_FENCE.exec(text)?.[1] ?? text;
}

/** Without clues the line map holds the entry alone, which costs accuracy in `cfged` and nothing else. */
async function withClues(
  { lane, object, timeoutSeconds }: Job,
  item: ObjectFunction,
  outcome: Outcome,
): Promise<Outcome> {
  if ("error" in outcome) return outcome;
  const limit = Math.max(timeoutSeconds, DEFAULT_TIMEOUT_SECONDS);
  return { ...outcome, clues: await lane.run("clues", { object, item }, limit).catch(() => []) };
}
