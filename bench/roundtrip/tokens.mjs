// Measures C text by its tokens.
const TOKEN =
  /\/\*[\s\S]*?\*\/|\/\/.*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[\w.]*\w|->|<<=?|>>=?|&&|\|\||\+\+|--|[-+*/%&|^<>=!]=|\S/g;

/** The tokens inside function bodies and macros, without comments. */
export function codeTokens(text) {
  const macros = text.match(/^[ \t]*#[ \t]*define(?:.*\\\n)*.*/gm) ?? [];
  const split = (part) => (part.match(TOKEN) ?? []).filter((token) => !/^\/[*/]/.test(token));
  const tokens = split(text.replace(/^[ \t]*#(?:.*\\\n)*.*/gm, ""));
  const kept = split(macros.join("\n"));
  let depth = 0;
  let inBody = false;
  tokens.forEach((token, index) => {
    if (token === "{" && depth++ === 0) inBody = tokens[index - 1] === ")";
    if (depth > 0 && inBody) kept.push(token);
    if (token === "}") depth--;
  });
  return kept;
}

/** Assembly statements pass any test without decompiling anything. */
export function usesAssembly(text) {
  return codeTokens(text).some((token) => /^(asm|__asm|__asm__)$/.test(token));
}
