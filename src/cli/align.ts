/** `defib align`: which instructions of two functions compute the same values. */
import { InvalidArgumentError as BadValue, type Command, Option } from "commander";
import { addBinaryFlags, type BinaryFlags, positiveInteger } from "./binary-flags.js";

export interface AlignFlags extends BinaryFlags {
  readonly language?: string;
  readonly function?: string;
  readonly candidateFunction?: string;
  readonly referenceFunction?: string;
  readonly injective?: boolean;
  readonly controlDependence: boolean;
  readonly partialLoops: boolean;
  readonly alpha?: number;
  readonly normalize?: boolean;
  readonly sound?: boolean;
  readonly verbose?: boolean;
  readonly sideBySide?: boolean;
  readonly json?: boolean;
  readonly batch?: string;
  readonly jobs?: number;
  readonly timeout?: number;
}

const EXAMPLES = `
Examples:
  defib align prediction.c original.c
  defib align libz.so inflate.i --function inflateReset --normalize --side-by-side
  defib align --batch pairs.jsonl > scores.jsonl`;

function share(text: string): number {
  const value = Number(text);
  if (!(value > 0 && value <= 1)) throw new BadValue("It takes a number above 0 and at most 1, such as 0.5.");
  return value;
}

export function register(program: Command): void {
  const command = program
    .command("align")
    .description("show which instructions of two functions, in C or Python, compute the same values")
    .argument("[candidate]", "a source file, or a binary to decompile")
    .argument("[reference]", "the same, for the function that it should match")
    .option("--language <name>", "c or python (default: from the file names; c for --batch)")
    .option("--function <name>", "the function of both sides")
    .option("--candidate-function <name>", "the candidate's function")
    .option("--reference-function <name>", "the reference's function")
    .option("--injective", "give each instruction at most one partner")
    .option("--no-control-dependence", "let partners sit under different branches")
    .option("--no-partial-loops", "align a loop only if its whole cycle is proved")
    .option("--alpha <share>", "the share of a pair's conditions that suffices (default: 1)", share)
    .option("--normalize", "see through operand order, literals, casts and the shape of conditions")
    .option("--sound", "align only instructions that hold equal values when run")
    .addOption(new Option("--verbose", "show both IRs and the proof on standard error").conflicts("batch"))
    .addOption(
      new Option("--side-by-side", "two columns, in colour, with scores").conflicts(["json", "batch"]),
    )
    .option("--json", "instructions, groups, variable map and scores, as JSON")
    .option("--batch <pairs>", 'a JSON Lines file of {"candidate", "reference"}, or - for standard input')
    .option("--jobs <count>", "threads for --batch (default: one a core)", positiveInteger)
    .option("--timeout <seconds>", "the time for one pair of --batch (default: 60)", positiveInteger);
  addBinaryFlags(command)
    .addHelpText("after", EXAMPLES)
    .action(async (candidate: string | undefined, reference: string | undefined, flags: AlignFlags) =>
      (await import("./align-files.js")).runAlign(candidate, reference, flags),
    );
}
