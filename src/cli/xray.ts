/** `defib xray`: serves the viewer. */
import { InvalidArgumentError as BadValue, type Command } from "commander";
import { DEFAULT_OPTIONS, optionText, type ResolvedOptions } from "../decompiler/options.js";
import { InvalidArgumentError } from "../support/errors.js";
import { type AnnotationFlags, addAnnotationFlags } from "./annotation-flags.js";
import { addBinaryFlags, type BinaryFlags } from "./binary-flags.js";
import { tell } from "./messages.js";
import { addOptionFlags, type OptionFlags, readOptions } from "./option-flags.js";

interface Flags extends BinaryFlags, AnnotationFlags, OptionFlags {
  readonly port?: number;
  readonly open: boolean;
}

const LAST_PORT = 65_535;

const EXAMPLES = `
Edits are saved to the last --annotations file, or else to NAME.defib.toml in the current folder.

Examples:
  defib xray /usr/bin/ls
  defib xray server --annotations server.toml --no-open
  defib xray code.bin --language-id AARCH64:LE:64:v8A --base-address 0x1000`;

export function register(program: Command): void {
  const command = program
    .command("xray")
    .description("explore a binary in the browser")
    .argument("[file]", "a program, library, object file or raw bytes; without one, drop it on the page")
    .option("--port <number>", "the port on 127.0.0.1; 0 is any free one", port)
    .option("--no-open", "print the address, but start no browser");
  addOptionFlags(addBinaryFlags(addAnnotationFlags(command)))
    .addHelpText("after", EXAMPLES)
    .action(run);
}

function port(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= LAST_PORT) return Number(text);
  throw new BadValue(`It takes a number from 0 to ${LAST_PORT}.`);
}

async function run(path: string | undefined, flags: Flags): Promise<void> {
  const options = await readOptions(flags);
  if (path === undefined) refuseFileFlags(flags);
  const [{ serve }, { openBrowser }, { readServedFile }] = await Promise.all([
    import("../xray/server/server.js"),
    import("../xray/server/open-browser.js"),
    import("./xray-file.js"),
  ]);
  const file = path === undefined ? null : await readServedFile(path, flags, options);
  const url = await serve({ file, options: changedOptions(options) }, flags.port);
  process.stdout.write(`${url}\n`);
  tell(
    `${file === null ? "drop a file on the page" : `edits are saved to ${file.notes.path}`}; Ctrl+C stops`,
  );
  if (flags.open) openBrowser(url, () => tell("cannot start a browser; open the address above"));
}

function refuseFileFlags({ port, open, option, config, structuring, ...ofFile }: Flags): void {
  const [name] = Object.keys(ofFile);
  if (name === undefined) return;
  throw new InvalidArgumentError(`--${name.replace(/[A-Z]/g, "-$&").toLowerCase()} needs a file`);
}

function changedOptions(options: ResolvedOptions): string[] {
  const assignments = (values: ResolvedOptions): string[] =>
    Object.entries(values).map(([name, value]) => `${name}=${optionText(value)}`);
  const defaults = assignments(DEFAULT_OPTIONS);
  return assignments(options).filter((assignment) => !defaults.includes(assignment));
}
