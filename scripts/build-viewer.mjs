// Builds X-Ray's page and workers into one folder, which `defib xray` serves and any static host can.
// It needs the stand-ins that build-browser.mjs writes.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";

const root = resolve(process.argv[2] ?? "dist");
const site = join(root, "xray", "site");

const WASM_FILES = ["web-tree-sitter/web-tree-sitter.wasm", "tree-sitter-c/tree-sitter-c.wasm"];
/** Embedded by the stand-ins, or copied, so the bundler does not list them. */
const UNLISTED_PACKAGES = ["iced-x86", "gecko-profiler-demangle", "tree-sitter-c"];

const standIns = {
  name: "stand-ins",
  setup(bundler) {
    bundler.onResolve({ filter: /^#/ }, ({ path }) => ({
      path: join(root, "browser", `${path.slice(1)}.js`),
    }));
    bundler.onResolve({ filter: /host\/runtime-data\.js$/ }, () => ({
      path: resolve("src/xray/worker/processor-files.ts"),
    }));
  },
};

const common = {
  outdir: site,
  bundle: true,
  format: "esm",
  target: "es2022",
  tsconfig: "src/xray/tsconfig.json",
  // Names stay, since a pass goes by the name of its function.
  minifyWhitespace: true,
  legalComments: "none",
  metafile: true,
  plugins: [standIns],
};

rmSync(site, { recursive: true, force: true });
const builds = await Promise.all([
  build({
    ...common,
    entryPoints: { page: "src/xray/page/main.tsx", style: "src/xray/page/styles/all.css" },
    // The page reads the ids of the built-in languages, but loads none of them.
    external: ["./src/targets/*/index.ts"],
  }),
  build({ ...common, entryPoints: ["src/xray/worker/layout-worker.ts"] }),
  // Split, so that a program loads the code of its own processor alone.
  build({ ...common, entryPoints: ["src/xray/worker/engine-worker.ts"], splitting: true }),
  build({
    ...common,
    entryPoints: ["src/xray/worker/align-worker.ts"],
    external: ["fs/promises", "module", "node:*"],
    // A worker has no import map, and the grammar lies beside it.
    define: { "import.meta.resolve": "fileBeside" },
    banner: { js: 'const fileBeside = (path) => new URL(path.split("/").pop(), import.meta.url).href;' },
  }),
]);
cpSync("src/xray/page/index.html", join(site, "index.html"));
for (const path of WASM_FILES) cpSync(join("node_modules", path), join(site, path.split("/").pop()));

function noticeOf(name) {
  const folder = join("node_modules", name);
  const { version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const files = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
  const texts = files.map((file) => readFileSync(join(folder, file), "utf8"));
  return [`${name} ${version} (${license})`, ...texts].join("\n\n");
}

const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
const bundled = inputs.flatMap((path) => /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []);
const packages = [...new Set([...bundled, ...UNLISTED_PACKAGES])].sort();
writeFileSync(join(site, "licenses.txt"), packages.map(noticeOf).join("\n\n"));
