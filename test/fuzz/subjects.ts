/** What is fuzzed: how each kind of input is made, and what is done with it. A refusal is thrown, as users get it. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync, inflateSync } from "node:zlib";
import { rawBinary } from "../../src/decompiler/binary.js";
import { LoadedProgram } from "../../src/decompiler/program.js";
import { findProcessorFiles } from "../../src/host/runtime-data.js";
import {
  type Annotations,
  DEFAULT_OPTIONS,
  DecompilerSession,
  type ErrorItem,
  formatAnnotations,
  headerAnnotations,
  type Program,
  parseAnnotations,
} from "../../src/index.js";
import { parseElf } from "../../src/loader/elf/file.js";
import { loadImage } from "../../src/loader/load.js";
import { required } from "../../src/support/errors.js";
import { decodeText } from "../../src/support/text.js";
import { LanguageFolder } from "../../src/targets/sleigh/files/folder.js";
import { SleighLanguages } from "../../src/targets/sleigh/index.js";
import { createX86Target } from "../../src/targets/x86/index.js";
import { DebugTypeConverter } from "../../src/types/from-dwarf.js";
import { TypeSystem } from "../../src/types/type-system.js";
import { type Below, mutateBytes, mutateRecords, mutateText, pick, randomBytes } from "./mutate.js";
import { BINARIES, ELF_TARGETS, sampleFile } from "./samples.js";

export interface Input {
  readonly bytes: Uint8Array;
  /** What it was made from, and how it is used. */
  readonly note: string;
  run(): void;
}

/** Of a hundred inputs. */
export const SHARES = {
  elf: 22,
  pe: 12,
  macho: 12,
  archive: 5,
  records: 2,
  dwarf: 12,
  sla: 2,
  header: 8,
  annotations: 8,
  "random-code": 10,
  "damaged-code": 3,
  "whole-file": 4,
};

export type Subject = keyof typeof SHARES;

export interface Setting {
  /** Where `buildSamples` has been. */
  readonly folder: string;
  readonly runtimeDataDir: string;
}

const X86 = "x86:LE:64:default";
const STRUCTURERS = ["sailr", "sailr", "phoenix", "dream", "comb"] as const;
const SMALL_LANGUAGES = ["6502:LE:16:default", "8085:LE:16:default", "BPF:LE:32:default"];
const BASE = 0x1000n;
const SLA_HEADER_BYTES = 4;
const MOST_FUNCTIONS = 3;

function remembered<T>(make: (name: string) => T) {
  const known = new Map<string, T>();
  return (name: string) => known.get(name) ?? required(known.set(name, make(name)).get(name), name);
}

/** A function may fail, but not by a fault of ours, and no input here is large enough to run out of time. */
function check(error: ErrorItem | null) {
  if (error?.category === "internal_error" || error?.retryable) throw new Error(error.message);
}

function decompileSome(program: Program, below: Below) {
  const { functions } = program;
  if (functions.length === 0) return;
  const chosen = Array.from({ length: MOST_FUNCTIONS }, () => pick(functions, below).address);
  if (below(3) === 0) for (const { error } of program.standalone(chosen).failures) check(error);
  else for (const { error } of program.decompileAll(chosen, { enriched: below(4) === 0 })) check(error);
}

function readEverything(bytes: Uint8Array, types: TypeSystem) {
  const image = loadImage(bytes, { languageId: X86 });
  let end = 0n;
  for (const { start, size, bytes: stored } of image.segments) {
    if (start < end || stored.length > size) throw new Error("the segments are inconsistent");
    end = start + BigInt(size);
  }
  const info = image.contents.debugInfo?.();
  const converter = new DebugTypeConverter(types);
  for (const { type } of info?.variables() ?? []) converter.convert(type);
  for (const { address, prototype, frameVariables } of info?.functions() ?? []) {
    info?.functionAt(address);
    for (const { type } of [{ type: prototype }, ...frameVariables]) converter.convert(type);
  }
}

/** Damages one of the sections whose names match. */
function mutateSection(original: Uint8Array, name: RegExp, below: Below) {
  const sections = parseElf(original).sections.filter(
    (section) => name.test(section.name) && section.size >= 8,
  );
  const { offset, size } = pick(sections, below);
  const bytes = Buffer.from(original);
  bytes.set(mutateBytes(original.subarray(offset, offset + size), below), offset);
  return bytes;
}

/** Packs the damaged tree again, or the checksum would turn nearly every input away. */
function mutateSla(original: Uint8Array, below: Below) {
  if (below(20) === 0) return mutateBytes(original, below);
  const tree = inflateSync(original.subarray(SLA_HEADER_BYTES));
  // The low bits of a byte hold a value, and the high ones the form of the tree.
  const damaged = below(4) === 0 ? mutateBytes(tree, below) : tree;
  damaged[below(damaged.length)] ^= 1 << below(6);
  return Buffer.concat([original.subarray(0, SLA_HEADER_BYTES), deflateSync(damaged, { level: 1 })]);
}

