/** Collects what is wrong with annotations, so that all of it is reported at once, each with its line. */
import { InvalidArgumentError } from "../support/errors.js";
import type { AnnotationSource } from "./model.js";

/** Keys and indices, from the top of the annotations. */
export type Path = readonly (string | number)[];

export interface AnnotationMistake {
  /** The file, or `annotations` for what was given as data. */
  readonly source: string;
  readonly line: number | null;
  /** Such as `functions.0.prototype`. */
  readonly path: string;
  readonly reason: string;
  /** The place and the reason, as one line. */
  readonly message: string;
}

export class AnnotationError extends InvalidArgumentError {
  constructor(readonly mistakes: readonly AnnotationMistake[]) {
    super(mistakes.map(({ message }) => message).join("\n"));
  }
}

/** The key under which `lines` holds the last line of a text. */
export const LAST_LINE = "$end";

export class Mistakes {
  private readonly found: AnnotationMistake[] = [];

  /** `linesDown` leads into a value of several lines. */
  add(source: AnnotationSource | undefined, path: Path, reason: string, linesDown = 0): void {
    const line = lineOf(source?.lines ?? {}, path, linesDown);
    const name = source?.name ?? "annotations";
    const within = linesDown > 0 ? `, line ${linesDown + 1}` : "";
    const place = line === null ? [name, ...path].join(".") + within : `${name}:${line}`;
    this.found.push({ source: name, line, path: path.join("."), reason, message: `${place}: ${reason}` });
  }

  throwIfAny(): void {
    if (this.found.length === 0) return;
    const sources = [...new Set(this.found.map(({ source }) => source))];
    const inOrder = this.found.toSorted(
      (a, b) => sources.indexOf(a.source) - sources.indexOf(b.source) || (a.line ?? 0) - (b.line ?? 0),
    );
    throw new AnnotationError(inOrder);
  }
}

/** A value that is missing takes the line of what should hold it. */
function lineOf(lines: Readonly<Record<string, number>>, path: Path, linesDown: number): number | null {
  for (let length = path.length; length >= 0; length--) {
    const key = path.slice(0, length).join(".");
    if (!Object.hasOwn(lines, key)) continue;
    return Math.min(lines[key] + linesDown, lines[`${key}.${LAST_LINE}`] ?? Number.POSITIVE_INFINITY);
  }
  return null;
}
