/** Computes the metrics of one function. Runs in a lane's thread, which keeps the files of its last object. */
import { join } from "node:path";
import { edgeCount, type FlowGraph, sizeOf, translateLines } from "../../source/cfg/graph.js";
import type { FunctionOutline } from "../../source/cfg/outline.js";
import { InternalError, InvalidArgumentError, required } from "../../support/errors.js";
import { degreeDistance, neighbourDistance } from "../distance/assignment.js";
import { cfged, type LineMaps } from "../distance/cfged.js";
import { editDistance, firstEditDistance, MOST_EXACT_NODES } from "../distance/ged.js";
import { areIsomorphic } from "../distance/isomorphism.js";
import { SOURCE, type Unit } from "../layout.js";
import type { ObjectFunction } from "../objects/object-info.js";
import { withTemporaryFolder } from "../run/files.js";
import { type AlignmentScores, alignmentScores } from "./alignment.js";
import { disassemble, sharedShare } from "./byte-match.js";
import { metricNamed } from "./catalog.js";
import { countCalls, countGotos, countTokens, type Value } from "./counts.js";
import { blocksOnPaths } from "./paths.js";
import { codeFlags, recompile, type Toolchain } from "./recompile.js";
import { Reference, Subject, Unmeasurable } from "./subject.js";
import { typeMatch } from "./type-match.js";

export interface MeasureRequest {
  readonly unit: Unit;
  readonly decompiler: string;
  readonly item: ObjectFunction;
  readonly metrics: readonly string[];
  /** For `recompiles`, `byte_match` and `verified`. Flags that the object records are added to it. */
  readonly toolchain?: Toolchain;
}

/** For each metric of the request, its value or the reason why it has none. */
export type Measurements = (Value | string)[];

let subject: Subject | undefined;

export async function measureFunction(request: MeasureRequest): Promise<Measurements> {
  const { unit, decompiler, metrics } = request;
  const isSameUnit = subject?.reference.unit.root === unit.root && subject.reference.unit.base === unit.base;
  const reference = subject !== undefined && isSameUnit ? subject.reference : new Reference(unit);
  if (subject?.reference !== reference || subject.listing.decompiler !== decompiler)
    subject = new Subject(reference, decompiler);
  const measurer = new Measurer(subject, request);
  const results: Measurements = [];
  for (const metric of metrics) results.push(await measurer.measure(metric).catch(reasonOf));
  return results;
}

function reasonOf(error: unknown): string {
  if (error instanceof Unmeasurable) return error.message;
  if (error instanceof InvalidArgumentError) return `unreadable: ${error.message}`;
  throw error;
}

class Measurer {
  private readonly item: ObjectFunction;
  private readonly isSource: boolean;
  private recompiled: Promise<{ compiles: boolean; share: number }> | undefined;
  private alignment: Promise<AlignmentScores> | undefined;

  constructor(
    private readonly subject: Subject,
    private readonly request: MeasureRequest,
  ) {
    this.item = request.item;
    this.isSource = request.decompiler === SOURCE;
  }

  async measure(metric: string): Promise<Value> {
    const { subject, item } = this;
    const { group, best } = metricNamed(metric);
    const stored = group === "count" ? subject.listing.counts.get(metric)?.get(item.key) : undefined;
    if (stored !== undefined) return stored;
    const definition = subject.definitionOf(item);
    if (this.isSource && best !== undefined) return best;
    switch (group) {
      case "count":
        return this.count(metric, definition);
      case "graph":
        return this.describeGraph(metric, definition);
      case "distance":
        return this.distance(metric, definition);
      case "types": {
        const lists = subject.variablesOf(item);
        if (lists.truth.length === 0) throw new Unmeasurable("no variables in the debug data");
        return typeMatch(lists, subject.stackShift(item));
      }
      case "compile": {
        this.recompiled ??= this.recompile(definition);
        const { compiles, share } = await this.recompiled;
        return metric === "recompiles" ? Number(compiles) : share;
      }
      case "verify": {
        const { isVerified } = await import("./verified.js");
        return Number(await isVerified(subject, item, required(this.request.toolchain, "toolchain")));
      }
      case "align": {
        this.alignment ??= alignmentScores(definition, subject.sourceOf(item.name));
        const scores = await this.alignment;
        const score = metric === "aligned" ? scores.aligned : scores.variableNames;
        if (score === null) throw new Unmeasurable("the source has no variables");
        return score;
      }
      case "derived":
        throw new InternalError(`${metric} is computed when aggregating`);
    }
  }

