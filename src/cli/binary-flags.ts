/** The flags of every command that reads a binary. `open-binary.ts` acts on them. */
import { InvalidArgumentError as BadValue, type Command } from "commander";
import { parseAddress } from "../decompiler/addresses.js";

export interface BinaryFlags {
  readonly member?: string;
  readonly slice?: string;
  readonly debugFile?: string;
  readonly languageId?: string;
  readonly compilerSpec?: string;
  readonly baseAddress?: bigint;
  readonly functionAddress?: bigint;
  readonly runtimeDataDir?: string;
}

export function addBinaryFlags(command: Command): Command {
  return command
    .optionsGroup("Input:")
    .option("--member <name>", "one member of a static archive")
    .option("--slice <name>", "one slice of a universal Mach-O file, such as arm64")
    .option("--debug-file <file>", "symbols and debug information that were split off the program")
    .option("--language-id <id>", "the processor, as `defib targets` lists it")
    .option("--compiler-spec <name>", "the compiler's conventions, such as gcc or windows")
    .option("--base-address <address>", "read the file as raw bytes that start here", address)
    .option("--function-address <address>", "where the function starts (default: the first byte)", address)
    .option("--runtime-data-dir <folder>", "Ghidra's processor files, for further languages")
    .optionsGroup("Options:");
}

/** For a flag that may be given many times. */
export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function positiveInteger(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new BadValue("It takes a whole number above 0.");
  return Number(text);
}

function address(text: string): bigint {
  const { readings } = parseAddress(text);
  if (readings.length === 0) throw new BadValue("It takes an address, such as 0x401000.");
  if (readings.length === 1) return readings[0];
  const [asHex, asDecimal] = readings.map((reading) => `0x${reading.toString(16)}`);
  throw new BadValue(`It is ambiguous: write ${asHex}, or ${asDecimal} if it is decimal.`);
}
