/** Small inputs that ask for much. Each runs with a small heap, a cap on all its data, and a cap on processor time. */
import { beforeAll, expect, it } from "vitest";
import { MAIN, start } from "../cli/defib.js";
import { scratchFolder } from "../loader/build.js";
import { describeWith, GCC } from "../support/toolchain.js";

const { run, read, write, path } = scratchFolder();

const CAPS = 'ulimit -d 1000000; ulimit -t 20; exec "$@"';
const HUGE = 1n << 46n;
const DEEP = 100_000;
const SECTION = { table: 0x28, entrySize: 64, offset: 24, size: 32 };

function capped(...args: string[]) {
  return start(
    "sh",
    "-c",
    CAPS,
    "sh",
    process.execPath,
    "--max-old-space-size=256",
    MAIN,
    "decompile",
    ...args,
  ).ended;
}

async function expectRefusal(message: RegExp, ...args: string[]) {
  const { status, stderr } = await capped(...args);
  expect(stderr).toMatch(/^defib: .{1,400}\n$/);
  expect(stderr).toMatch(message);
  expect(status).toBe(2);
}

/** Forty definitions, each twice the one before. */
function doubling(line: (name: string, before: string) => string) {
  return Array.from({ length: 40 }, (_, index) => line(`a${index + 1}`, `a${index}`)).join("\n");
}

function sectionHeader(file: string, name: string) {
  const index = Number(new RegExp(`\\[ *(\\d+)\\] ${name} `).exec(run("readelf -SW", file))?.[1]);
  return read(file).readUint32LE(SECTION.table) + index * SECTION.entrySize;
}

function patched(file: string, offset: number, value: bigint) {
  const bytes = read(file);
  bytes.writeBigUint64LE(value, offset);
  write("patched", bytes);
  return path("patched");
}

describeWith([GCC], "under caps on memory and time", () => {
  beforeAll(() => {
    write("small.c", "int zeros[9]; int first(void *p) { return zeros[1] + *(int *)p; }");
    run("gcc -O1 -g -gz -c small.c");
  });

  it.each([
    ["nested declarators", `int ${"(".repeat(DEEP)}`, /nested too deeply/],
    ["a chain of pointers", `int first(int ${"*".repeat(DEEP)}p);`, /nested too deeply/],
    ["a chain of arrays", `extern int zeros${"[1]".repeat(DEEP)};`, /nested too deeply/],
    [
      "macros that double",
      `#define a0 1\n${doubling((name, before) => `#define ${name} ${before}+${before}`)}\nint x[a40];`,
      /macro/,
    ],
  ])("a header with %s is refused", async (_, text, message) => {
    write("big.h", text);
    await expectRefusal(message, path("small.o"), "--header", path("big.h"));
  });

  it("a type of terabytes costs nothing", async () => {
    const types = doubling((name, before) => `struct ${name} { struct ${before} left, right; };`);
    write("big.h", `struct a0 { int leaf; };\n${types}\nint first(struct a40 *p);`);
    expect(await capped(path("small.o"), "--header", path("big.h"), "--standalone")).toMatchObject({
      status: 0,
    });
  });

  it.each(["--annotations", "--config"])("nested TOML is refused by %s", async (flag) => {
    write("deep.toml", `version = 1\ndata = ${"[".repeat(DEEP)}`);
    await expectRefusal(/deep\.toml:2.*nested/, path("small.o"), flag, path("deep.toml"));
  });

  it("a section that claims more than the file holds is refused", async () => {
    await expectRefusal(
      /damaged/,
      patched("small.o", sectionHeader("small.o", ".text") + SECTION.size, HUGE),
    );
  });

  it("terabytes of zeros take no room", async () => {
    const file = patched("small.o", sectionHeader("small.o", ".bss") + SECTION.size, HUGE);
    for (const flags of [[], ["--standalone"]])
      expect(await capped(file, ...flags)).toMatchObject({
        status: 0,
        stdout: expect.stringContaining("first("),
      });
  });

  it.each([1n << 30n, HUGE])(
    "debug information that claims %d bytes is left out, with a warning",
    async (size) => {
      const contents = read("small.o").readUint32LE(sectionHeader("small.o", ".debug_info") + SECTION.offset);
      const { status, stdout, stderr } = await capped(patched("small.o", contents + 8, size));
      expect([status, stdout]).toEqual([0, expect.stringContaining("first(")]);
      expect(stderr).toMatch(/warning: .*debug_info/);
    },
  );

  it("a file of over 2 GB is refused", async () => {
    run("truncate -s 3G sparse");
    await expectRefusal(/larger than 2 GB/, path("sparse"));
  });
});
