/** Rebuilds whole random programs from Csmith, which print a checksum of all their data. */
import { it } from "vitest";
import { command, describeWith } from "../support/toolchain.js";
import { PLATFORMS } from "./platforms.js";
import { IS_LONG_RUN, Workshop } from "./workshop.js";

const CSMITH = command("csmith", "csmith libcsmith-dev");
const FIRST_SEED = Number(process.env.DEFIB_CSMITH_SEED ?? 1);
const PROGRAMS_EACH = IS_LONG_RUN ? 60 : 2;

const SPARE_SEEDS = 1_000_000;

/** Csmith does not promise that a program ends, so another takes the place of one that does not. Gives what it prints. */
async function buildOneThatEnds(shop: Workshop, seed: number, level: string): Promise<string> {
  await shop.run(["csmith", "--seed", String(seed), "-o", "program.c"]);
  await shop.run([
    shop.platform.gcc,
    level,
    "-w",
    "-s",
    "-I/usr/include/csmith",
    "program.c",
    "-o",
    "original",
  ]);
  // QEMU may end with no error when it is stopped.
  const printed = await shop.execute("original", 5).catch((error) => {
    if (!error.killed) throw error;
    return "";
  });
  return printed || buildOneThatEnds(shop, seed + SPARE_SEEDS, level);
}

for (const [offset, platform] of PLATFORMS.slice(0, 5).entries()) {
  describeWith([...platform.tools, CSMITH], `Csmith on ${platform.name}`, () => {
    for (let index = 0; index < PROGRAMS_EACH; index++) {
      const seed = FIRST_SEED + index * 5 + offset;
      const level = `-O${seed % 4}`;
      it.concurrent(`seed ${seed}, ${level}`, async (test) => {
        const shop = new Workshop(platform, test);
        const expected = await buildOneThatEnds(shop, seed, level);
        await shop.rebuild("original", null, []);
        test.expect(await shop.execute("rebuilt", 100)).toBe(expected);
      });
    }
  });
}
