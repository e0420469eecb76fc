/** `defib cache`: shows or clears the cache of program models. */
import { Argument, type Command } from "commander";
import { CacheFolder } from "../host/cache-folder.js";
import { printableLine } from "../support/printable.js";
import { fail } from "./messages.js";
import { writeOutput } from "./output.js";

interface Flags {
  readonly json?: boolean;
}

const EXAMPLES = `
Examples:
  defib cache
  defib cache clear`;

export function register(program: Command): void {
  program
    .command("cache")
    .description("show or clear what is kept of the programs that were opened before")
    .addArgument(new Argument("[action]", "what to do").choices(["show", "clear"]).default("show"))
    .option("--json", "the folder and what it holds, as JSON")
    .addHelpText("after", EXAMPLES)
    .action(run);
}

async function run(action: "show" | "clear", { json }: Flags): Promise<void> {
  const cache = new CacheFolder();
  if (action === "clear") cache.clear();
  const { folder, maxBytes } = cache;
  const { entries, bytes } = cache.usage();
  const lines = json
    ? [JSON.stringify({ folder, entries, bytes, maxBytes })]
    : [
        `folder   ${folder || "none: set XDG_CACHE_HOME"}`,
        `entries  ${entries}`,
        `size     ${megabytes(bytes)} of at most ${megabytes(maxBytes)}`,
      ];
  await writeOutput(`${lines.map(printableLine).join("\n")}\n`);
  if (action === "clear" && bytes > 0) fail(`some files in ${folder} could not be removed`);
}

function megabytes(bytes: number): string {
  return `${Number((bytes / 2 ** 20).toFixed(1))} MB`;
}
