/** The measures of an alignment, and the map between the variables of its two sides. */
import {
  GlobalVariable,
  type Parameter,
  type SourceFunction,
  type SSAOperator,
  type Variable,
} from "../source/ir/model.js";

/** To pool over many functions, sum `correct` and `total`. */
export interface Accuracy {
  readonly correct: number;
  readonly total: number;
}

export interface Scores {
  /** Every instruction on both sides has a partner. */
  readonly perfectlyAligned: boolean;
  /** Perfectly aligned under some one-to-one renaming of called functions and of fields. */
  readonly consistentlyAligned: boolean;
  /** The share of instructions with a partner, from 0 to 100: of each side, and of both together. */
  readonly percentAligned: {
    readonly candidate: number;
    readonly reference: number;
    readonly overall: number;
  };
  /** Of the reference's variables that can be mapped, those that map to a variable of the same name. */
  readonly variableNames: Accuracy;
  /** The same for types, among those that have one. */
  readonly variableTypes: Accuracy;
}

type PartnerLookup = (member: SSAOperator | Parameter) => readonly (SSAOperator | Parameter)[];

function variableOf(member: SSAOperator | Parameter): Variable | undefined {
  const variable = "position" in member ? member : member.varOperator?.result;
  return !variable || variable.isTemporary || variable instanceof GlobalVariable ? undefined : variable;
}

/** The candidate's variables that one list of partners assigns. */
interface Targets {
  readonly names: ReadonlySet<string>;
  readonly types: ReadonlySet<string | null>;
}

export class VariableMapping {
  /** By name. Equivalent instructions share their targets, which keeps this linear. */
  private readonly entries = new Map<string, { variable: Variable; targets: Set<Targets> }>();

  constructor(reference: SourceFunction, partnersOf: PartnerLookup) {
    const known = new Map<unknown, Targets>();
    for (const member of [...reference.parameters, ...reference.instructions]) {
      const variable = variableOf(member);
      if (variable === undefined) continue;
      const partners = partnersOf(member);
      let targets = known.get(partners);
      if (targets === undefined) {
        const variables = partners.flatMap((partner) => variableOf(partner) ?? []);
        targets = {
          names: new Set(variables.map(({ name }) => name)),
          types: new Set(variables.map(({ type }) => type)),
        };
        known.set(partners, targets);
      }
      const entry = this.entries.get(variable.name) ?? { variable, targets: new Set() };
      entry.targets.add(targets);
      this.entries.set(variable.name, entry);
    }
  }

  byName(): Map<string, string[]> {
    const map = new Map<string, string[]>();
    for (const [name, { targets }] of this.entries) {
      const names = new Set([...targets].flatMap((target) => [...target.names]));
      if (names.size > 0) map.set(name, [...names]);
    }
    return map;
  }

  nameAccuracy(): Accuracy {
    const all = [...this.entries.values()];
    const correct = all.filter(({ variable, targets }) =>
      [...targets].some(({ names }) => names.has(variable.name)),
    );
    return { correct: correct.length, total: all.length };
  }

  typeAccuracy(): Accuracy {
    const typed = [...this.entries.values()].filter(({ variable }) => variable.type !== null);
    const correct = typed.filter(({ variable, targets }) =>
      [...targets].some(({ types }) => types.has(variable.type)),
    );
    return { correct: correct.length, total: typed.length };
  }
}

export function percentAligned(
  candidate: SourceFunction,
  reference: SourceFunction,
  partnersOf: PartnerLookup,
): Scores["percentAligned"] {
  const percent = (instructions: readonly SSAOperator[]): number => {
    const aligned = instructions.filter((instruction) => partnersOf(instruction).length > 0);
    return aligned.length === instructions.length ? 100 : (100 * aligned.length) / instructions.length;
  };
  const [ours, theirs] = [candidate.instructions, reference.instructions];
  return { candidate: percent(ours), reference: percent(theirs), overall: percent([...ours, ...theirs]) };
}
