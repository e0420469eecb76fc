/** Ghidra and IDA, run without their windows. */
import { copyFileSync, realpathSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { ConfigurationError } from "../../support/errors.js";
import { digest, digestFiles } from "../run/files.js";
import { bundled } from "../run/package.js";
import { findProgram } from "../run/process.js";
import type { Settings } from "../settings.js";
import type { Decompiler } from "./decompiler.js";
import { runDriver } from "./driver.js";

interface HeadlessTool {
  readonly variable: string;
  /** The usual names of its program. */
  readonly programs: readonly string[];
  readonly script: string;
  /** `object` is a copy in `folder`, beside which the tool may leave its database. */
  arguments(folder: string, object: string, script: string): string[];
}

const TOOLS = {
  ghidra: {
    variable: "GHIDRA_PATH",
    programs: ["analyzeHeadless", "support/analyzeHeadless"],
    script: "DefibExport.java",
    arguments: (folder, object, script) => [
      ...[folder, "defib", "-import", object, "-deleteProject"],
      ...["-scriptPath", bundled("drivers"), "-postScript", basename(script)],
    ],
  },
  ida: {
    variable: "IDA_PATH",
    programs: ["idat64", "idat"],
    script: "run_ida.py",
    arguments: (_, object, script) => ["-A", "-c", `-S"${script}"`, object],
  },
} satisfies Record<string, HeadlessTool>;

export function headlessTool(name: keyof typeof TOOLS, { env }: Settings): Decompiler {
  const tool: HeadlessTool = TOOLS[name];
  const script = bundled("drivers", tool.script);
  const locate = (): string => {
    const given = env[tool.variable];
    const candidates = given
      ? [given, ...tool.programs.map((program) => join(given, program))]
      : tool.programs;
    const [path] = candidates.flatMap((candidate) => findProgram(candidate, env) ?? []);
    if (path !== undefined) return path;
    const advice = `set ${tool.variable} to the path of ${tool.programs[0]}`;
    throw new ConfigurationError(`${name} was not found${given ? ` at ${given}` : ""}; ${advice}`);
  };
  return {
    name,
    defaultTimeoutSeconds: 300,
    requireInstalled: locate,
    fingerprint: () =>
      digest(realpathSync(locate()), String(statSync(locate()).mtimeMs), digestFiles([script])),
    decompile(job, report): Promise<void> {
      const command = (folder: string): string[] => {
        const copy = join(folder, basename(job.object));
        copyFileSync(job.object, copy);
        return [locate(), ...tool.arguments(folder, copy, script)];
      };
      return runDriver({ name, env: { ...env, TVHEADLESS: "1" }, command }, job, report);
    },
  };
}
