/** Looks at the code after each call to a function, to see which result registers it reads. */

import { endsFunction, nextAddress } from "../analysis/flow/explore.js";
import { resultRegisters } from "../analysis/interface/signature.js";
import type { ProgramFacts, ResultUse } from "../analysis/state/context.js";
import type { Value } from "../ir/function.js";
import type { Register } from "../ir/location.js";
import { Op } from "../ir/ops.js";
import { AddressMap } from "../support/address-map.js";
import type { Address } from "../support/integers.js";
import type { Instruction } from "../targets/target.js";
import type { CodeIndex } from "./code-index.js";
import { StraightLine } from "./straight-line.js";

const MAX_SITES = 24;
const MAX_STEPS = 64;
const MAX_CALLER_DEPTH = 3;

/** What an instruction does to the result registers, each a bit by its position among them. */
interface Effect {
  /** For each register, how many of its low bytes are read. */
  readonly readSizes: readonly number[];
  readonly written: number;
}

/** Notes which of the registers that it was asked to watch an instruction asks for. */
class WatchedLine extends StraightLine {
  readonly asked = new Map<Register, Value>();

  override get(register: Register): Value {
    const value = super.get(register);
    if (value.op === Op.INPUT && !this.written[register.index]) this.asked.set(register, value);
    return value;
  }

  override getLazily(register: Register): () => Value {
    const value = this.get(register);
    return () => value;
  }
}

interface Findings {
  readonly read: Map<Register, number>;
  readonly readAsByte: Set<Register>;
  /** The registers that some caller may read unseen. */
  doubtful: number;
}

/** What the code right after the calls to one function does. */
interface Survey extends Findings {
  /** The registers that leave each caller in turn, so that its own callers decide. */
  readonly passedUp: Map<Address, number>;
}

export class ResultUseFinder {
  private readonly registers: readonly Register[];
  private readonly effects = new AddressMap<Effect>();
  private readonly surveys = new Map<Address, Survey>();
  /** By the depth of callers that they take in. */
  private readonly found = Array.from({ length: MAX_CALLER_DEPTH + 1 }, () => new Map<Address, Findings>());
  /** The result registers that also pass arguments. */
  private readonly argumentMask: number;

  constructor(
    private readonly program: ProgramFacts,
    private readonly index: CodeIndex,
  ) {
    const convention = program.defaultConvention;
    this.registers = resultRegisters(convention);
    this.argumentMask = this.maskOf([...convention.integerArguments, ...convention.floatArguments]);
  }

  resultUse(address: Address): ResultUse {
    const { read, readAsByte, doubtful } = this.findings(address, MAX_CALLER_DEPTH);
    return { read, readAsByte, doubtful: this.registers.filter((_, bit) => doubtful & (1 << bit)) };
  }

  private maskOf(registers: readonly Register[]): number {
    return this.registers.reduce(
      (mask, register, bit) => (registers.includes(register) ? mask | (1 << bit) : mask),
      0,
    );
  }

  private findings(address: Address, depth: number): Findings {
    const known = this.found[depth].get(address);
    if (known !== undefined) return known;
    const { read, readAsByte, doubtful, passedUp } = this.survey(address);
    const findings = { read: new Map(read), readAsByte: new Set(readAsByte), doubtful };
    for (const [caller, live] of passedUp) {
      const outer = depth === 0 ? null : this.findings(caller, depth - 1);
      findings.doubtful |= outer === null ? live : outer.doubtful & live;
      for (const [register, size] of outer?.read ?? []) {
        if (live & (1 << this.registers.indexOf(register))) noteRead(findings, register, size);
      }
    }
    this.found[depth].set(address, findings);
    return findings;
  }

