/** Decodes and lifts the code of one image by a processor's files. */
import type { Register } from "../../ir/location.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import type { Image, Segment } from "../../loader/image.js";
import { required } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import type { Disassembly, Instruction, Lifter } from "../target.js";
import { type Bundle, decodeBundle } from "./decode/bundle.js";
import { type Commit, withBits } from "./decode/context.js";
import type { Context } from "./decode/grammar.js";
import type { CodeWindow, ParsedInstruction } from "./decode/parser.js";
import { textOf } from "./decode/text.js";
import type { Machine } from "./lift/machine.js";
import { type Plan, Replay } from "./lift/plan.js";
import { planBundle, planMeaning } from "./lift/planner.js";
import { FlowModes } from "./modes.js";
import type { Idiom, IdiomFinder, Modes } from "./processors/processor.js";
import { findReferences } from "./references.js";

export interface SleighInstruction extends Instruction {
  readonly plan: Plan;
  readonly context: Context;
}

interface Decoding {
  readonly length: number;
  readonly plan: Plan;
  readonly commits: readonly Commit[];
}

/** What is known of the code under one context. */
interface Memo {
  /** Plans that hold anywhere, by the first two or four bytes. */
  readonly byHalfword: Map<number, Decoding>;
  readonly byWord: Map<number, Decoding>;
  readonly byAddress: Map<number, Decoding>;
}

/** Bounds the memory that plans take in a large binary. */
const MAX_REMEMBERED = 1 << 15;
const NO_COMMITS: readonly Commit[] = [];

export class SleighLifter implements Lifter<SleighInstruction> {
  private readonly modes: Modes;
  private readonly findIdiom: IdiomFinder | undefined;
  private readonly memos = new Map<Context, Memo>();
  private readonly memosByText = new Map<string, Memo>();
  private readonly deferrals: Uint8Array;
  private segment: Pick<Segment, "start" | "bytes"> = { start: 0n, bytes: new Uint8Array(0) };

  constructor(
    private readonly machine: Machine,
    private readonly image: Image,
  ) {
    const { processor, grammar, context } = machine;
    this.modes = processor.modes?.(image, grammar, context) ?? new FlowModes(context);
    this.findIdiom = processor.idioms?.(image, grammar);
    this.deferrals = new Uint8Array(machine.cells.file.all.length);
  }

  decode(address: Address): SleighInstruction | null {
    const window = this.windowAt(address);
    if (window === null) return null;
    const context = this.modes.contextAt(address);
    const decoding = this.recall(window, context);
    if (decoding === null) return null;
    const plain = instructionOf(address, decoding.length, decoding.plan, context);
    const idiom = this.findIdiom?.(plain, context);
    const instruction = idiom ? instructionOf(address, idiom.length, this.planOf(idiom), context) : plain;
    if (idiom) this.handOn(instruction, idiom.context ?? context, NO_COMMITS);
    else this.handOn(instruction, context, decoding.commits);
    return instruction;
  }

  lift({ plan }: SleighInstruction, builder: MachineBuilder): void {
    const replay = new Replay(builder, this.deferrals);
    for (const step of plan.steps) {
      // A call may turn out not to return, and then only a label leads on.
      if (builder.isOpen || step.opensBlock) step.run(replay);
    }
  }

  disassemble({ address, length, context }: SleighInstruction): Disassembly[] {
    const parsed: ParsedInstruction[] = [];
    for (let at = address; at < address + BigInt(length); at = parsed[parsed.length - 1].next) {
      const window = this.windowAt(at);
      const bundle = window && decodeBundle(this.machine.grammar, window, context);
      if (bundle === null) break;
      parsed.push(...bundle.members.flatMap(({ instructions }) => instructions));
    }
    return parsed.map((instruction) => ({
      address: instruction.address,
      length: instruction.length,
      ...textOf(instruction),
    }));
  }

  references(instructions: readonly SleighInstruction[]): Address[] {
    const { machine, image } = this;
    return findReferences(
      machine,
      image,
      instructions.map(({ plan }) => plan),
    ).map((found) => {
      const pointer = image.contents.functionDescriptors?.get(found) ?? found;
      if (image.segmentAt(pointer)?.role !== "code") return pointer;
      this.modes.mention?.(pointer);
      return machine.processor.codeAddress?.(pointer) ?? pointer;
    });
  }

