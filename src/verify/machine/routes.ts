/** What control meets at an address: code to run, or a function that is only called. */
import { type Signature, signatureFromType } from "../../analysis/interface/signature.js";
import type { Facts } from "../../program/facts.js";
import { type Address, hex } from "../../support/integers.js";
import type { Model } from "../library/model.js";
import { modelNamed } from "../library/models.js";
import { toPlace } from "./layout.js";
import type { Module } from "./module.js";
import type { Routine } from "./routine.js";
import { Stop } from "./stop.js";
import type { World } from "./world.js";

export interface OutsideFunction {
  readonly kind: "outside";
  readonly name: string;
  readonly signature: Signature | null;
  readonly model: Model | null;
  readonly poppedBytes: number;
}

/** A function of the binary that a run may treat as an outside one, so as to choose what it returns. */
export interface StandIn {
  readonly name: string;
  readonly signature: Signature;
  /** For each parameter, whether the function reads it. */
  readonly reads: readonly boolean[];
}

export interface Code {
  readonly kind: "code";
  readonly address: Address;
  readonly routine: Routine;
  /** Null unless it belongs to the function under test, or to the C. */
  readonly id: number | null;
  readonly standIn: StandIn | null;
}

export interface Scope {
  /** Whether an instruction belongs to what is being checked. */
  isOwn(address: Address): boolean;
  standInAt(address: Address): StandIn | null;
  newId(): number;
}

export class Routes {
  private readonly known = new Map<Address, Code | OutsideFunction>();

  constructor(
    private readonly facts: Facts,
    private readonly world: World,
    private readonly modules: readonly Module[],
    private readonly scope: Scope,
  ) {}

  at(address: Address): Code | OutsideFunction {
    let destination = this.known.get(address);
    if (destination === undefined) {
      destination = this.find(this.facts.target.codeAddress?.(address) ?? address);
      this.known.set(address, destination);
    }
    return destination;
  }

  private find(address: Address): Code | OutsideFunction {
    const { facts, world, scope } = this;
    const place = toPlace(address);
    const module = this.modules.find(({ image }) => image.segmentAt(address) !== null);
    if (module === undefined) {
      if (world.layout.areaOf(place) === "objects") return this.outside(`(*${hex(address)})`);
      if (world.isVariable(place)) return this.outside(facts.names.functionName(address));
      throw new Stop("faults", `jumps to the bad address ${hex(address)}`, place);
    }
    const segment = module.image.segmentAt(address);
    const symbol = module.image.symbolAt(address);
    if (symbol?.binding === "import") return this.outside(symbol.name, symbol.poppedBytes);
    const isOwn = scope.isOwn(address);
    if (segment?.role !== "code" && !isOwn)
      throw new Stop("faults", `jumps into data at ${hex(address)}`, place);
    if (!isOwn && module.image === facts.image) {
      const resolved = facts.startsFunction(address) === "no" ? address : facts.resolve(address);
      if (resolved !== address) return this.at(resolved);
      // The C library of a static program: its names are reserved, and its code leads down to the kernel.
      const outside = symbol?.binding === "export" ? this.outside(symbol.name) : null;
      if (outside?.model) return outside;
    }
    const [id, standIn] = isOwn ? [scope.newId(), null] : [null, scope.standInAt(address)];
    return { kind: "code", address, routine: module.routineAt(address), id, standIn };
  }

  private outside(name: string, poppedBytes = 0): OutsideFunction {
    const { target, knowledge } = this.facts;
    const known = knowledge.library.functionNamed(name);
    const signature = known && signatureFromType(target, target.conventions[0], known.type, known);
    const model = signature && modelNamed(name);
    return { kind: "outside", name, signature, model, poppedBytes: signature?.poppedBytes ?? poppedBytes };
  }
}
