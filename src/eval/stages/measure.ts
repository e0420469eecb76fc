/** The third stage: computes each metric of each function that the cache lacks. */
import { join } from "node:path";
import { ConfigurationError, DecompileFailedError } from "../../support/errors.js";
import {
  compiledFile,
  DECOMPILED,
  decompiledFile,
  MEASURED,
  measuredCacheFile,
  measuredFile,
  OUTPUT_EXTENSIONS,
  outputFile,
  SOURCE,
  type Unit,
} from "../layout.js";
import { METRICS, metricNamed, storedMetrics } from "../metrics/catalog.js";
import { type Column, type Columns, readCache, writeCache, writeMeasured } from "../metrics/measured-file.js";
import type { Toolchain } from "../metrics/recompile.js";
import type { ObjectFunction } from "../objects/object-info.js";
import { isStale } from "../objects/prepare.js";
import { digest, digestFiles, isFile, remove, stemsIn } from "../run/files.js";
import { inLanes, type Lane, messageOf } from "../run/lanes.js";
import { codeFingerprint } from "../run/package.js";
import { ProgressMeter } from "../run/progress.js";
import { entryOf } from "../run/toml.js";
import { type Settings, selectsFunction, selectsObject } from "../settings.js";
import { type Build, labelOf } from "../targets/target.js";
import { cCompilerOf, compilerVersion } from "./compile.js";
import { listFunctions } from "./decompile.js";

/** Every search is bounded by steps, so this only guards against a hang. */
const TIMEOUT_SECONDS = 1200;
/** Opens the reason for a failure that may pass, and is tried again by the next run. */
const INTERRUPTED = "measuring failed";
const MEASURING_CODE = /^(?:source\/cfg|loader\/dwarf|eval\/(?:distance|metrics|objects))\//;
const NOT_VERIFYING_CODE = /^(?:align|batch|cli|eval|xray)\//;
const ALIGNING_CODE = /^(?:source|align)\//;

interface Task {
  readonly decompiler: string;
  readonly item: ObjectFunction;
  readonly columns: readonly (readonly [metric: string, Column])[];
}

interface Plan {
  readonly unit: Unit;
  readonly columns: Columns;
  readonly tasks: readonly Task[];
}

export function hasOutputs({ root }: Build, decompiler: string): boolean {
  const bases = stemsIn(join(root, DECOMPILED), ".o");
  return bases.some((base) => hasOutput({ root, base }, decompiler));
}

function hasOutput(unit: Unit, decompiler: string): boolean {
  return isFile(outputFile(unit, decompiler, "c")) || isFile(outputFile(unit, decompiler, "toml"));
}

export class Measurement {
  private readonly folder: string;
  private readonly metrics: readonly string[];
  private toolchain: Toolchain | undefined;
  /** By group of metrics: what they depend on besides the files. */
  private readonly fingerprints = new Map<string, string>();

  constructor(
    private readonly build: Build,
    private readonly decompilers: readonly string[],
    metrics: readonly string[],
    private readonly settings: Settings,
  ) {
    this.folder = join(build.root, MEASURED);
    const isBounded = settings.minFuncSize !== undefined || settings.maxFuncSize !== undefined;
    this.metrics = storedMetrics(isBounded ? [...metrics, "block_count"] : metrics);
  }

  async run(fail: (message: string) => void): Promise<void> {
    const { build, settings, folder } = this;
    const bases = stemsIn(join(build.root, DECOMPILED), ".o");
    const units = bases
      .filter((base) => selectsObject(settings, base))
      .map((base) => ({ root: build.root, base }));
    this.requireEarlierStage(units);
    await this.takeFingerprints();
    if (settings.clean) remove(folder);
    for (const base of stemsIn(join(folder, "cache"), ".toml").filter((name) => !bases.includes(name)))
      for (const path of [measuredFile(folder, base), measuredCacheFile(folder, base)]) remove(path);

    const plans: Plan[] = [];
    await inLanes(units, 1, async (unit, lane) => {
      try {
        plans.push(this.plan(unit, (await listFunctions(unit, settings, lane)).functions));
      } catch (error) {
        fail(`${labelOf(build)}: ${unit.base}.o: ${messageOf(error)}`);
      }
    });
    const total = plans.reduce((sum, { tasks }) => sum + tasks.length, 0);
    const meter = new ProgressMeter("measure", labelOf(build), total, settings.onProgress);
    // A job names no program, so metrics that need a compiler are computed here.
    const remote = this.toolchain === undefined ? settings.remote : undefined;
    await inLanes(plans, settings.cores, (plan, lane) => this.carryOut(plan, lane, meter, fail), remote);
    settings.onMessage(
      `${labelOf(build)}: ${plans.length} objects measured${total === 0 ? ", all from the cache" : ""}`,
    );
  }

