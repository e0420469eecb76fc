/**
 * The part of a text that the parser is shown, with what its grammar lacks respelt.
 * Offsets map back, so syntax nodes and errors speak of the text as it was written.
 */
import { lastAtOrBefore } from "../support/search.js";

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly replacement: string;
}

interface PlacedEdit extends Edit {
  /** Where the replacement begins in the excerpt. */
  readonly at: number;
}

export class Excerpt {
  readonly text: string;
  private readonly edits: PlacedEdit[] = [];

  /** The edits are in order and do not overlap. */
  constructor(
    original: string,
    private readonly start: number,
    end: number,
    edits: readonly Edit[],
  ) {
    let text = "";
    let copied = start;
    for (const edit of edits) {
      text += original.slice(copied, edit.start);
      this.edits.push({ start: edit.start, end: edit.end, replacement: edit.replacement, at: text.length });
      text += edit.replacement;
      copied = edit.end;
    }
    this.text = text + original.slice(copied, end);
  }

  originalStart(offset: number): number {
    const edit = this.edits[lastAtOrBefore(this.edits, offset, ({ at }) => at)];
    if (edit === undefined) return this.start + offset;
    const beyond = offset - edit.at - edit.replacement.length;
    return beyond < 0 ? edit.start : edit.end + beyond;
  }

  originalEnd(offset: number): number {
    const edit = this.edits[lastAtOrBefore(this.edits, offset - 1, ({ at }) => at)];
    if (edit === undefined) return this.start + offset;
    return edit.end + Math.max(0, offset - edit.at - edit.replacement.length);
  }
}
