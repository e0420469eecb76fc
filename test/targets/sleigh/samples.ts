/** Machine code to compare decoders on: the C libraries of cross compilers, and seeded random bytes. */
import { readFileSync } from "node:fs";
import { loadImage } from "../../../src/loader/load.js";
import { required } from "../../../src/support/errors.js";
import type { LanguageFolder, ListedLanguage } from "../../../src/targets/sleigh/files/folder.js";
import type { Tool } from "../../support/toolchain.js";
import { Random } from "../word-machines/code.js";
import { type Sample, sampler, WINDOW } from "./pypcode.js";

export const ARM_LIBRARIES = "/usr/arm-linux-gnueabihf/lib";
export const POWERPC_LIBRARIES = "/usr/powerpc-linux-gnu/lib";

export const ARM_GCC: Tool = {
  probe: ["test", "-x", "/usr/bin/arm-linux-gnueabihf-gcc", "-a", "-f", `${ARM_LIBRARIES}/libc.a`],
  packages: "gcc-arm-linux-gnueabihf libc6-dev-armhf-cross",
};
export const POWERPC_GCC: Tool = {
  probe: ["test", "-x", "/usr/bin/powerpc-linux-gnu-gcc", "-a", "-f", `${POWERPC_LIBRARIES}/libc.a`],
  packages: "gcc-powerpc-linux-gnu libc6-dev-powerpc-cross",
};

/** ARM's library mixes both instruction sets, so all of it is read as each. */
export const LIBRARY_RUNS = [
  ["ARM:LE:32:v8T", `${ARM_LIBRARIES}/libc.so.6`],
  ["ARM:LE:32:v8", `${ARM_LIBRARIES}/libc.so.6`],
  ["PowerPC:BE:32:default", `${POWERPC_LIBRARIES}/libc.so.6`],
] as const;

/** One instruction after another, through the first `limit` bytes of the library's `.text`. */
export function librarySamples(folder: LanguageFolder, id: string, path: string, limit = Infinity) {
  const sample = sampler(folder, required(folder.find(id), id));
  const text = loadImage(readFileSync(path)).segments.find(({ name }) => name === ".text");
  const { start, bytes } = required(text, ".text");
  const samples: Sample[] = [];
  for (let offset = 0; offset < Math.min(bytes.length, limit); offset += samples[samples.length - 1].length) {
    const window = new Uint8Array(WINDOW);
    window.set(bytes.subarray(offset, offset + WINDOW));
    samples.push(sample(start + BigInt(offset), window));
  }
  return samples;
}

export function randomCode(random: Random) {
  return Uint8Array.from({ length: WINDOW }, () => random.below(256));
}

export function randomSamples(folder: LanguageFolder, language: ListedLanguage, count: number) {
  const sample = sampler(folder, language);
  const random = new Random(0x51e164);
  const { alignment, codeSpace } = folder.grammar(language);
  const step = alignment * codeSpace.wordSize;
  // pypcode keeps what it has parsed by address, and mixes up delay slots if an address soon comes again.
  const places = Math.min(2 ** (codeSpace.addressSize * 8), 2 ** 16) / alignment - WINDOW;
  const addressOf = (index: number) => BigInt(step * ((index * 37) % places));
  return Array.from({ length: count }, (_, index) => sample(addressOf(index), randomCode(random)));
}
