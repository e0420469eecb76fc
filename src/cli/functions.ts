/** `defib functions`: the functions that a binary holds. */
import type { Command } from "commander";
import { printableLine } from "../support/printable.js";
import { type AnnotationFlags, addAnnotationFlags } from "./annotation-flags.js";
import { addBinaryFlags, type BinaryFlags } from "./binary-flags.js";
import { writeOutput } from "./output.js";

interface Flags extends BinaryFlags, AnnotationFlags {
  readonly json?: boolean;
}

const EXAMPLES = `
Examples:
  defib functions /usr/bin/ls
  defib functions libz.so --json`;

export function register(program: Command): void {
  const command = program
    .command("functions")
    .description("list the functions of a binary: address, size in bytes and name")
    .argument("<file>", "a program, library, object file or archive, or raw bytes")
    .option("--json", "one function a line, as JSON");
  addBinaryFlags(addAnnotationFlags(command)).addHelpText("after", EXAMPLES).action(run);
}

async function run(path: string, flags: Flags): Promise<void> {
  const [{ openBinary }, { jsonLine }] = await Promise.all([
    import("./open-binary.js"),
    import("../batch/format.js"),
  ]);
  const { functions } = (await openBinary(path, flags)).program;
  if (flags.json) return writeOutput(functions.map(jsonLine).join(""));
  const addressWidth = functions.at(-1)?.address.toString(16).length ?? 0;
  const sizeWidth = functions.reduce((width, { size }) => Math.max(width, String(size).length), 0);
  const lines = functions.map(({ address, size, name, demangledName }) => {
    const place = `0x${address.toString(16).padStart(addressWidth, "0")}  ${String(size).padStart(sizeWidth)}`;
    return `${place}  ${printableLine(demangledName === null ? name : `${name}  ${demangledName}`)}\n`;
  });
  return writeOutput(lines.join(""));
}
