/** What p-code's temporaries hold. They may overlap, so a read can take parts of several writes. */
import type { Varnode } from "../decode/pcode.js";
import type { Term, Terms } from "./terms.js";

export interface Temporary {
  readonly start: number;
  readonly term: Term;
}

/** Keeps apart registers that serve as temporaries from the true ones. */
const SPACE_STRIDE = 2 ** 40;

export function startOf({ space, offset }: Varnode): number {
  return space.index * SPACE_STRIDE + Number(offset);
}

export class Temporaries {
  constructor(
    private readonly terms: Terms,
    private readonly bigEndian: boolean,
    /** They do not overlap. */
    public held: Temporary[] = [],
  ) {}

  copy(): Temporaries {
    return new Temporaries(this.terms, this.bigEndian, [...this.held]);
  }

  /** Null where none of the bytes is set. Otherwise those that are not read as zero. */
  read(start: number, size: number): Term | null {
    const end = start + size;
    const found = this.held.filter((other) => other.start < end && start < other.start + other.term.size);
    if (found.length === 0) return null;
    if (found[0].start === start && found[0].term.size === size) return found[0].term;
    const parts: Term[] = [];
    let at = start;
    for (const other of found.sort((a, b) => a.start - b.start)) {
      if (other.start > at) parts.push(this.terms.constant(0, other.start - at));
      const from = Math.max(at, other.start);
      at = Math.min(end, other.start + other.term.size);
      parts.push(this.slice(other, from, at).term);
    }
    if (at < end) parts.push(this.terms.constant(0, end - at));
    return this.terms.concat(this.bigEndian ? parts.reverse() : parts);
  }

  write(start: number, term: Term): void {
    const { held } = this;
    const end = start + term.size;
    for (let index = held.length - 1; index >= 0; index--) {
      const other = held[index];
      const otherEnd = other.start + other.term.size;
      if (other.start >= end || start >= otherEnd) continue;
      held.splice(index, 1);
      if (other.start < start) held.push(this.slice(other, other.start, start));
      if (otherEnd > end) held.push(this.slice(other, end, otherEnd));
    }
    held.push({ start, term });
  }

  private slice({ start, term }: Temporary, from: number, to: number): Temporary {
    const offset = this.bigEndian ? start + term.size - to : from - start;
    return { start: from, term: this.terms.extract(term, offset, to - from) };
  }
}
