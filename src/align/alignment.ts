/** The result of `align`. Pairs can be quadratic in number, so they are listed only on request. */
import { formatOperand, type Parameter, type SourceFunction, type SSAOperator } from "../source/ir/model.js";
import type { SourceRange } from "../source/text.js";
import { percentAligned, type Scores, VariableMapping } from "./scores.js";

export type Alignable = SSAOperator | Parameter;

/** An unmatched instruction has null for its partner. */
export type AlignedPair = readonly [candidate: Alignable | null, reference: Alignable | null];

/** Instructions that pairs connect, or one unmatched instruction. */
export interface AlignmentGroup {
  readonly candidate: readonly SSAOperator[];
  readonly reference: readonly SSAOperator[];
}

export interface FunctionJson {
  readonly name: string;
  readonly parameters: readonly string[];
  readonly instructions: readonly { text: string; op: string; block: number; range: SourceRange }[];
}

export interface AlignmentJson {
  readonly candidate: FunctionJson;
  readonly reference: FunctionJson;
  /** Indices into each side's `instructions`. */
  readonly groups: readonly { candidate: number[]; reference: number[] }[];
  readonly variableMap: Readonly<Record<string, readonly string[]>>;
  readonly scores: Scores;
}

/** What a proof found. */
export interface Findings {
  readonly candidate: SourceFunction;
  readonly reference: SourceFunction;
  /** Has every instruction and every parameter. */
  readonly partners: ReadonlyMap<Alignable, readonly Alignable[]>;
  alignsUnderRenaming(): boolean;
}

function sortKey({ outRepr, operands }: SSAOperator): string {
  return outRepr ?? (operands.length > 0 ? formatOperand(operands[0]) : "");
}

function sorted(instructions: readonly SSAOperator[]): SSAOperator[] {
  return instructions.toSorted((a, b) => Number(sortKey(a) > sortKey(b)) - Number(sortKey(a) < sortKey(b)));
}

function functionJson({ name, parameters, instructions }: SourceFunction): FunctionJson {
  return {
    name,
    parameters: parameters.map(String),
    instructions: instructions.map((each) => ({
      text: `${each}`,
      op: each.op,
      block: each.block.id,
      range: each.range,
    })),
  };
}

export abstract class Alignment<Lookup = unknown> {
  readonly candidateIr: SourceFunction;
  readonly referenceIr: SourceFunction;
  readonly #findings: Findings;
  #list: AlignedPair[] | undefined;
  #map: Map<Alignable, Lookup> | undefined;
  #groups: AlignmentGroup[] | undefined;
  #scores: Scores | undefined;

  /** Use `align`. */
  constructor(findings: Findings) {
    this.candidateIr = findings.candidate;
    this.referenceIr = findings.reference;
    this.#findings = findings;
  }

  /** Looks up an instruction or a parameter of either side. */
  abstract get(member: Alignable): Lookup;

  /** The partners of an instruction or a parameter of either side, as a list in every mode. */
  partnersOf<Member extends Alignable>(member: Member): readonly Member[] {
    return (this.#findings.partners.get(member) ?? []) as readonly Member[];
  }

  /** Parameter pairs, instruction pairs, the candidate's unmatched instructions, then the reference's. */
  get alignmentList(): readonly AlignedPair[] {
    const { candidateIr, referenceIr } = this;
    const isUnmatched = (instruction: SSAOperator): boolean => this.partnersOf(instruction).length === 0;
    this.#list ??= [
      ...[...candidateIr.parameters, ...candidateIr.instructions].flatMap((member) =>
        this.partnersOf(member).map((partner): AlignedPair => [member, partner]),
      ),
      ...candidateIr.instructions.filter(isUnmatched).map((instruction): AlignedPair => [instruction, null]),
      ...referenceIr.instructions.filter(isUnmatched).map((instruction): AlignedPair => [null, instruction]),
    ];
    return this.#list;
  }

