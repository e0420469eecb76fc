/** The one place that knows iced-x86. It copies each instruction out of WebAssembly memory into plain data. */
import type * as Iced from "iced-x86";
import { loadIced } from "#iced-x86";
import type { Segment } from "../../loader/image.js";
import type { Address } from "../../support/integers.js";
import type { Flow } from "../target.js";
import type {
  Condition,
  Evex,
  ImmediateOperand,
  MemoryOperand,
  Operand,
  RegisterOperand,
  X86Instruction,
} from "./instruction.js";

export type Draft = { -readonly [Field in keyof X86Instruction]: X86Instruction[Field] };

/** What all instructions of one encoding share. */
interface Form {
  readonly operation: string;
  readonly flow: Flow;
  readonly condition: Condition;
  readonly isVex: boolean;
  readonly operandCount: number;
  readonly memorySize: number;
  /** Null unless the encoding is EVEX. */
  readonly elementSize: number | null;
}

/** The bytes that the current decoder holds, from `start` in a segment's. */
interface Window {
  readonly decoder: Iced.Decoder;
  readonly bits: number;
  readonly bytes: Uint8Array;
  readonly start: number;
}

/** The members of iced's `Register` that every memory operand is compared with. Its own enums are slow to read. */
const enum Named {
  NONE = 0,
  EIP = 69,
  RIP = 70,
  FS = 75,
  GS = 76,
}

/** iced's `OpKind`. */
const enum Kind {
  REGISTER = 0,
  LAST_NEAR_BRANCH = 3,
  LAST_FAR_BRANCH = 5,
  IMMEDIATE_32 = 9,
  IMMEDIATE_64 = 10,
  IMMEDIATE_32_TO_64 = 14,
  FIRST_STRING = 15,
  FIRST_STRING_DESTINATION = 21,
  MEMORY = 24,
}

/** Indexed by `Kind`, up to the last immediate. */
const IMMEDIATE_SIZES = [0, 0, 0, 0, 0, 0, 1, 1, 2, 4, 8, 2, 4, 8, 8];
/** Indexed by `Kind`, from the first operand of a string instruction. */
const STRING_BASES = ["SI", "ESI", "RSI", "DI", "EDI", "RDI", "DI", "EDI", "RDI"] as const;
/** Encodings that a size prefix gives another meaning, which their operands do not show. They are not lifted. */
const NARROW_FORMS = /^(Retnw|Leavew|Enterw|Call_r(el|m)16|Loop.*(_CX|_64_ECX)$|F.*_m(14|94)byte)/;
const LONGEST_INSTRUCTION = 15;
/** A decoder owns a copy of its bytes, so it gets a window and not the whole segment. */
const WINDOW_SIZE = 4096;

let shared: IcedAdapter | undefined;

/** All images share one adapter, because WebAssembly objects are not garbage collected. */
export function icedAdapter(): IcedAdapter {
  shared ??= new IcedAdapter(loadIced());
  return shared;
}

class IcedAdapter {
  private readonly current: Iced.Instruction;
  private readonly forms: Form[];
  private readonly registers: RegisterOperand[];
  private window: Window | undefined;
  private formatter: Iced.Formatter | undefined;

  constructor(private readonly iced: typeof Iced) {
    this.current = new iced.Instruction();
    this.forms = [];
    this.registers = [];
  }

  /** `slots` are the places that hold relocated addresses. Null where there is no valid instruction. */
  decode(
    bits: number,
    segment: Segment,
    address: Address,
    slots: ReadonlySet<Address> | undefined,
  ): Draft | null {
    const code = this.decodeAt(bits, segment, address);
    if (code === 0) return null;
    const { current } = this;
    this.forms[code] ??= this.describeForm();
    const { operation, flow, condition, isVex, operandCount, memorySize, elementSize } = this.forms[code];
    const { length } = current;
    const operands: Operand[] = [];
    let target: Address | null = null;
    for (let index = 0; index < operandCount; index++) {
      const kind: number = current.opKind(index);
      if (kind === Kind.REGISTER) operands.push(this.register(current.opRegister(index)));
      else if (kind === Kind.MEMORY) operands.push(this.memory(memorySize, slots));
      else if (kind <= Kind.LAST_NEAR_BRANCH) target = current.nearBranchTarget;
      else if (kind >= Kind.FIRST_STRING) operands.push(this.stringOperand(kind, memorySize));
      else if (kind > Kind.LAST_FAR_BRANCH) operands.push(this.immediate(index, kind, slots));
    }
    const prefix = memorySize === 0 ? null : this.prefix();
    const evex = elementSize === null ? null : this.evex(elementSize);
    const isRounded = evex !== null && current.roundingControl > this.iced.RoundingControl.RoundToNearest;
    // A copy has no spare room, and instructions are kept by the hundred thousand.
    return {
      address,
      length,
      flow,
      target,
      isPadding: false,
      operation: isRounded ? `rounded ${operation}` : operation,
      operands: operands.slice(),
      condition,
      isVex,
      evex,
      prefix,
    };
  }

