/** What the AArch64 tests share: the cross tools, code as an image, and random words for a form. */
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { decodeWord } from "../../../src/targets/aarch64/decoder.js";
import { createAarch64Target } from "../../../src/targets/aarch64/index.js";
import type { Aarch64Instruction, Form } from "../../../src/targets/aarch64/instruction.js";
import type { Lifter } from "../../../src/targets/target.js";
import { IS_LONG_RUN } from "../../support/long-run.js";
import { command } from "../../support/toolchain.js";
import { lifterFor, type Random, segmentOf } from "../word-machines/code.js";
import { inScratchFolder } from "../word-machines/objdump.js";

export const CROSS_GCC = command("aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu libc6-dev-arm64-cross");
export const LIBRARIES = ["libc.so.6", ...(IS_LONG_RUN ? ["libm.so.6", "libstdc++.so.6"] : [])];
/** Multiplies the number of random cases. */
export const SCALE = IS_LONG_RUN ? 5 : 1;
export const target = createAarch64Target("gcc");

function run(program: string, args: string[], input?: Uint8Array | string) {
  return execFileSync(program, args, { input, maxBuffer: 1 << 28 });
}

function textOf(file: string) {
  return inScratchFolder((folder) => {
    run("aarch64-linux-gnu-objcopy", ["-O", "binary", "-j", ".text", file, join(folder, "text")]);
    return new Uint32Array(new Uint8Array(readFileSync(join(folder, "text"))).buffer);
  });
}

export function libraryWords(name: string) {
  return textOf(`/usr/aarch64-linux-gnu/lib/${name}`);
}

/** The code that a compiler, given as a command with its options, makes of `source`. */
export function compiledWords([compiler, ...options]: string[], source: string) {
  return inScratchFolder((folder) => {
    run(compiler, [...options, "-c", "-o", join(folder, "code.o"), "-"], source);
    return textOf(join(folder, "code.o"));
  });
}

export function assemble(source: string) {
  return compiledWords(
    ["aarch64-linux-gnu-gcc", "-march=armv8.5-a+memtag+sve", "-xassembler"],
    `${source}\n`,
  );
}

/** Objdump's text for each word, less its comments; null where it knows no instruction. */
export function objdump(words: Uint32Array) {
  const listing = inScratchFolder((folder) => {
    writeFileSync(join(folder, "code"), words);
    const options = ["-Dz", "-b", "binary", "-m", "aarch64", "--no-show-raw-insn"];
    return run("aarch64-linux-gnu-objdump", [...options, join(folder, "code")]).toString();
  });
  return [...listing.matchAll(/^ *[\da-f]+:\t(.*)$/gm)].map(([, text]) =>
    text.startsWith(".inst")
      ? null
      : text
          .replace(/\/\/.*/, "")
          .replace("\t", " ")
          .trim(),
  );
}

export function lifterOfWords(words: Uint32Array, start = 0n) {
  const bytes = new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
  return lifterFor(target, [segmentOf("code", start, bytes)]) as Lifter<Aarch64Instruction>;
}

/** A word that fits the form's pattern. Fields are often 0, 31 or each other's equal, as aliases need. */
export function wordNear(form: Form, random: Random) {
  let word = random.word();
  const shared = random.below(32);
  for (const lowest of [0, 5, 10, 16]) {
    if (random.below(3) === 0)
      word = (word & ~(31 << lowest)) | (random.pick([0, 31, shared, shared]) << lowest);
  }
  return ((word & ~form.mask) | form.bits) >>> 0;
}

/** An instruction of `form`, with its word; null if none that `isWanted` turns up. */
export function sampleOf(form: Form, random: Random, isWanted = (_: Aarch64Instruction) => true) {
  for (let attempt = 0; attempt < 3000; attempt++) {
    const word = wordNear(form, random);
    const instruction = decodeWord(word, 0n, "linux");
    if (instruction?.form === form && isWanted(instruction)) return { word, instruction };
  }
  return null;
}
