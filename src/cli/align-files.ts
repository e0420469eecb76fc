/** The work of `defib align`: reads its files, aligns them and prints the result. */
import { createReadStream } from "node:fs";
import { availableParallelism } from "node:os";
import { extname } from "node:path";
import { type AlignOptions, align } from "../align/index.js";
import { languageNamed, settingsFrom } from "../align/options.js";
import { sideBySide } from "../align/side-by-side.js";
import { readInput, reasonOf } from "../host/files.js";
import { isText } from "../loader/foreign-formats.js";
import { DecompileFailedError, DefibError, InvalidArgumentError } from "../support/errors.js";
import { printableLines } from "../support/printable.js";
import { decodeText } from "../support/text.js";
import type { AlignFlags } from "./align.js";
import { showsColour, writeOutput } from "./output.js";

interface Side {
  /** What errors call it. */
  readonly origin: string;
  readonly text: string;
  readonly language: string | undefined;
  readonly functionName: string | undefined;
}

const LANGUAGES = new Map(
  Object.entries({ ".c": "c", ".h": "c", ".i": "c", ".py": "python", ".pyi": "python", ".pyw": "python" }),
);
const DEFAULT_TIMEOUT_SECONDS = 60;
const SAMPLE_BYTES = 512;
const COLUMNS_OF_A_FILE = 160;

export async function runAlign(
  candidate: string | undefined,
  reference: string | undefined,
  flags: AlignFlags,
): Promise<void> {
  const options = optionsOf(flags);
  if (flags.batch !== undefined) {
    if (candidate !== undefined) throw new InvalidArgumentError("give either two files or --batch, not both");
    return alignDataSet(flags.batch, options, flags);
  }
  if (candidate === undefined || reference === undefined)
    throw new InvalidArgumentError("align needs two files, the candidate and the reference, or --batch");
  const ours = await readSide(candidate, options.candidateFunction, flags);
  const theirs = await readSide(reference, options.referenceFunction, flags);
  const alignment = await align(ours.text, theirs.text, flags.language ?? commonLanguage(ours, theirs), {
    ...options,
    candidateFunction: ours.functionName,
    referenceFunction: theirs.functionName,
    verbose: flags.verbose && ((text) => process.stderr.write(`${printableLines(text)}\n`)),
  }).catch((error: unknown) => {
    if (error instanceof DefibError)
      error.message = error.message.replace(
        /^(?:(candidate)|reference)\b/,
        (_, isOurs) => (isOurs ? ours : theirs).origin,
      );
    throw error;
  });
  if (flags.json) return writeOutput(`${JSON.stringify(alignment)}\n`);
  const terminal = { columns: process.stdout.columns || COLUMNS_OF_A_FILE, hasColour: showsColour() };
  return writeOutput(
    `${flags.sideBySide ? sideBySide(alignment, terminal) : printableLines(`${alignment}`)}\n`,
  );
}

/** Refuses a combination that has no meaning before any file is read. */
function optionsOf(flags: AlignFlags): AlignOptions {
  const { injective, controlDependence, alpha, normalize, sound } = flags;
  const options = {
    candidateFunction: flags.candidateFunction ?? flags.function,
    referenceFunction: flags.referenceFunction ?? flags.function,
    partialLoops: flags.partialLoops ? undefined : false,
    ...{ injective, controlDependence, alpha, normalize, sound },
  };
  settingsFrom(options);
  return options;
}

async function readSide(path: string, functionName: string | undefined, flags: AlignFlags): Promise<Side> {
  const language = LANGUAGES.get(extname(path).toLowerCase());
  const bytes = readInput(path);
  const isSource = language !== undefined || (flags.languageId === undefined && looksLikeText(bytes));
  if (isSource) return { origin: path, text: decodeText(bytes), language, functionName };

  const wanted = flags.functionAddress ?? functionName ?? flags.baseAddress;
  if (wanted === undefined)
    throw new InvalidArgumentError(`${path} is a binary, so name a function with --function`);
  const { program } = await (await import("./open-binary.js")).openBinary(path, flags);
  const { name, cCode, error } = program.decompile(wanted);
  if (error !== null) throw new DecompileFailedError(`${path}: ${name}: ${error.message}`);
  return { origin: `the C of ${name} in ${path}`, text: cCode, language: "c", functionName: undefined };
}

function looksLikeText(bytes: Buffer): boolean {
  const start = decodeText(bytes.subarray(0, SAMPLE_BYTES));
  return isText(Buffer.from(start)) && !start.startsWith("!<arch>");
}

function commonLanguage(ours: Side, theirs: Side): string {
  const language = ours.language ?? theirs.language;
  if (language === undefined)
    throw new InvalidArgumentError(
      "the file names do not show the language; add --language c or --language python",
    );
  if (language === (theirs.language ?? language)) return language;
  throw new InvalidArgumentError(`${ours.origin} and ${theirs.origin} are in different languages`);
}

async function alignDataSet(path: string, options: AlignOptions, flags: AlignFlags): Promise<void> {
  const { alignBatch } = await import("../align/batch/run.js");
  const settings = {
    language: languageNamed(flags.language ?? "c"),
    options,
    isDetailed: flags.json === true,
  };
  const limits = {
    jobs: flags.jobs ?? availableParallelism(),
    timeoutSeconds: flags.timeout ?? DEFAULT_TIMEOUT_SECONDS,
  };
  const { pairs, failed } = await alignBatch(chunksOf(path), writeOutput, settings, limits);
  if (pairs === 0) throw new InvalidArgumentError(`${path} holds no pairs`);
  if (failed > 0)
    throw new DecompileFailedError(`${failed} of ${pairs} pairs failed; each has an "error" line`);
}

async function* chunksOf(path: string): AsyncGenerator<Buffer> {
  try {
    yield* path === "-" ? process.stdin : createReadStream(path);
  } catch (cause) {
    throw new InvalidArgumentError(`cannot read ${path}: ${reasonOf(cause)}`, { cause });
  }
}
