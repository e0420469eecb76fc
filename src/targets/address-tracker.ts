/**
 * Collects the addresses that code builds in several steps, for `Lifter.references`. It follows registers
 * through instructions in address order and ignores control flow, so what it finds are candidates only.
 */
import type { Image } from "../loader/image.js";
import { type Address, toUnsigned } from "../support/integers.js";

export class AddressTracker {
  private readonly known: (Address | undefined)[] = [];
  private readonly found = new Set<Address>();

  /** `globalRegister` is the number of the register that always holds the image's global pointer. */
  constructor(
    private readonly image: Image,
    private readonly globalRegister: number,
  ) {}

  get addresses(): Address[] {
    return [...this.found];
  }

  /** What `register` holds plus `offset`, where that is known. */
  sum(register: number, offset: number): Address | undefined {
    const { globalPointer, pointerSize } = this.image.contents;
    const base = (register === this.globalRegister ? globalPointer : undefined) ?? this.known[register];
    return base === undefined ? undefined : toUnsigned(base + BigInt(offset), pointerSize);
  }

  /** The upper part of an absolute address, which position-independent code cannot have. */
  absolute(value: number): Address | undefined {
    const { isPositionIndependent, kind, pointerSize } = this.image.contents;
    return isPositionIndependent && kind !== "object" ? undefined : toUnsigned(BigInt(value), pointerSize);
  }

  /** What loading a pointer from `address` gives, if that is a slot of the GOT. */
  linkageSlot(address: Address | undefined): Address | undefined {
    if (address === undefined || this.image.segmentAt(address)?.role !== "linkage") return undefined;
    return this.image.read(address, this.image.contents.pointerSize) ?? undefined;
  }

  set(register: number, value: Address | undefined): void {
    if (register !== 0) this.known[register] = value;
  }

  /** Keeps an address if the image has it, and hands it on. */
  note(address: Address | undefined): Address | undefined {
    if (address !== undefined && this.image.segmentAt(address) !== null) this.found.add(address);
    return address;
  }
}
