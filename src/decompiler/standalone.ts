/**
 * Gathers functions, and the data and functions that they reach, into C that builds. The plan of a unit comes
 * from the model alone, so each function can be written on the thread that analysed it.
 */

import { declaredType, type Signature } from "../analysis/interface/signature.js";
import type { Warning } from "../analysis/state/context.js";
import type { GlobalUse } from "../analysis/state/typing.js";
import { settleDataTypes, writeData } from "../emit/data/definitions.js";
import { calledAt, DataLayout, pointedTo } from "../emit/data/layout.js";
import { linkedWith, scheduledWith } from "../emit/linkage.js";
import { Needs, type NeedsList } from "../emit/needs.js";
import { Symbols } from "../emit/symbols.js";
import { type Prototype, unitParts } from "../emit/unit.js";
import type { ProgramModel } from "../model/model.js";
import type { Facts } from "../program/facts.js";
import { isStartUpCode } from "../program/start-up.js";
import { type Address, compareBigInts } from "../support/integers.js";
import type { FunctionType } from "../types/model.js";
import type { Engine } from "./engine.js";
import type { StandaloneUnit } from "./engine-types.js";
import { errorItem } from "./failures.js";
import type { ErrorItem } from "./result-types.js";

/** Names that a first writing of the unit gave two meanings. Plain data. */
export interface RefusedNames {
  readonly members: ReadonlySet<string>;
  readonly macros: ReadonlySet<string>;
}

/** Plain data. */
export type WrittenFunction =
  | {
      readonly text: string;
      readonly type: FunctionType;
      readonly warnings: readonly Warning[];
      readonly needs: Pick<Needs, NeedsList>;
    }
  | { readonly error: ErrorItem };

export function buildStandalone(plan: UnitPlan): StandaloneUnit {
  for (let refused: RefusedNames | null = null; ; ) {
    const names = refused;
    const result = plan.assemble(
      plan.ownFunctions.map((address) => plan.write(address, names)),
      names,
    );
    if ("text" in result) return result;
    refused = result;
  }
}

export class UnitPlan {
  /** Those that the unit defines, by address. */
  readonly ownFunctions: readonly Address[];
  model: ProgramModel;
  private readonly facts: Facts;
  private readonly reached = new Set<Address>();
  private readonly uses: GlobalUse[] = [];
  private readonly external: ReadonlySet<Address>;
  private readonly layouts = new Map<boolean, DataLayout>();

  /** Without `roots`, it is the whole program. Where `isShared`, the parts are for several files, and so nothing is `static`. */
  constructor(
    private readonly engine: Engine,
    roots: readonly Address[] | null,
    private readonly isShared = false,
  ) {
    const { facts } = engine;
    this.facts = facts;
    const first = roots ?? this.wholeProgram();
    this.model = engine.models.including(first.filter((address) => facts.needsAnalysis(address)));
    this.reach(first);
    const scheduled = scheduledWith(facts, this.closeOverData(), this.reached).filter(
      (address) => this.isOwnCode(address) && this.hasEffects(address),
    );
    this.reach(scheduled);
    if (scheduled.length > 0) this.closeOverData();
    const isExternal = (address: Address): boolean =>
      isShared ||
      address === facts.main ||
      roots?.includes(address) === true ||
      facts.image.symbolAt(address)?.binding === "export";
    this.external = new Set([...this.reached].filter(isExternal));
    this.ownFunctions = this.analysedInOrder();
  }

  write(address: Address, refused: RefusedNames | null): WrittenFunction {
    const { renderer } = this.engine;
    const symbols = this.symbols(refused);
    try {
      const typed = renderer.typed(this.model, address);
      const { text, type } = renderer.emit(typed, symbols);
      const { types, definitions, prototypes, fieldNames, macros } = symbols.needs;
      return {
        text,
        type,
        warnings: typed.analysis.warnings,
        needs: { types, definitions, prototypes, fieldNames, macros },
      };
    } catch (error) {
      return { error: errorItem(error) };
    }
  }

