// Installs the last commit as users do, from `npm pack`'s file and from a git URL, and tries each install.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { chromium } from "playwright-core";

const SHIPPED =
  /^(dist\/build-id|dist\/.*\.(js|d\.ts|html|css|cache|wasm|txt)|evaluation\/.*|src\/host\/[\w-]+\.js|package\.json|README\.md|LICENSE)$/;
const SUM = /return param_\d \+ param_\d;/;
const RAW = ["--language-id", "x86:LE:64:default", "--base-address", "0x1000"];
const COMPILER = resolve("node_modules", ".bin", "tsc");

// A space and an accent, as people's folders have.
const scratch = mkdtempSync(join(tmpdir(), "defib installé "));

function run(cwd, command, ...args) {
  return execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] });
}

function tryCommands(folder) {
  const defib = (...args) => run(folder, "npx", "--no-install", "defib", ...args);
  writeFileSync(join(folder, "sum.bin"), Buffer.from("8d0437c3", "hex"));
  assert.match(defib("decompile", "sum.bin", ...RAW), SUM);
  assert.match(defib("decompile", "sum.bin", ...RAW, "--jobs", "2"), SUM);
  writeFileSync(join(folder, "a.c"), "int f(int a) { return a * 3 + 1; }");
  writeFileSync(join(folder, "b.c"), "int f(int b) { int c = b * 3; return c + 1; }");
  assert.match(defib("align", "a.c", "b.c"), /\* a 3\n.*\* b 3/);
  const evaluation = [
    "--full-eval",
    "example_project",
    "--use-dec",
    "source",
    "defib",
    "--use-metric",
    "gotos",
  ];
  assert.match(defib("eval", ...evaluation), /gotos/i);
}

/** The queue's packages are optional, so the worker must ask for them before it connects. */
async function tryWorker(folder) {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const worker = ["--no-install", "defib", "worker", "--queue", `redis://127.0.0.1:${server.address().port}`];
  try {
    assert.throws(() => run(folder, "npx", ...worker), /npm install bullmq ioredis/);
  } finally {
    server.close();
  }
}

/** Goes through each of the page's workers, since each needs files of its own. */
async function tryViewer(folder) {
  const main = join(folder, "node_modules", "defib", "dist", "cli", "main.js");
  const browser = await chromium.launch({ executablePath: run(".", "which", "chromium").trim() });
  const args = [main, "xray", "sum.bin", ...RAW, "--no-open", "--port", "0"];
  const viewer = spawn(process.execPath, args, { cwd: folder });
  try {
    const [line] = await once(viewer.stdout, "data", { signal: AbortSignal.timeout(60_000) });
    const page = await browser.newPage();
    page.setDefaultTimeout(100_000);
    await page.goto(String(line).trim());
    await page.getByRole("option", { name: /^return param_/ }).waitFor();
    await page.getByRole("tab", { name: "Data flow" }).click();
    await page.locator(".node", { hasText: "INT_ADD" }).waitFor();
    await page.getByRole("tab", { name: "Compare" }).click();
    await page.getByLabel("Source").fill("int sum(int a, int b) { return a + b; }");
    await page.getByRole("button", { name: "Align" }).click();
    await page.getByText("100% of the source").waitFor();
    await page.getByRole("button", { name: "Rename" }).first().click();
    await page.getByRole("textbox").fill("sum");
    await page.keyboard.press("Enter");
    await page.getByText("Saved in").waitFor();
    const annotated = ["decompile", "sum.bin", ...RAW, "--annotations", "sum.bin.defib.toml"];
    assert.match(run(folder, process.execPath, main, ...annotated), / sum\(/);
  } finally {
    viewer.kill();
    await browser.close();
  }
}

function tryLibrary(folder) {
  cpSync(join("test", "install"), folder, { recursive: true });
  run(folder, COMPILER, "--project", ".");
  assert.match(run(folder, process.execPath, "in-node.js"), SUM);
}

function tryBrowser(folder) {
  buildSync({
    absWorkingDir: folder,
    entryPoints: ["in-browser.js"],
    bundle: true,
    platform: "browser",
    outfile: "bundle.js",
  });
  writeFileSync(join(folder, "page.html"), '<body><script src="bundle.js"></script>');
  const flags = [
    "--headless",
    "--no-sandbox",
    "--disable-background-networking",
    `--user-data-dir=${join(folder, "profile")}`,
  ];
  assert.match(
    run(folder, "chromium", ...flags, "--dump-dom", pathToFileURL(join(folder, "page.html")).href),
    SUM,
  );
}

async function tryInstall(name, source) {
  console.log(`installing from ${name}`);
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  run(folder, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", source);
  for (const trial of [tryCommands, tryWorker, tryViewer, tryLibrary, tryBrowser]) await trial(folder);
}

// npm takes no escapes in a git URL, so the clone has a plain path.
const clone = mkdtempSync(join(tmpdir(), "defib-clone-"));
try {
  run(".", "git", "clone", "--quiet", ".", clone);
  console.log("starting a fresh clone");
  assert.match(run(clone, "npm", "start", "--", "targets"), /x86:LE:64:default/);
  const [{ filename, files }] = JSON.parse(
    run(clone, "npm", "pack", "--json", "--pack-destination", scratch),
  );
  assert.deepEqual(
    files.map(({ path }) => path).filter((path) => !SHIPPED.test(path)),
    [],
  );
  console.log(
    `the package has ${files.length} files in ${readFileSync(join(scratch, filename)).length} bytes`,
  );
  await tryInstall("a packed file", join(scratch, filename));
  await tryInstall("a git URL", `git+${pathToFileURL(clone).href}`);
} finally {
  for (const folder of [scratch, clone]) rmSync(folder, { recursive: true, force: true });
}
