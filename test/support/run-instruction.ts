/** Lifts one instruction and runs it in the interpreter, for comparison with a processor or an emulator. */
import { IrFunction, type Value } from "../../src/ir/function.js";
import { interpret } from "../../src/ir/interpreter.js";
import type { Memory } from "../../src/ir/intrinsic.js";
import type { Register, RegisterLocation } from "../../src/ir/location.js";
import { MachineBuilder } from "../../src/ir/machine-builder.js";
import { Op } from "../../src/ir/ops.js";
import { verifyFunction } from "../../src/ir/verifier.js";
import type { Instruction, Lifter, Target } from "../../src/targets/target.js";

const EXITS = ["jump", "call", "return"] as const;

/** Every way out of the instruction returns: the kind of exit, where it leads, and all registers. */
class InstructionBuilder extends MachineBuilder {
  constructor(
    fn: IrFunction,
    private readonly target: Target,
    private readonly threadAddress: bigint,
  ) {
    super(fn, target.registers);
    for (const [register, value] of target.entryConstants ?? []) {
      this.set(register, this.constant(value, register.size));
    }
  }

  jump(target: Value) {
    this.leave("jump", target);
  }

  call(target: Value) {
    this.leave("call", target);
    this.enter(this.label().block, true);
  }

  return(poppedBytes = 0) {
    this.leave("return", this.constant(poppedBytes, 4));
  }

  threadPointer() {
    return this.address(this.threadAddress);
  }

  finish(next: bigint) {
    if (this.isOpen) this.jump(this.address(next));
    this.completePhis();
  }

  private leave(exit: (typeof EXITS)[number], target: Value) {
    const registers = this.target.registers.map((register) => this.get(register));
    this.terminate(Op.RETURN, [this.constant(EXITS.indexOf(exit), 1), target, ...registers], []);
  }
}

export function liftInstruction(
  target: Target,
  lifter: Lifter,
  instruction: Instruction,
  threadPointer = 0n,
) {
  const fn = new IrFunction(instruction.address, target.dataModel.pointerSize, target.bigEndian);
  fn.addBlock(instruction.address);
  const builder = new InstructionBuilder(fn, target, threadPointer);
  lifter.lift(instruction, builder);
  builder.finish(instruction.address + BigInt(instruction.length));
  verifyFunction(fn);
  return fn;
}

/** `next` is the address that control goes to, or for a return the bytes that it pops. */
export function runInstruction(fn: IrFunction, read: (register: Register) => bigint, memory: Memory) {
  const input = (location: unknown) => read((location as RegisterLocation).register);
  const outcome = interpret(fn, { memory, stackPointer: 0n, input });
  if (outcome.kind === "stopped") return outcome;
  const [exit, next, ...registers] = outcome.values;
  return { kind: EXITS[Number(exit)], next, registers };
}
