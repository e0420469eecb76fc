/** The second stage: runs each decompiler on each object, resuming from its journal. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ConfigurationError } from "../../support/errors.js";
import type { Decompiler, Outcome } from "../decompilers/decompiler.js";
import { writeOutputs } from "../decompilers/outputs.js";
import {
  COMPILED,
  compiledFile,
  DECOMPILED,
  decompiledFile,
  journalFile,
  outputFile,
  SOURCE,
  type Unit,
} from "../layout.js";
import { readCounts } from "../metrics/counts.js";
import { functionsOf, type ObjectFunction, readObjectInfo } from "../objects/object-info.js";
import { isStale, prepareObject, removeOutputs } from "../objects/prepare.js";
import { digest, digestFiles, isFile, namesIn, remove, stemsIn } from "../run/files.js";
import { Journal } from "../run/journal.js";
import { inLanes, type Lane, messageOf } from "../run/lanes.js";
import { codeFingerprint } from "../run/package.js";
import { ProgressMeter } from "../run/progress.js";
import { writeToml } from "../run/toml.js";
import { type Settings, selectsFunction, selectsObject } from "../settings.js";
import { type Build, labelOf } from "../targets/target.js";
import { cCompilerOf } from "./compile.js";

const SOURCE_TIMEOUT_SECONDS = 600;

export interface DecompilerChoice {
  readonly includesSource: boolean;
  readonly decompilers: readonly Decompiler[];
  /** The name of everything whose files may be in the folder. */
  readonly allNames: readonly string[];
}

interface Prepared {
  readonly unit: Unit;
  readonly functions: readonly ObjectFunction[];
  readonly names: readonly string[];
}

/** `fail` hears of each file that a tool could not handle. */
export async function decompile(
  build: Build,
  choice: DecompilerChoice,
  settings: Settings,
  fail: (message: string) => void,
): Promise<void> {
  const objects = await prepareObjects(build, settings, fail);
  if (choice.includesSource) await writeSources(build, objects, settings, fail);
  for (const decompiler of choice.decompilers)
    await runDecompiler(build, decompiler, objects, settings, fail);
  for (const { unit } of objects) {
    const present = choice.allNames.filter((name) => isFile(outputFile(unit, name, "toml")));
    writeToml(decompiledFile(unit, "toml"), new Map(present.map((name) => [name, readCounts(unit, name)])));
  }
}

async function prepareObjects(
  build: Build,
  settings: Settings,
  fail: (message: string) => void,
): Promise<Prepared[]> {
  const { root, target, level } = build;
  const folder = join(root, DECOMPILED);
  const compiled = stemsIn(join(root, COMPILED), ".o");
  if (settings.clean) {
    // Without compiled objects, those in this folder are the only ones.
    const doomed = namesIn(folder).filter(
      (name) => compiled.length > 0 || !/\.(?:o|dwarf\.linemaps)$/.test(name),
    );
    for (const name of doomed) remove(join(folder, name));
  }
  for (const base of stemsIn(folder, ".o").filter((name) => !compiled.includes(name)))
    if (compiled.length > 0 && isStale({ root, base })) removeOutputs({ root, base });
  const bases = [...new Set([...compiled, ...stemsIn(folder, ".o")])];
  if (bases.length === 0) {
    const command = `defib eval --compile ${target.name} --opt-levels ${level}`;
    throw new ConfigurationError(`${join(root, COMPILED)} holds no objects; first run "${command}"`);
  }
  const units = bases.filter((base) => selectsObject(settings, base)).map((base) => ({ root, base }));
  if (units.length === 0) throw new ConfigurationError(`--objects names none of: ${bases.join(", ")}`);

  const prepared = new Map<Unit, Prepared>();
  await inLanes(units, settings.cores, async (unit, lane) => {
    try {
      await prepareObject(unit, cCompilerOf(target, settings), settings.env);
      prepared.set(unit, await listFunctions(unit, settings, lane));
    } catch (error) {
      if (error instanceof ConfigurationError) throw error;
      fail(`${labelOf(build)}: ${unit.base}.o: ${messageOf(error)}`);
    }
  });
  return units.flatMap((unit) => prepared.get(unit) ?? []);
}

