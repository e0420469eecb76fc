/** Round trips of what the linker and the loader do for a program. */
import { expect, it } from "vitest";
import { addressOf, MINGW, scratchFolder } from "../loader/build.js";
import { describeWith } from "../support/toolchain.js";
import { AARCH64, PLATFORMS, X86_64 } from "./platforms.js";
import { oneStep, roundTrip, sharedLibrary } from "./round-trip.js";

const CASES = ["run-order", "weak-defaults", "weak-imports", "aliases", "indirect"];

for (const platform of PLATFORMS.filter(({ name }) => ["x86_64", "aarch64", "mipsel"].includes(name))) {
  const builds = {
    library: sharedLibrary([platform.gcc, "-O2"]),
    object: oneStep(platform.gcc, "-O1", "-c"),
  };
  describeWith(platform.tools, `linking on ${platform.name}`, () => {
    for (const name of CASES) {
      if (name === "indirect" && platform !== X86_64 && platform !== AARCH64) continue;
      for (const [label, build] of Object.entries(builds).slice(0, platform === X86_64 ? 2 : 1)) {
        it.concurrent(`${name}, ${label}`, async (test) => {
          test.expect(await roundTrip(test, platform, `linking/${name}`, build)).not.toContain("WARNING");
        });
      }
    }
  });
}

describeWith(X86_64.tools, "standalone C", () => {
  it("keeps the priorities that an object states", async (test) => {
    const text = await roundTrip(test, X86_64, "linking/run-order", oneStep("gcc", "-O1", "-c"));
    test.expect(text).toMatch(/open_first\(void\) __attribute__\(\(constructor\(500\)\)\);/);
    test.expect(text).toMatch(/close_first\(void\) __attribute__\(\(destructor\)\);/);
  });

  it("does not take a table of pointers for text, where their bytes are printable", async (test) => {
    const build = oneStep("gcc", "-O2", "-fPIC", "-shared", "-s", "-Wl,--section-start=.rodata=0x616240");
    await roundTrip(test, X86_64, "linking/printable-pointer", build);
  });

  it("names a writable string after its text", async (test) => {
    const text = await roundTrip(test, X86_64, "linking/writable-text", sharedLibrary(["gcc", "-O2"]));
    test.expect(text).toMatch(/s_hello_world_\w+ \*\/ "hello, world"/);
    test.expect(text).toMatch(/s_abc_\w+\[1\]\+\+;/);
  });
});

describeWith(MINGW, "MinGW's constructors", () => {
  const { run, load, write } = scratchFolder();
  it.each(["x86_64", "i686"])("are found in the order in which they run, without symbols, on %s", (cpu) => {
    write(
      "a.c",
      `int n;
      __attribute__((constructor(300))) void second(void) { n *= 2; }
      __attribute__((constructor(200))) void first(void) { n++; }`,
    );
    run(`${cpu}-w64-mingw32-gcc -c a.c`);
    run(`${cpu}-w64-mingw32-gcc -shared -s a.o -o a.dll`);
    for (const image of [load("a.o"), load("a.dll")]) {
      const expected = [addressOf(image, "first"), addressOf(image, "second")];
      const found = image.contents.initializers?.map(({ address }) => address);
      expect(found?.filter((address) => expected.includes(address))).toEqual(expected);
    }
  });
});