  private survey(address: Address): Survey {
    const known = this.surveys.get(address);
    if (known !== undefined) return known;
    const everything = (1 << this.registers.length) - 1;
    const transfers = this.index.transfersTo.get(address) ?? [];
    const isOpen = this.index.hasUnknownCallers(address);
    const survey: Survey = {
      read: new Map(),
      readAsByte: new Set(),
      doubtful: isOpen || transfers.length > MAX_SITES ? everything : 0,
      passedUp: new Map(),
    };
    for (const transfer of transfers.slice(0, MAX_SITES)) {
      const next = nextAddress(transfer);
      if (transfer.flow !== "call") this.passUp(transfer.address, address, everything, survey);
      else if (!endsFunction(this.program, transfer.address, next))
        this.scan(next, address, everything, survey);
    }
    this.surveys.set(address, survey);
    return survey;
  }

  private passUp(site: Address, callee: Address, live: number, survey: Survey): void {
    const caller = this.index.enclosingStart(site);
    if (caller === null) survey.doubtful |= live;
    else if (caller !== callee) survey.passedUp.set(caller, (survey.passedUp.get(caller) ?? 0) | live);
  }

  private scan(start: Address, callee: Address, everything: number, findings: Survey): void {
    const pending = [{ address: start, live: everything }];
    const seen = new Set<Address>();
    for (let path = pending.pop(); path !== undefined; path = pending.pop()) {
      if (seen.has(path.address)) continue;
      seen.add(path.address);
      const instruction = seen.size > MAX_STEPS ? null : this.program.lifter.decode(path.address);
      if (instruction === null) {
        findings.doubtful |= path.live;
        continue;
      }
      const effect = this.effectOf(instruction);
      for (let bit = 0; bit < this.registers.length; bit++) {
        if (path.live & (1 << bit)) noteRead(findings, this.registers[bit], effect.readSizes[bit]);
      }
      const live = path.live & ~effect.written;
      const { flow, target } = instruction;
      if (live === 0) continue;
      if (flow === "return" || flow === "conditionalReturn")
        this.passUp(path.address, callee, live, findings);
      const leaves =
        flow === "call" ||
        (flow === "jump" && (target === null || this.program.startsFunction(target) === "certain"));
      if (leaves) {
        findings.doubtful |= flow === "jump" && target === null ? live : live & this.argumentMask;
        continue;
      }
      if (target !== null) pending.push({ address: target, live });
      if (flow === "next" || flow === "branch" || flow === "conditionalReturn")
        pending.push({ address: nextAddress(instruction), live });
    }
  }

  private effectOf(instruction: Instruction): Effect {
    const known = this.effects.get(instruction.address);
    if (known !== undefined) return known;
    const { image, target, lifter } = this.program;
    const line = new WatchedLine(image, target, lifter, instruction.address);
    line.step(instruction);
    const readSizes = this.registers.map((register) => {
      const input = line.asked.get(register);
      if (input === undefined) return 0;
      const isOverwritten = line.written[register.index];
      // A copy or a lazy flag makes no use of the value, while `xor eax, eax` only seems to.
      if (input.uses.length === 0) return isOverwritten ? 0 : register.size;
      return Math.max(...input.uses.map((user) => bytesReadBy(user, isOverwritten, register.size)));
    });
    const effect = {
      readSizes,
      written: this.maskOf(this.registers.filter(({ index }) => line.written[index])),
    };
    this.effects.set(instruction.address, effect);
    return effect;
  }
}

function bytesReadBy(user: Value, isOverwritten: boolean, size: number): number {
  if (user.op !== Op.SUBPIECE) return size;
  const isKeptOrUnused =
    isOverwritten && user.uses.every(({ op, args }) => op === Op.PIECE && args[0] !== user);
  return isKeptOrUnused ? 0 : 2 ** Math.ceil(Math.log2(user.offset + user.size));
}

function noteRead(findings: Findings, register: Register, size: number): void {
  if (size === 1) findings.readAsByte.add(register);
  if (size > 0) findings.read.set(register, Math.max(size, findings.read.get(register) ?? 0));
}
