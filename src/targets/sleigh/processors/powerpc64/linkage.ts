/**
 * What the 64-bit PowerPC ELF ABIs add to calls: stubs, local entry points, function descriptors, and routines
 * that save registers. `r2` always reads as the image's TOC pointer, so the code that keeps it so is dropped.
 */
import { POINTER_TO_FUNCTION } from "../../../../ir/intrinsic.js";
import type { Image } from "../../../../loader/image.js";
import { type Address, toUnsigned } from "../../../../support/integers.js";
import { CodeReader } from "../../../code-reader.js";
import { bitsOf } from "../../../encoding-table.js";
import type { Idiom } from "../processor.js";

const enum Opcode {
  ADDI = 14,
  ADDIS = 15,
  CONDITIONAL_BRANCH = 16,
  BRANCH = 18,
  BRANCH_TO_REGISTER = 19,
  LFD = 50,
  STFD = 54,
  LD = 58,
  STD = 62,
}

const [STACK, TOC, STATIC_CHAIN, ENTRY, THREAD, FRAME] = [1, 2, 11, 12, 13, 31];
const BLR = 0x4e800020;
const BCTR = 0x4e800420;
const BCTRL = 0x4e800421;
const MTCTR_R12 = 0x7d8903a6;
const CMPLDI_R2_0 = 0x28220000;
const XOR = 0x7c000278;
const EXTENDED_OPCODE_BITS = 0xfc0007fe;
/** `std rN, 0(r1)` and `stw rN, 8(r1)`, to the slots of the back chain and of the condition register. */
const HEADER_STORES = [0xf8010000, 0x90010008];
const SOURCE_BITS = 0x03e00000;
const MTLR_R0 = 0x7c0803a6;
/** `ld r2, -8(r12); add r2, r2, r12`, as the large code model finds its TOC. */
const FAR_TOC_SET_UP = [0xe84cfff8, 0x7c426214];
/** `ld r12, 8(r3)` is the second instruction in the stub of `__tls_get_addr_opt`, which may skip the call. */
const THREAD_SHORTCUT = 0xe9830008;
/** The `beqlr` that does so, and its place. */
const SHORTCUT_RETURN = { word: 0x4d820020, offset: 20 };
/** Where ELFv2 and ELFv1 keep the TOC pointer across a call. */
const TOC_SLOTS = [24, 40];
const LINK_SLOT = 16;
const SAVE_OR_RESTORE = /^_(save|rest)(gpr[01]|fpr)_\d+$/;
/** In instructions. */
const MAX_STUB_LENGTH = 40;
/** The base register and the offset of an access. */
const PLACE_BITS = 0x1fffff;

const NOTHING: Idiom = { length: 4, flow: "next", lift: () => {} };
const CALL_THROUGH_DESCRIPTOR: Idiom = {
  length: 4,
  flow: "call",
  lift: (builder, register) =>
    builder.call(builder.intrinsic(POINTER_TO_FUNCTION, [builder.get(register("CTR"))], 8)),
};

const opcodeOf = (word: number): number => word >>> 26;
const targetOf = (word: number): number => bitsOf(word, 21, 5);
const baseOf = (word: number): number => bitsOf(word, 16, 5);
const offsetOf = (word: number): number => (word << 16) >> 16;

function isBranch(word: number): boolean {
  const opcode = opcodeOf(word);
  const isRegisterBranch = opcode === Opcode.BRANCH_TO_REGISTER && (word & 0x3fe) === 0x20;
  return opcode === Opcode.BRANCH || opcode === Opcode.CONDITIONAL_BRANCH || isRegisterBranch;
}

/** `std r2, 24(r1)` before a call, or the `ld` after it. */
function keepsToc(word: number): boolean {
  const isAccess = opcodeOf(word) === Opcode.STD || opcodeOf(word) === Opcode.LD;
  return isAccess && targetOf(word) === TOC && baseOf(word) === STACK && TOC_SLOTS.includes(offsetOf(word));
}

/**
 * An ELFv2 call within a file skips the two instructions with which the callee finds its TOC.
 * In an ELFv1 object, a call names the callee's descriptor.
 */
export function globalEntry(image: Image, address: Address): Address {
  const described = image.contents.functionDescriptors?.get(address);
  if (described !== undefined) return described;
  const reader = new CodeReader(image, image.contents.bigEndian);
  reader.seek(address);
  const [first, second] = [reader.word(-8), reader.word(-4)];
  const isNear =
    opcodeOf(first) === Opcode.ADDIS &&
    opcodeOf(second) === Opcode.ADDI &&
    [targetOf(first), targetOf(second), baseOf(second)].every((register) => register === TOC);
  return isNear || (first === FAR_TOC_SET_UP[0] && second === FAR_TOC_SET_UP[1]) ? address - 8n : address;
}

export class Linkage {
  private readonly reader: CodeReader;

  constructor(private readonly image: Image) {
    this.reader = new CodeReader(image, image.contents.bigEndian);
  }

  idiomAt(address: Address): Idiom | null {
    this.reader.seek(address);
    const word = this.reader.word(0);
    if (opcodeOf(word) === Opcode.BRANCH) return this.saveOrRestore(address, word);
    if (opcodeOf(word) === Opcode.STFD) return this.reloadedArgument(word);
    if (word === BCTRL && this.image.contents.functionDescriptors !== undefined)
      return CALL_THROUGH_DESCRIPTOR;
    const stub = this.stub(address);
    if (stub !== null) return stub;
    return keepsToc(word) || HEADER_STORES.includes((word & ~SOURCE_BITS) >>> 0) ? NOTHING : null;
  }

