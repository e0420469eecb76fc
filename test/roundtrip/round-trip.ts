/**
 * Compiles a case, decompiles it, compiles the result, and compares what both print.
 * The cases are model-written: `NAME.c` defines `func0`, and `NAME.main.c` tries it, or else its folder's
 * `blocks.main.c`.
 */
import { existsSync, readdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { TestContext } from "vitest";
import type { EngineOptions } from "../../src/decompiler/engine-types.js";
import type { Platform } from "./platforms.js";
import { Workshop } from "./workshop.js";

const FOLDER = resolve("test/roundtrip/cases");
export const CASES = readdirSync(FOLDER).flatMap((file) => /^(.*)\.main\.c$/.exec(file)?.[1] ?? []);

/** Makes the file `binary` from a source. */
export type Build = (shop: Workshop, source: string) => Promise<unknown>;

export function sharedLibrary(compiler: readonly string[]): Build {
  return async (shop, source) => {
    await shop.run([...compiler, "-w", "-fPIC", "-c", source, "-o", "part.o"]);
    await shop.run([shop.platform.gcc, "-shared", "-s", "part.o", "-o", "binary", "-lm"]);
  };
}

export function oneStep(...compiler: string[]): Build {
  return (shop, source) => shop.run([...compiler, "-w", source, "-o", "binary"]);
}

export async function roundTrip(
  test: TestContext,
  platform: Platform,
  name: string,
  build: Build,
  options?: Partial<EngineOptions>,
) {
  const shop = new Workshop(platform, test);
  const source = `${FOLDER}/${name}.c`;
  const own = `${FOLDER}/${name}.main.c`;
  const main = existsSync(own) ? own : `${dirname(own)}/blocks.main.c`;
  await shop.run([platform.gcc, "-w", "-c", main, "-o", "main.o"]);
  await shop.run([platform.gcc, "-w", source, "main.o", "-o", "original", "-lm", "-latomic"]);
  await build(shop, source);
  const text = await shop.rebuild("binary", "func0", ["main.o"], options);
  test.expect(await shop.execute("rebuilt")).toBe(await shop.execute("original"));
  return text;
}
