/** One run of one side on one input. */
import type { Value } from "../../ir/function.js";
import { type Intrinsic, isBlockOperation, TRAP } from "../../ir/intrinsic.js";
import type { Register } from "../../ir/location.js";
import { type Address, toUnsigned } from "../../support/integers.js";
import type { CallingConvention } from "../../targets/convention.js";
import type { Input } from "../inputs/input.js";
import type { TextComparison } from "../inputs/mutate.js";
import { OutsideCalls } from "../library/outside-calls.js";
import { Heap } from "./heap.js";
import type { Junk } from "./junk.js";
import { toPlace } from "./layout.js";
import type { Exit } from "./lift-block.js";
import { Memory } from "./memory.js";
import type { Processor } from "./operations.js";
import { type MachineState, readValue, writeValue } from "./passing.js";
import type { Code } from "./routes.js";
import type { Side } from "./side.js";
import { Stop } from "./stop.js";
import type { Datum, Trace } from "./trace.js";

export interface Observer {
  /** After each block of the code under test. */
  visit(code: Code): void;
  compareText?(comparison: TextComparison): void;
}

export interface RunSettings {
  readonly input: Input;
  readonly junk: Junk;
  readonly maxSteps: number;
  /** Until it has made this many calls, the input may choose to stand in for the binary's other functions. */
  readonly standInLimit: number;
  /** The original's run, which tells the C's side how to read calls that have no prototype. */
  readonly script?: Trace;
  readonly observer?: Observer;
}

interface Frame {
  readonly entry: Address;
  readonly stackPointer: bigint;
  readonly returnAddress: Address;
}

const MAX_DEPTH = 600;

export function execute(side: Side, settings: RunSettings): Trace {
  return new Execution(side, settings).run();
}

export class Execution implements Processor, MachineState {
  readonly registers: (bigint | undefined)[];
  readonly memory: Memory;
  readonly heap: Heap;
  readonly entryStack: number;
  private readonly outside: OutsideCalls;
  private readonly frames: Frame[] = [];
  private readonly convention: CallingConvention;
  /** The argument registers that the prototype leaves out, for as long as they hold what the caller put there. */
  private undeclared: readonly Register[];
  private readonly saved = new Map<Register, bigint>();
  /** The last call or jump of the code under test, and the depth that it led to. */
  private site: { readonly address: Address; readonly depth: number } | null = null;
  private steps = 0;

  constructor(
    readonly side: Side,
    readonly settings: RunSettings,
  ) {
    const { world, prototype } = side;
    const { layout, target } = world;
    const { input, junk } = settings;
    this.convention = prototype.convention;
    this.registers = new Array(target.registers.length).fill(undefined);
    this.undeclared = prototype.argumentRegisters;
    this.entryStack = layout.stackTop - junk.shift - this.convention.returnAddressSize;
    this.heap = new Heap(layout.heapStart + junk.shift, layout.tablesStart);
    const argumentsStart = this.entryStack + this.convention.stackArgumentOffset;
    this.memory = new Memory(world, input, this.heap, junk, argumentsStart, (steps) => this.spend(steps));
    this.outside = new OutsideCalls(this);
  }

  run(): Trace {
    let stop: Stop | null = null;
    let result: Datum[] = [];
    try {
      this.start();
      this.callFunction(this.side.entry);
      this.requireSavedRegisters();
      result = this.side.prototype.results.map(({ storage, kind, size, mask }) => {
        const value = readValue(this, storage, { kind, size });
        return { kind, size, value: mask === undefined ? value : value & mask };
      });
    } catch (thrown) {
      if (!(thrown instanceof Stop)) throw thrown;
      stop = thrown;
    }
    const { memory, heap, steps, outside } = this;
    const { calls, usedStandIn } = outside;
    return { stop, result, calls, world: this.side.world, memory, heap, steps, usedStandIn };
  }

  get stackPointer(): bigint {
    return this.get(this.side.world.target.stackPointer);
  }

  set stackPointer(value: bigint) {
    this.set(this.side.world.target.stackPointer, value);
  }

  /** The instruction of the code under test that made the present call, if it was one of those. */
  get callSite(): Address | null {
    return this.site?.depth === this.frames.length ? this.site.address : null;
  }

  get(register: Register): bigint {
    return this.registers[register.index] ?? this.unsetRegister(register);
  }

  set(register: Register, value: bigint): void {
    this.registers[register.index] = value;
  }

  clobber(registers: readonly Register[]): void {
    for (const register of registers) this.registers[register.index] = undefined;
    if (this.undeclared.length > 0)
      this.undeclared = this.undeclared.filter((register) => !registers.includes(register));
  }

  unsetRegister(register: Register): bigint {
    const { name, size } = register;
    let value: bigint;
    if (this.undeclared.includes(register)) {
      const key = `register ${name}`;
      value = this.settings.input.named(
        key,
        key,
        size,
        this.side.prototype.typeOfRegister(register),
        "argument",
      );
    } else {
      value = size === 1 ? this.junk(1) & 1n : this.junk(size);
      if (this.convention.preserved.includes(register)) this.saved.set(register, value);
    }
    this.registers[register.index] = value;
    return value;
  }

