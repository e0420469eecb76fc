/** `defib verify`: whether C behaves as the machine code does. */

import { InvalidArgumentError as BadValue, type Command } from "commander";
import { readInput } from "../host/files.js";
import { printableLine } from "../support/printable.js";
import { decodeText } from "../support/text.js";
import type { Verdict, Verification } from "../verify/result-types.js";
import { type AnnotationFlags, addAnnotationFlags } from "./annotation-flags.js";
import { addBinaryFlags, type BinaryFlags, positiveInteger, repeated } from "./binary-flags.js";
import { FAILED } from "./messages.js";
import { addOptionFlags, type OptionFlags, readOptions } from "./option-flags.js";
import { writeOutput } from "./output.js";
import { tuneNode } from "./tuning.js";

interface Flags extends BinaryFlags, AnnotationFlags, OptionFlags {
  readonly function?: readonly string[];
  readonly candidate?: string;
  readonly compiler?: string;
  readonly runs?: number;
  readonly seed?: number;
  readonly json?: boolean;
}

const EXAMPLES = `
It exits with 1 if any function differs. "agrees" is evidence, not proof.

Examples:
  defib verify /usr/bin/ls
  defib verify libz.so --function adler32 --candidate adler32.c
  defib verify firmware.elf --compiler "clang --target=mips-linux-gnu" --json`;

export function register(program: Command): void {
  const command = program
    .command("verify")
    .description("check C, defib's or anyone's, against the machine code by running both in an interpreter")
    .argument("<file>", "a program, library, object file or archive, or raw bytes")
    .option("-f, --function <name>", "only this function, by name or address; may be repeated", repeated)
    .option("--candidate <file>", "the C to check, in place of defib's own")
    .option("--compiler <command>", "a C compiler for the binary's target, with any flags")
    .option("--runs <count>", "how many inputs to try on each function (default: 1000)", positiveInteger)
    .option("--seed <number>", "chooses the inputs (default: 1)", wholeNumber)
    .option("--json", "one result a line, as JSON");
  addBinaryFlags(addOptionFlags(addAnnotationFlags(command)))
    .addHelpText("after", EXAMPLES)
    .hook("preAction", tuneNode)
    .action(run);
}

function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new BadValue("It takes a whole number.");
  return Number(text);
}

async function run(path: string, flags: Flags): Promise<void> {
  const [{ openBinary, chosenFunctions }, { jsonLine }, { verify }] = await Promise.all([
    import("./open-binary.js"),
    import("../batch/format.js"),
    import("../verify/index.js"),
  ]);
  const { bytes, settings } = await openBinary(path, flags, await readOptions(flags));
  const results = await verify(bytes, {
    ...settings,
    functions: chosenFunctions(flags),
    candidate: flags.candidate === undefined ? undefined : decodeText(readInput(flags.candidate)),
    candidatePath: flags.candidate,
    compiler: flags.compiler === undefined ? undefined : wordsOf(flags.compiler),
    runs: flags.runs,
    seed: flags.seed,
    onResult: (result) => writeOutput(flags.json ? jsonLine(result) : describe(result)),
  });
  if (!flags.json && results.length !== 1) await writeOutput(summary(results));
  if (results.some(({ verdict }) => verdict === "differs")) process.exitCode = FAILED;
}

/** Quotes keep a path with spaces together. */
function wordsOf(command: string): string[] {
  return (command.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) =>
    word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"),
  );
}

function describe({
  name,
  verdict,
  reason,
  runs,
  blocks,
  coveredBlocks,
  counterexample,
}: Verification): string {
  const share = Math.floor((100 * coveredBlocks) / blocks);
  const evidence = `${runs} ${runs === 1 ? "run" : "runs"}, ${coveredBlocks} of ${blocks} blocks (${share}%)`;
  const lines = [`${name}: ${verdict}: ${reason ?? evidence}`];
  const addPart = (title: string, items: readonly string[]): void =>
    void lines.push(...items.map((item, index) => `  ${(index === 0 ? title : "").padEnd(14)}${item}`));
  if (counterexample !== null) {
    addPart("input", counterexample.input.length > 0 ? counterexample.input : ["any"]);
    addPart("machine code", counterexample.original);
    addPart("C", counterexample.candidate);
  }
  return lines.map((line) => `${printableLine(line)}\n`).join("");
}

function summary(results: readonly Verification[]): string {
  const count = (wanted: Verdict): number => results.filter(({ verdict }) => verdict === wanted).length;
  return `\n${results.length} functions: ${count("agrees")} agree, ${count("differs")} differ, ${count("unknown")} unknown\n`;
}
