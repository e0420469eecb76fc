/** Tells whether a goto from outside leads into a stretch of statements. */
import { blocksOf, type CStatement, type Label, visitStatements } from "./c-tree.js";

/** Positions count statements in the order of their text. */
interface Range {
  first: number;
  last: number;
}

function widen(range: Range, { first, last }: Range): void {
  range.first = Math.min(range.first, first);
  range.last = Math.max(range.last, last);
}

export class Jumps {
  private readonly gotos = new Map<Label, Range>();
  /** For each statement of a block: its own extent, and that together with the gotos that lead into it. */
  private readonly extents = new Map<readonly CStatement[], { own: Range; reach: Range }[]>();
  private position = 0;

  constructor(body: readonly CStatement[]) {
    let position = 0;
    visitStatements(body, (statement) => {
      if (statement.kind === "goto")
        this.gotos.set(statement.label, {
          first: this.gotos.get(statement.label)?.first ?? position,
          last: position,
        });
      position++;
    });
    this.measure(body);
  }

  enter(block: readonly CStatement[], first: number, last: number): boolean {
    const extents = this.extents.get(block)?.slice(first, last + 1) ?? [];
    return extents.some(
      ({ reach }) => reach.first < extents[0].own.first || reach.last > extents[extents.length - 1].own.last,
    );
  }

  private measure(block: readonly CStatement[]): Range[] {
    const extents = block.map((statement) => {
      const own = { first: this.position, last: this.position++ };
      const reach = { ...own };
      if (statement.kind === "label") widen(reach, this.gotos.get(statement.label) ?? own);
      for (const inner of blocksOf(statement).flatMap((body) => this.measure(body))) widen(reach, inner);
      own.last = this.position - 1;
      return { own, reach };
    });
    this.extents.set(block, extents);
    return extents.map(({ reach }) => reach);
  }
}