  get alignmentMap(): ReadonlyMap<Alignable, Lookup> {
    this.#map ??= new Map(Array.from(this.#findings.partners.keys(), (member) => [member, this.get(member)]));
    return this.#map;
  }

  /** In the order of their first instruction, through the candidate and then the reference. */
  get groups(): readonly AlignmentGroup[] {
    this.#groups ??= this.#connect();
    return this.#groups;
  }

  /** For each name of the reference, the names of the candidate that hold its values. */
  get variableMap(): ReadonlyMap<string, readonly string[]> {
    return this.#variableMapping().byName();
  }

  get scores(): Scores {
    if (this.#scores === undefined) {
      const percent = percentAligned(this.candidateIr, this.referenceIr, (member) => this.partnersOf(member));
      const perfectlyAligned = percent.overall === 100;
      const mapping = this.#variableMapping();
      this.#scores = {
        perfectlyAligned,
        consistentlyAligned: perfectlyAligned || this.#findings.alignsUnderRenaming(),
        percentAligned: percent,
        variableNames: mapping.nameAccuracy(),
        variableTypes: mapping.typeAccuracy(),
      };
    }
    return this.#scores;
  }

  toString(): string {
    const heading = `Alignment(candidate=${this.candidateIr.name}, reference=${this.referenceIr.name})`;
    const paragraphs = this.printedGroups().map((members) =>
      members.map((member) => `  ${member}`).join("\n"),
    );
    return [heading, ...paragraphs].join("\n\n");
  }

  toJSON(): AlignmentJson {
    const sides = [this.candidateIr.instructions, this.referenceIr.instructions];
    const indices = new Map(sides.flatMap((side) => side.map((instruction, index) => [instruction, index])));
    const indicesOf = (members: readonly SSAOperator[]): number[] =>
      members.flatMap((member) => indices.get(member) ?? []).sort((a, b) => a - b);
    return {
      candidate: functionJson(this.candidateIr),
      reference: functionJson(this.referenceIr),
      groups: this.groups.map((group) => ({
        candidate: indicesOf(group.candidate),
        reference: indicesOf(group.reference),
      })),
      variableMap: Object.fromEntries(this.variableMap),
      scores: this.scores,
    };
  }

  protected abstract printedGroups(): (readonly Alignable[])[];

  #variableMapping(): VariableMapping {
    return new VariableMapping(this.referenceIr, (member) => this.partnersOf(member));
  }

  #connect(): AlignmentGroup[] {
    const ours = new Set(this.candidateIr.instructions);
    const placed = new Set<SSAOperator>();
    const followed = new Set<readonly SSAOperator[]>();
    const groups: AlignmentGroup[] = [];
    for (const first of [...ours, ...this.referenceIr.instructions]) {
      if (placed.has(first)) continue;
      const members = new Set([first]);
      for (const member of members) {
        placed.add(member);
        const partners = this.partnersOf(member);
        if (!followed.has(partners)) for (const partner of partners) members.add(partner);
        followed.add(partners);
      }
      const all = sorted([...members]);
      groups.push({
        candidate: all.filter((each) => ours.has(each)),
        reference: all.filter((each) => !ours.has(each)),
      });
    }
    return groups;
  }
}

/** An instruction may have several partners. */
export class RelationalAlignment extends Alignment<readonly Alignable[]> {
  get<Member extends Alignable>(member: Member): readonly Member[] {
    return this.partnersOf(member);
  }

  protected printedGroups(): Alignable[][] {
    return this.groups.map(({ candidate, reference }) => [...candidate, ...reference]);
  }
}

/** An instruction has at most one partner. */
export class InjectiveAlignment extends Alignment<Alignable | null> {
  get<Member extends Alignable>(member: Member): Member | null {
    return this.partnersOf(member)[0] ?? null;
  }

  protected printedGroups(): Alignable[][] {
    return this.alignmentList.map((pair) => pair.filter((member) => member !== null));
  }
}