  format(bits: number, segment: Segment, address: Address): { mnemonic: string; operands: string } {
    this.decodeAt(bits, segment, address);
    this.formatter ??= this.createFormatter();
    return {
      mnemonic: this.formatter.formatMnemonic(this.current),
      operands: this.formatter.formatAllOperands(this.current).replace(/\b0x(\d)\b/g, "$1"),
    };
  }

  /** The general register that has `number` in 32-bit code. */
  register32(number: number): RegisterOperand {
    return this.register(this.iced.Register.EAX + number);
  }

  /** Fills `current`, and gives the number of its encoding, which is zero if it is invalid. */
  private decodeAt(bits: number, { bytes, start: segmentStart }: Segment, address: Address): number {
    const offset = Number(address - segmentStart);
    if (offset >= bytes.length) return 0;
    const start = offset - (offset % WINDOW_SIZE);
    if (this.window?.start !== start || this.window.bits !== bits || this.window.bytes !== bytes) {
      this.window?.decoder.free();
      const part = bytes.subarray(start, start + WINDOW_SIZE + LONGEST_INSTRUCTION);
      const decoder = new this.iced.Decoder(bits, part, this.iced.DecoderOptions.None);
      this.window = { decoder, bytes, bits, start };
    }
    const { decoder } = this.window;
    decoder.position = offset - start;
    decoder.ip = address;
    decoder.decodeOut(this.current);
    return this.current.code;
  }

  private describeForm(): Form {
    const { current, iced } = this;
    const isEvex = current.encoding === iced.EncodingKind.EVEX;
    const memory = isEvex ? this.wholeMemorySize() : current.memorySize;
    return {
      operation: this.operationName(),
      flow: this.flow(),
      condition: current.conditionCode - iced.ConditionCode.o,
      isVex: isEvex || current.encoding === iced.EncodingKind.VEX,
      operandCount: current.opCount,
      memorySize: iced.MemorySizeExt.size(memory),
      elementSize: isEvex ? iced.MemorySizeExt.elementSize(memory) : null,
    };
  }

  /** As it is without a broadcast. */
  private wholeMemorySize(): Iced.MemorySize {
    const { opCode } = this.current;
    const { memorySize } = opCode;
    opCode.free();
    return memorySize;
  }

  private evex(elementSize: number): Evex {
    const { current, iced } = this;
    const broadcasts = current.isBroadcast;
    return {
      mask: current.hasOpMask ? current.opMask - iced.Register.K0 : 0,
      zeroes: current.zeroingMasking,
      broadcasts,
      elementSize: broadcasts ? iced.MemorySizeExt.size(current.memorySize) : elementSize,
    };
  }

  private operationName(): string {
    const { current, iced } = this;
    const mnemonic = iced.Mnemonic[current.mnemonic].toLowerCase();
    if (current.encoding === iced.EncodingKind.VEX || current.encoding === iced.EncodingKind.EVEX)
      return mnemonic.replace(/^v/, "");
    if (current.encoding !== iced.EncodingKind.Legacy)
      return `${iced.EncodingKind[current.encoding]} ${mnemonic}`;
    if (NARROW_FORMS.test(iced.Code[current.code])) return `narrow ${mnemonic}`;
    if (current.isStringInstruction) return mnemonic.slice(0, -1);
    if (current.isJccShortOrNear) return "jcc";
    if (current.isCallFar || current.isCallFarIndirect || current.isJmpFar || current.isJmpFarIndirect) {
      return `far ${mnemonic}`;
    }
    if (current.conditionCode === iced.ConditionCode.None) return mnemonic;
    return mnemonic.replace(/^(set|cmov).*/, "$1cc");
  }

  private flow(): Flow {
    const { current } = this;
    const { FlowControl, Mnemonic } = this.iced;
    if (current.isCallNear || current.isCallNearIndirect) return "call";
    if (current.mnemonic === Mnemonic.Xbegin) return "branch";
    switch (current.flowControl) {
      case FlowControl.UnconditionalBranch:
      case FlowControl.IndirectBranch:
        return "jump";
      case FlowControl.ConditionalBranch:
        return "branch";
      case FlowControl.Return:
        return "return";
      default:
        return "next";
    }
  }