  /** `functions` are the `ownFunctions`, written with `refused`. Gives names to refuse, where all must be written again. */
  assemble(
    functions: readonly WrittenFunction[],
    refused: RefusedNames | null,
  ): StandaloneUnit | RefusedNames {
    const symbols = this.symbols(refused);
    const { needs, layout } = symbols;
    const texts: string[] = [];
    const types = new Map<Address, FunctionType>();
    const failures: StandaloneUnit["failures"][number][] = [];
    const warnings: Warning[] = [];
    for (const [index, written] of functions.entries()) {
      const address = this.ownFunctions[index];
      const name = this.engine.nameOf(address);
      if ("error" in written) {
        failures.push({ name, address, error: written.error });
        continue;
      }
      texts.push(written.text);
      types.set(address, written.type);
      needs.include(written.needs);
      for (const { code, message } of written.warnings)
        warnings.push({ code, message: `${name}: ${message}` });
    }
    const prototypes = [...this.reached].sort(compareBigInts).map((address): Prototype => {
      const signature = symbols.signatureOf(address);
      return {
        address,
        type: types.get(address) ?? (signature && declaredType(signature)),
        isDefined: types.has(address),
      };
    });
    const parts = unitParts(symbols, prototypes, writeData(symbols, this.isShared), texts);
    // The members of a region are macros, which must not hide a field of that name.
    const hidesField = layout.objects.some(
      ({ name, linkage }) => linkage === "member" && needs.fieldNames.has(name),
    );
    const macros = new Set(needs.macrosHiding(parts.header));
    if (refused === null && (hidesField || macros.size > 0)) return { members: needs.fieldNames, macros };
    const text = [parts.header, parts.data, ...parts.functions].filter((part) => part !== "").join("\n");
    return { text, parts, failures, warnings };
  }

  private symbols(refused: RefusedNames | null): Symbols {
    const { facts, external, engine, model } = this;
    const known = this.layouts.get(refused !== null);
    const layout = known ?? new DataLayout(facts, this.allUses(), "unit", refused?.members);
    this.layouts.set(refused !== null, layout);
    const signatureOf = (address: Address): Signature | null => engine.renderer.signatureOf(model, address);
    if (known === undefined)
      settleDataTypes(new Symbols(facts, layout, { needs: new Needs(), external }, signatureOf));
    return new Symbols(facts, layout, { needs: new Needs(refused?.macros), external }, signatureOf);
  }

  private isOwnCode(address: Address): boolean {
    try {
      return (
        this.facts.needsAnalysis(address) &&
        !isStartUpCode(this.facts, address, (start) => this.engine.flowOf(start))
      );
    } catch {
      // The function's own analysis will say what is wrong.
      return true;
    }
  }

  /** Some start-up code is only told by doing nothing. */
  private hasEffects(address: Address): boolean {
    return this.model.functions.get(address)?.signature?.isReadOnly !== true;
  }

  private wholeProgram(): Address[] {
    const { image, main } = this.facts;
    for (const { address, binding, kind, size } of image.symbols) {
      const isRuntime = image.symbolAt(address)?.name === "_IO_stdin_used";
      if (binding === "export" && kind === "data" && size > 0 && !isRuntime)
        this.uses.push(pointedTo(address));
    }
    const all = this.engine.functions().map(({ address }) => address);
    const isDoubtful = (address: Address): boolean =>
      main !== null && this.facts.startsFunction(address) === "no";
    return all.filter((address) => !isDoubtful(address) && this.isOwnCode(address));
  }

  private reach(addresses: Iterable<Address>): void {
    const { facts, reached } = this;
    const pending = [...addresses];
    for (let address = pending.pop(); address !== undefined; address = pending.pop()) {
      if (reached.has(address)) continue;
      reached.add(address);
      for (const companion of linkedWith(facts, address)) pending.push(companion);
      for (const callee of this.model.functions.get(address)?.callees ?? []) pending.push(callee);
    }
    // A function that only the data points to may not be in the model yet. Then all get their types anew.
    const needed = this.analysedInOrder();
    if (needed.every((address) => this.model.functions.has(address))) return;
    this.model = this.engine.models.including(needed);
    const all = [...reached];
    reached.clear();
    this.reach(all);
  }

  private analysedInOrder(): Address[] {
    return [...this.reached].filter((address) => this.facts.needsAnalysis(address)).sort(compareBigInts);
  }

  private allUses(): GlobalUse[] {
    const { functions, types } = this.model;
    const solved = new Map(types.globals.map((global) => [global.address, global]));
    const inCode = this.analysedInOrder().flatMap((address) => functions.get(address)?.globals ?? []);
    return [
      ...inCode.map(({ address, use }) => ({ ...(solved.get(address) ?? pointedTo(address)), ...use })),
      ...this.uses,
      ...[...this.reached].filter((address) => !this.facts.hasCode(address)).map(calledAt),
    ];
  }

  private closeOverData(): DataLayout {
    for (;;) {
      const layout = new DataLayout(this.facts, this.allUses(), "unit");
      const count = this.reached.size;
      this.reach(layout.functions);
      if (this.reached.size === count) return layout;
    }
  }
}
