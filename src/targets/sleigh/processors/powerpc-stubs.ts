/**
 * The call stubs of position-independent 32-bit PowerPC code. A stub finds its slot of the PLT from `r30`,
 * which each caller points into the table of its own object file. So only a caller tells where a stub leads.
 */
import type { Image, Segment } from "../../../loader/image.js";
import { type Address, toUnsigned } from "../../../support/integers.js";
import { lastAtOrBefore } from "../../../support/search.js";
import { CodeReader } from "../../code-reader.js";
import type { Idiom, IdiomFinder } from "./processor.js";

/** Upper halves of instructions, whose lower half is a signed number. */
const LWZ_R11_R30 = 0x817e;
const ADDIS_R11_R30 = 0x3d7e;
const LWZ_R11_R11 = 0x816b;
const ADDIS_R30_R30 = 0x3fde;
const ADDI_R30_R30 = 0x3bde;

const MTCTR_R11 = 0x7d6903a6;
const BCTR = 0x4e800420;
/** `bcl 20, 31, .+4`, which puts the address of the next instruction in the link register. */
const READ_PC = 0x429f0005;
/** `bcl 20, 31, .+8`, where the word that it skips holds the distance to the offset table. */
const READ_PC_OVER_WORD = 0x429f0009;
/** The linker puts this before the stub of `__tls_get_addr`. It gives the same result sooner. */
const THREAD_SHORTCUT = [
  0x81630000, 0x81830004, 0x7c601b78, 0x2c0b0000, 0x7c6c1214, 0x4d820020, 0x7c030378, 0x60000000,
];
const BRANCH_OPCODE = 18;
/** How far a scheduler may move the instructions that finish `r30` from the one that begins it. */
const MAX_SET_UP_BYTES = 256;

interface Base {
  readonly address: Address;
  readonly value: Address;
}

export function powerPcStubs(image: Image): IdiomFinder {
  const stubs = new Stubs(image);
  const reader = new CodeReader(image, image.contents.bigEndian);
  return ({ address }) => {
    reader.seek(address);
    if (reader.word(0) === READ_PC_OVER_WORD) return linkToWord(address + 4n);
    if (hasThreadShortcut(reader, 0)) return { length: THREAD_SHORTCUT.length * 4, flow: "next" };
    const load = stubs.loadAt(address);
    const slot = load && stubs.slotOf(address);
    if (!load || slot === undefined || slot === null) return null;
    return {
      length: load.length,
      flow: "next",
      lift: (builder, register) => builder.set(register("r11"), builder.load(builder.address(slot), 4)),
    };
  };
}

function hasThreadShortcut(reader: CodeReader, start: number): boolean {
  return THREAD_SHORTCUT.every((word, index) => reader.word(start + index * 4) === word);
}

function linkToWord(word: Address): Idiom {
  return {
    length: 8,
    flow: "next",
    lift: (builder, register) => builder.set(register("LR"), builder.address(word)),
  };
}

class Stubs {
  private readonly reader: CodeReader;
  private slots: Map<Address, Address> | undefined;

  constructor(private readonly image: Image) {
    this.reader = new CodeReader(image, image.contents.bigEndian);
  }

  /** The instructions that load the slot, if a stub starts here. */
  loadAt(address: Address): { length: number; offset: number } | null {
    const { reader } = this;
    reader.seek(address);
    const first = reader.word(0);
    const isFar = first >>> 16 === ADDIS_R11_R30 && reader.word(4) >>> 16 === LWZ_R11_R11;
    if (!isFar && first >>> 16 !== LWZ_R11_R30) return null;
    const length = isFar ? 8 : 4;
    if (reader.word(length) !== MTCTR_R11 || reader.word(length + 4) !== BCTR) return null;
    return { length, offset: isFar ? (first << 16) + lowHalf(reader.word(4)) : lowHalf(first) };
  }

  slotOf(stub: Address): Address | undefined {
    this.slots ??= this.findSlots();
    return this.slots.get(stub);
  }

  private findSlots(): Map<Address, Address> {
    const slots = new Map<Address, Address>();
    for (const segment of this.image.segments.filter(({ role }) => role === "code")) {
      const { bases, calls } = this.scan(segment);
      for (const { address, target } of calls) {
        const load = slots.has(target) ? null : this.loadAt(target);
        const base = load && this.baseFor(bases, address);
        const slot = load && base && toUnsigned(base.value + BigInt(load.offset), 4);
        if (slot && this.image.segmentAt(slot)?.role === "linkage") slots.set(target, slot);
      }
    }
    return slots;
  }

  /** The set-up before the call, or in a function whose blocks are out of order, the one after it. */
  private baseFor(bases: readonly Base[], call: Address): Base | undefined {
    const index = lastAtOrBefore(bases, call, ({ address }) => address);
    const range = this.image.unwindRangeAt(call);
    if (range === null) return bases[index];
    return [bases[index], bases[index + 1]].find(
      (base) => base && base.address >= range.start && base.address < range.end,
    );
  }

  private scan({ start, bytes }: Segment): { bases: Base[]; calls: { address: Address; target: Address }[] } {
    const reader = new CodeReader(this.image, this.image.contents.bigEndian);
    reader.seek(start);
    const bases: Base[] = [];
    const calls = [];
    for (let offset = 0; offset + 4 <= bytes.length; offset += 4) {
      const word = reader.word(offset);
      if (word >>> 26 === BRANCH_OPCODE && (word & 3) === 1) {
        const address = start + BigInt(offset);
        const distance = ((word << 6) >> 6) & ~3;
        const skipped = hasThreadShortcut(reader, offset + distance) ? THREAD_SHORTCUT.length * 4 : 0;
        calls.push({ address, target: address + BigInt(distance + skipped) });
      } else if (word === READ_PC) {
        const distance = distanceToTable(reader, offset + 4);
        const address = start + BigInt(offset + 4);
        if (distance !== null) bases.push({ address, value: address + BigInt(distance) });
      }
    }
    return { bases, calls };
  }
}

/** What the instructions from `start` on add to `r30`. */
function distanceToTable(reader: CodeReader, start: number): number | null {
  let high: number | null = null;
  for (let offset = start; offset < start + MAX_SET_UP_BYTES; offset += 4) {
    const word = reader.word(offset);
    if (word === READ_PC) break;
    if (word >>> 16 === ADDIS_R30_R30) high ??= word << 16;
    if (word >>> 16 === ADDI_R30_R30 && high !== null) return high + lowHalf(word);
  }
  return null;
}

function lowHalf(word: number): number {
  return (word << 16) >> 16;
}
