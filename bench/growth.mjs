// How the cost of one function grows with its size, for four shapes of function. It needs gcc.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

const { DecompilerSession } = await import(
  pathToFileURL(resolve(process.argv[2] ?? "dist", "index.js")).href
);
const RUNS = 3;

const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");
const nested = (depth) =>
  `${lines(depth, (i) => `for (int i${i} = 0; i${i} < p[${i}]; i${i}++) { g(i${i});`)} ${"}".repeat(depth)}`;

/** For each shape: its smaller size, and the body of a function of `n` and `p`. */
const SHAPES = {
  "straight code": [500, (size) => lines(size, (i) => `p[${i % 61}] += p[${i % 37}] * ${i + 3} ^ n;`)],
  "a switch": [300, (size) => `switch (n) { ${lines(size, (i) => `case ${i}: g(p[${i}] + ${i}); break;`)} }`],
  "nested loops": [12, nested],
  locals: [
    300,
    (size) =>
      `${lines(size, (i) => `int v${i} = g(${i});`)} ${lines(size, (i) => `if (v${i} > n) g(v${(i * 7) % size});`)}`,
  ],
};

function compile(folder, body) {
  writeFileSync(join(folder, "f.c"), `int g(int); void f(int n, int *p) { ${body} }`);
  execFileSync("gcc", ["-O0", "-c", "f.c"], { cwd: folder });
  return readFileSync(join(folder, "f.o"));
}

/** The least of several runs, so that the engine is warm. */
function measure(bytes) {
  const times = Array.from({ length: RUNS }, () => {
    const program = new DecompilerSession().openBinary(bytes);
    const start = performance.now();
    const { error } = program.decompile("f");
    if (error) throw new Error(error.message);
    return performance.now() - start;
  });
  const { instructions } = new DecompilerSession().openBinary(bytes).disassemble("f");
  return { milliseconds: Math.min(...times), instructions: instructions.length };
}

const folder = mkdtempSync(join(tmpdir(), "defib-growth-"));
console.log("| Shape | Instructions | Milliseconds | Ratio |\n| --- | --- | --- | --- |");
for (const [name, [size, body]] of Object.entries(SHAPES)) {
  const [large, small] = [10 * size, size].map((count) => measure(compile(folder, body(count))));
  const both = (key) => `${Math.round(small[key])}, ${Math.round(large[key])}`;
  console.log(
    `| ${name} | ${both("instructions")} | ${both("milliseconds")} | ${(large.milliseconds / small.milliseconds).toFixed(1)} |`,
  );
}
rmSync(folder, { recursive: true });
