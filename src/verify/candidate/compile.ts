/** Compiles C to an object file. Nothing is linked, and nothing that is compiled is ever run natively. */
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { ConfigurationError, InvalidArgumentError } from "../../support/errors.js";
import type { Target } from "../../targets/target.js";
import type { Compiler } from "./compilers.js";

/** The first is how defib's own C is meant to be built. The others are what a source may have been built with. */
export const BUILDS: readonly (readonly string[])[] = [
  ["-O1", "-fwrapv", "-fno-strict-aliasing"],
  ["-O2"],
  ["-O0"],
];

export class CompileError extends InvalidArgumentError {}

const TIMEOUT_MILLISECONDS = 120_000;
const REFUSED_FLAG = /error: (?:unrecognized command.line option|unknown argument|unsupported option)/;

/** What `link.ts` and the machine need of an object, whatever its optimisation. */
export function objectFlags({ isClang }: Compiler, { languageId, dataModel }: Target): string[] {
  const common =
    "-std=gnu11 -c -w -gdwarf-4 -fdata-sections -fno-common -fno-stack-protector -U_FORTIFY_SOURCE";
  return [
    ...common.split(" "),
    ...(dataModel.platform === "linux" ? ["-fPIC", "-ftls-model=initial-exec"] : []),
    // A static variable must stay a variable, and a local must have its place to itself.
    ...(isClang ? [] : ["-fno-ipa-reference-addressable", "-fstack-reuse=none", "-fno-merge-constants"]),
    ...(languageId.startsWith("AARCH64") ? ["-mno-outline-atomics"] : []),
    ...(languageId.startsWith("RISCV") ? ["-mno-relax"] : []),
  ];
}

/** `path` names the text in messages, and tells where its own headers are. */
export function compile(
  compiler: Compiler,
  flags: readonly string[],
  text: string,
  path: string,
): Uint8Array {
  const folder = mkdtempSync(join(tmpdir(), "defib-verify-"));
  try {
    const object = join(folder, "candidate.o");
    const [program, ...chosen] = compiler.command;
    const args = [...flags, ...chosen, "-iquote", dirname(path), "-x", "c", "-", "-o", object];
    const { error, status, stderr } = spawnSync(program, args, {
      input: `#line 1 ${JSON.stringify(path)}\n${text}\n`,
      env: { ...compiler.env, LC_ALL: "C" },
      encoding: "utf8",
      timeout: TIMEOUT_MILLISECONDS,
      maxBuffer: 1 << 28,
    });
    if (status === 0) return readFileSync(object);
    if (error !== undefined && !/EPIPE|ETIMEDOUT/.test(error.message))
      throw new ConfigurationError(`cannot run ${program}: ${error.message}`, { cause: error });
    const lines = stderr.split("\n").filter((line) => line !== "");
    const message = lines.find((line) => /\berror\b/i.test(line)) ?? lines[0] ?? `${program} did not finish`;
    if (!REFUSED_FLAG.test(message)) throw new CompileError(message);
    throw new ConfigurationError(`${program} cannot build for the binary's processor: ${message}`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
