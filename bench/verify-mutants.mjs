// Every change of one token in the bodies of some C: an operator or name for another, or a constant moved by one.
import { Random } from "../dist/verify/inputs/random.js";

const TOKEN =
  /^[ \t]*#.*|\/\*[\s\S]*?\*\/|\/\/.*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[\w.]*\w|->|<<=?|>>=?|&&|\|\||\+\+|--|[-+*/%&|^<>=!]=|\S/gm;
const FAMILIES = [
  "< <= > >= == !=",
  "+ - * / %",
  "= += -= *= /=",
  "&& ||",
  "& | ^",
  "<< >>",
  "++ --",
  "break continue",
  "true false",
].map((family) => family.split(" "));
const DECLARED =
  /\b(?:int|char|float|double|long|short|bool|size_t|unsigned)[\s*]+([A-Za-z_]\w*)\b(?!\s*\()/g;

function replacementsOf(token, variables) {
  const family = [...FAMILIES, variables].find((members) => members.includes(token));
  if (family !== undefined) return family.filter((member) => member !== token);
  const [, digits, rest] = /^(\d+)([.\dfFuUlL]*)$/.exec(token) ?? [];
  if (digits !== undefined) return [1, -1].map((step) => `(${Number(digits) + step}${rest})`);
  if (/^'[^\\]'$/.test(token)) return [1, -1].map((step) => `(${token.charCodeAt(1) + step})`);
  return /^"[^\\%"]/.test(token) ? [`"${token[1] === "x" ? "y" : "x"}${token.slice(2)}`] : [];
}

/** One change for each token that has any, in an order that the seed chooses. */
export function mutantsOf(source, seed) {
  const random = new Random(seed);
  const variables = [...new Set([...source.matchAll(DECLARED)].map((match) => match[1]))];
  const mutants = [];
  let depth = 0;
  for (const { 0: token, index } of source.matchAll(TOKEN)) {
    depth += Number(token === "{") - Number(token === "}");
    const replacements = depth > 0 ? replacementsOf(token, variables) : [];
    if (replacements.length === 0) continue;
    const replacement = random.pick(replacements);
    const before = source.slice(0, index);
    mutants.push({
      text: before + replacement + source.slice(index + token.length),
      change: `line ${before.split("\n").length}: ${token} to ${replacement}`,
      order: random.next(),
    });
  }
  return mutants.sort((a, b) => a.order - b.order);
}
