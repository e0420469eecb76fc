// Writes the browser's stand-ins for the three files of src/host/ that the engine uses.
// The WebAssembly is embedded, so that calls stay synchronous and a bundler needs no settings.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const folder = join(process.argv[2] ?? "dist", "browser");
const { resolve } = createRequire(import.meta.url);

function fileOf(packageName, name) {
  return readFileSync(join(dirname(resolve(`${packageName}/package.json`)), name));
}

function bytesExpression(bytes) {
  return `(${bytesOfText})(atob("${bytes.toString("base64")}"))`;
}

/** Many times faster than `Uint8Array.from`. */
function bytesOfText(text) {
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

function icedModule() {
  const source = fileOf("iced-x86", "iced_x86.js").toString();
  return `/*! iced-x86
${fileOf("iced-x86", "LICENSE.txt")}*/
function run(module, requireStandIn, __dirname) {
${source
  .replace(/\/\*\*[\s\S]*?\*\//g, "")
  .replaceAll("require(", "requireStandIn(")
  .replaceAll("module.exports", "module.members")}
return module.members;
}

let loaded;

export function loadIced() {
  const standIns = {
    util: { TextDecoder, TextEncoder },
    path: { join: () => "" },
    fs: { readFileSync: () => ${bytesExpression(fileOf("iced-x86", "iced_x86_bg.wasm"))} },
  };
  loaded ??= run({ members: {} }, (name) => standIns[name], "");
  return loaded;
}
`;
}

function demanglerModule() {
  return `/*! gecko-profiler-demangle, under Apache-2.0 OR MIT */
export function readDemanglerWasm() {
  return ${bytesExpression(fileOf("gecko-profiler-demangle", "index_bg.wasm"))};
}
`;
}

const RUNTIME_DATA_MODULE = `import { ConfigurationError } from "../support/errors.js";

export function findProcessorFiles(runtimeDataDir) {
  if (runtimeDataDir === undefined) return null;
  throw new ConfigurationError("a browser cannot read a runtime data folder");
}
`;

mkdirSync(folder, { recursive: true });
writeFileSync(join(folder, "iced-x86.js"), icedModule());
writeFileSync(join(folder, "demangler.js"), demanglerModule());
writeFileSync(join(folder, "runtime-data.js"), RUNTIME_DATA_MODULE);
