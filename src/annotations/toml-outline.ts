/** Where the values and remarks of a TOML text stand, which the parser does not tell. The text must be valid. */
import { parse } from "smol-toml";
import { LAST_LINE, type Path } from "./mistakes.js";

export interface Outline {
  /** By path. For a string, the line on which its text starts. */
  readonly lines: Record<string, number>;
  /** Each `#` comment, with the key that it stands behind or else before. Null after the last key. */
  readonly remarks: { readonly text: string; path: Path | null }[];
}

interface Token {
  readonly text: string;
  readonly line: number;
}

/** Strings in their four forms, a comment, punctuation, or a bare word. */
const TOKEN =
  /"""(?:\\[\s\S]|[^\\])*?"{3,5}|'''[\s\S]*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|#.*|[\n[\]{}=,.]|[^\s"'#[\]{}=,.]+/g;

export function outlineOf(text: string): Outline {
  return new OutlineReader(text).read();
}

function lineBreaksIn(text: string): number {
  return text.split("\n").length - 1;
}

class OutlineReader {
  private readonly outline: Outline = { lines: { "": 1 }, remarks: [] };
  private readonly tokens: Token[] = [];
  private index = 0;
  /** The entries so far of each array of tables. */
  private readonly counts = new Map<string, number>();
  private last: { readonly path: Path; readonly line: number } | null = null;
  private unplaced: Outline["remarks"] = [];

  constructor(source: string) {
    let line = 1;
    for (const [text] of source.matchAll(TOKEN)) {
      this.tokens.push({ text, line });
      line += lineBreaksIn(text);
    }
  }

  read(): Outline {
    let table: Path = [];
    while (this.skipBlanks() !== "") {
      if (this.peek() === "[") table = this.readHeading();
      else this.readPair(table);
    }
    return this.outline;
  }

  private peek(): string {
    return this.tokens[this.index]?.text ?? "";
  }

  private accept(text: string): boolean {
    const isThere = this.peek() === text;
    if (isThere) this.index++;
    return isThere;
  }

  /** Gives the token that follows. */
  private skipBlanks(): string {
    for (; /^[\n,#]/.test(this.peek()); this.index++) {
      const { text, line } = this.tokens[this.index];
      if (!text.startsWith("#")) continue;
      const remark = { text: text.trimEnd(), path: this.last?.line === line ? this.last.path : null };
      this.outline.remarks.push(remark);
      if (remark.path === null) this.unplaced.push(remark);
    }
    return this.peek();
  }

  private note(path: Path, line: number): void {
    for (let length = 1; length <= path.length; length++) {
      this.outline.lines[path.slice(0, length).join(".")] ??= line;
    }
    for (const remark of this.unplaced) remark.path = path;
    this.unplaced = [];
    this.last = { path, line };
  }

  private readKeys(): string[] {
    const keys: string[] = [];
    do {
      const { text } = this.tokens[this.index++];
      keys.push(/^["']/.test(text) ? Object.keys(parse(`${text} = 0`))[0] : text);
    } while (this.accept("."));
    return keys;
  }

  private readHeading(): Path {
    const { line } = this.tokens[this.index++];
    const isEntry = this.accept("[");
    const keys = this.readKeys();
    const path: (string | number)[] = [];
    for (const [position, key] of keys.entries()) {
      path.push(key);
      const name = path.join(".");
      if (isEntry && position === keys.length - 1) this.counts.set(name, (this.counts.get(name) ?? 0) + 1);
      const count = this.counts.get(name);
      if (count !== undefined) path.push(count - 1);
    }
    this.index += isEntry ? 2 : 1;
    this.note(path, line);
    return path;
  }

  private readPair(table: Path): void {
    const path = [...table, ...this.readKeys()];
    this.accept("=");
    this.readValue(path);
  }

  private readValue(path: Path): void {
    const { text, line } = this.tokens[this.index++];
    this.note(path, line + Number(/^("""|''')\n/.test(text)));
    if (text === "[") {
      for (let item = 0; this.skipBlanks() !== "]"; item++) this.readValue([...path, item]);
      this.index++;
    } else if (text === "{") {
      while (this.skipBlanks() !== "}") this.readPair(path);
      this.index++;
    } else if (/^["']/.test(text)) {
      this.outline.lines[[...path, LAST_LINE].join(".")] = line + lineBreaksIn(text);
    } else {
      // A number or a date may be several tokens.
      while (/^[^\n,#\]}]/.test(this.peek())) this.index++;
    }
  }
}
