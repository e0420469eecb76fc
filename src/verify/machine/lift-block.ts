/** Lifts a straight run of instructions by itself, with none of the decompiler's analysis. */
import { IrFunction, type Value } from "../../ir/function.js";
import type { Register } from "../../ir/location.js";
import { MachineBuilder } from "../../ir/machine-builder.js";
import { Op } from "../../ir/ops.js";
import type { Address } from "../../support/integers.js";
import type { Lifter, Target } from "../../targets/target.js";

/** A way out. It ends in a RETURN, whose operands are where it leads and then the new values of `registers`. */
export interface Exit {
  readonly kind: "jump" | "call" | "return";
  /** The instruction that leaves, and the one after it. */
  readonly site: Address;
  readonly next: Address;
  /** Null where it is computed. */
  readonly target: Address | null;
  readonly poppedBytes: number;
  readonly registers: readonly Register[];
}

export interface LiftedBlock {
  readonly fn: IrFunction;
  readonly instructions: readonly Address[];
  readonly exits: ReadonlyMap<Value, Exit>;
  /** The registers whose earlier values it uses. */
  readonly reads: ReadonlySet<Register>;
}

const MAX_INSTRUCTIONS = 64;

export function liftBlock(
  target: Target,
  lifter: Lifter,
  threadPointer: Address,
  start: Address,
): LiftedBlock {
  const fn = new IrFunction(start, target.dataModel.pointerSize, target.bigEndian);
  fn.addBlock(start);
  return new BlockBuilder(fn, target, threadPointer).build(lifter);
}

class BlockBuilder extends MachineBuilder {
  private readonly exits = new Map<Value, Exit>();
  private next: Address;

  constructor(
    fn: IrFunction,
    private readonly target: Target,
    private readonly threadAddress: Address,
  ) {
    super(fn, target.registers);
    this.next = fn.address;
  }

  build(lifter: Lifter): LiftedBlock {
    const instructions: Address[] = [];
    while (this.isOpen && instructions.length < MAX_INSTRUCTIONS) {
      const instruction = lifter.decode(this.next);
      if (instruction === null) {
        this.halt("badData");
        break;
      }
      instructions.push(instruction.address);
      this.origin = instruction.address;
      this.next = instruction.address + BigInt(instruction.length);
      lifter.lift(instruction, this);
      if (instruction.flow !== "next") break;
    }
    if (this.isOpen) this.jump(this.address(this.next));
    this.completePhis();
    const used = this.fn.values(Op.INPUT).filter(({ uses }) => uses.length > 0);
    const reads = new Set(used.flatMap(({ detail }) => (detail?.kind === "register" ? detail.register : [])));
    return { fn: this.fn, instructions, exits: this.exits, reads };
  }

  jump(target: Value): void {
    this.leave("jump", target, 0);
  }

  /** The return comes back to the next instruction, so whatever is built after this is never reached. */
  call(target: Value): void {
    this.leave("call", target, 0);
    this.enter(this.label().block, true);
  }

  return(poppedBytes = 0): void {
    this.leave("return", this.address(0n), poppedBytes);
  }

  threadPointer(): Value {
    return this.address(this.threadAddress);
  }

  private leave(kind: Exit["kind"], destination: Value, poppedBytes: number): void {
    const registers = this.target.registers.filter(({ index }) => this.written[index]);
    const values = registers.map((register) => this.get(register));
    const isKnown = destination.op === Op.ADDRESS || destination.op === Op.CONSTANT;
    const target = isKnown ? destination.literal : null;
    const exit = { kind, site: this.origin, next: this.next, target, poppedBytes, registers };
    this.exits.set(this.terminate(Op.RETURN, [destination, ...values], []), exit);
  }
}
