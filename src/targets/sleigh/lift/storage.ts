/** Reads and writes varnodes and memory while one instruction is planned, and adds the steps for their effects. */
import { X87_SIZE } from "../../../ir/float.js";
import type { Intrinsic } from "../../../ir/intrinsic.js";
import { Op } from "../../../ir/ops.js";
import type { AddressRange, Image } from "../../../loader/image.js";
import { required } from "../../../support/errors.js";
import { type Address, maskOf } from "../../../support/integers.js";
import type { Space, Varnode } from "../decode/pcode.js";
import { constantOperand } from "./bits.js";
import type { Machine } from "./machine.js";
import { chunkSizes, chunksOf, roundedSize, WIDEST_INTEGER } from "./operations.js";
import type { Step } from "./plan.js";
import { RegisterState } from "./register-state.js";
import { startOf, Temporaries } from "./temporaries.js";
import { isNumber, type Term, Terms } from "./terms.js";

export class Storage {
  readonly terms: Terms;
  readonly steps: Step[] = [];
  readonly registers: RegisterState;
  temporaries: Temporaries;
  /** Whether the plan depends on where the instruction lies, or on the image. */
  isPositionDependent = false;
  readonly literals: AddressRange[] = [];

  constructor(
    readonly machine: Machine,
    readonly image: Image,
  ) {
    this.terms = new Terms(machine.pointerSize, machine.bigEndian);
    this.registers = new RegisterState(machine, image, this.terms, this.steps);
    this.temporaries = new Temporaries(this.terms, machine.grammar.uniqueSpace.bigEndian);
  }

  get dataSpace(): Space {
    return this.machine.dataSpace;
  }

  get returnAddressSize(): number {
    return this.machine.returnAddressSize;
  }

  get linkedValue(): Term {
    return this.registers.get(this.machine.linkedValue);
  }

  set linkedValue(term: Term) {
    this.registers.set(this.machine.linkedValue, this.terms.resize(term, this.machine.pointerSize));
  }

  readRegister(name: string): Term {
    return this.read(required(this.machine.varnode(name), `register ${name}`));
  }

  writeRegister(name: string, term: Term): void {
    this.write(required(this.machine.varnode(name), `register ${name}`), term);
  }

  read(varnode: Varnode): Term {
    const { machine, terms } = this;
    const { space, offset, size } = varnode;
    if (varnode.isRelative) this.isPositionDependent = true;
    if (space.kind === "constant") {
      const isAddress = varnode.isRelative && size === machine.pointerSize && this.isCodeData;
      return isAddress ? terms.address(offset) : terms.constant(offset, size);
    }
    if (machine.isTemporary(varnode))
      return this.temporaries.read(startOf(varnode), size) ?? terms.constant(0, size);
    const parts = machine.cells.partsOf(varnode);
    if (parts !== null) return this.registers.read(parts);
    if (space.kind === "register") return this.opaque(`read_${machine.cells.nameOf(varnode)}`, [], size);
    return this.loadFrom(space, this.fixedAddress(varnode), size, machine.isVolatile(varnode));
  }

  write(varnode: Varnode, value: Term): void {
    const { machine } = this;
    const { space } = varnode;
    const term = this.terms.resize(value, varnode.size);
    if (varnode.isRelative) this.isPositionDependent = true;
    if (space.kind === "constant") return;
    const parts = machine.isTemporary(varnode) ? undefined : machine.cells.partsOf(varnode);
    if (parts === undefined) this.temporaries.write(startOf(varnode), term);
    else if (parts !== null) this.registers.write(parts, term);
    else if (space.kind === "register") this.opaque(`write_${machine.cells.nameOf(varnode)}`, [term], 0);
    else this.storeTo(space, this.fixedAddress(varnode), term, machine.isVolatile(varnode));
  }

  /** Whether reading or writing the varnode has no effect and cannot fault. */
  isQuiet(varnode: Varnode, isWrite: boolean): boolean {
    const { machine } = this;
    if (varnode.space.kind === "constant" || machine.isTemporary(varnode)) return true;
    const parts = machine.cells.partsOf(varnode);
    if (parts !== null) return !isWrite || parts.every(({ cell }) => cell !== machine.stack);
    return (
      !isWrite &&
      varnode.space === machine.dataSpace &&
      this.literal(this.fixedAddress(varnode), varnode.size) !== null
    );
  }

  loadThrough(space: Space, pointer: Term, size: number): Term {
    if (space.kind === "constant") return this.terms.resize(pointer, size);
    if (isNumber(pointer)) return this.read(pointee(space, pointer, size));
    return this.loadFrom(space, this.computedAddress(space, pointer, size), size, false);
  }

  storeThrough(space: Space, pointer: Term, value: Term): void {
    if (isNumber(pointer)) this.write(pointee(space, pointer, value.size), value);
    else this.storeTo(space, this.computedAddress(space, pointer, value.size), value, false);
  }

  isOnStack(pointer: Term): boolean {
    const address = this.computedAddress(this.machine.dataSpace, pointer, this.machine.pointerSize);
    const base = constantOperand(address, Op.INT_ADD) === null ? address : address.args[0];
    return base === this.registers.initial(this.machine.stack.register);
  }

  load(address: Term, size: number): Term {
    const term = this.terms.leaf(Op.LOAD, size, maskOf(size), [address]);
    this.steps.push({
      inputs: [address],
      serves: term,
      accesses: address,
      run: (r) => r.define(term, r.builder.load(r.value(address), size)),
    });
    return term;
  }