/** With `--symboless`, a file that has no symbols has its functions found by defib. */
export async function listFunctions(
  unit: Unit,
  { symboless = false }: Settings,
  lane: Lane,
): Promise<Prepared> {
  const object = decompiledFile(unit, "o");
  const info = readObjectInfo(readFileSync(object));
  const discovers = symboless && info.code.length === 0;
  const code = discovers ? await lane.run("discover", object, SOURCE_TIMEOUT_SECONDS) : info.code;
  return { unit, functions: functionsOf({ ...info, code }, symboless), names: info.names };
}

async function writeSources(
  build: Build,
  objects: readonly Prepared[],
  settings: Settings,
  fail: (message: string) => void,
): Promise<void> {
  const code = codeFingerprint((path) =>
    /^(?:source\/cfg\/|eval\/decompilers\/source|eval\/metrics\/counts)/.test(path),
  );
  const pending = objects.flatMap(({ unit, functions }) => {
    if (!isFile(compiledFile(unit, "i"))) {
      fail(`${labelOf(build)}: source needs ${compiledFile(unit, "i")}, which -save-temps=obj writes`);
      return [];
    }
    const input = digest(code, digestFiles([compiledFile(unit, "i")]), JSON.stringify(functions));
    const journal = new Journal(journalFile(unit, SOURCE), input);
    const isDone =
      journal.has(SOURCE, 0) &&
      (["c", "linemaps", "toml"] as const).every((extension) => isFile(outputFile(unit, SOURCE, extension)));
    return isDone ? [] : [{ unit, functions, journal }];
  });
  const meter = new ProgressMeter(
    "decompile",
    `${labelOf(build)} ${SOURCE}`,
    pending.length,
    settings.onProgress,
  );
  await inLanes(pending, settings.cores, async ({ unit, functions, journal }, lane) => {
    try {
      await lane.run("source", { unit, functions }, SOURCE_TIMEOUT_SECONDS);
      journal.add({ key: SOURCE, code: "" }, 0);
    } catch (error) {
      fail(`${labelOf(build)}: ${SOURCE} on ${unit.base}.i: ${messageOf(error)}`);
    }
    meter.advance();
  });
}

async function runDecompiler(
  build: Build,
  decompiler: Decompiler,
  objects: readonly Prepared[],
  settings: Settings,
  fail: (message: string) => void,
): Promise<void> {
  const label = `${labelOf(build)} ${decompiler.name}`;
  const timeoutSeconds = settings.timeout ?? decompiler.defaultTimeoutSeconds;
  const plans = objects.map((prepared) => {
    const { unit, functions } = prepared;
    const object = decompiledFile(unit, "o");
    const input = digest(digestFiles([object]), decompiler.fingerprint(build, unit));
    const journal = new Journal(journalFile(unit, decompiler.name), input);
    const wanted = functions.filter(({ key }) => selectsFunction(settings, unit.base, key));
    return {
      ...prepared,
      object,
      journal,
      pending: wanted.filter(({ key }) => !journal.has(key, timeoutSeconds)),
    };
  });
  const total = plans.reduce((sum, { pending }) => sum + pending.length, 0);
  const meter = new ProgressMeter("decompile", label, total, settings.onProgress);
  let [written, failed] = [0, 0];
  const carryOut = async (plan: (typeof plans)[number], lane: Lane): Promise<void> => {
    const { unit, functions, names, object, journal, pending } = plan;
    // A failure of the whole file may pass, so it is reported but not journalled.
    const unreached = new Map<string, Outcome>();
    try {
      const job = { build, unit, object, functions: pending, timeoutSeconds, lane };
      if (pending.length > 0)
        await decompiler.decompile(job, (outcome) => {
          journal.add(outcome, timeoutSeconds);
          meter.advance();
        });
    } catch (error) {
      fail(`${label} on ${unit.base}.o: ${messageOf(error)}`);
      for (const { key } of pending.filter((item) => !journal.has(item.key, timeoutSeconds)))
        unreached.set(key, { key, error: messageOf(error) });
      meter.advance(unreached.size);
    }
    const outcomes = functions.flatMap((item) => {
      const outcome = journal.get(item.key) ?? unreached.get(item.key);
      return outcome === undefined ? [] : [[item, outcome] as const];
    });
    written += outcomes.length;
    failed += writeOutputs(unit, decompiler, names, outcomes);
  };
  await inLanes(plans, settings.cores, carryOut, decompiler.isPortable ? settings.remote : undefined);
  settings.onMessage(
    `${label}: ${written} functions, ${failed} failed, ${Math.max(written - total, 0)} from the cache`,
  );
}
