/** What the x86 tests share: toolchains, libraries, and iced-x86 as an oracle for encodings. */
import { readFileSync } from "node:fs";
import { loadIced } from "#iced-x86";
import { loadImage } from "../../../src/loader/load.js";
import { required } from "../../../src/support/errors.js";
import { command, GCC } from "../../support/toolchain.js";
import type { Random } from "../word-machines/code.js";

export const iced = loadIced();

export const MODES = [
  { bits: 64, compiler: "gcc", tool: GCC, libraries: "/lib/x86_64-linux-gnu" },
  {
    bits: 32,
    compiler: "i686-linux-gnu-gcc",
    tool: command("i686-linux-gnu-gcc", "gcc-i686-linux-gnu libc6-dev-i386-cross"),
    libraries: "/usr/i686-linux-gnu/lib",
  },
] as const;

export const IS_X86_LINUX = process.arch === "x64" && process.platform === "linux";

export function randomBits(random: Random, count: number) {
  return BigInt.asUintN(count, random.bits(8));
}

export function textOf(path: string) {
  const image = loadImage(readFileSync(path));
  const text = required(
    image.segments.find(({ name }) => name === ".text"),
    `code of ${path}`,
  );
  return { image, ...text };
}