  /** For a C file that came without its counts. */
  private async count(metric: string, definition: FunctionOutline): Promise<Value> {
    if (metric === "gotos") return countGotos(definition);
    if (metric === "func_calls") return countCalls(definition);
    if (metric === "dec_time") throw new Unmeasurable("no time was recorded");
    const { firstLine, lastLine } = definition;
    if (metric === "loc")
      return this.isSource
        ? Math.max(0, this.originalLine(lastLine) - this.originalLine(firstLine))
        : lastLine - firstLine + 1;
    if (!this.isSource) return { ands: countTokens(definition, "&&"), ors: countTokens(definition, "||") };
    const { conditionAnds, conditionOrs } = await this.subject.listing.shapeOf(definition);
    return { and: conditionAnds, or: conditionOrs };
  }

  private async describeGraph(metric: string, definition: FunctionOutline): Promise<number> {
    const { graph, deepestIf } = await this.subject.listing.shapeOf(definition);
    if (metric === "block_count") return graph.blocks.length;
    if (metric === "graph_size") return sizeOf(graph);
    if (metric === "cc") return edgeCount(graph) - graph.blocks.length + 2;
    if (metric === "ifs") return deepestIf;
    const paths = blocksOnPaths(graph);
    if (paths === null) throw new Unmeasurable("too many paths");
    return paths;
  }

  private async distance(metric: string, definition: FunctionOutline): Promise<number> {
    const { listing, reference } = this.subject;
    const { graph } = await listing.shapeOf(definition);
    const { graph: source } = await reference.source.shapeOf(this.subject.sourceOf(this.item.name));
    if (metric === "ged_max") return sizeOf(graph) + sizeOf(source);
    if (metric === "ged_upperbound") return firstEditDistance(graph, source);
    if (metric === "ged_exact") return exactDistance(graph, source);
    if (metric === "hu_cfged") return neighbourDistance(graph, source);
    if (metric === "ged") return degreeDistance(graph, source);
    const maps = this.lineMaps(definition);
    return cfged(
      graph,
      translateLines(source, (line) => this.originalLine(line)),
      maps,
    );
  }

  private originalLine(line: number): number {
    return this.subject.reference.source.lineMapOf(this.item.key)?.get(line)?.[0] ?? line;
  }

  /** A line without addresses takes those of the line before. */
  private lineMaps({ firstLine, lastLine }: FunctionOutline): LineMaps {
    const { listing, reference } = this.subject;
    const stored = listing.lineMapOf(this.item.key);
    if (stored === undefined || reference.source.lineMapOf(this.item.key) === undefined)
      throw new Unmeasurable("no line map");
    if (reference.debugLines.size === 0) throw new Unmeasurable("no line table: compile with -g");
    const addresses = new Map<number, readonly number[]>();
    for (let line = firstLine; line <= lastLine; line++) {
      const found = stored.get(line - firstLine + 1) ?? addresses.get(line - 1);
      if (found !== undefined) addresses.set(line, found);
    }
    return { addresses, sourceLines: reference.debugLines };
  }

  private recompile(definition: FunctionOutline): Promise<{ compiles: boolean; share: number }> {
    const { listing, reference } = this.subject;
    const { command, env } = required(this.request.toolchain, "toolchain");
    const toolchain = { command: [...command, ...codeFlags(reference.debugData.producer)], env };
    return withTemporaryFolder(async (folder) => {
      const object = join(folder, "function.o");
      const compiles = recompile(
        listing.preambleOf(definition),
        listing.textOf(definition),
        object,
        toolchain,
      );
      if (!compiles || !this.request.metrics.includes("byte_match")) return { compiles, share: 0 };
      const original = reference.instructionsOf(this.item.symbol, toolchain) ?? [];
      return {
        compiles,
        share: sharedShare(original, disassemble(object, toolchain).get(this.item.name) ?? []),
      };
    });
  }
}

function exactDistance(first: FlowGraph, second: FlowGraph): number {
  if (areIsomorphic(first, second)) return 0;
  if (Math.max(first.blocks.length, second.blocks.length) > MOST_EXACT_NODES)
    throw new Unmeasurable(`more than ${MOST_EXACT_NODES} blocks`);
  const { distance, isExact } = editDistance(first, second);
  if (!isExact) throw new Unmeasurable("the search for the exact distance ran out of steps");
  return distance;
}
