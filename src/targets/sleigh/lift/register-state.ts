/** What the registers hold while one instruction is planned. Writes wait until control may leave. */
import { inRegister, type Register } from "../../../ir/location.js";
import { Op } from "../../../ir/ops.js";
import type { Image } from "../../../loader/image.js";
import { exactLog2, maskOf, toSigned } from "../../../support/integers.js";
import { runsOnLinux } from "../hosting.js";
import { constantOperand } from "./bits.js";
import type { Cell, Part } from "./cells.js";
import type { Machine } from "./machine.js";
import type { Step } from "./plan.js";
import type { Term, Terms } from "./terms.js";

export class RegisterState {
  held = new Map<Register, Term>();
  /** What the builder has, for the registers that were read or written out. */
  private settled = new Map<Register, Term>();
  /** What holds wherever the operations being planned take effect. */
  assumption: Term | null = null;

  constructor(
    private readonly machine: Machine,
    private readonly image: Image,
    private readonly terms: Terms,
    private readonly steps: Step[],
  ) {}

  get(register: Register): Term {
    const term = this.held.get(register) ?? this.initial(register);
    return this.assumption === null ? term : this.terms.assuming(this.assumption, true, term);
  }

  set(register: Register, term: Term): void {
    this.held.set(register, term);
  }

  /** What a register held when registers were last written out. */
  initial(register: Register): Term {
    const { machine, terms } = this;
    const known = this.settled.get(register);
    if (known !== undefined) return known;
    const fixed = machine.fixedValues.get(register);
    if (fixed !== undefined) return terms.constant(fixed, register.size);
    const { globalPointer } = this.image.contents;
    if (register === machine.globalRegister && globalPointer !== undefined)
      return terms.address(globalPointer);
    const term = terms.leaf(Op.INPUT, register.size, machine.cells.possibleBits[register.index]);
    if (register === machine.threadRegister && runsOnLinux(this.image)) {
      this.steps.push({ inputs: [], serves: term, run: (r) => r.define(term, r.builder.threadPointer()) });
    } else {
      this.steps.push({ inputs: [], serves: term, run: (r) => r.read(term, register) });
    }
    term.detail = inRegister(register);
    this.settled.set(register, term);
    for (const flags of machine.signedLess) {
      if (register !== flags.sign && register !== flags.overflow) continue;
      // All three are read together, so that they are of one moment.
      const [sign, overflow] = [this.settled.get(flags.sign), this.settled.get(flags.overflow)];
      const less = sign && overflow && this.initial(flags.less);
      if (sign && overflow && less) terms.flagTriples.push({ sign, overflow, less });
    }
    return term;
  }

  /** Adds the steps that hand all changes to the builder. */
  flush(): void {
    const { machine, held } = this;
    for (const { sign, overflow, less } of machine.signedLess) {
      if (this.isChanged(sign) || this.isChanged(overflow))
        held.set(less, this.terms.boolXor(this.get(sign), this.get(overflow)));
    }
    for (const [register, term] of held) {
      if (!this.isChanged(register)) continue;
      const registers = [register] as const;
      const isLazy =
        machine.cells.possibleBits[register.index] !== undefined || machine.resultCopies.has(register);
      if (isLazy) this.steps.push({ inputs: [term], run: (r) => r.writeLazily(registers, term) });
      else this.steps.push({ inputs: [term], writes: register, run: (r) => r.write(register, term) });
      this.settled.set(register, term);
    }
    held.clear();
  }

  /** What is known of registers just after a flush. */
  snapshot(): Map<Register, Term> {
    return new Map(this.settled);
  }

  restore(snapshot: Map<Register, Term>): void {
    this.settled = snapshot;
  }

  read(parts: readonly Part[]): Term {
    return this.terms.concat(
      parts.map(({ cell, offset, size }) => this.terms.extract(this.readCell(cell), offset, size)),
    );
  }

  write(parts: readonly Part[], term: Term): void {
    const { terms } = this;
    let done = 0;
    for (const { cell, offset, size } of parts) {
      const part = terms.extract(term, done, size);
      this.writeCell(
        cell,
        size === cell.varnode.size ? part : terms.insert(this.readCell(cell), offset, part),
      );
      done += size;
    }
  }

  /** The address in bytes that a pointer into the data space leads to. */
  byteAddress(pointer: Term): Term {
    const { machine, terms } = this;
    const { stack, dataSpace, pointerSize } = machine;
    if (pointer.size === pointerSize && dataSpace.wordSize === 1) return pointer;
    const bare = pointer.op === Op.INT_ZEXT ? pointer.args[0] : pointer;
    const distance = constantOperand(bare, Op.INT_ADD);
    const base = distance === null ? bare : bare.args[0];
    const scaled = base.op === Op.SUBPIECE && base.offset === 0 ? base.args[0] : base;
    const whole = scaled.op === Op.INT_RIGHT ? scaled.args[0] : scaled;
    const origin = constantOperand(whole, Op.INT_ADD) === null ? whole : whole.args[0];
    if (origin === this.initial(stack.register) && base === this.stackView(whole)) {
      return terms.add(whole, toSigned(distance ?? 0n, bare.size) * BigInt(dataSpace.wordSize));
    }
    return terms.mul(terms.resize(pointer, pointerSize), dataSpace.wordSize);
  }

  private isChanged(register: Register): boolean {
    const term = this.held.get(register);
    return term !== undefined && term !== this.settled.get(register);
  }

  /** The stack pointer's cell holds a whole address in bytes, which the processor may see shorter or in words. */
  private stackView(address: Term): Term {
    const { dataSpace, stack } = this.machine;
    const words = this.terms.shiftRight(address, Math.max(exactLog2(BigInt(dataSpace.wordSize)), 0));
    return this.terms.resize(words, stack.varnode.size);
  }

  private readCell(cell: Cell): Term {
    const { machine, terms } = this;
    if (cell === machine.stack) return this.stackView(terms.add(this.get(cell.register), -machine.stackBias));
    const { size } = cell.varnode;
    let term = terms.extract(this.get(cell.register), 0, size);
    for (const [bit, flag] of cell.flags)
      term = terms.or(term, terms.shiftLeft(terms.zeroExtend(this.get(flag), size), bit));
    return term;
  }

  private writeCell(cell: Cell, term: Term): void {
    const { machine, terms } = this;
    const { register } = cell;
    if (cell === machine.stack) {
      this.set(register, terms.add(this.byteAddress(term), machine.stackBias));
      return;
    }
    for (const [bit, flag] of cell.flags) this.set(flag, terms.bit(term, bit));
    const possible = machine.cells.possibleBits[register.index];
    if (possible === 1n && cell.flags.size === 0) this.set(register, terms.truth(term));
    else
      this.set(
        register,
        terms.zeroExtend(terms.and(term, (possible ?? -1n) & maskOf(term.size)), register.size),
      );
  }
}
