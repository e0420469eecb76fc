/** The steps of an alignment, from two functions in SSA form to the partners of each instruction. */
import type { SourceFunction } from "../source/ir/model.js";
import type { Alignable, Findings } from "./alignment.js";
import { relateApproximately } from "./approximate.js";
import { partition, relationOf } from "./congruence.js";
import { GatedGraphBuilder } from "./gated-graph.js";
import { chooseInjective } from "./injective.js";
import { NodeList, type ProofGraph, type ProofNode, type Relation } from "./node.js";
import type { Settings } from "./options.js";
import { PlainGraphBuilder } from "./plain-graph.js";
import { alignsUnderRenaming } from "./renaming.js";

function buildGraph(candidate: SourceFunction, reference: SourceFunction, settings: Settings): ProofGraph {
  const Builder = settings.sound ? GatedGraphBuilder : PlainGraphBuilder;
  const nodes = new NodeList();
  const ours = new Builder(candidate, nodes, settings).build();
  const firstReferenceId = nodes.all.length;
  const theirs = new Builder(reference, nodes, settings).build();
  return { nodes: nodes.all, candidate: ours, reference: theirs, firstReferenceId };
}

function relate(graph: ProofGraph, settings: Settings): Relation {
  const { alpha, partialLoops, injective } = settings;
  const relation =
    alpha < 1
      ? relateApproximately(graph, settings)
      : relationOf(graph, partition(graph.nodes, partialLoops));
  return injective ? chooseInjective(graph, relation, partialLoops) : relation;
}

/** For each instruction of the candidate: what it is equivalent to, and on which assumptions. */
function trace(graph: ProofGraph, relation: Relation, settings: Settings): string {
  const lines = graph.candidate.map((node) => {
    const partners = relation.partnersOf(node).map(({ instruction }) => `${instruction}`);
    if (partners.length === 0) {
      const unproved = node
        .needs(false)
        .find((needed) => needed.instruction !== null && relation.partnersOf(needed).length === 0);
      return `unproved: ${node.instruction}${unproved === undefined ? "" : `  (it needs ${unproved.instruction})`}`;
    }
    const isAssumed = settings.partialLoops && node.assumed?.includes(true);
    return `${isAssumed ? "assumed" : "proved"}: ${[node.instruction, ...partners].join("  ==  ")}`;
  });
  return lines.join("\n");
}

export function prove(
  candidate: SourceFunction,
  reference: SourceFunction,
  settings: Settings,
  report?: (text: string) => void,
): Findings {
  const graph = buildGraph(candidate, reference, settings);
  const relation = relate(graph, settings);
  report?.([candidate, reference, trace(graph, relation, settings)].join("\n\n"));

  const partners = new Map<Alignable, readonly Alignable[]>();
  for (const [ours, theirs] of [
    [candidate, reference],
    [reference, candidate],
  ]) {
    for (const parameter of ours.parameters) {
      const partner = theirs.parameters.at(parameter.position);
      const isPaired = partner !== undefined && (!settings.sound || partner.passing === parameter.passing);
      partners.set(parameter, isPaired ? [partner] : []);
    }
  }
  const lists = new Map<readonly ProofNode[], Alignable[]>();
  for (const node of [...graph.candidate, ...graph.reference]) {
    const nodes = relation.partnersOf(node);
    const list = lists.get(nodes) ?? nodes.flatMap(({ instruction }) => instruction ?? []);
    lists.set(nodes, list);
    if (node.instruction !== null) partners.set(node.instruction, list);
  }
  return { candidate, reference, partners, alignsUnderRenaming: () => alignsUnderRenaming(graph, settings) };
}