  load(address: bigint, size: number, site: number): bigint {
    return this.memory.read(address, size, site);
  }

  store(address: bigint, size: number, value: bigint): void {
    this.memory.write(address, size, value);
  }

  junk(size: number): bigint {
    return this.settings.junk.value(size);
  }

  stackGuard(size: number): bigint {
    return this.settings.junk.stackGuard(size);
  }

  intrinsic(operation: Value, description: Intrinsic, args: bigint[]): bigint {
    if (description === TRAP) throw new Stop("traps", "traps");
    if (description.execute === undefined) return this.outside.callIntrinsic(operation, description, args);
    // An instruction may fill or copy any amount, and must pay for it before it starts.
    if (isBlockOperation(description)) this.spend(Number(args[2]) / 2);
    return toUnsigned(description.execute(args, operation.size, this.memory), operation.size);
  }

  spend(steps: number): void {
    this.steps += steps;
    if (this.steps <= this.settings.maxSteps) return;
    this.steps = this.settings.maxSteps;
    throw new Stop("hangs", "does not end");
  }

  /** The bytes from a place on the stack to the end of its variable; null where nothing describes it. */
  roomOnStack(place: number): number | null {
    for (const { entry, stackPointer } of this.frames.toReversed()) {
      const room = this.side.roomInFrame(
        entry,
        place - toPlace(stackPointer) - this.convention.returnAddressSize,
      );
      if (room !== null) return room;
    }
    return null;
  }

  /** Runs a function to its return. Its arguments are in place, and the stack pointer is as at its entry. */
  callFunction(entry: Address): void {
    const { frames, side, settings } = this;
    const depth = frames.length;
    this.enter(entry, BigInt(side.world.layout.tablesStart - 16));
    for (let address = entry; frames.length > depth; ) {
      const destination = side.routes.at(address);
      if (destination.kind === "outside") {
        this.spend(4);
        this.outside.call(destination);
        address = this.leave(destination.poppedBytes);
      } else if (this.standsIn(destination)) {
        address = this.leave(destination.standIn?.signature.poppedBytes ?? 0);
      } else {
        const exit = destination.routine.run(this);
        address = this.follow(exit, destination.routine.destination);
        if (destination.id === null) continue;
        settings.observer?.visit(destination);
        if (exit.kind === "return") continue;
        this.site = { address: exit.site, depth: frames.length };
        if (exit.target === null) side.requireTarget(exit.site, address);
      }
    }
  }

  private standsIn({ standIn }: Code): boolean {
    if (standIn === null || this.outside.calls.length >= this.settings.standInLimit) return false;
    return this.stackPointer === this.frames.at(-1)?.stackPointer && this.outside.standIn(standIn);
  }

  private start(): void {
    const { world, prototype } = this.side;
    for (const [register, value] of world.target.entryConstants ?? []) this.set(register, value);
    this.stackPointer = BigInt(this.entryStack);
    for (const { name, type, storage, shape } of prototype.parameters) {
      const value = this.settings.input.named(name, name, shape.size, type, "argument");
      writeValue(this, this.convention, storage, shape, value);
    }
  }

  private follow(exit: Exit, destination: Address): Address {
    if (exit.kind === "return") return this.leave(exit.poppedBytes);
    if (exit.kind === "call") {
      this.stackPointer -= BigInt(this.convention.returnAddressSize);
      this.enter(destination, exit.next);
    }
    return destination;
  }

  private enter(entry: Address, returnAddress: Address): void {
    const { linkRegister, returnAddressSize } = this.convention;
    const { entryAddressRegister } = this.side.world.target;
    if (this.frames.length === MAX_DEPTH) throw new Stop("hangs", "calls itself without end");
    const { stackPointer } = this;
    if (linkRegister === undefined) this.memory.write(stackPointer, returnAddressSize, returnAddress);
    else this.set(linkRegister, returnAddress);
    if (entryAddressRegister !== undefined) this.set(entryAddressRegister, entry);
    this.frames.push({ entry, stackPointer, returnAddress });
  }

  private leave(poppedBytes: number): Address {
    const { linkRegister, returnAddressSize } = this.convention;
    const frame = this.frames.pop();
    const { stackPointer } = this;
    const isIntact =
      frame !== undefined &&
      (linkRegister !== undefined ||
        this.memory.read(stackPointer, returnAddressSize) === frame.returnAddress);
    if (!isIntact) throw new Stop("faults", "overwrites its return address");
    this.stackPointer = stackPointer + BigInt(returnAddressSize + poppedBytes);
    this.memory.popStack(toPlace(stackPointer));
    return frame.returnAddress;
  }

  private requireSavedRegisters(): void {
    for (const [register, value] of this.saved) {
      if (this.registers[register.index] !== value) throw new Stop("faults", "overwrites a saved register");
    }
  }
}
