/** Gathers functions, and the data and functions that they reach, into C that builds. */
import { callSiteOf, declaredType } from "../analysis/interface/signature.js";
import type { Warning } from "../analysis/state/context.js";
import type { GlobalUse } from "../analysis/state/typing.js";
import { settleDataTypes, writeData } from "../emit/data/definitions.js";
import { calledAt, DataLayout, pointedTo } from "../emit/data/layout.js";
import type { EmittedFunction } from "../emit/function.js";
import { linkedWith, scheduledWith } from "../emit/linkage.js";
import { Needs } from "../emit/needs.js";
import { Symbols } from "../emit/symbols.js";
import { type Prototype, type UnitParts, unitParts } from "../emit/unit.js";
import { Op } from "../ir/ops.js";
import type { Facts } from "../program/facts.js";
import { isStartUpCode } from "../program/start-up.js";
import type { Analysed } from "../program/summaries.js";
import { required } from "../support/errors.js";
import { type Address, compareBigInts } from "../support/integers.js";
import type { Engine } from "./engine.js";
import type { StandaloneUnit } from "./engine-types.js";

/** Where `isShared`, the parts are for several files, and so nothing is `static`. */
export function buildStandalone(
  engine: Engine,
  roots: readonly Address[] | null,
  isShared: boolean,
): StandaloneUnit {
  return new UnitBuilder(engine, isShared).build(roots);
}

class UnitBuilder {
  private readonly facts: Facts;
  private readonly reached = new Set<Address>();
  private readonly analysed = new Map<Address, Analysed>();
  private readonly errors = new Map<Address, Error>();
  private readonly uses: GlobalUse[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly isShared: boolean,
  ) {
    this.facts = engine.facts;
  }

  build(roots: readonly Address[] | null): StandaloneUnit {
    const { facts } = this;
    this.reach(roots ?? this.wholeProgram());
    let layout = this.closeOverData();
    const scheduled = scheduledWith(facts, layout, this.reached).filter(
      (address) => this.isOwnCode(address) && this.hasEffects(address),
    );
    if (scheduled.length > 0) {
      this.reach(scheduled);
      layout = this.closeOverData();
    }
    const isExternal = (address: Address): boolean =>
      this.isShared ||
      address === facts.main ||
      roots?.includes(address) === true ||
      facts.image.symbolAt(address)?.binding === "export";
    const external = new Set([...this.reached].filter(isExternal));
    let written = this.write(layout, external);
    // The members of a region are macros, which must not hide a field of that name.
    const { fieldNames } = written.needs;
    const refused = new Set(written.needs.macrosHiding(written.parts.header));
    const hidesField = layout.objects.some(
      ({ name, linkage }) => linkage === "member" && fieldNames.has(name),
    );
    if (hidesField || refused.size > 0) {
      written = this.write(new DataLayout(facts, this.allUses(), "unit", fieldNames), external, refused);
    }
    const { parts } = written;
    const nameOf = (address: Address): string => this.engine.nameOf(address);
    const warningsOf = ([address, { analysis }]: [Address, Analysed]): Warning[] =>
      analysis.warnings.map(({ code, message }) => ({ code, message: `${nameOf(address)}: ${message}` }));
    return {
      text: [parts.header, parts.data, ...parts.functions].filter((part) => part !== "").join("\n"),
      parts,
      failures: [...this.errors].map(([address, error]) => ({ name: nameOf(address), address, error })),
      warnings: [...this.analysed].flatMap(warningsOf),
    };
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
    try {
      return this.engine.summaries.analysed(address).signature.isReadOnly !== true;
    } catch {
      return true;
    }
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
    const pending = [...addresses];
    for (let address = pending.pop(); address !== undefined; address = pending.pop()) {
      if (this.reached.has(address)) continue;
      this.reached.add(address);
      for (const companion of linkedWith(this.facts, address)) pending.push(companion);
      if (!this.facts.needsAnalysis(address)) continue;
      try {
        const analysed = this.engine.summaries.analysed(address);
        this.analysed.set(address, analysed);
        for (const call of analysed.analysis.fn.values(Op.CALL)) {
          const { callee } = callSiteOf(call);
          if (callee !== null) pending.push(callee.address);
        }
      } catch (error) {
        this.errors.set(address, error as Error);
      }
    }
  }

  private inOrder(): Analysed[] {
    return [...this.analysed.values()].sort((a, b) =>
      compareBigInts(a.analysis.fn.address, b.analysis.fn.address),
    );
  }

  private allUses(): GlobalUse[] {
    return [
      ...this.inOrder().flatMap(({ analysis }) => required(analysis.typing, "types").globals),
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

  private write(
    layout: DataLayout,
    external: ReadonlySet<Address>,
    refusedMacros?: ReadonlySet<string>,
  ): { parts: UnitParts; needs: Needs } {
    const needs = new Needs(refusedMacros);
    const symbols = new Symbols(this.facts, layout, { needs, external });
    settleDataTypes(symbols);
    const emitted = new Map<Address, EmittedFunction>();
    for (const analysed of this.inOrder()) {
      try {
        emitted.set(analysed.analysis.fn.address, this.engine.emit(analysed, symbols));
      } catch (error) {
        this.errors.set(analysed.analysis.fn.address, error as Error);
      }
    }
    const prototypes = [...this.reached].sort(compareBigInts).map((address): Prototype => {
      const signature = this.analysed.get(address)?.signature ?? this.facts.declaredSignature(address);
      const type = emitted.get(address)?.type ?? (signature === null ? null : declaredType(signature));
      return { address, type, isDefined: emitted.has(address) };
    });
    const functions = [...emitted.values()].map(({ text }) => text);
    return { parts: unitParts(symbols, prototypes, writeData(symbols, this.isShared), functions), needs };
  }
}
