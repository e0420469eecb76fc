// Checks the architecture: a folder of src/ imports only from those above it, and the engine needs nothing of Node.
import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { posix } from "node:path";

/** These run in a browser too. */
const ENGINE = [
  "support",
  "ir",
  "loader",
  "targets",
  "types",
  "analysis",
  "program",
  "model",
  "annotations",
  "structure",
  "emit",
  "decompiler",
  "index",
];
const TOOLS = ["source", "align", "verify", "batch", "eval", "xray", "cli"];
/** `host` is where Node is met. The engine may use those of its files that a browser has a stand-in for. */
const LAYERS = ["support", "host", ...ENGINE.slice(1), ...TOOLS];

/** The same holds for the folders within `analysis/`. */
const ANALYSIS_LAYERS = [
  "interface",
  "queries",
  "state",
  "simplify",
  "ssa",
  "frame",
  "pairing",
  "flow",
  "calls",
  "reversal",
  "idioms",
  "lower",
  "variables",
  "inference",
];

const IMPORT = /^(?:import|export)\s+(type\s)?(?:[^;"]*?\sfrom\s+)?"([^"]+)"|\bimport\(\s*"([^"]+)"\s*\)/gm;

const NODE_GLOBAL = /\b(process|Buffer)\.\w+/;

const { browser = {} } = JSON.parse(readFileSync("package.json", "utf8"));

function layerOf(path) {
  return path.split(/[/.]/)[0];
}

function problemWith(file, specifier, isTypeOnly) {
  const layer = layerOf(file);
  const mustBePortable = ENGINE.includes(layer) && !isTypeOnly;
  if (!specifier.startsWith("."))
    return mustBePortable && isBuiltin(specifier) ? "the engine must not need Node" : null;
  const path = posix.join(posix.dirname(file), specifier);
  if (!LAYERS.includes(layerOf(path))) return "it lies in no known folder of src/";
  if (LAYERS.indexOf(layerOf(path)) > LAYERS.indexOf(layer)) return `${layerOf(path)} comes after ${layer}`;
  if (layer === "analysis" && layerOf(path) === layer) return problemWithinAnalysis(file, path);
  const needsStandIn = mustBePortable && layerOf(path) === "host" && !(`./dist/${path}` in browser);
  return needsStandIn ? 'it has no stand-in under "browser" in package.json' : null;
}

function problemWithinAnalysis(file, path) {
  const [own, other] = [file, path].map((name) => name.split("/")[1]);
  if (!ANALYSIS_LAYERS.includes(other)) return `analysis/${other} has no place in scripts/check-imports.mjs`;
  return ANALYSIS_LAYERS.indexOf(other) > ANALYSIS_LAYERS.indexOf(own) ? `${other} comes after ${own}` : null;
}

/** Files of `analysis/` that import each other in a circle, if only for types. */
function circlesIn(files) {
  const problems = [];
  const done = new Set();
  const visit = (file, path) => {
    if (path.includes(file))
      problems.push(`a circle of imports: ${[...path.slice(path.indexOf(file)), file].join(" > ")}`);
    if (done.has(file) || !files.includes(file)) return;
    done.add(file);
    for (const [, , named = ""] of readFileSync(`src/${file}`, "utf8").matchAll(IMPORT))
      visit(posix.join(posix.dirname(file), named).replace(/js$/, "ts"), [...path, file]);
  };
  for (const file of files) visit(file, []);
  return problems;
}

function problemsIn(file) {
  if (!LAYERS.includes(layerOf(file)))
    return [`src/${file}: its folder has no place in scripts/check-imports.mjs`];
  const text = readFileSync(`src/${file}`, "utf8");
  if (ENGINE.includes(layerOf(file)) && NODE_GLOBAL.test(text))
    return [`src/${file} uses ${NODE_GLOBAL.exec(text)[0]}, but the engine must not need Node`];
  const imports = [...text.matchAll(IMPORT)];
  return imports.flatMap(([, typeOnly, named, dynamic]) => {
    const problem = problemWith(file, named ?? dynamic, typeOnly !== undefined);
    return problem === null ? [] : [`src/${file} imports ${named ?? dynamic}, but ${problem}`];
  });
}

const files = readdirSync("src", { recursive: true }).map((path) => path.replaceAll("\\", "/"));
const problems = files.filter((path) => /\.[jt]sx?$/.test(path)).flatMap(problemsIn);
problems.push(...circlesIn(files.filter((path) => /^analysis.*ts$/.test(path))));
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