  intrinsic(intrinsic: Intrinsic, args: Term[], size: number): Term {
    const term = this.terms.leaf(Op.CALLOTHER, size);
    this.steps.push({
      inputs: args,
      serves: intrinsic.isPure ? term : undefined,
      run: (r) => r.define(term, r.builder.intrinsic(intrinsic, args.map(r.value), size)),
    });
    return term;
  }

  threadPointer(): Term {
    const term = this.terms.leaf(Op.CALLOTHER, this.machine.pointerSize);
    this.steps.push({ inputs: [], serves: term, run: (r) => r.define(term, r.builder.threadPointer()) });
    return term;
  }

  /** Calls a function that is only declared. Wide operands go in parts, and each part of a wide result has its own. */
  opaque(name: string, operands: readonly Term[], size: number, isPure = false): Term {
    const { terms, machine } = this;
    const args = operands.flatMap((operand) =>
      operand.size > WIDEST_INTEGER
        ? chunksOf(terms, operand)
        : terms.zeroExtend(operand, roundedSize(operand.size)),
    );
    const call = (partName: string, bytes: number, pure: boolean): Term =>
      this.intrinsic(machine.intrinsics.declared(partName, args.length, bytes > 0, pure), args, bytes);
    if (size === 0) return call(name, 0, false);
    if (size <= WIDEST_INTEGER) return terms.extract(call(name, roundedSize(size), isPure), 0, size);
    return terms.concat(
      chunkSizes(size).map((chunk, index) => call(`${name}_part${index}`, chunk.size, isPure)),
    );
  }

  private get isCodeData(): boolean {
    const { dataSpace, grammar } = this.machine;
    return dataSpace === grammar.codeSpace && dataSpace.wordSize === 1;
  }

  private fixedAddress({ space, offset, isRelative }: Varnode): Term {
    const { machine, terms, image } = this;
    if (space !== machine.dataSpace)
      return terms.constant(offset / BigInt(space.wordSize), space.addressSize);
    if (space === machine.grammar.codeSpace)
      return isRelative ? terms.address(offset) : terms.constant(offset, machine.pointerSize);
    const { dataBase } = machine.processor;
    const isInImage = dataBase !== undefined && image.segmentAt(dataBase + offset) !== null;
    return isInImage
      ? terms.fn.literal(Op.ADDRESS, machine.pointerSize, dataBase + offset)
      : terms.constant(offset, machine.pointerSize);
  }

  private computedAddress(space: Space, pointer: Term, size: number): Term {
    const { machine } = this;
    if (space !== machine.dataSpace) return this.terms.resize(pointer, space.addressSize);
    const mask = machine.processor.masksAddresses ? constantOperand(pointer, Op.INT_AND) : null;
    const aligns = mask !== null && (mask | BigInt(size - 1)) === maskOf(pointer.size);
    return this.registers.byteAddress(aligns ? pointer.args[0] : pointer);
  }

  private loadFrom(space: Space, address: Term, size: number, isVolatile: boolean): Term {
    const { machine, terms } = this;
    if (space !== machine.dataSpace) {
      const isConstant = machine.processor.programSpaces?.includes(space.name);
      return this.opaque(`read_${space.name}_${size * 8}`, [address], size, isConstant);
    }
    const parts = this.accesses(address, size, isVolatile).map(({ place, bytes }) => {
      if (isVolatile) return this.intrinsic(machine.intrinsics.volatileRead(bytes), [place], bytes);
      return this.literal(place, bytes) ?? this.load(place, bytes);
    });
    return terms.concat(parts);
  }

  private storeTo(space: Space, address: Term, value: Term, isVolatile: boolean): void {
    const { machine, terms } = this;
    if (space !== machine.dataSpace) {
      this.opaque(`write_${space.name}_${value.size * 8}`, [address, value], 0);
      return;
    }
    for (const { place, offset, bytes } of this.accesses(address, value.size, isVolatile)) {
      const part = terms.extract(value, offset, bytes);
      if (isVolatile) this.intrinsic(machine.intrinsics.volatileWrite(bytes), [place, part], 0);
      else
        this.steps.push({
          inputs: [place, part],
          accesses: place,
          run: (r) => r.builder.store(r.value(place), r.value(part)),
        });
    }
  }

  /** Divides an access into those that C can make, the least significant first. */
  private accesses(
    address: Term,
    total: number,
    isVolatile: boolean,
  ): { place: Term; offset: number; bytes: number }[] {
    const chunks = total === X87_SIZE && !isVolatile ? [{ offset: 0, size: total }] : chunkSizes(total);
    return chunks.map(({ offset, size }) => {
      const distance = this.machine.bigEndian ? total - offset - size : offset;
      return { place: distance === 0 ? address : this.terms.add(address, distance), offset, bytes: size };
    });
  }

  /** A constant that lies among the code. */
  private literal({ op, literal: address }: Term, size: number): Term | null {
    const { image, machine, terms } = this;
    if (op !== Op.ADDRESS || image.segmentAt(address)?.role !== "code") return null;
    if (image.contents.kind === "raw" && !machine.processor.hasLiteralPools) return null;
    const value: Address | null = image.read(address, size);
    if (value === null) return null;
    this.literals.push({ start: address, end: address + BigInt(size) });
    const isPointer = size === machine.pointerSize && image.contents.pointerSlots?.has(address);
    return isPointer ? terms.address(value) : terms.constant(value, size);
  }
}

function pointee(space: Space, { op, literal }: Term, size: number): Varnode {
  return { space, offset: literal * BigInt(space.wordSize), size, isRelative: op === Op.ADDRESS };
}