  private windowAt(address: Address): CodeWindow | null {
    let start = Number(address - this.segment.start);
    if (start < 0 || start >= this.segment.bytes.length) {
      const segment = this.image.segmentAt(address);
      if (segment === null) return null;
      this.segment = { start: segment.start, bytes: segment.bytes.subarray(0, segment.size) };
      start = Number(address - segment.start);
    }
    const isAligned = Number(address) % this.machine.grammar.alignment === 0;
    return isAligned ? { bytes: this.segment.bytes, start, address } : null;
  }

  private recall(window: CodeWindow, context: Context): Decoding | null {
    const { bytes, start, address } = window;
    const { byHalfword, byWord, byAddress } = this.memoFor(context);
    const halfword = start + 2 <= bytes.length ? bytes[start] | (bytes[start + 1] << 8) : Number.NaN;
    const word =
      start + 4 <= bytes.length ? halfword | (bytes[start + 2] << 16) | (bytes[start + 3] << 24) : Number.NaN;
    const place = address <= Number.MAX_SAFE_INTEGER ? Number(address) : Number.NaN;
    const known = byHalfword.get(halfword) ?? byWord.get(word) ?? byAddress.get(place);
    if (known !== undefined) return known;

    const bundle = decodeBundle(this.machine.grammar, window, context);
    if (bundle === null) return null;
    const { plan, isPositionDependent } = planBundle(this.machine, this.image, bundle);
    const commits = this.machine.processor.hasFixedContext ? NO_COMMITS : bundle.lastingCommits;
    const decoding = { length: bundle.length, plan, commits };
    const reach =
      isPositionDependent || commits.length > 0 ? Number.POSITIVE_INFINITY : reachOf(bundle, start);
    if (reach <= 2) remember(byHalfword, halfword, decoding);
    else if (reach <= 4) remember(byWord, word, decoding);
    else remember(byAddress, place, decoding);
    return decoding;
  }

  private memoFor(context: Context): Memo {
    let memo = this.memos.get(context);
    if (memo === undefined) {
      const text = context.join();
      memo = this.memosByText.get(text) ?? { byHalfword: new Map(), byWord: new Map(), byAddress: new Map() };
      this.memosByText.set(text, memo);
      this.memos.set(context, memo);
    }
    return memo;
  }

  /** Tells the places that an instruction leads to which context they are reached with. */
  private handOn(
    { address, length, flow, target }: Instruction,
    context: Context,
    commits: readonly Commit[],
  ): void {
    if (this.machine.processor.hasFixedContext) return;
    const next = address + BigInt(length);
    const onward = committed(context, commits, next);
    if (flow !== "jump" && flow !== "return" && flow !== "stop") this.modes.reach(next, onward);
    if (target !== null) this.modes.reach(target, committed(onward, commits, target));
  }

  private planOf({ flow, meaning, lift }: Idiom): Plan {
    if (meaning !== undefined) return planMeaning(this.machine, this.image, meaning);
    const register = (name: string): Register => required(this.machine.register(name), `register ${name}`);
    const cellsOf = (name: string): Register[] =>
      this.machine.cells.registersOf(required(this.machine.varnode(name), `register ${name}`));
    const steps =
      lift === undefined
        ? []
        : [{ inputs: [], run: ({ builder }: Replay) => lift(builder, register, cellsOf) }];
    return { steps, flow, target: null, isConditional: false, literals: [] };
  }
}

function instructionOf(address: Address, length: number, plan: Plan, context: Context): SleighInstruction {
  const { flow, target, isConditional, returnPointer, literals, steps } = plan;
  return {
    address,
    length,
    flow,
    target,
    isPadding: steps.length === 0,
    isConditional,
    returnPointer,
    literals,
    plan,
    context,
  };
}

function committed(context: Context, commits: readonly Commit[], address: Address): Context {
  return commits.length === 0
    ? context
    : commits.filter((commit) => commit.address === address).reduce(withBits, context);
}

/** How many bytes decide what the bundle is; infinity if its address or what follows it does too. */
function reachOf({ members }: Bundle, start: number): number {
  const instructions = members.flatMap((member) => member.instructions);
  const last = instructions[instructions.length - 1];
  const mayGovernMore = last.commits.some(({ change }) => !change.flows);
  if (mayGovernMore || instructions.some(({ addressUses }) => addressUses > 0))
    return Number.POSITIVE_INFINITY;
  return Math.max(
    ...instructions.map(({ window, length, reach }) => window.start - start + Math.max(length, reach)),
  );
}

function remember(map: Map<number, Decoding>, key: number, decoding: Decoding): void {
  if (map.size >= MAX_REMEMBERED) map.clear();
  if (!Number.isNaN(key)) map.set(key, decoding);
}
