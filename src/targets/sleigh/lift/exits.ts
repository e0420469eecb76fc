/** Plans the ways out of an instruction, and sums them up as its flow. */
import { Op } from "../../../ir/ops.js";
import { type Address, maskOf, toSigned } from "../../../support/integers.js";
import type { Flow } from "../../target.js";
import { constantOperand } from "./bits.js";
import type { Plan, Step } from "./plan.js";
import type { Storage } from "./storage.js";
import { isNumber, type Term } from "./terms.js";

/** Pointers to code may carry a mode in their two lowest bits. */
const TAG_BITS = 3n;

export class Exits {
  private readonly jumps = new Set<Term>();
  private readonly calls = new Set<Term>();
  private returns = false;
  private returnPointer: bigint | undefined;
  private lastCall: { step: Step; target: Term } | null = null;

  constructor(private readonly storage: Storage) {}

  /** Code may lie beyond the reach of data pointers, so the address is not cut to their size. */
  direct(address: Address): Term {
    const { terms, machine, image } = this.storage;
    const target = address & machine.codeMask;
    this.storage.isPositionDependent = true;
    return terms.fn.literal(
      Op.ADDRESS,
      machine.pointerSize,
      machine.processor.branchTarget?.(image, target) ?? target,
    );
  }

  /** The pointer as C would hold it: a processor drops its tag, or scales it, by itself. */
  computed(pointer: Term): Term {
    const { machine, terms } = this.storage;
    if (isNumber(pointer)) return this.direct(machine.codeAddress(pointer.literal));
    const mask = constantOperand(pointer, Op.INT_AND);
    const dropsTag = mask !== null && (mask | TAG_BITS) === maskOf(pointer.size);
    return terms.resize(dropsTag ? pointer.args[0] : pointer, machine.pointerSize);
  }

  jump(target: Term, condition: Term | null): void {
    const { registers, steps } = this.storage;
    registers.flush();
    this.jumps.add(target);
    if (condition === null) steps.push({ inputs: [target], run: (r) => r.builder.jump(r.value(target)) });
    else
      steps.push({ inputs: [condition], run: (r) => r.builder.branch(r.value(condition), target.literal) });
  }

  /** The convention accounts for the return address, so its push and the link register are left out. */
  call(target: Term): void {
    const { registers, steps, machine } = this.storage;
    if (machine.returnAddressSize > 0) registers.held.delete(machine.stack.register);
    if (machine.linkRegister !== undefined) {
      const link = registers.get(machine.linkRegister);
      if (target.op === Op.ADDRESS && isNumber(link)) this.returnPointer = link.literal;
      registers.held.delete(machine.linkRegister);
    }
    registers.flush();
    const step: Step = { inputs: [target], run: (r) => r.builder.call(r.value(target)) };
    steps.push(step);
    this.calls.add(target);
    this.lastCall = { step, target };
    // The files may note, in a register that calls leave alone, what is to happen after this one.
    registers.restore(
      new Map([...registers.snapshot()].filter(([register]) => machine.entryConstants.has(register))),
    );
    for (const [copy, original] of machine.resultCopies) registers.set(copy, registers.get(original));
  }

  return(): void {
    const { registers, steps, machine } = this.storage;
    const stack = machine.stack.register;
    const { lastCall } = this;
    if (lastCall !== null && steps.findLast(({ serves }) => serves === undefined) === lastCall.step) {
      steps.length = steps.indexOf(lastCall.step);
      registers.held.clear();
      this.calls.clear();
      this.jump(lastCall.target, null);
      return;
    }
    let poppedBytes = 0;
    const popped = machine.returnAddressSize > 0 ? constantOperand(registers.get(stack), Op.INT_ADD) : null;
    if (popped !== null) {
      poppedBytes = Math.max(Number(toSigned(popped, stack.size)) - machine.returnAddressSize, 0);
      registers.set(stack, registers.get(stack).args[0]);
    }
    registers.flush();
    steps.push({ inputs: [], run: (r) => r.builder.return(poppedBytes) });
    this.returns = true;
  }

  /** Null where the instruction leaves in more ways than a flow can tell. */
  summary(goesOn: boolean): Pick<Plan, "flow" | "target" | "returnPointer"> | null {
    const targets = [...this.jumps, ...this.calls];
    if (targets.length + Number(this.returns) > 1) return null;
    const target = targets[0]?.op === Op.ADDRESS ? targets[0].literal : null;
    return { flow: this.flow(goesOn), target, returnPointer: this.returnPointer };
  }

  private flow(goesOn: boolean): Flow {
    if (this.calls.size > 0) return "call";
    if (this.jumps.size > 0) return goesOn ? "branch" : "jump";
    if (this.returns) return goesOn ? "conditionalReturn" : "return";
    return goesOn ? "next" : "stop";
  }
}
