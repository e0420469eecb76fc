/** Which blocks and edges the runs have reached, and which branches have only ever gone one way. */

import { Op } from "../../ir/ops.js";
import { readCString } from "../../loader/strings.js";
import type { Address } from "../../support/integers.js";
import type { Dictionary } from "../inputs/dictionary.js";
import type { Input } from "../inputs/input.js";
import type { Clue, TextComparison } from "../inputs/mutate.js";
import type { Observer } from "../machine/execution.js";
import { toPlace } from "../machine/layout.js";
import type { Code } from "../machine/routes.js";
import type { Pair } from "./pair.js";

const ID_LIMIT = 1 << 15;
const MAX_CLUES_PER_BLOCK = 24;

/** The way of one input through both sides. */
export class Path implements Observer {
  /** How often each edge was taken. */
  readonly edges = new Map<number, number>();
  readonly blocks = new Set<Code>();
  private previous = 0;

  visit(code: Code): void {
    const id = (code.id ?? 0) % ID_LIMIT;
    const edge = this.previous * ID_LIMIT + id;
    const count = this.edges.get(edge) ?? 0;
    if (count === 0) this.blocks.add(code);
    this.edges.set(edge, count + 1);
    this.previous = id;
  }
}

/** What each block compared, on the way of one input. */
export class ClueRecorder implements Observer {
  readonly clues = new Map<Code, Clue[]>();
  private pending: Clue[] = [];
  private latest: Clue[] = [];

  constructor(private readonly input: Input) {}

  compareText(comparison: TextComparison): void {
    this.pending.push({ comparison, readCount: this.input.used.length });
  }

  visit(code: Code): void {
    const readCount = this.input.used.length;
    const own = [
      ...this.pending,
      ...code.routine.comparisons().map((comparison) => ({ comparison, readCount })),
    ];
    // A block that compares nothing branches on what an earlier one did.
    if (own.length > 0) this.latest = own;
    this.pending = [];
    const earlier = this.clues.get(code) ?? [];
    this.clues.set(code, [...earlier.slice(0, MAX_CLUES_PER_BLOCK), ...this.latest]);
  }
}

export class Coverage {
  private readonly instructions = new Set<Address>();
  private readonly confirmed = new Set<Code>();
  /** The exits of each block that has been reached, counted. */
  private readonly exitCounts = new Map<Code, number>();
  private readonly successors = new Map<number, Set<number>>();
  private readonly features = { agreed: new Set<number>(), discarded: new Set<number>() };

  constructor(
    private readonly pair: Pair,
    private readonly dictionary: Dictionary,
  ) {}

  /** Of the original's blocks, by runs that agreed. */
  get coveredBlocks(): number {
    return this.pair.original.blocks.filter((start) => this.instructions.has(start)).length;
  }

  /** Whether the path shows anything new: an edge, or a loop that runs about twice as often as before. */
  add({ edges, blocks }: Path, hasAgreed: boolean): boolean {
    const { agreed, discarded } = this.features;
    let isNew = false;
    for (const [edge, count] of edges) {
      const feature = edge * 8 + (hasAgreed ? Math.min(32 - Math.clz32(count), 6) : 1);
      if (agreed.has(feature) || (!hasAgreed && discarded.has(feature))) continue;
      (hasAgreed ? agreed : discarded).add(feature);
      const from = Math.floor(edge / ID_LIMIT);
      this.successors.set(from, (this.successors.get(from) ?? new Set()).add(edge % ID_LIMIT));
      isNew = true;
    }
    for (const code of isNew ? blocks : []) {
      if (!this.exitCounts.has(code)) this.meet(code);
      if (!hasAgreed || this.confirmed.has(code)) continue;
      this.confirmed.add(code);
      for (const address of code.routine.instructions) this.instructions.add(address);
    }
    return isNew;
  }

  /** The blocks with a way out that no run has taken. */
  frontier(): Code[] {
    const isOpen = ([{ id }, count]: [Code, number]): boolean =>
      count > 1 && (this.successors.get((id ?? 0) % ID_LIMIT)?.size ?? 0) < count;
    return [...this.exitCounts].filter(isOpen).map(([code]) => code);
  }

  /** The blocks that only discarded runs have reached. */
  unconfirmed(): Code[] {
    return [...this.exitCounts.keys()].filter((code) => !this.confirmed.has(code));
  }

  private meet(code: Code): void {
    const { original, first } = this.pair;
    const { exits, constants } = code.routine;
    this.exitCounts.set(
      code,
      exits.reduce((count, exit) => count + original.targetCount(exit), 0),
    );
    for (const { op, literal, size } of constants) {
      const image = first.side.world.imageAt(toPlace(literal));
      if (image?.segmentAt(literal)?.role === "constant")
        this.dictionary.addWord(readCString(image, literal) ?? "");
      if (op === Op.CONSTANT) this.dictionary.addConstant(literal, size);
    }
  }
}
