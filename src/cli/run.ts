/** Parses the command line, runs the command, and turns whatever it throws into one line and an exit code. */
import { Command, CommanderError } from "commander";
import { AnnotationError } from "../annotations/mistakes.js";
import { VERSION } from "../decompiler/version.js";
import { reasonOf } from "../host/files.js";
import { DefibError } from "../support/errors.js";
import { BAD_USAGE, FAILED, tell } from "./messages.js";

const EXAMPLES = `
Examples:
  defib decompile /usr/bin/ls --function main
  defib decompile --help`;

export async function run(commands: readonly ((program: Command) => void)[]): Promise<void> {
  process.stdout.on("error", endOnClosedOutput);
  // Nobody is left to tell.
  process.stderr.on("error", () => {});
  const program = new Command("defib")
    .description("Turns machine code into C, and measures how good any decompiler's C is.")
    .version(VERSION)
    .exitOverride()
    .configureOutput({
      outputError: (text) =>
        tell(
          text
            .replace(/^error: /, "")
            .trim()
            .replace("\n(", " ("),
        ),
    })
    .addHelpText("after", EXAMPLES);
  for (const register of commands) register(program);
  try {
    await program.parseAsync();
  } catch (error) {
    process.exitCode = report(error);
  }
}

/** A reader such as `head` closes the pipe once it has enough, which is no failure. */
function endOnClosedOutput(error: NodeJS.ErrnoException): void {
  if (error.code === "EPIPE") process.exit();
  tell(`cannot write the output: ${reasonOf(error)}`);
  process.exit(FAILED);
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_USAGE;
  if (error instanceof AnnotationError) {
    for (const { message } of error.mistakes) tell(message);
    return BAD_USAGE;
  }
  if (error instanceof DefibError && error.category !== "internal_error") {
    tell(error.message);
    return error.category === "decompile_failed" ? FAILED : BAD_USAGE;
  }
  tell(`internal error: ${error instanceof Error ? error.message : error} (DEFIB_DEBUG=1 shows where)`);
  if (process.env.DEFIB_DEBUG) console.error(error);
  return FAILED;
}