  /** `std r2, 24(r1); addis r12, r2, high; ld r12, low(r12); mtctr r12; bctr`, with more in ELFv1. */
  private stub(address: Address): Idiom | null {
    const { reader, image } = this;
    const hasShortcut =
      reader.word(4) === THREAD_SHORTCUT && reader.word(SHORTCUT_RETURN.offset) === SHORTCUT_RETURN.word;
    // A stub that stands for the function itself, in a program that takes its address, counts from `r12`.
    const known = new Map([
      [TOC, image.contents.globalPointer],
      [ENTRY, address],
    ]);
    for (let at = 0; at < 4 * MAX_STUB_LENGTH; at += 4) {
      const word = reader.word(at);
      const [opcode, base] = [opcodeOf(word), known.get(baseOf(word))];
      if (
        base !== undefined &&
        (opcode === Opcode.ADDIS || opcode === Opcode.ADDI) &&
        targetOf(word) !== TOC
      ) {
        known.set(targetOf(word), base + BigInt(opcode === Opcode.ADDIS ? word << 16 : offsetOf(word)));
      } else if (base !== undefined && opcode === Opcode.LD && targetOf(word) === ENTRY) {
        return this.jumpThrough(toUnsigned(base + BigInt(offsetOf(word)), 8), at + 4, hasShortcut);
      } else if (!hasShortcut && !keepsToc(word)) {
        break;
      }
    }
    return null;
  }

  /** The rest of a stub, from `start` on, only finds the callee's TOC or leads to lazy binding. */
  private jumpThrough(slot: Address, start: number, mayCall: boolean): Idiom | null {
    const { reader, image } = this;
    if (image.segmentAt(slot)?.role !== "linkage") return null;
    let end = start;
    let setsCounter = false;
    for (; end < 4 * MAX_STUB_LENGTH && !isBranch(reader.word(end)); end += 4) {
      const word = reader.word(end);
      setsCounter ||= word === MTCTR_R12;
      if (!mayCall && word !== MTCTR_R12 && !isStubTail(word)) return null;
    }
    const exit = reader.word(end);
    if (!setsCounter || (exit === BCTRL && !mayCall)) return null;
    return {
      length: end + (exit === BCTR || exit === BCTRL ? 4 : 8),
      flow: "jump",
      lift: (builder) => builder.jump(builder.load(builder.address(slot), 8)),
    };
  }

  /** Unoptimised code passes an unnamed float in its slot, and loads it back for its register. That is no variable. */
  private reloadedArgument(store: number): Idiom | null {
    const load = this.reader.word(4);
    const isReload = opcodeOf(load) === Opcode.LFD && ((load ^ store) & PLACE_BITS) === 0;
    if (!isReload || [0, TOC, THREAD, FRAME].includes(baseOf(store))) return null;
    return {
      length: 8,
      flow: "next",
      lift: (builder, register) => {
        const value = builder.get(register(`f${targetOf(store)}`));
        builder.store(builder.add(builder.get(register(`r${baseOf(store)}`)), offsetOf(store)), value);
        builder.set(register(`f${targetOf(load)}`), value);
      },
    };
  }

  /**
   * Small code leaves its prologue and epilogue to routines such as `_savegpr0_29` and `_restgpr0_29`, which
   * move the last registers to or from their slots below `r1` or `r12`. C needs neither.
   */
  private saveOrRestore(address: Address, branch: number): Idiom | null {
    const distance = ((branch << 6) >> 6) & ~3;
    const name = this.image.symbolAt(address + BigInt(distance))?.name ?? "";
    if (!SAVE_OR_RESTORE.test(name) && !this.movesLastRegisters(distance)) return null;
    if ((branch & 1) === 1) return NOTHING;
    return { length: 4, flow: "return", lift: (builder) => builder.return() };
  }

  private movesLastRegisters(start: number): boolean {
    let next: number | null = null;
    for (let at = start; at < start + 4 * MAX_STUB_LENGTH; at += 4) {
      const word = this.reader.word(at);
      if (word === BLR) return next === 32;
      if (isInOwnSlot(word) && targetOf(word) === (next ?? targetOf(word))) next = targetOf(word) + 1;
      else if (word !== MTLR_R0 && !movesLink(word)) break;
    }
    return false;
  }
}

/** Whether it writes only `r2` or `r11`, or compares `r2` with zero. */
function isStubTail(word: number): boolean {
  const written = (word & EXTENDED_OPCODE_BITS) === XOR ? baseOf(word) : targetOf(word);
  return (
    word === CMPLDI_R2_0 || (opcodeOf(word) !== Opcode.STD && (written === TOC || written === STATIC_CHAIN))
  );
}

function isInOwnSlot(word: number): boolean {
  const isAccess = [Opcode.LD, Opcode.STD, Opcode.LFD, Opcode.STFD].includes(opcodeOf(word));
  const isBelowTop = baseOf(word) === STACK || baseOf(word) === ENTRY;
  return isAccess && isBelowTop && targetOf(word) >= 14 && offsetOf(word) === 8 * (targetOf(word) - 32);
}

function movesLink(word: number): boolean {
  const isAccess = opcodeOf(word) === Opcode.LD || opcodeOf(word) === Opcode.STD;
  return isAccess && targetOf(word) === 0 && baseOf(word) === STACK && offsetOf(word) === LINK_SLOT;
}
