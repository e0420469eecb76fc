/** Decodes and lifts the x86 code of one image. */
import type { MachineBuilder } from "../../ir/machine-builder.js";
import type { Image, Segment } from "../../loader/image.js";
import { required } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import type { Disassembly, Lifter } from "../target.js";
import { Cpu, type Mode } from "./cpu.js";
import { type Draft, icedAdapter } from "./iced-adapter.js";
import { General, type Operand, type X86Instruction } from "./instruction.js";
import { findReferences } from "./references.js";
import { semanticsOf } from "./semantics/index.js";

/** `mov reg, [esp]; ret` as a little-endian word, and the bits of it that name the register. */
const THUNK_CODE = 0xc324048b;
const THUNK_REGISTER_SHIFT = 11;
/** Where glibc keeps the entry to the kernel, from the thread pointer of 32-bit code. */
const SYSTEM_CALL_SLOT = 0x10n;
const FAST_FAIL_INTERRUPT = 0x29n;
const BREAKPOINT_INTERRUPT = 3n;

export class X86Lifter implements Lifter<X86Instruction> {
  private readonly bits: number;
  private segment: Segment | null = null;
  private segmentEnd = 0n;
  /** The image's pointer slots, if any of them lies in code. */
  private readonly slots: ReadonlySet<Address> | undefined;

  constructor(
    private readonly image: Image,
    private readonly mode: Mode,
  ) {
    this.bits = mode.wordSize * 8;
    this.slots = hasRelocatedCode(image) ? image.contents.pointerSlots : undefined;
  }

  decode(address: Address): X86Instruction | null {
    const segment = this.segmentAt(address);
    if (segment === null) return null;
    const instruction = icedAdapter().decode(this.bits, segment, address, this.slots);
    if (instruction === null) return null;
    if (instruction.flow === "call") this.recogniseCall(instruction);
    if (instruction.operation === "int") this.recogniseInterrupt(instruction);
    if (SETS_DIRECTION.has(instruction.operation)) instruction.involves = this.mode.registers.direction;
    if (instruction.evex !== null && instruction.operands.some(isWidestVector))
      instruction.involves = this.mode.registers.upperHalves;
    instruction.isPadding = this.isPadding(instruction);
    if (TRAPS.has(instruction.operation) || semanticsOf(instruction) === undefined) {
      instruction.flow = "stop";
      instruction.target = null;
    }
    return instruction;
  }

  lift(instruction: X86Instruction, builder: MachineBuilder): void {
    const semantics = semanticsOf(instruction);
    if (semantics !== undefined) semantics(new Cpu(builder, instruction, this.mode));
    else if (TRAPS.has(instruction.operation)) builder.trap();
    else builder.unimplemented();
  }

  disassemble({ address, length }: X86Instruction): Disassembly[] {
    const segment = required(this.segmentAt(address), "segment of a decoded instruction");
    return [{ address, length, ...icedAdapter().format(this.bits, segment, address) }];
  }

  references(instructions: readonly X86Instruction[]): Address[] {
    return findReferences(instructions, this.image);
  }

  private segmentAt(address: Address): Segment | null {
    if (this.segment === null || address < this.segment.start || address >= this.segmentEnd) {
      this.segment = this.image.segmentAt(address);
      if (this.segment !== null) this.segmentEnd = this.segment.start + BigInt(this.segment.size);
    }
    return this.segment;
  }

  /** Some calls only find the program counter, or enter the kernel. */
  private recogniseCall(instruction: Draft): void {
    const { target } = instruction;
    if (target === null) {
      if (this.isSystemCall(instruction)) replaceCall(instruction, "syscall", []);
      return;
    }
    if (target === instruction.address + BigInt(instruction.length) && !this.startsFunction(target)) {
      const size = this.mode.wordSize;
      replaceCall(instruction, "push", [{ kind: "immediate", size, value: target, isAddress: true }]);
    } else if (this.bits === 32) {
      const code = Number(this.image.read(target, 4) ?? 0n);
      const register = (code >> THUNK_REGISTER_SHIFT) & 7;
      if (code - (register << THUNK_REGISTER_SHIFT) !== THUNK_CODE) return;
      replaceCall(instruction, "getpc", [icedAdapter().register32(register)]);
    }
  }

  /** A function that does not return may lie just after a call to it. */
  private startsFunction(address: Address): boolean {
    return (
      this.image.symbolAt(address)?.kind === "function" ||
      this.image.unwindRangeAt(address)?.start === address
    );
  }

  private isSystemCall({ operands: [callee] }: Draft): boolean {
    if (this.bits !== 32 || this.mode.platform !== "linux" || callee.kind !== "memory") return false;
    return (
      callee.segment === "gs" && !callee.base && !callee.index && callee.displacement === SYSTEM_CALL_SLOT
    );
  }

  private recogniseInterrupt(instruction: Draft): void {
    const [vector] = instruction.operands;
    if (vector.kind !== "immediate") return;
    const failsFast = vector.value === FAST_FAIL_INTERRUPT && this.mode.platform === "windows";
    if (failsFast || vector.value === BREAKPOINT_INTERRUPT) instruction.operation = "ud2";
  }

  /** Assemblers pad 32-bit code with `mov esi, esi` and forms of `lea esi, [esi]`. */
  private isPadding({ operation, operands }: Draft): boolean {
    if (operation === "nop" || operation === "int3") return true;
    if (this.bits !== 32 || operands.length !== 2) return false;
    const [destination, source] = operands;
    if (destination.kind !== "general") return false;
    if (operation === "mov") return source === destination && destination.number === General.SI;
    if (operation !== "lea" || source.kind !== "memory") return false;
    return source.base === destination && source.index === null && source.displacement === 0n;
  }
}

const SETS_DIRECTION: ReadonlySet<string> = new Set(["std", "popf", "popfd", "popfq"]);
const TRAPS: ReadonlySet<string> = new Set(["hlt", "int1", "int3", "ud0", "ud1", "ud2"]);

function isWidestVector(operand: Operand): boolean {
  const register = operand.kind === "memory" ? operand.index : operand;
  return register?.kind === "vector" && register.size === 64;
}

function hasRelocatedCode(image: Image): boolean {
  for (const slot of image.contents.pointerSlots ?? []) {
    if (image.segmentAt(slot)?.role === "code") return true;
  }
  return false;
}

function replaceCall(instruction: Draft, operation: string, operands: X86Instruction["operands"]): void {
  instruction.operation = operation;
  instruction.operands = operands;
  instruction.flow = "next";
  instruction.target = null;
}
