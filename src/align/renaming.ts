/**
 * Decides whether two functions align perfectly under some one-to-one renaming of called functions and fields.
 * Names are coloured by where they are used until the colours settle; ties are broken by trial, as in graph isomorphism.
 */
import { groupBy, type Partition, partition } from "./congruence.js";
import type { ProofGraph, ProofNode } from "./node.js";
import type { Settings } from "./options.js";

/** A function or a field of one side. */
interface Name {
  readonly isCandidate: boolean;
  readonly symbol: string;
  readonly users: ProofNode[];
}

/** A colour for each name. Names may be renamed to each other while their colours are equal. */
type Colouring = ReadonlyMap<Name, string>;

/** Past this many alignments the search gives up, and the answer is no. */
const MAX_ALIGNMENTS = 200;

class RenamingSearch {
  private readonly nameOf = new Map<ProofNode, Name>();
  private readonly names: Name[] = [];
  private alignmentCount = 0;

  constructor(
    private readonly graph: ProofGraph,
    private readonly settings: Settings,
  ) {
    const isCandidate = ({ id }: ProofNode): boolean => id < graph.firstReferenceId;
    const named = graph.nodes.filter(({ symbol }) => symbol !== null);
    for (const nodes of groupBy(named, (node) => `${isCandidate(node)} ${node.symbol}`).values()) {
      const name = { isCandidate: isCandidate(nodes[0]), symbol: nodes[0].symbol ?? "", users: [] };
      this.names.push(name);
      for (const node of nodes) this.nameOf.set(node, name);
    }
    for (const user of graph.nodes) {
      if (user.instruction === null) continue;
      for (const node of [user, ...user.operands.filter(({ instruction }) => instruction === null)]) {
        this.nameOf.get(node)?.users.push(user);
      }
    }
  }

  run(): boolean {
    return this.search(new Map(this.names.map((name) => [name, name.symbol.split(" ")[0]])));
  }

  private search(start: Colouring): boolean {
    const cells = this.settle(start);
    if (cells === undefined) return false;
    const tie = cells.find((cell) => cell.length > 2);
    if (tie === undefined) return true;
    // Ties are nearly always symmetries, so the order of first use is tried for all of them at once.
    const inOrder = cells.flatMap((cell) =>
      cell.slice(0, cell.length / 2).map((name, index) => [name, cell[cell.length / 2 + index]]),
    );
    if (this.perfectPartition(colouringOf(inOrder)) !== undefined) return true;
    return tie.slice(tie.length / 2).some((partner) => {
      const rest = tie.slice(1).filter((name) => name !== partner);
      return this.search(colouringOf([...cells.filter((cell) => cell !== tie), [tie[0], partner], rest]));
    });
  }

  /** The names of each colour, the candidate's first, once colours split no further; undefined on a misfit. */
  private settle(start: Colouring): Name[][] | undefined {
    let colouring = start;
    for (;;) {
      const classes = this.perfectPartition(colouring);
      if (classes === undefined) return undefined;
      const placesOf = ({ users }: Name): string =>
        [...new Set(users.map(({ id }) => classes[id]))].sort().join();
      const cells = [...groupBy(this.names, (name) => `${colouring.get(name)} ${placesOf(name)}`).values()];
      if (cells.some((cell) => 2 * cell.filter(({ isCandidate }) => isCandidate).length !== cell.length))
        return undefined;
      if (cells.length === new Set(colouring.values()).size) return cells;
      colouring = colouringOf(cells);
    }
  }

  private perfectPartition(colouring: Colouring): Partition | undefined {
    if (++this.alignmentCount > MAX_ALIGNMENTS) return undefined;
    const { graph, settings } = this;
    const classes = partition(graph.nodes, settings.partialLoops, (node) => {
      const name = this.nameOf.get(node);
      return name === undefined ? null : (colouring.get(name) ?? null);
    });
    const [ours, theirs] = [graph.candidate, graph.reference].map((side) =>
      groupBy(side, ({ id }) => classes[id]),
    );
    const isCovered = ([number, members]: [number, ProofNode[]]): boolean =>
      settings.injective ? theirs.get(number)?.length === members.length : theirs.has(number);
    return ours.size === theirs.size && [...ours].every(isCovered) ? classes : undefined;
  }
}

function colouringOf(cells: readonly (readonly Name[])[]): Colouring {
  return new Map(cells.flatMap((cell, colour) => cell.map((name) => [name, `${colour}`] as const)));
}

export function alignsUnderRenaming(graph: ProofGraph, settings: Settings): boolean {
  return new RenamingSearch(graph, settings).run();
}
