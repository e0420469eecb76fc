/** Finds pypcode's processor files, and compares our decoder with pypcode's. */
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { findProcessorFiles } from "../../../src/host/runtime-data.js";
import { required } from "../../../src/support/errors.js";
import { type Bundle, decodeBundle } from "../../../src/targets/sleigh/decode/bundle.js";
import { createContext, withBits } from "../../../src/targets/sleigh/decode/context.js";
import type { Grammar } from "../../../src/targets/sleigh/decode/grammar.js";
import { Code, type Operation, type Varnode } from "../../../src/targets/sleigh/decode/pcode.js";
import { textOf } from "../../../src/targets/sleigh/decode/text.js";
import { LanguageFolder, type ListedLanguage } from "../../../src/targets/sleigh/files/folder.js";
import { SleighLanguages } from "../../../src/targets/sleigh/index.js";
import type { Tool } from "../../support/toolchain.js";

export const PYPCODE: Tool = {
  probe: ["python3", "-c", "import pypcode"],
  packages: "python3-pip && pip install -r test/targets/sleigh/requirements.txt",
};

/** Enough for the longest instruction with all that it governs. */
export const WINDOW = 64;

/** The oracle forks often, which is slow if it holds many samples. */
const SAMPLES_PER_LINE = 500;

let location: string | undefined;

export function pypcodeLocation() {
  const script = "import pypcode; print(pypcode.SPECFILES_DIR)";
  location ??= execFileSync("python3", ["-c", script], { encoding: "utf8" }).trim();
  return location;
}

export function pypcodeFiles() {
  const files = findProcessorFiles(pypcodeLocation());
  if (files === null) throw new Error("pypcode has no processor files");
  return files;
}

export function pypcodeFolder() {
  return new LanguageFolder(pypcodeFiles());
}

let languages: SleighLanguages | undefined;

export function sleighTarget(id: string) {
  languages ??= new SleighLanguages(pypcodeFiles());
  const language = required(languages.find(id), id);
  return language.createTarget(language.compilerSpecs[0]);
}

export interface Sample {
  readonly address: bigint;
  readonly bytes: Uint8Array;
  readonly count: number;
  readonly length: number;
  readonly changesContext: boolean;
  readonly ours: string;
}

export function sampler(folder: LanguageFolder, language: ListedLanguage) {
  const grammar = folder.grammar(language);
  const context = createContext(grammar, folder.processorSpec(language).context);
  return (address: bigint, bytes: Uint8Array): Sample => {
    const bundle = decodeBundle(grammar, { bytes, start: 0, address }, context);
    if (bundle === null)
      return { address, bytes, count: 1, length: grammar.alignment, changesContext: false, ours: "invalid" };
    const { members, length } = bundle;
    const changesContext = members.some(({ commits }) =>
      commits.some((commit) => withBits(context, commit) !== context),
    );
    return { address, bytes, count: members.length, length, changesContext, ours: describe(bundle, grammar) };
  };
}

function describe({ members }: Bundle, grammar: Grammar) {
  const varnode = ({ space, offset, size }: Varnode) => `${space.name}:${offset.toString(16)}:${size}`;
  const operation = ({ code, output, inputs }: Operation) => {
    const texts = inputs.map(varnode);
    if (code === Code.LOAD || code === Code.STORE) texts[0] = grammar.spaces[Number(inputs[0].offset)].name;
    return [code, output ? varnode(output) : "-", ...texts].join(" ");
  };
  const lines = members.map(({ instructions: [first] }) => {
    const { mnemonic, operands } = textOf(first);
    return `${first.length} ${mnemonic} ${operands}`;
  });
  const operations = members.flatMap((member) => member.operations ?? []);
  const pcode = members.some((member) => member.operations === null)
    ? "unimplemented"
    : operations.map(operation).join("; ");
  return [...lines, pcode].join(" | ");
}

export interface Difference {
  readonly language: string;
  readonly address: bigint;
  readonly code: string;
  readonly ours: string;
  readonly theirs: string;
}

export function differences(batches: readonly (readonly [string, readonly Sample[]])[]): Difference[] {
  const hexOf = ({ bytes }: Sample) => Buffer.from(bytes).toString("hex");
  const encode = (item: Sample) => [`${item.address}`, hexOf(item), item.count, item.changesContext];
  const lines: string[] = [];
  for (const [id, samples] of batches) {
    for (let start = 0; start < samples.length; start += SAMPLES_PER_LINE) {
      lines.push(JSON.stringify([id, samples.slice(start, start + SAMPLES_PER_LINE).map(encode)]));
    }
  }
  const oracle = fileURLToPath(new URL("pypcode_oracle.py", import.meta.url));
  const output = execFileSync("python3", [oracle], {
    input: lines.join("\n"),
    encoding: "utf8",
    maxBuffer: 2 ** 29,
  });
  const answers = output.split("\n").values();
  return batches.flatMap(([language, samples]) =>
    samples.flatMap((sample) => {
      const theirs = answers.next().value ?? "";
      const { address, ours } = sample;
      return theirs === ours ? [] : [{ language, address, code: hexOf(sample), ours, theirs }];
    }),
  );
}
