// Aligns every function of some C or Python files with itself, and with a copy whose locals are renamed.
// Usage: node bench/align-corpus.mjs [--options JSON] [--cflags=FLAGS] FILE...     C files must be preprocessed.
// The compilers are the witnesses: they count the functions, and gcc checks the renamed C.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { align, functionNames } from "defib/align";

const { values, positionals: files } = parseArgs({
  allowPositionals: true,
  options: { options: { type: "string" }, cflags: { type: "string" } },
});
const options = JSON.parse(values.options ?? "{}");
const cflags = values.cflags?.split(" ") ?? [];
const counts = { files: files.length, functions: 0, withItself: 0, withRenamed: 0, failures: 0 };
const WORD =
  /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|^#.*|(?:\.|->|\b(?:struct|union|enum|goto)\b)(?:\s|^#.*)*\w+|\w+/gm;

function fail(where, why) {
  counts.failures++;
  console.error(`${where}: ${why}`);
}

async function check(tally, where, candidate, reference, language, name) {
  try {
    const names = name === undefined ? {} : { candidateFunction: name, referenceFunction: name };
    const alignment = await align(candidate, reference, language, { ...options, ...names });
    if (alignment.scores.perfectlyAligned) counts[tally]++;
    else fail(where, `not perfect ${tally}`);
    return alignment;
  } catch (error) {
    fail(where, error.message);
  }
}

/** The offsets of each use of a local: its name, from its declaration to the end of its scope. */
function usesOfLocals(text, definition) {
  const scopes = [];
  const memberLists = [];
  const visit = (node, scope) => {
    const isPrototype = node.type === "function_declarator" && node.parent !== definition;
    const isExternal = node.type === "declaration" && /^extern\b/.test(node.text);
    const isDeclared =
      node.type === "identifier" &&
      (node.fieldName === "declarator" || /^paren.*declarator/.test(node.parent.type));
    if (isDeclared && node.parent.type !== "function_declarator")
      scopes.push([node.text, node.startIndex, scope.endIndex]);
    if (node.type === "field_declaration_list") memberLists.push(node);
    const inner = /^(?:compound|for)_statement$/.test(node.type) ? node : scope;
    for (const child of isExternal ? [] : node.children) {
      if (!(isPrototype && child.fieldName === "parameters")) visit(child, inner);
    }
  };
  visit(definition, definition);
  const words = text.slice(definition.startIndex, definition.endIndex).matchAll(WORD);
  return [...words]
    .map((word) => [word[0], definition.startIndex + word.index])
    .filter(([word, at], index, all) => {
      const isLabel =
        /^\w+\s*:/.test(text.slice(at, at + 40)) &&
        /[;{}:]\s*$/.test(text.slice(all[index - 1]?.[1], at).replace(/^#.*/gm, ""));
      const isMember =
        text[at + word.length] === ";" &&
        memberLists.some((list) => at > list.startIndex && at < list.endIndex);
      return (
        !isLabel && !isMember && scopes.some(([name, start, end]) => name === word && at >= start && at < end)
      );
    })
    .map(([, at]) => at);
}

function countByGcc(text) {
  const folder = mkdtempSync(join(tmpdir(), "defib-align-"));
  try {
    const listing = join(folder, "prototypes");
    execFileSync("gcc", [...cflags, "-w", "-fsyntax-only", "-aux-info", listing, "-x", "cpp-output", "-"], {
      input: text,
      stdio: ["pipe", "ignore", "inherit"],
    });
    return readFileSync(listing, "utf8").match(/:[NO]F \*\//g)?.length ?? 0;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function checkC(file, text, names) {
  const cuts = [0];
  for (const name of names) {
    const alignment = await check("withItself", `${file} ${name}`, text, text, "c", name);
    if (alignment !== undefined) cuts.push(...usesOfLocals(text, alignment.referenceIr.node));
  }
  const offsets = [...new Set(cuts)].sort((a, b) => a - b);
  const renamed = offsets.map((at, index) => text.slice(at, offsets[index + 1])).join("renamed_");
  for (const name of names) await check("withRenamed", `${file} ${name}`, renamed, text, "c", name);
  return countByGcc(renamed);
}

async function checkPython(file) {
  const script = fileURLToPath(new URL("align-rename.py", import.meta.url));
  const lines = execFileSync("python3", [script, file], { encoding: "utf8", maxBuffer: 1 << 28 }).split("\n");
  const functions = lines.filter(Boolean).map((line) => JSON.parse(line));
  for (const { name, written, original, renamed } of functions) {
    await check("withItself", `${file} ${name}`, written, written, "python");
    await check("withRenamed", `${file} ${name}`, renamed, original, "python");
  }
  return functions.length;
}

for (const file of files) {
  const text = readFileSync(file, "utf8");
  const isPython = file.endsWith(".py");
  const names = functionNames(text, isPython ? "python" : "c");
  const expected = isPython ? await checkPython(file) : await checkC(file, text, names);
  counts.functions += expected;
  if (names.length !== expected) fail(file, `found ${names.length} functions of ${expected}`);
}
console.log(counts);
process.exitCode = counts.failures === 0 ? 0 : 1;
