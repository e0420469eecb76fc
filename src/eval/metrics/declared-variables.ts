/** The parameters and locals that a function's text declares, for tools that do not list them. */

import type { Token } from "../../source/c/tokens.js";
import type { FunctionOutline } from "../../source/cfg/outline.js";
import { closingBracket, splitTokens, withoutAttributes } from "../../source/cfg/tokens.js";
import type { Variable } from "../decompilers/decompiler.js";

const STATEMENT_WORDS = new Set(["return", "goto", "else", "do", "case", "typedef", "extern"]);
const STACK_NAME = /^(?:local|var|[a-z]*Stack)_([0-9a-f]+)$/i;

export function declaredVariables({ name, header, body }: FunctionOutline): Variable[] {
  const open = header.findIndex(
    (token, at) => token.text === "(" && header.slice(0, at).some(({ text }) => text === name),
  );
  const list = withoutAttributes(header.slice(open + 1, closingBracket(header, open)));
  const parameters = splitTokens(list, ",").flatMap((tokens, argument) =>
    parseDeclaration(tokens).map((variable) => ({ ...variable, argument })),
  );
  const tokens = withoutAttributes(body);
  const locals: Variable[] = [];
  for (const [index, { text }] of tokens.entries()) {
    const opensStatement =
      [";", "{", "}"].includes(text) || (text === "(" && tokens[index - 1].text === "for");
    if (!opensStatement || tokens[index + 1]?.kind !== "word") continue;
    let end = index + 1;
    while (end < tokens.length && tokens[end].text !== ";") end++;
    locals.push(...parseDeclaration(tokens.slice(index + 1, end)));
  }
  return [...parameters, ...locals];
}

/** Nothing, if the tokens are not a declaration. */
function parseDeclaration(tokens: readonly Token[]): Variable[] {
  const [first, ...others] = splitTokens(tokens, ",").map((part) =>
    splitTokens(part, "=")[0].map(({ text }) => text),
  );
  const [, base, declarator] =
    /^((?:[A-Za-z_]\w* )+)((?:\* |const )*\w+(?: \[.*\])?|\( \* .*\) [([].*)$/.exec(first.join(" ")) ?? [];
  const isStatement = STATEMENT_WORDS.has(first[0]) || ["if", "while", "switch"].includes(first[0]);
  if (base === undefined || isStatement) return [];
  return [declarator, ...others.map((words) => words.join(" "))].flatMap((text) => {
    const name = /\b(?!const\b)[A-Za-z_]\w*/.exec(text)?.[0];
    if (name === undefined) return [];
    const offset = STACK_NAME.exec(name)?.[1];
    const stackOffset = offset === undefined ? undefined : -Number.parseInt(offset, 16);
    return { name, type: (base + text.replace(name, "")).trim(), stackOffset };
  });
}
