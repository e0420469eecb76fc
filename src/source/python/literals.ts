/** Python's literals as constants: as spelt, or in one spelling for each value. */
import { Constant } from "../ir/model.js";
import type { SyntaxNode } from "../syntax.js";

const ESCAPE = /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|[0-7]{1,3}|\r?\n|.)/gs;
const NAMED_ESCAPES = new Map(
  Object.entries({
    a: "\x07",
    b: "\b",
    t: "\t",
    n: "\n",
    v: "\v",
    f: "\f",
    r: "\r",
    "\\": "\\",
    "'": "'",
    '"': '"',
  }),
);

export const NONE = new Constant("null", "null");

export function integer(value: number): Constant {
  return new Constant("integer", `${value}`);
}

export function numberLiteral(node: SyntaxNode, normalize: boolean): Constant {
  const kind = node.type === "integer" ? "integer" : "float";
  const text = node.text.toLowerCase().replaceAll("_", "");
  if (!normalize || /[jl]$/.test(text)) return new Constant(kind, node.text);
  if (kind === "integer") return new Constant(kind, `${BigInt(text)}`);
  return new Constant(kind, `${Number(text)}`.replace(/^\d+$/, "$&.0"));
}

/** The characters of a string, or undefined if an escape needs Unicode's tables. */
function characters(piece: SyntaxNode): string | undefined {
  const opener = piece.children[0].text;
  const body = piece.text.slice(
    opener.length,
    -piece.children[piece.children.length - 1].text.replace(/^\\+/, "").length,
  );
  if (/r/i.test(opener)) return body;
  if (/\\[NU]/.test(body) || (/b/i.test(opener) && body.includes("\\u"))) return undefined;
  return body.replace(ESCAPE, (whole, escaped: string) => {
    if (escaped.endsWith("\n")) return "";
    if (/^[0-7]/.test(escaped)) return String.fromCharCode(Number.parseInt(escaped, 8));
    if (/^[xu]./.test(escaped)) return String.fromCharCode(Number.parseInt(escaped.slice(1), 16));
    return NAMED_ESCAPES.get(escaped) ?? whole;
  });
}

/** One string, or several that stand side by side. */
export function stringLiteral(pieces: readonly SyntaxNode[], normalize: boolean): Constant {
  const isPlain = normalize && pieces.every((piece) => !/[ft]/i.test(piece.children[0].text));
  const decoded = isPlain ? pieces.map(characters) : [undefined];
  if (decoded.includes(undefined)) return new Constant("string", pieces.map(({ text }) => text).join(" "));
  const prefix = /b/i.test(pieces[0].children[0].text) ? "b" : "";
  return new Constant("string", prefix + JSON.stringify(decoded.join("")));
}
