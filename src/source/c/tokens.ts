/** A tolerant C tokeniser: enough to find a function, and to respell it, before the real parser runs. */

export interface Token {
  readonly kind: "word" | "number" | "quoted" | "mark";
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** Counted from 1. */
  readonly line: number;
  /** Whether more than plain white space lies before it: a comment, a directive or a skipped branch. */
  readonly followsTrivia: boolean;
}

const NAME = String.raw`[A-Za-z_$\u00c0-\u1fff\u3040-\ufdff][\w$\u00c0-\u1fff\u3040-\ufdff]*`;
/** Decompilers print symbols as they find them: `ns::f`, `f.part.0`, `stdout@@GLIBC_2.2.5`. */
const SYMBOL = String.raw`(?:::)?${NAME}(?:::~?${NAME}|@@?\w[\w.]*|(?:\.(?:isra|part|constprop|lto_priv|cold))?\.\d+\b)*`;
/** The assembler's name for a constant, which angr prints for an unlinked object. After an operand it is a member. */
const LOCAL_LABEL = String.raw`(?<![\w)\]])\.L(?:C|CPI|ANCHOR|\.str)[\d._]*\b`;

const TOKEN = new RegExp(
  [
    String.raw`[ \t\r\n]*(?:(\/\*[^]*?(?:\*\/|$)|\/\/(?:\\\r?\n|.)*|\\\r?\n|[^\S \t\r\n])`,
    String.raw`(#(?:\\\r?\n|\/\*[^]*?\*\/|"(?:\\.|[^"\\\n])*"|.)*)`,
    String.raw`((?:u8|[LuU])?(?:"(?:\\[^]|[^"\\\n])*"|'(?:\\.|[^'\\\n])+'))`,
    `(${SYMBOL}|${LOCAL_LABEL})`,
    String.raw`(\.?\d(?:[eEpP][+-]|[\w.]|'\w)*)`,
    String.raw`(\.\.\.|->|\+\+|--|&&|\|\||[<>=!]=|\S))`,
  ].join("|"),
  "y",
);

/** Follows `#if`, without knowing the macros: inside braces the first branch is taken, and `#if 0` never is. */
class Conditionals {
  private readonly open: { taking: boolean; wasTaken: boolean }[] = [];
  isSkipping = false;

  follow(directive: string, insideBraces: boolean): void {
    const [, keyword, condition] = /^#\s*(\w*)\s*(0\b(?!\s*\|\|))?/.exec(directive) ?? [];
    if (keyword.startsWith("if")) this.open.push({ taking: false, wasTaken: false });
    else if (keyword === "endif") this.open.pop();
    const innermost = this.open.at(-1);
    if (innermost !== undefined && /^(if|elif|else)/.test(keyword)) {
      innermost.taking = condition === undefined && !(innermost.wasTaken && insideBraces);
      innermost.wasTaken ||= innermost.taking;
    }
    this.isSkipping = this.open.some(({ taking }) => !taking);
  }
}

export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  const conditionals = new Conditionals();
  let followsTrivia = false;
  let braceDepth = 0;
  let line = 1;
  let lineEnd = text.indexOf("\n");
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match !== null; match = TOKEN.exec(text)) {
    if (match[2] !== undefined) conditionals.follow(match[2], braceDepth > 0);
    const spelling = match[4] ?? match[6] ?? match[5] ?? match[3];
    if (spelling === undefined || conditionals.isSkipping) {
      followsTrivia = true;
      continue;
    }
    if (spelling === "{") braceDepth++;
    else if (spelling === "}") braceDepth--;
    const end = TOKEN.lastIndex;
    const start = end - spelling.length;
    for (; lineEnd >= 0 && lineEnd < start; lineEnd = text.indexOf("\n", lineEnd + 1)) line++;
    tokens.push({ kind: kindOf(match), text: spelling, start, end, line, followsTrivia });
    followsTrivia = false;
  }
  return tokens;
}

function kindOf(match: RegExpExecArray): Token["kind"] {
  if (match[4] !== undefined) return "word";
  if (match[6] !== undefined) return "mark";
  return match[5] !== undefined ? "number" : "quoted";
}

export const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}" };

/** For each bracket, the index of its partner; -1 for any other token. Each kind is matched on its own. */
export function matchBrackets(tokens: readonly Token[]): Int32Array {
  const partners = new Int32Array(tokens.length).fill(-1);
  const waiting = new Map<string, number[]>(Object.values(CLOSERS).map((closer) => [closer, []]));
  for (let index = 0; index < tokens.length; index++) {
    const { kind, text } = tokens[index];
    if (kind !== "mark") continue;
    waiting.get(CLOSERS[text])?.push(index);
    const opener = waiting.get(text)?.pop();
    if (opener === undefined) continue;
    partners[opener] = index;
    partners[index] = opener;
  }
  return partners;
}
