/** Checks what the C of a small function `f` must, and must not, look like. */
import { it } from "vitest";
import { describeWith } from "../support/toolchain.js";
import type { Platform } from "./platforms.js";
import { Workshop } from "./workshop.js";

const HEADERS = ["ctype", "errno", "stdarg", "stdio", "stdlib", "string"]
  .map((name) => `#include <${name}.h>\n`)
  .join("");

interface Shape {
  readonly source: string;
  readonly levels?: readonly string[];
  readonly has?: readonly (string | RegExp)[];
  readonly lacks?: readonly (string | RegExp)[];
}

export function check(platform: Platform, shapes: Record<string, Shape>) {
  describeWith(platform.tools, `the shape of the C on ${platform.name}`, () => {
    for (const [title, { source, levels = ["-O2"], has = [], lacks = [] }] of Object.entries(shapes)) {
      for (const level of levels) {
        it.concurrent(`${title}, ${level}`, async (test) => {
          const text = await decompiled(new Workshop(platform, test), source, level);
          for (const part of has) test.expect(text).toMatch(part);
          for (const part of lacks) test.expect(text).not.toMatch(part);
        });
      }
    }
  });
}

export async function decompiled(shop: Workshop, source: string, level: string, options = {}) {
  shop.write("source.c", HEADERS + source);
  await shop.run([shop.platform.gcc, ...level.split(" "), "-w", "-fno-inline", "-fno-pic", "-c", "source.c"]);
  const engine = await shop.open("source.o", options);
  return engine.decompile(engine.findFunction("f") ?? 0n).text;
}
