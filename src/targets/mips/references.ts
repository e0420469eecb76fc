/** Finds the addresses that MIPS code forms: from `lui`, `gp` or a page in the GOT, and an offset. */
import type { Image } from "../../loader/image.js";
import type { Address } from "../../support/integers.js";
import { AddressTracker } from "../address-tracker.js";
import { destinationOf, immediateOf, Opcode, opcodeOf, rsOf } from "./fields.js";
import type { MipsInstruction, Operation } from "./instruction.js";
import { R } from "./registers.js";

/** Pages are the multiples of this that an offset of 16 bits is added to. */
const PAGE_SIZE = 0x10000n;
/** `or rd,rs,zero` and `addu rd,rs,zero`. */
const MOVE = 0x21;
const MOVE_MASK = 0xfc1f07fb;

export function findReferences(image: Image, instructions: readonly MipsInstruction[]): Address[] {
  const tracker = new AddressTracker(image, R.GP);
  const visit = ({ form, word }: Operation): void => {
    const destination = destinationOf(form, word);
    // The sums that set up `gp` itself point at nothing.
    if (destination !== R.GP) tracker.set(destination, follow(word, tracker));
  };
  for (const { operation, slot } of instructions) {
    visit(operation);
    if (slot !== null) visit(slot);
  }
  return tracker.addresses;
}

/** Notes the address that a word completes, and gives what it leaves in its destination where that is known. */
function follow(word: number, tracker: AddressTracker): Address | undefined {
  const opcode = opcodeOf(word);
  if (opcode === Opcode.LUI) return tracker.absolute(word << 16);
  if (opcode === Opcode.ORI) return tracker.note(tracker.sum(rsOf(word), word & 0xffff));
  if (opcode === Opcode.ADDIU) return tracker.note(tracker.sum(rsOf(word), immediateOf(word)));
  if ((word & MOVE_MASK) === MOVE) return tracker.sum(rsOf(word), 0);
  if (opcode < Opcode.FIRST_MEMORY) return undefined;

  const accessed = tracker.note(tracker.sum(rsOf(word), immediateOf(word)));
  const loaded = opcode === Opcode.LW ? tracker.linkageSlot(accessed) : undefined;
  return loaded !== undefined && loaded % PAGE_SIZE === 0n ? loaded : tracker.note(loaded);
}