  private prefix(): X86Instruction["prefix"] {
    const { current } = this;
    if (current.hasLockPrefix) return "lock";
    if (current.hasRepPrefix) return "rep";
    return current.hasRepnePrefix ? "repne" : null;
  }

  private register(register: Iced.Register): RegisterOperand {
    this.registers[register] ??= this.describeRegister(register);
    return this.registers[register];
  }

  private describeRegister(register: Iced.Register): RegisterOperand {
    const { Register, RegisterExt } = this.iced;
    const isGeneral = RegisterExt.isGPR(register);
    return {
      kind: isGeneral ? "general" : this.otherKind(register),
      name: Register[register].toLowerCase(),
      number: RegisterExt.number(isGeneral ? RegisterExt.fullRegister(register) : register),
      size: RegisterExt.size(register),
      offset: register >= Register.AH && register <= Register.BH ? 1 : 0,
    };
  }

  private otherKind(register: Iced.Register): RegisterOperand["kind"] {
    const { RegisterExt } = this.iced;
    if (RegisterExt.isVectorRegister(register) || RegisterExt.isMM(register)) return "vector";
    if (RegisterExt.isK(register)) return "mask";
    if (RegisterExt.isST(register)) return "x87";
    return RegisterExt.isSegmentRegister(register) ? "segment" : "special";
  }

  private immediate(index: number, kind: Kind, slots: ReadonlySet<Address> | undefined): ImmediateOperand {
    const { current } = this;
    const isWide =
      kind === Kind.IMMEDIATE_32 || kind === Kind.IMMEDIATE_64 || kind === Kind.IMMEDIATE_32_TO_64;
    const isAddress = isWide && slots?.has(current.nextIP - (kind === Kind.IMMEDIATE_64 ? 8n : 4n)) === true;
    return { kind: "immediate", size: IMMEDIATE_SIZES[kind], value: current.immediate(index), isAddress };
  }

  private memory(size: number, slots: ReadonlySet<Address> | undefined): MemoryOperand {
    const { current } = this;
    const base: number = current.memoryBase;
    const index: number = current.memoryIndex;
    const isRelative = base === Named.RIP || base === Named.EIP;
    const displacementSize = current.memoryDisplSize;
    return {
      kind: "memory",
      size,
      segment: this.segment(),
      base: base === Named.NONE || isRelative ? null : this.register(base),
      index: index === Named.NONE ? null : this.register(index),
      scale: index === Named.NONE ? 1 : current.memoryIndexScale,
      displacement: displacementSize === 0 ? 0n : current.memoryDisplacement,
      isAddress: isRelative || (displacementSize >= 4 && slots !== undefined && this.isDisplacementIn(slots)),
    };
  }

  private isDisplacementIn(slots: ReadonlySet<Address>): boolean {
    const offsets = this.window?.decoder.getConstantOffsets(this.current);
    if (offsets === undefined) return false;
    const place = this.current.ip + BigInt(offsets.displacementOffset);
    offsets.free();
    return slots.has(place);
  }

  private stringOperand(kind: Kind, size: number): MemoryOperand {
    return {
      kind: "memory",
      size,
      segment: kind < Kind.FIRST_STRING_DESTINATION ? this.segment() : null,
      base: this.register(this.iced.Register[STRING_BASES[kind - Kind.FIRST_STRING]]),
      index: null,
      scale: 1,
      displacement: 0n,
      isAddress: false,
    };
  }

  private segment(): MemoryOperand["segment"] {
    const prefix: number = this.current.segmentPrefix;
    if (prefix === Named.FS) return "fs";
    return prefix === Named.GS ? "gs" : null;
  }

  private createFormatter(): Iced.Formatter {
    const formatter = new this.iced.Formatter(this.iced.FormatterSyntax.Intel);
    formatter.hexPrefix = "0x";
    formatter.hexSuffix = "";
    formatter.uppercaseHex = false;
    // The library takes a number for small by its low 32 bits alone, and then drops the rest.
    formatter.smallHexNumbersInDecimal = false;
    formatter.branchLeadingZeros = false;
    formatter.showBranchSize = false;
    formatter.spaceAfterOperandSeparator = true;
    formatter.memorySizeOptions = this.iced.MemorySizeOptions.Always;
    return formatter;
  }
}
