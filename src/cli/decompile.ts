/** `defib decompile`: its flags. */

import { type Command, Option } from "commander";
import { isFolder } from "../host/files.js";
import { type AnnotationFlags, addAnnotationFlags } from "./annotation-flags.js";
import { addBinaryFlags, type BinaryFlags, positiveInteger, repeated } from "./binary-flags.js";
import { addOptionFlags, type OptionFlags } from "./option-flags.js";
import { tuneNode } from "./tuning.js";

export interface DecompileFlags extends BinaryFlags, OptionFlags, AnnotationFlags {
  readonly function?: readonly string[];
  readonly output?: string;
  readonly standalone?: boolean;
  readonly json?: boolean;
  readonly tokens?: boolean;
  readonly enriched?: boolean;
  readonly jobs?: number;
  readonly workerMemory?: number;
  readonly queue?: string;
  readonly cache?: boolean;
  readonly lineNumbers?: boolean;
  readonly color?: boolean;
}

const EXAMPLES = `
Examples:
  defib decompile /usr/bin/ls --function main
  defib decompile libz.so --function inflate --standalone -o inflate.c
  defib decompile program.exe --json --option integerFormat=hex
  defib decompile code.bin --language-id x86:LE:64:default --base-address 0x1000
  defib decompile /usr/bin -o decompiled --jobs 8`;

export function register(program: Command): void {
  const command = program
    .command("decompile")
    .description("print C for the functions of a binary")
    .argument("<file>", "a program, library, object file or archive, raw bytes, or a folder of them")
    .option("-f, --function <name>", "only this function, by name or address; may be repeated", repeated)
    .option("-o, --output <path>", "a file, replaced only once it is whole; for a folder, a folder")
    .addOption(
      new Option("--standalone", "one C file that builds, with all that the functions reach").conflicts([
        "json",
        "lineNumbers",
      ]),
    )
    .option("--json", "one result a line, as JSON")
    .addOption(new Option("--tokens", "add the tokens to the JSON").implies({ json: true }))
    .addOption(
      new Option("--enriched", "add the instructions and the IR to the JSON").implies({ json: true }),
    )
    .option(
      "-j, --jobs <count>",
      "threads (default: all cores, for a large job), or jobs on the queue",
      positiveInteger,
    )
    .option(
      "--worker-memory <megabytes>",
      "the heap of each thread; past it, one function fails",
      positiveInteger,
    )
    .option("--queue <url>", "hand the work to `defib worker` processes, through this Redis")
    .option("--no-cache", "neither read nor write the cache of models")
    .option("-n, --line-numbers", "short for --option lineNumbers=true")
    .option("--color", "colour the C, even where the output is no terminal")
    .option("--no-color", "never colour the C");
  addBinaryFlags(addOptionFlags(addAnnotationFlags(command)))
    .addHelpText("after", EXAMPLES)
    .action(async (path: string, flags: DecompileFlags) => {
      if (flags.function === undefined) await tuneNode();
      if (isFolder(path)) await (await import("./decompile-folder.js")).decompileFolder(path, flags);
      else await (await import("./decompile-file.js")).decompileFile(path, flags);
    });
}
