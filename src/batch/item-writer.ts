/** Joins the items of a run into its text, with each declaration once, before the functions that use it. */
import { PreambleWriter } from "../emit/preamble.js";
import { printableLines } from "../support/printable.js";
import type { Item } from "./executor.js";
import { type OutputFormat, separatorOf } from "./format.js";

export class ItemWriter {
  private readonly preambles = new PreambleWriter();
  /** Where functions share their types, all declarations come first, so the functions wait here. */
  private readonly held: string[] = [];
  private isFirst = true;

  constructor(private readonly format: OutputFormat) {}

  /** The text that can be written now. */
  add({ text, preamble }: Item): string {
    const separator = this.isFirst ? "" : separatorOf(this.format);
    this.isFirst = false;
    if (preamble !== undefined) this.preambles.add(preamble);
    if (!preamble?.isShared && this.held.length === 0)
      return separator + printableLines(this.preambles.take()) + text;
    this.held.push(separator + text);
    return "";
  }

  /** The rest. */
  finish(): string {
    return printableLines(this.preambles.take()) + this.held.splice(0).join("");
  }
}
