/** The flags that set options, all made from the options table. */
import type { Command } from "commander";
import {
  DEFAULT_OPTIONS,
  OPTION_ROWS,
  optionText,
  type ResolvedOptions,
  withOptions,
  withOptionText,
} from "../decompiler/options.js";
import { readInput } from "../host/files.js";
import { InvalidArgumentError } from "../support/errors.js";
import { repeated } from "./binary-flags.js";

export interface OptionFlags {
  readonly option?: readonly string[];
  readonly config?: string;
  readonly structuring?: string;
}

export function addOptionFlags(command: Command): Command {
  return command
    .option("--option <key=value>", "set one of the options below; may be repeated", repeated)
    .option("--config <file>", "a TOML file of options, one `key = value` a line")
    .option("--structuring <name>", "short for --option structuring=NAME")
    .addHelpText("after", () => describeOptions(command));
}

function describeOptions(command: Command): string {
  const help = command.createHelp();
  help.prepareContext({ helpWidth: process.stdout.columns });
  const rows = [...OPTION_ROWS].map(([name, row]) => ({
    ...row,
    term: `${name}=${optionText(row.default)}`,
  }));
  const width = Math.max(...rows.map(({ term }) => term.length));
  const items = rows.map(({ term, kind, effect }) => {
    const values = kind.expected.includes(" of ") ? ` It is ${kind.expected}.` : "";
    return help.formatItem(term, width, effect + values, help);
  });
  return `\nKeys of --option and --config, with their defaults:\n${items.join("\n")}`;
}

/** The command line wins over the file. */
export async function readOptions({
  option = [],
  config,
  structuring,
}: OptionFlags): Promise<ResolvedOptions> {
  const base = config === undefined ? DEFAULT_OPTIONS : await readConfig(config);
  const assignments = structuring === undefined ? option : [...option, `structuring=${structuring}`];
  return assignments.reduce(withOptionText, base);
}

async function readConfig(path: string): Promise<ResolvedOptions> {
  const [{ parse, TomlError }, { decodeText }] = await Promise.all([
    import("smol-toml"),
    import("../support/text.js"),
  ]);
  const text = decodeText(readInput(path));
  try {
    // People write the keys at the top, or under an `[options]` heading.
    const { options, ...topLevel } = parse(text);
    return withOptions(withOptions(DEFAULT_OPTIONS, topLevel), options);
  } catch (cause) {
    if (!(cause instanceof TomlError || cause instanceof InvalidArgumentError)) throw cause;
    const place = cause instanceof TomlError ? `${path}:${cause.line}:${cause.column}` : path;
    throw new InvalidArgumentError(`${place}: ${cause.message.split("\n")[0]}`, { cause });
  }
}
