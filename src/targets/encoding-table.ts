/**
 * Tables of 32-bit instruction words. A row gives an instruction's text, such as `add {rd},{rs},{rt}`, and
 * its word with all operands zero. Every bit that no operand covers must match, so the text is the mask too.
 */
import { required } from "../support/errors.js";
import type { Address } from "../support/integers.js";
import type { Disassembly } from "./target.js";

/** An operand, as a row's text names it in braces. */
export interface Field {
  /** The bits of the word that hold it. */
  readonly bits: number;
  format(word: number, address: Address, addressSize: number): string;
  /** Present where some values are reserved. */
  readonly accepts?: (word: number) => boolean;
}

export type Row<Meaning> = readonly [syntax: string, match: number, meaning: Meaning];

/** A row that only says how to print. */
export type Alias = readonly [syntax: string, match: number];

export interface Form<Meaning> {
  readonly syntax: string;
  readonly match: number;
  readonly mask: number;
  /** In the order of the text. */
  readonly fields: readonly Field[];
  readonly meaning: Meaning;
}

const PLACEHOLDER = /\{([^}]+)\}/g;

export class EncodingTable<Meaning> {
  readonly forms: readonly Form<Meaning>[];
  private readonly buckets = new Map<number, readonly Form<Meaning>[]>();

  /** The first row that matches wins. `indexBits` are the bits that tell most rows apart. */
  constructor(
    rows: readonly Row<Meaning>[],
    fieldsByName: Readonly<Record<string, Field>>,
    private readonly indexBits: number,
  ) {
    this.forms = rows.map(([syntax, match, meaning]) => {
      const names = Array.from(syntax.matchAll(PLACEHOLDER), (found) => found[1]);
      const fields = names.map((name) => required(fieldsByName[name], `operand ${name}`));
      const mask = ~fields.reduce((covered, field) => covered | field.bits, 0);
      return { syntax, match: match | 0, mask, fields, meaning };
    });
  }

  find(word: number): Form<Meaning> | null {
    for (const form of this.bucketOf(word & this.indexBits)) {
      if ((word & form.mask) === form.match && acceptsOperands(form, word)) return form;
    }
    return null;
  }

  private bucketOf(key: number): readonly Form<Meaning>[] {
    let bucket = this.buckets.get(key);
    if (bucket === undefined) {
      bucket = this.forms.filter(({ match, mask }) => ((match ^ key) & mask & this.indexBits) === 0);
      this.buckets.set(key, bucket);
    }
    return bucket;
  }
}

export function aliasTable(
  aliases: readonly Alias[],
  fieldsByName: Readonly<Record<string, Field>>,
  indexBits: number,
): EncodingTable<null> {
  const rows = aliases.map(([syntax, match]): Row<null> => [syntax, match, null]);
  return new EncodingTable(rows, fieldsByName, indexBits);
}

function acceptsOperands(form: Form<unknown>, word: number): boolean {
  for (const { accepts } of form.fields) {
    if (accepts !== undefined && !accepts(word)) return false;
  }
  return true;
}

export function formatForm(
  form: Form<unknown>,
  word: number,
  address: Address,
  length: number,
  addressSize: number,
): Disassembly {
  let next = 0;
  const text = form.syntax.replace(PLACEHOLDER, () => form.fields[next++].format(word, address, addressSize));
  const [mnemonic, operands = ""] = text.split(" ");
  return { address, length, mnemonic, operands };
}

/** `width` bits of `word`, above its `low` least significant ones. */
export function bitsOf(word: number, low: number, width: number): number {
  return (word >>> low) & ((1 << width) - 1);
}

/** A field of adjacent bits, printed by `format` from its unsigned value. */
export function bitField(low: number, width: number, format: (value: number) => string): Field {
  return { bits: ((1 << width) - 1) << low, format: (word) => format(bitsOf(word, low, width)) };
}
