/** `defib targets`: the languages, each with its compiler specs. */
import type { Command } from "commander";
import { printableLine } from "../support/printable.js";
import { writeOutput } from "./output.js";

interface Flags {
  readonly runtimeDataDir?: string;
  readonly json?: boolean;
}

const EXAMPLES = `
Examples:
  defib targets
  defib targets --runtime-data-dir /opt/ghidra --json`;

export function register(program: Command): void {
  program
    .command("targets")
    .description("list the language ids, each with its compiler specs, the default first")
    .option("--runtime-data-dir <folder>", "Ghidra's processor files, for further languages")
    .option("--json", "one pair of language and compiler spec a line, as JSON")
    .addHelpText("after", EXAMPLES)
    .action(run);
}

async function run({ runtimeDataDir, json }: Flags): Promise<void> {
  const { TargetRegistry } = await import("../targets/registry.js");
  const pairs = new TargetRegistry(runtimeDataDir).list();
  const specs = new Map<string, string[]>();
  for (const { languageId, compilerSpec } of pairs) {
    specs.set(languageId, [...(specs.get(languageId) ?? []), compilerSpec]);
  }
  const width = Math.max(...[...specs.keys()].map((languageId) => languageId.length));
  const lines = json
    ? pairs.map((pair) => JSON.stringify(pair))
    : [...specs].map(([languageId, names]) => `${languageId.padEnd(width)}  ${names.join(", ")}`);
  await writeOutput(`${lines.map(printableLine).join("\n")}\n`);
}