  private requireEarlierStage(units: readonly Unit[]): void {
    const { build } = this;
    const needsSource = this.metrics.some((metric) =>
      ["distance", "align"].includes(metricNamed(metric).group),
    );
    const needed = [...new Set([...(needsSource ? [SOURCE] : []), ...this.decompilers])];
    const advice = (names: readonly string[]): string =>
      `run "defib eval --decompile ${build.target.name} --use-dec ${names.join(" ")} --opt-levels ${build.level}"`;
    const missing = needed.filter((name) => !units.some((unit) => hasOutput(unit, name)));
    if (missing.length > 0)
      throw new ConfigurationError(
        `${labelOf(build)} has no output of ${missing.join(", ")}; first ${advice(missing)}`,
      );
    const stale = units.find((unit) => isFile(compiledFile(unit, "o")) && isStale(unit));
    if (stale !== undefined)
      throw new ConfigurationError(`${stale.base}.o has changed since it was decompiled; ${advice(needed)}`);
  }

  private async takeFingerprints(): Promise<void> {
    const { build, settings } = this;
    const groups = this.metrics.map((metric) => metricNamed(metric).group);
    this.fingerprints.set(
      "",
      codeFingerprint((path) => MEASURING_CODE.test(path)),
    );
    this.fingerprints.set(
      "align",
      codeFingerprint((path) => ALIGNING_CODE.test(path)),
    );
    const needsCompiler = groups.includes("compile") || groups.includes("verify");
    const compiler = cCompilerOf(build.target, settings);
    const version = await compilerVersion(compiler, settings.env).catch((error: unknown) => {
      if (needsCompiler) throw error;
      return "";
    });
    this.fingerprints.set("compile", digest(version, ...compiler));
    this.fingerprints.set(
      "verify",
      digest(
        version,
        ...compiler,
        codeFingerprint((path) => !NOT_VERIFYING_CODE.test(path)),
      ),
    );
    if (needsCompiler) this.toolchain = { command: [...compiler, `-${build.level}`], env: settings.env };
  }

  private plan(unit: Unit, functions: readonly ObjectFunction[]): Plan {
    const columns = readCache(this.folder, unit.base);
    const filesOf = (name: string): string[] =>
      OUTPUT_EXTENSIONS.map((extension) => outputFile(unit, name, extension));
    const objects = [
      compiledFile(unit, "o"),
      decompiledFile(unit, "o"),
      decompiledFile(unit, "dwarf.linemaps"),
    ];
    const shared = digest(digestFiles([...objects, ...filesOf(SOURCE)]), JSON.stringify(functions));
    const wanted = functions.filter(({ key }) => selectsFunction(this.settings, unit.base, key));
    const tasks: Task[] = [];
    for (const decompiler of new Set([...this.decompilers, ...columns.keys()])) {
      const files = digest(shared, this.fingerprints.get("") ?? "", digestFiles(filesOf(decompiler)));
      const inputOf = (metric: string): string =>
        digest(files, this.fingerprints.get(METRICS.get(metric)?.group ?? "") ?? "");
      const own = entryOf(columns, decompiler, () => new Map());
      const asked = this.decompilers.includes(decompiler) ? this.metrics : [];
      // Another tool's values cannot be checked, so they stay only while they are not asked for.
      for (const [metric, { input }] of own)
        if (input === undefined ? asked.includes(metric) : input !== inputOf(metric)) own.delete(metric);
      const columnOf = (metric: string): Column =>
        entryOf(own, metric, () => ({ values: new Map(), reasons: new Map(), input: inputOf(metric) }));
      for (const item of wanted) {
        const lacking = asked.filter((metric) => !isSettled(columnOf(metric), item.key));
        if (lacking.length > 0)
          tasks.push({ decompiler, item, columns: lacking.map((metric) => [metric, columnOf(metric)]) });
      }
    }
    return { unit, columns, tasks };
  }

  private async carryOut(
    { unit, columns, tasks }: Plan,
    lane: Lane,
    meter: ProgressMeter,
    fail: (message: string) => void,
  ): Promise<void> {
    const start = performance.now();
    let timedOut = false;
    const requests = tasks.map(({ decompiler, item, columns: lacking }) => ({
      unit,
      decompiler,
      item,
      metrics: lacking.map(([metric]) => metric),
      toolchain: this.toolchain,
    }));
    const runs = await lane.prepare("measure", requests, TIMEOUT_SECONDS);
    for (const [index, { decompiler, item, columns: lacking }] of tasks.entries()) {
      const results = await runs[index]().catch((error: unknown) => {
        timedOut ||= error instanceof DecompileFailedError;
        fail(
          `${labelOf(this.build)}: measuring ${decompiler} on ${unit.base}.${item.key}: ${messageOf(error)}`,
        );
        return lacking.map(() => `${INTERRUPTED}: ${messageOf(error)}`);
      });
      for (const [at, [, { values, reasons }]] of lacking.entries()) {
        const result = results[at];
        reasons.delete(item.key);
        if (typeof result === "string") reasons.set(item.key, result);
        else values.set(item.key, result);
      }
      meter.advance();
      if (index + 1 < tasks.length && tasks[index + 1].decompiler !== decompiler)
        writeCache(this.folder, unit.base, columns);
    }
    const seconds = tasks.length === 0 ? 0 : (performance.now() - start) / 1000;
    writeMeasured(this.folder, unit.base, columns, seconds, timedOut);
  }
}

function isSettled({ values, reasons }: Column, key: string): boolean {
  return values.has(key) || reasons.get(key)?.startsWith(INTERRUPTED) === false;
}
