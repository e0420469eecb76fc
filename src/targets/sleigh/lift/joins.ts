/** Plans branches within an instruction. Registers cross them through the builder, temporaries through phis. */
import type { Register } from "../../../ir/location.js";
import { Op } from "../../../ir/ops.js";
import type { Varnode } from "../decode/pcode.js";
import { chunkSizes } from "./operations.js";
import type { Storage } from "./storage.js";
import { startOf, type Temporaries } from "./temporaries.js";
import type { Term } from "./terms.js";

interface Edge {
  readonly registers: Map<Register, Term>;
  readonly temporaries: Temporaries;
}

interface Loop {
  readonly label: number;
  readonly phis: readonly { readonly start: number; readonly term: Term }[];
}

export class Joins {
  /** By the index of the operation that they lead to, which is also the number of the label. */
  private readonly edges = new Map<number, Edge[]>();
  private readonly loops = new Map<number, Loop>();

  constructor(
    private readonly storage: Storage,
    private readonly operationCount: number,
  ) {}

  isAwaited(index: number): boolean {
    return this.edges.has(index);
  }

  /** Goes to the operation at `index`, if `condition` holds or there is none. */
  goto(index: number, condition: Term | null): void {
    const { steps, registers } = this.storage;
    registers.flush();
    const loop = this.loops.get(index);
    for (const { start, term } of loop?.phis ?? []) {
      const next = this.heldAt(this.storage.temporaries, start, term.size);
      steps.push({ inputs: [next], serves: term, run: (r) => r.value(term).addArg(r.value(next)) });
    }
    if (loop === undefined) this.edges.set(index, [...(this.edges.get(index) ?? []), this.edge()]);
    const label = loop?.label ?? index;
    if (condition === null) steps.push({ inputs: [], run: (r) => r.builder.goto(r.label(label)) });
    else
      steps.push({ inputs: [condition], run: (r) => r.builder.gotoIf(r.value(condition), r.label(label)) });
  }

  /** Goes on at an operation that earlier ones branch to. */
  arrive(index: number, fallsIn: boolean): void {
    const { storage } = this;
    if (fallsIn) storage.registers.flush();
    const [first, ...others] = [...(this.edges.get(index) ?? []), ...(fallsIn ? [this.edge()] : [])];
    storage.steps.push({ inputs: [], opensBlock: true, run: (r) => r.builder.place(r.label(index)) });
    const isShared = ([register, term]: [Register, Term]): boolean =>
      others.every(({ registers }) => registers.get(register) === term);
    storage.registers.restore(new Map([...first.registers].filter(isShared)));
    storage.temporaries = first.temporaries.copy();
    const all = [first, ...others].map(({ temporaries }) => temporaries);
    const differing = new Set(
      all.flatMap(({ held }) => held.filter((item) => all.some((other) => !other.held.includes(item)))),
    );
    for (const { start, term } of differing) {
      this.merge(start, term.size, (at, size) =>
        all.map((temporaries) => this.heldAt(temporaries, at, size)),
      );
    }
  }

  /** Goes on at an operation that later ones branch back to, after writing `written`. */
  enterLoop(index: number, written: readonly Varnode[]): void {
    const { storage } = this;
    storage.registers.flush();
    storage.registers.restore(new Map());
    const label = this.operationCount + 1 + index;
    storage.steps.push({ inputs: [], run: (r) => r.builder.place(r.label(label), { isLoop: true }) });
    const before = storage.temporaries.copy();
    const phis = written.flatMap((varnode) =>
      this.merge(startOf(varnode), varnode.size, (at, size) => [this.heldAt(before, at, size)]),
    );
    this.loops.set(index, { label, phis });
  }

  /** Gives a temporary the phis of what `incoming` says it held on each edge. */
  private merge(
    start: number,
    total: number,
    incoming: (start: number, size: number) => Term[],
  ): Loop["phis"] {
    const { terms, steps, temporaries } = this.storage;
    return chunkSizes(total).map(({ offset, size }) => {
      const inputs = incoming(start + offset, size);
      const term = terms.leaf(Op.MULTIEQUAL, size);
      steps.push({
        inputs,
        serves: term,
        run: (r) => {
          const { block } = r.builder;
          const phi = r.builder.phi(block, size);
          phi.setArgs(block.predecessors.map((predecessor, edge) => r.valueIn(predecessor, inputs[edge])));
          r.define(term, phi);
        },
      });
      temporaries.write(start + offset, term);
      return { start: start + offset, term };
    });
  }

  private heldAt(temporaries: Temporaries, start: number, size: number): Term {
    return temporaries.read(start, size) ?? this.storage.terms.constant(0, size);
  }

  private edge(): Edge {
    return { registers: this.storage.registers.snapshot(), temporaries: this.storage.temporaries.copy() };
  }
}
