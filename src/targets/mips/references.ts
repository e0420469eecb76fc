/** Finds the addresses that MIPS code forms: from `lui`, `gp` or a page in the GOT, and an offset. */
import type { Image } from "../../loader/image.js";
import type { Address } from "../../support/integers.js";
import { AddressTracker } from "../address-tracker.js";
import { destinationOf, immediateOf, Opcode, opcodeOf, rdOf, rsOf, rtOf } from "./fields.js";
import type { MipsInstruction, Operation } from "./instruction.js";
import { R } from "./registers.js";

/** Pages are the multiples of this that an offset of 16 bits is added to. */
const PAGE_SIZE = 0x10000n;
/** The bits of an operation on three registers that are neither `rd` nor `rs`. */
const ALL_BUT_RD_AND_RS = 0xfc1f07ff;
const OR_ZERO = 0x00000025;
const ADD_ZERO = 0x00000021;
const ADD_T9 = 0x00190021;
/** Sets `daddu` apart from `addu`. */
const DOUBLEWORD_BITS = 0x0c;
const DOUBLEWORD_ADD_ZERO = ADD_ZERO | DOUBLEWORD_BITS;
const DOUBLEWORD_ADD_T9 = ADD_T9 | DOUBLEWORD_BITS;

export function findReferences(image: Image, instructions: readonly MipsInstruction[]): Address[] {
  const scan = new Scan(image);
  for (const { operation, slot } of instructions) {
    scan.visit(operation);
    if (slot !== null) scan.visit(slot);
  }
  return scan.tracker.addresses;
}

/** Clang keeps the global pointer in any register, and without optimisation in the frame. */
class Scan {
  readonly tracker: AddressTracker;
  /** By offset. */
  private readonly frame = new Map<number, Address | undefined>();
  private t9HoldsEntry = true;
  private unfinishedGlobalPointer: number | null = null;

  constructor(private readonly image: Image) {
    this.tracker = new AddressTracker(image, R.GP);
  }

  visit({ form, word }: Operation): void {
    const destination = destinationOf(form, word);
    // The sums that set up `gp` itself point at nothing.
    if (destination !== R.GP) this.tracker.set(destination, this.follow(word));
    if (destination === R.T9) this.t9HoldsEntry = false;
  }

  /** Notes the address that a word completes, and gives what it leaves in its destination if that is known. */
  private follow(word: number): Address | undefined {
    const { tracker } = this;
    const opcode = opcodeOf(word);
    if (opcode === Opcode.LUI) return tracker.absolute(word << 16);
    if (opcode === Opcode.ORI) return tracker.note(tracker.sum(rsOf(word), word & 0xffff));
    // n64 completes the global pointer only after it has added `t9`.
    if (opcode === Opcode.DADDIU && rsOf(word) === this.unfinishedGlobalPointer) {
      this.unfinishedGlobalPointer = null;
      return this.image.contents.globalPointer;
    }
    if (opcode === Opcode.ADDIU || opcode === Opcode.DADDIU)
      return tracker.note(tracker.sum(rsOf(word), immediateOf(word)));
    if (opcode >= Opcode.FIRST_MEMORY) return this.followAccess(word);

    const operation = word & ALL_BUT_RD_AND_RS;
    if (operation === OR_ZERO || operation === ADD_ZERO || operation === DOUBLEWORD_ADD_ZERO)
      return tracker.sum(rsOf(word), 0);
    if (operation === DOUBLEWORD_ADD_T9 && this.t9HoldsEntry) this.unfinishedGlobalPointer = rdOf(word);
    return operation === ADD_T9 && this.t9HoldsEntry ? this.image.contents.globalPointer : undefined;
  }

  private followAccess(word: number): Address | undefined {
    const { tracker } = this;
    const opcode = opcodeOf(word);
    const base = rsOf(word);
    const offset = immediateOf(word);
    const [load, store] =
      this.image.contents.pointerSize === 8 ? [Opcode.LD, Opcode.SD] : [Opcode.LW, Opcode.SW];
    const accessed = tracker.note(tracker.sum(base, offset));
    if (accessed === undefined && (base === R.SP || base === R.S8)) {
      if (opcode === store) this.frame.set(offset, tracker.sum(rtOf(word), 0));
      return opcode === load ? this.frame.get(offset) : undefined;
    }
    const loaded = opcode === load ? tracker.linkageSlot(accessed) : undefined;
    return loaded !== undefined && loaded % PAGE_SIZE === 0n ? loaded : tracker.note(loaded);
  }
}
