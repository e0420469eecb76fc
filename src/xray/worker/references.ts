/** Cross-references. One walk over all functions notes who mentions what; a query then finds the instructions. */
import type { FunctionFlow } from "../../analysis/state/flow.js";
import type { Engine } from "../../decompiler/engine.js";
import type { Address } from "../../support/integers.js";
import type { Instruction } from "../../targets/target.js";
import type { Reference } from "../shared/views.js";
import { inAddressOrder, targetOf } from "./machine-code.js";

const FUNCTIONS_PER_REPORT = 64;

export class ReferenceIndex {
  /** By address, the entries of the functions that mention it. */
  private readonly users = new Map<Address, Set<Address>>();

  constructor(
    readonly engine: Engine,
    onProgress: (share: number) => void,
  ) {
    const functions = engine.functions();
    for (const [index, { address: entry }] of functions.entries()) {
      if (index % FUNCTIONS_PER_REPORT === 0) onProgress(index / functions.length);
      const flow = this.tryFlow(entry);
      if (flow === null) continue;
      const callees = flow.callees.map((callee) => engine.facts.resolve(callee));
      for (const address of [...callees, ...this.mentionsOf(inAddressOrder(flow))])
        this.users.set(address, (this.users.get(address) ?? new Set<Address>()).add(entry));
    }
  }

  referencesTo(address: Address): Reference[] {
    const inCode = [...(this.users.get(address) ?? [])].flatMap((entry) => this.inFunction(entry, address));
    return [...inCode, ...this.inData(address)];
  }

  private tryFlow(entry: Address): FunctionFlow | null {
    try {
      return this.engine.flowOf(entry);
    } catch {
      // Opening the function tells why.
      return null;
    }
  }

  /** A linker's slot stands for what it holds, and a stub for where it leads. */
  private mentionsOf(instructions: readonly Instruction[]): Address[] {
    const { facts, lifter } = this.engine;
    const { image } = facts;
    return lifter.references(instructions).map((address) => {
      const role = image.segmentAt(address)?.role;
      if (role === "linkage") return image.read(address, image.contents.pointerSize) || address;
      return role === "code" ? facts.resolve(address) : address;
    });
  }

  private inFunction(entry: Address, address: Address): Reference[] {
    const { engine } = this;
    const flow = engine.flowOf(entry);
    const instructions = inAddressOrder(flow);
    const mentioning = this.mentioning(instructions, address);
    return instructions.flatMap((instruction): Reference[] => {
      const target = targetOf(flow, instruction);
      const leaves = target !== null && (instruction.flow === "call" || flow.tailTargets.has(target));
      const leads = leaves && engine.facts.resolve(target) === address;
      if (!leads && !mentioning.has(instruction)) return [];
      const [{ mnemonic, operands }] = engine.lifter.disassemble(instruction);
      const transfer = instruction.flow === "call" ? "call" : "jump";
      const place = { address: instruction.address, entry, owner: engine.nameOf(entry) };
      return [{ ...place, kind: leads ? transfer : "address", text: `${mnemonic} ${operands}` }];
    });
  }

  /** An address may be built far from its use, so this halves its way to where the count of mentions rises. */
  private mentioning(instructions: readonly Instruction[], address: Address): Set<Instruction> {
    const countIn = (length: number): number =>
      this.mentionsOf(instructions.slice(0, length)).filter((other) => other === address).length;
    const found = new Set<Instruction>();
    const search = (low: number, lowCount: number, high: number, highCount: number): void => {
      if (lowCount >= highCount) return;
      if (high - low === 1) {
        found.add(instructions[low]);
        return;
      }
      const middle = (low + high) >> 1;
      const count = countIn(middle);
      search(low, lowCount, middle, count);
      search(middle, count, high, highCount);
    };
    search(0, 0, instructions.length, countIn(instructions.length));
    return found;
  }

  private inData(address: Address): Reference[] {
    const { image, names } = this.engine.facts;
    const references: Reference[] = [];
    for (const slot of this.pointerPlaces()) {
      const segment = image.read(slot, image.contents.pointerSize) === address ? image.segmentAt(slot) : null;
      if (segment === null || segment.role === "linkage") continue;
      const owner = names.dataName(image.symbolContaining(slot)?.address ?? slot);
      references.push({ kind: "pointer", address: slot, entry: null, owner, text: segment.name });
    }
    return references;
  }

  private *pointerPlaces(): Iterable<Address> {
    const { segments, contents } = this.engine.facts.image;
    const { isPositionIndependent, pointerSlots = [], pointerSize } = contents;
    if (isPositionIndependent) return yield* pointerSlots;
    for (const { role, start, bytes } of segments) {
      if (role !== "data" && role !== "constant") continue;
      for (let offset = 0; offset < bytes.length; offset += pointerSize) yield start + BigInt(offset);
    }
  }
}
