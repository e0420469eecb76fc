// Scores the prototypes and structs that defib infers for a stripped program against the program's own DWARF.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { loadImage } from "../dist/loader/load.js";
import { defibCommand, fail, firstError, run } from "./roundtrip/commands.mjs";

const USAGE = `usage: npm run bench:types -- [--want arity=95,casts=5] [--strip COMMAND] PROGRAM...
  Each program has symbols and debug information; a stripped copy is decompiled. Functions that the optimiser
  specialised are left out. --want: exit 1 where the mean is worse. All figures but the last are percentages.

  arity    functions with as many parameters as the source
  results  functions whose result is of the source's kind
  kinds    parameters of the source's kind: an integer or float of that size, a string, or a pointer to a struct,
           to a function or to something else. Any pointer matches "void *".
  structs  pointers to the program's structs that print as pointers to a struct
  shared   for such a parameter, how many of the others with its source struct print with its struct, on average
  pure     and how many of those that print with its struct have its source struct
  casts    in 100 lines of C`;
const MEASURES = ["arity", "results", "kinds", "structs", "shared", "pure", "casts"];
const CAST = /\((?:const |unsigned |signed |struct |union )*\w+(?: long| double)?(?: \*+)?\)(?=[\w(*&"'~!])/g;

/** The type behind typedefs and qualifiers, and the last name on the way to it. */
function underlying(declared) {
  let type = declared;
  let name = type.name;
  while (type.kind === "typedef" || type.kind === "qualified") {
    type = type.target;
    name = type.name || name;
  }
  return { type, name };
}

function isRecord(kind) {
  return kind === "struct" || kind === "union";
}

/** The kind of a parameter or result, and what identifies the struct that it points to. */
function sourceKind(declared) {
  const { type } = underlying(declared);
  if (type.kind === "void") return { kind: "void" };
  if (isRecord(type.kind)) return { kind: "record" };
  if (type.kind !== "pointer") return { kind: `${type.encoding === "float" ? "float" : "int"}${type.size}` };
  const { type: target, name } = underlying(type.target);
  if (target.kind === "void") return { kind: "any pointer" };
  if (isRecord(target.kind)) return { kind: "struct pointer", struct: name || target };
  if (target.kind === "function") return { kind: "function pointer" };
  return { kind: target.kind === "base" && target.size === 1 ? "string" : "other pointer" };
}

function printedKind({ metatype, size, target }) {
  if (metatype === "void") return { kind: "void" };
  if (isRecord(metatype)) return { kind: "record" };
  if (metatype !== "pointer") return { kind: `${metatype === "float" ? "float" : "int"}${size}` };
  if (isRecord(target?.metatype))
    return { kind: "struct pointer", struct: target.name.replace(/^const /, "") };
  if (["code", "function"].includes(target?.metatype)) return { kind: "function pointer" };
  return { kind: target?.size === 1 && target.metatype !== "void" ? "string" : "other pointer" };
}

function matches(wanted, got) {
  return wanted.kind === got.kind || (wanted.kind === "any pointer" && /pointer$|^string$/.test(got.kind));
}

/** A specialised copy has a suffix such as `.isra.0`. One in two pieces, hot and cold, is left out too. */
function sourceFunctions(path) {
  const image = loadImage(readFileSync(path));
  const debugInfo = image.contents.debugInfo?.() ?? fail(`${path} has no debug information`);
  const symbols = image.symbols.filter(({ kind }) => kind === "function");
  const names = new Set(symbols.map(({ name }) => name));
  const isWhole = ({ name }) => !name.includes(".") && !names.has(`${name}.cold`);
  const whole = new Set(symbols.filter(isWhole).map(({ address }) => address));
  return [...debugInfo.functions()].filter(({ address }) => whole.has(address));
}

async function decompileStripped(path, stripCommand) {
  const folder = mkdtempSync(join(tmpdir(), "defib-types-"));
  const stripped = join(folder, basename(path));
  const stripping = await run([stripCommand, "-o", stripped, path]);
  const command = [...defibCommand(), "decompile", stripped, "--json"];
  const output = stripping.status === 0 ? await run(command, { seconds: 3600 }) : stripping;
  rmSync(folder, { recursive: true });
  if (output.stdout === "") fail(`${path}: ${firstError(output)}`);
  const results = output.stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  return new Map(
    results.filter(({ functionInfo }) => functionInfo).map((result) => [BigInt(result.address), result]),
  );
}

/** Each pair has the struct of a parameter in the source, and the one that is printed, if any. */
function structMarks(pairs) {
  const marks = { structs: [], shared: [], pure: [] };
  for (const { source, printed } of pairs) {
    const namesakes = pairs.filter((other) => other.source === source);
    const agreeing = namesakes.filter((other) => other.printed === printed).length;
    const isStruct = printed !== undefined;
    marks.structs.push(isStruct);
    if (namesakes.length > 1) marks.shared.push(isStruct ? (agreeing - 1) / (namesakes.length - 1) : 0);
    if (isStruct) marks.pure.push(agreeing / pairs.filter((other) => other.printed === printed).length);
  }
  return marks;
}

function mean(numbers) {
  return numbers.reduce((sum, number) => sum + Number(number), 0) / Math.max(numbers.length, 1);
}

async function score(path, stripCommand) {
  const functions = sourceFunctions(path);
  const results = await decompileStripped(path, stripCommand);
  const marks = { arity: [], results: [], kinds: [] };
  const pairs = [];
  for (const { address, prototype: source } of functions) {
    const prototype = results.get(address)?.functionInfo.prototype;
    const printed = prototype?.parameters.map(({ type }) => printedKind(type));
    marks.arity.push(printed?.length === source.parameters.length);
    marks.results.push(
      prototype !== undefined && matches(sourceKind(source.result), printedKind(prototype.returnType)),
    );
    for (const [index, { type }] of source.parameters.entries()) {
      const wanted = sourceKind(type);
      const got = printed?.[index] ?? { kind: "missing" };
      marks.kinds.push(matches(wanted, got));
      if (wanted.struct !== undefined) pairs.push({ source: wanted.struct, printed: got.struct });
    }
  }
  const shares = Object.entries({ ...marks, ...structMarks(pairs) }).map(([name, each]) => [
    name,
    100 * mean(each),
  ]);
  const text = [...results.values()].map(({ cCode }) => cCode).join("");
  const casts = (100 * (text.match(CAST)?.length ?? 0)) / (text.match(/\n/g)?.length ?? 1);
  return { ...Object.fromEntries(shares), casts };
}

function show(label, figures) {
  console.log(`${label}: ${MEASURES.map((name) => `${name} ${figures[name].toFixed(1)}`).join(", ")}`);
}

const { values: options, positionals: programs } = parseArgs({
  allowPositionals: true,
  options: { want: { type: "string" }, strip: { type: "string", default: "strip" } },
});
const bounds = (options.want?.split(",") ?? []).map((bound) => bound.split("="));
const areBoundsValid = bounds.every(
  ([name, bound]) => MEASURES.includes(name) && Number.isFinite(Number(bound)),
);
if (programs.length === 0 || !areBoundsValid) fail(USAGE);
const scores = [];
for (const path of programs) {
  scores.push(await score(path, options.strip));
  show(basename(path), scores.at(-1));
}
const means = Object.fromEntries(
  MEASURES.map((name) => [name, mean(scores.map((figures) => figures[name]))]),
);
show("mean", means);
const isWorse = ([name, bound]) =>
  name === "casts" ? means[name] > Number(bound) : means[name] < Number(bound);
process.exitCode = bounds.some(isWorse) ? 1 : 0;
