/** Finds the functions and methods of a Python text by indentation alone, so a fault in one spoils no other. */
import { type Edit, Excerpt } from "../excerpt.js";

export interface PythonFunction {
  readonly name: string;
  /** With the classes around it: `Parser.parse`. */
  readonly qualifiedName: string;
  readonly start: number;
  end: number;
  readonly edits: Edit[];
}

interface LogicalLine {
  readonly indent: number;
  readonly start: number;
  /** Where its code ends, before any comment. */
  end: number;
  /** The line breaks within brackets after which the code stands left of the line's start. */
  readonly outdents: number[];
}

const STRING = String.raw`"""(?:\\[^]|[^\\])*?"""|'''(?:\\[^]|[^\\])*?'''|"(?:\\\r?[^]|[^"\\\n])*"|'(?:\\\r?[^]|[^'\\\n])*'`;
const PIECE = new RegExp(String.raw`${STRING}|#.*|\\\r?\n|\n|[()[\]{}]|[^\s"'#()[\]{}\\]+|\S`, "g");
const HEADING = /(?:async\s+)?(def|class)\s+([\p{L}\p{N}_]+)/uy;

function headingAt(text: string, offset: number): RegExpExecArray | null {
  HEADING.lastIndex = offset;
  return HEADING.exec(text);
}

function logicalLines(text: string): LogicalLine[] {
  const lines: LogicalLine[] = [];
  let depth = 0;
  let lineStart: number | undefined = 0;
  for (const { 0: piece, index } of text.matchAll(PIECE)) {
    if (piece === "\n") lineStart = index + 1;
    if (piece === "\n" || piece.startsWith("#")) continue;
    if (lineStart !== undefined) {
      // No definition can stand within brackets, so one ends any that were left open.
      if (depth > 0 && headingAt(text, index) !== null) depth = 0;
      const indent = index - lineStart;
      if (depth === 0) lines.push({ indent, start: index, end: index, outdents: [] });
      else if (indent < lines[lines.length - 1].indent) lines[lines.length - 1].outdents.push(index);
      lineStart = undefined;
    }
    if ("([{".includes(piece)) depth++;
    else if (")]}".includes(piece)) depth = Math.max(0, depth - 1);
    lines[lines.length - 1].end = index + piece.length;
  }
  return lines;
}

/** The grammar takes `type(x).a = 1` for an alias, and an outdented line within brackets for a block's end. */
function editsFor(text: string, { start, indent, outdents }: LogicalLine): Edit[] {
  const edits = outdents.map((at) => ({ start: at, end: at, replacement: " ".repeat(indent) }));
  if (/^type\s*[([.]/.test(text.slice(start, start + 8)))
    edits.unshift({ start, end: start + 4, replacement: "T" });
  return edits;
}

export function outlinePython(text: string): PythonFunction[] {
  const functions: PythonFunction[] = [];
  const classes: { name: string; indent: number }[] = [];
  let open: { definition: PythonFunction; indent: number } | undefined;
  for (const line of logicalLines(text)) {
    const { indent, start, end } = line;
    if (open !== undefined && indent > open.indent) {
      open.definition.end = end;
      open.definition.edits.push(...editsFor(text, line));
      continue;
    }
    open = undefined;
    while ((classes.at(-1)?.indent ?? -1) >= indent) classes.pop();
    const [, keyword, name] = headingAt(text, start) ?? [];
    if (keyword === "class") classes.push({ name, indent });
    if (keyword !== "def") continue;
    const qualifiedName = [...classes.map((outer) => outer.name), name].join(".");
    open = { definition: { name, qualifiedName, start, end, edits: [] }, indent };
    functions.push(open.definition);
  }
  return functions;
}

export function excerptOf(text: string, { start, end, edits }: PythonFunction): Excerpt {
  return new Excerpt(text, start, end, edits);
}
