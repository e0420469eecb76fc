/** Gathers what a build made: each object with its preprocessed text and its C file. */
import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { ConfigurationError } from "../../support/errors.js";
import { COMPILED, compiledFile, isStageOutput } from "../layout.js";
import { filesBelow, isFile, writeAtomically } from "../run/files.js";
import type { Build } from "./target.js";

/** Copies the products into `sailr_compiled`, and returns their base names. */
export function collectProducts({ target, root }: Build): string[] {
  const folder = join(root, target.sourceDir);
  if (!existsSync(folder))
    throw new ConfigurationError(`${folder} does not exist; check source_dir in ${target.file}`);
  const files = filesBelow(folder, (name) => isStageOutput(name) || name === ".git");
  const sources = new Map(files.toReversed().map((path) => [basename(path), path]));
  const products = new Map<string, { c: string; i: string; o: string }>();
  for (const o of files.filter((path) => /\.(?:o|obj)$/.test(path))) {
    const stem = basename(o).replace(/\.\w+$/, "");
    const base = target.renameDashFiles ? stem.slice(stem.indexOf("-") + 1) : stem;
    const find = (name: string): string | undefined =>
      [join(dirname(o), name)].find(isFile) ?? sources.get(name);
    const [i, c] = [find(`${stem}.i`), find(`${stem}.c`) ?? find(`${base}.c`)];
    if (i !== undefined && c !== undefined && !products.has(base)) products.set(base, { c, i, o });
  }
  if (products.size === 0) {
    const advice = target.windowsProject
      ? "build the project by hand and put its .c, .i and .obj files there"
      : "the build must use CFLAGS (or set override_make_vars), with -g and -save-temps=obj among them";
    throw new ConfigurationError(`${folder} holds no .o file with its .i and .c for ${COMPILED}: ${advice}`);
  }
  const bases = [...products.keys()].sort().slice(0, target.subsetCompilation);
  for (const base of bases) {
    for (const [extension, path] of Object.entries(products.get(base) ?? {}))
      writeAtomically(compiledFile({ root, base }, extension), readFileSync(path));
  }
  return bases;
}
