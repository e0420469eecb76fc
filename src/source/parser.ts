/** The tree-sitter parsers, loaded on first use and then kept. */
import type { Parser } from "web-tree-sitter";

export type SourceLanguage = "c" | "python";

const parsers = new Map<SourceLanguage, Promise<Parser>>();
let runtime: Promise<typeof import("web-tree-sitter")> | undefined;

async function startRuntime(): Promise<typeof import("web-tree-sitter")> {
  const treeSitter = await import("web-tree-sitter");
  await treeSitter.Parser.init();
  return treeSitter;
}

async function createParser(language: SourceLanguage): Promise<Parser> {
  runtime ??= startRuntime();
  const treeSitter = await runtime;
  // Node finds the grammar among the installed packages, a browser through its import map.
  const location = import.meta.resolve(`tree-sitter-${language}/tree-sitter-${language}.wasm`);
  const grammar = await treeSitter.Language.load(new URL(location));
  return new treeSitter.Parser().setLanguage(grammar);
}

/**
 * The shared parser of a language. Its trees live in wasm memory: `delete()` each one after use.
 * @internal Users' compilers need not read the types of tree-sitter.
 */
export async function parserFor(language: SourceLanguage): Promise<Parser> {
  let parser = parsers.get(language);
  if (parser === undefined) {
    parser = createParser(language);
    parsers.set(language, parser);
  }
  return parser;
}