export function subjectsOf({ folder, runtimeDataDir }: Setting): Record<Subject, (below: Below) => Input> {
  const session = new DecompilerSession({ runtimeDataDir });
  const built = remembered((name) => readFileSync(join(folder, name)));
  const sample = remembered((name) => readFileSync(sampleFile(name)));
  const languageOf = remembered((cpu) => loadImage(built(`${cpu}.o`)).contents.languageId);
  const processorFiles = required(findProcessorFiles(runtimeDataDir), "processor files");
  const processorFile = remembered((path) => processorFiles.read(path));
  const listed = new LanguageFolder(processorFiles);
  const types = TypeSystem.forTarget(createX86Target(64, "gcc"));

  const loading =
    (names: readonly string[], mutate = mutateBytes) =>
    (below: Below) => {
      const note = pick(names, below);
      const bytes = mutate(built(note), below);
      return { bytes, note, run: () => readEverything(bytes, types) };
    };

  const decompiling =
    (names: readonly string[], mutate = mutateBytes) =>
    (below: Below) => {
      const name = pick(names, below);
      const bytes = mutate(built(name), below);
      const options = { structuring: pick(STRUCTURERS, below) };
      const settings = {
        options,
        languageId: /hex|srec/.test(name) ? X86 : undefined,
        slice: name === "universal" ? "x86_64" : undefined,
      };
      return {
        bytes,
        note: `${name}, with ${options.structuring}`,
        run: () => decompileSome(session.openBinary(bytes, settings), below),
      };
    };

  const randomCode = (below: Below) => {
    const bytes = randomBytes(16 + below(200), below);
    const languageId = languageOf(pick(ELF_TARGETS, below));
    const options = { structuring: pick(STRUCTURERS, below) };
    const run = () =>
      decompileSome(session.openBinary(bytes, { languageId, baseAddress: BASE, options }), below);
    return { bytes, note: `${languageId}, with ${options.structuring}`, run };
  };

  const annotated = (annotations: Annotations, below: Below) =>
    decompileSome(session.openBinary(built("x86_64.code.o"), { annotations }), below);

  const header = (below: Below) => {
    const bytes = mutateText(sample("header.h"), below);
    return {
      bytes,
      note: "for x86_64.code.o",
      run: () => annotated(headerAnnotations(decodeText(bytes)), below),
    };
  };

  const annotations = (below: Below) => {
    const bytes = mutateText(sample("annotations.toml"), below);
    const run = () => {
      const parsed = parseAnnotations(bytes);
      const text = formatAnnotations(parsed, decodeText(bytes));
      try {
        parseAnnotations(text);
      } catch (cause) {
        throw new Error("the annotations cannot be read back", { cause });
      }
      annotated(parsed, below);
    };
    return { bytes, note: "for x86_64.code.o", run };
  };

  const sla = (below: Below) => {
    const { id, folder: place, slaFile } = required(listed.find(pick(SMALL_LANGUAGES, below)), "language");
    const bytes = mutateSla(processorFile(place + slaFile), below);
    const run = () => {
      const read = (path: string) => (path.endsWith(".sla") ? bytes : processorFile(path));
      const definitions = processorFiles.definitions.filter((path) => path.startsWith(place));
      const language = required(new SleighLanguages({ ...processorFiles, definitions, read }).find(id), id);
      const binary = rawBinary({
        bytes: randomBytes(64, below),
        baseAddress: BASE,
        starts: [BASE],
        languageId: id,
      });
      const target = language.createTarget(language.compilerSpecs[0]);
      decompileSome(new LoadedProgram(binary, target, { options: DEFAULT_OPTIONS, annotations: [] }), below);
    };
    return { bytes, note: id, run };
  };

  const objects = ELF_TARGETS.map((cpu) => `${cpu}.code.o`);
  const libraries = ELF_TARGETS.map((cpu) => `${cpu}.so`);
  return {
    elf: loading(BINARIES.elf),
    pe: loading(BINARIES.pe),
    macho: loading(BINARIES.macho),
    archive: loading(BINARIES.archive),
    records: loading(BINARIES.records, mutateRecords),
    dwarf: loading(libraries, (bytes, below) => mutateSection(bytes, /^\.debug/, below)),
    sla,
    header,
    annotations,
    "random-code": randomCode,
    "damaged-code": decompiling(objects, (bytes, below) => mutateSection(bytes, /^\.text/, below)),
    "whole-file": decompiling(Object.values(BINARIES).flat()),
  };
}
