/**
 * What the check needs to know of the function in the binary. The decompiler says which blocks it has and how
 * many arguments its calls take; what the code does comes from running it alone.
 */

import { callSiteOf } from "../../analysis/interface/signature.js";
import type { FunctionFlow } from "../../analysis/state/flow.js";
import type { Engine } from "../../decompiler/engine.js";
import type { TypedFunction } from "../../decompiler/renderer.js";
import { Op } from "../../ir/ops.js";
import { DefibError } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import type { ValueShape } from "../../targets/assign-storage.js";
import { toPlace } from "../machine/layout.js";
import type { Exit } from "../machine/lift-block.js";
import type { StandIn } from "../machine/routes.js";
import type { CallSiteFacts } from "../machine/side.js";
import { Stop } from "../machine/stop.js";

/** Analyses as `decompile` does, and remembers what callers need of each function. */
export class Analyses {
  private readonly reads = new Map<Address, readonly boolean[] | null>();

  constructor(private readonly engine: Engine) {}

  of(address: Address): TypedFunction {
    const analysed = this.engine.typed(address);
    const { parameters } = analysed.analysis.machine;
    this.reads.set(
      address,
      parameters.map(({ value }) => value !== null && value.uses.length > 0),
    );
    return analysed;
  }

  /** Null if the function cannot be analysed. */
  parametersRead(address: Address): readonly boolean[] | null {
    if (!this.reads.has(address)) {
      try {
        this.of(address);
      } catch (error) {
        if (!(error instanceof DefibError)) throw error;
        this.reads.set(address, null);
      }
    }
    return this.reads.get(address) ?? null;
  }
}

export class Original {
  readonly flow: FunctionFlow;
  /** The starts of its blocks, less those that only a smashed stack leads to. */
  readonly blocks: readonly Address[];
  private readonly guessed = new Map<Address, ValueShape[]>();
  private readonly callees = new Map<Address, Omit<StandIn, "reads">>();

  /** `analysed` is null where the decompiler failed on it. */
  constructor(
    private readonly engine: Engine,
    private readonly analyses: Analyses,
    readonly address: Address,
    readonly analysed: TypedFunction | null,
  ) {
    this.flow = engine.flowOf(address);
    this.blocks = [...this.flow.leaders].filter(
      (start) => this.flow.instructions.has(start) && !this.isStackCheck(start),
    );
    for (const call of analysed?.analysis.fn.values(Op.CALL) ?? []) {
      const { callee, isFloatArgument } = callSiteOf(call);
      const signature =
        callee?.signature && analysed ? engine.renderer.signatureOf(analysed.model, callee.address) : null;
      const shapes = call.args
        .slice(1)
        .map(({ size }, index): ValueShape => ({ kind: isFloatArgument[index] ? "float" : "integer", size }));
      if (callee === null || callee.isImport)
        this.guessed.set(call.origin, shapes.slice(signature?.parameters.length ?? 0));
      else if (signature !== null && !signature.type.isVariadic && engine.facts.needsAnalysis(callee.address))
        this.callees.set(callee.address, { name: engine.nameOf(callee.address), signature });
    }
    this.callees.delete(address);
  }

  contains(address: Address): boolean {
    return (
      this.flow.instructions.has(address) ||
      this.engine.facts.image.unwindRangeAt(address)?.start === this.address
    );
  }

  standInAt(address: Address): StandIn | null {
    const callee = this.callees.get(address);
    const reads = callee === undefined ? null : this.analyses.parametersRead(address);
    return callee === undefined || reads?.length !== callee.signature.parameters.length
      ? null
      : { ...callee, reads };
  }

  siteAt(address: Address): CallSiteFacts {
    return { guessed: this.guessed.get(address) ?? [], isFinal: this.flow.finalCalls.has(address) };
  }

  /** How many places an exit may lead to. */
  targetCount({ site, target }: Exit): number {
    return target === null ? (this.flow.tables.get(site)?.length ?? 1) : 1;
  }

  requireTarget(site: Address, target: Address): void {
    const { facts } = this.engine;
    const address = facts.target.codeAddress?.(target) ?? target;
    if (this.contains(address)) return;
    if (this.flow.tables.has(site)) throw new Stop("faults", "jumps beyond a table");
    // Where an image starts at zero, many a small number is an address in its code.
    const isCode = facts.image.segmentAt(address)?.role === "code";
    if (isCode && facts.startsFunction(address) === "no" && !facts.index.mayStartFunction(address))
      throw new Stop("faults", "jumps into the middle of a function", toPlace(address));
  }

  private isStackCheck(start: Address): boolean {
    const { facts } = this.engine;
    const { instructions, constants } = this.flow;
    let instruction = instructions.get(start);
    while (instruction?.flow === "next")
      instruction = instructions.get(instruction.address + BigInt(instruction.length));
    const target =
      instruction?.flow === "call" ? (instruction.target ?? constants.get(instruction.address)) : undefined;
    return (
      target !== undefined &&
      facts.image.symbolAt(facts.resolve(target))?.name.startsWith("__stack_chk_fail") === true
    );
  }
}
