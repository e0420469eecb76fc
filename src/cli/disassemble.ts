/** `defib disassemble`: the instructions that flow reaches, function by function. */
import type { Command } from "commander";
import type { FunctionDisassembly } from "../decompiler/program-types.js";
import { printableLine } from "../support/printable.js";
import { type AnnotationFlags, addAnnotationFlags } from "./annotation-flags.js";
import { addBinaryFlags, type BinaryFlags, repeated } from "./binary-flags.js";
import { fail } from "./messages.js";
import { writeOutput } from "./output.js";

interface Flags extends BinaryFlags, AnnotationFlags {
  readonly function?: readonly string[];
  readonly json?: boolean;
}

const MNEMONIC_WIDTH = 7;

const EXAMPLES = `
Examples:
  defib disassemble /usr/bin/ls --function main
  defib disassemble code.bin --language-id AARCH64:LE:64:v8A --base-address 0x1000 --json`;

export function register(program: Command): void {
  const command = program
    .command("disassemble")
    .description("list the instructions of the functions of a binary")
    .argument("<file>", "a program, library, object file or archive, or raw bytes")
    .option("-f, --function <name>", "only this function, by name or address; may be repeated", repeated)
    .option("--json", "one function a line, as JSON");
  addBinaryFlags(addAnnotationFlags(command)).addHelpText("after", EXAMPLES).action(run);
}

async function run(path: string, flags: Flags): Promise<void> {
  const [{ chosenFunctions, openBinary }, { jsonLine }, { isFunctionFailure }] = await Promise.all([
    import("./open-binary.js"),
    import("../batch/format.js"),
    import("../decompiler/failures.js"),
  ]);
  const { program } = await openBinary(path, flags);
  const chosen = chosenFunctions(flags)?.map((reference) => program.addressOf(reference));
  let separator = "";
  for (const address of new Set(chosen ?? program.functions.map(({ address }) => address))) {
    try {
      const disassembly = program.disassemble(address);
      await writeOutput(flags.json ? jsonLine(disassembly) : separator + listing(disassembly));
      separator = "\n";
    } catch (error) {
      if (!isFunctionFailure(error)) throw error;
      fail(`0x${address.toString(16)}: ${(error as Error).message}`);
    }
  }
}

function listing({ name, instructions }: FunctionDisassembly): string {
  const addressWidth = instructions.at(-1)?.address.toString(16).length ?? 0;
  const bytesWidth = instructions.reduce((width, { bytes }) => Math.max(width, bytes.length), 0);
  const lines = instructions.map(({ address, bytes, mnemonic, operands, targetName }) => {
    const place = `0x${address.toString(16).padStart(addressWidth, "0")}  ${bytes.padEnd(bytesWidth)}`;
    const note = targetName === null ? "" : `  <${targetName}>`;
    return `  ${place}  ${mnemonic.padEnd(MNEMONIC_WIDTH)} ${operands}${note}`.trimEnd();
  });
  return `${[`${name}:`, ...lines].map(printableLine).join("\n")}\n`;
}
