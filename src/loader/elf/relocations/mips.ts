/** The relocations of the MIPS o32 and n64 ABIs. */
import {
  bitField,
  DATA16,
  DATA32,
  DATA64,
  distanceField,
  type Field,
  readField,
  roundedField,
} from "../../link/fields.js";
import {
  type Abi,
  addressEntry,
  blockOffset,
  distance,
  dynamicRules,
  type Formula,
  ignore,
  moduleEntry,
  moduleId,
  type RelocationTable,
  type Rule,
  type Site,
  store,
  storeAddress,
  threadOffset,
  threadOffsetEntry,
  variableEntry,
} from "./site.js";

const LOW = bitField(4, [0, 16, 0]);
const OFFSET = distanceField(4, [0, 16, 0]);
const HIGH = roundedField(bitField(4, [16, 16, 0]), 16);
/** These have no partner, so the addend is stored unshifted. */
const THREAD_HIGH: Field = { ...HIGH, decode: LOW.decode };
const JUMP = bitField(4, [2, 26, 0]);

const HI16 = 5;
const LO16 = 6;
export const GPREL16 = 7;
const GOT16 = 9;
const PCHI16 = 64;
const PCLO16 = 65;
// The types of n64 come in threes, each applied to the result of the one before. The first is the lowest byte.
const REL32_AS_64 = 0x1203;
const GPREL32_AS_64 = 0x120c;
/** `%hi(%neg(%gp_rel(function)))`, which leads from `t9` to the global pointer, and its `%lo`. */
const NEGATED_GPREL_HIGH = 0x051807;
const NEGATED_GPREL_LOW = 0x061807;

/** The low half of an addend lies at the next low relocation for the same symbol. */
function pairWithLowHalves({ relocations }: RelocationTable): Int32Array {
  const partners = new Int32Array(relocations.length).fill(-1);
  const nextLow = new Map<number, number>();
  for (let index = relocations.length - 1; index >= 0; index--) {
    const { type, symbol } = relocations[index];
    const key = type === PCHI16 || type === PCLO16 ? ~symbol : symbol;
    if (type === LO16 || type === PCLO16) nextLow.set(key, index);
    else partners[index] = nextLow.get(key) ?? -1;
  }
  return partners;
}

function withWholeAddend(site: Site): Site {
  if (site.relocation.addend !== null) return site;
  const low = site.table.partnerOf(site, pairWithLowHalves);
  const lowPart = low === null ? 0n : readField(site.builder, low.place, LOW);
  site.addend = readField(site.builder, site.place, HIGH) + lowPart;
  return site;
}

/** `_gp_disp` stands for the distance from the `lui` that names it to the global pointer. */
function isGlobalPointerDistance({ referent }: Site): boolean {
  return referent.name === "_gp_disp";
}

function highHalf(): Rule {
  const relative = store(HIGH, (site) => distance(withWholeAddend(site)));
  const absolute = storeAddress(HIGH, (site) => withWholeAddend(site).target);
  return (site) => (isGlobalPointerDistance(site) ? relative(site) : absolute(site));
}

/** It also completes an address from the offset table, so it does not tie the code to its place. */
const lowHalf: Formula = (site) => (isGlobalPointerDistance(site) ? distance(site) + 4n : site.target);

function fromGlobalPointer(formula: Formula): Formula {
  return (site) => formula(site) - (site.builder.globalPointer ?? 0n);
}

const smallDataOffset = fromGlobalPointer(
  (site) => site.target + (site.referent.isLocal ? (site.context.assumedGlobalPointer ?? 0n) : 0n),
);

/** A slot with the address from which a signed 16-bit offset leads to the target. */
const pageEntry: Formula = (site) => site.context.offsetTable.slotOf((site.target + 0x8000n) & ~0xffffn);

const pageOrAddressEntry: Formula = (site) =>
  site.referent.isLocal ? pageEntry(withWholeAddend(site)) : addressEntry(site);

/** n64 may name a local by its section and an addend, which belongs in the slot. */
const slotWithAddend: Formula = (site) =>
  addressEntry(site.relocation.addend === null ? site : site.absorbAddend());

/** An offset into a section may have its top bit set, and is still no negative number. */
const jumpTarget: Formula = (site) =>
  site.referent.isLocal ? site.referent.address + BigInt.asUintN(28, site.addend) : site.target;

export function mipsAbi(word: Field): Abi {
  const dynamic = { copy: 126, jumpSlot: 127, indirect: 128, relative: -1 };
  const slot = fromGlobalPointer(slotWithAddend);
  const toGlobalPointer: Formula = (site) => -smallDataOffset(site);
  const rules = {
    ...dynamicRules(dynamic, word),
    1: storeAddress(DATA16), // 16
    2: storeAddress(DATA32), // 32
    3: storeAddress(DATA32), // REL32
    4: store(JUMP, jumpTarget), // 26
    [HI16]: highHalf(),
    [LO16]: store(LOW, lowHalf),
    [GPREL16]: store(OFFSET, smallDataOffset),
    8: store(OFFSET, smallDataOffset), // LITERAL
    [GOT16]: store(OFFSET, fromGlobalPointer(pageOrAddressEntry)),
    10: store(distanceField(4, [2, 16, 0]), distance), // PC16
    11: store(OFFSET, slot), // CALL16
    12: store(DATA32, smallDataOffset), // GPREL32
    18: storeAddress(DATA64), // 64
    19: store(OFFSET, slot), // GOT_DISP
    20: store(OFFSET, fromGlobalPointer(pageEntry)), // GOT_PAGE
    21: store(LOW, (site) => site.target), // GOT_OFST
    22: store(HIGH, slot), // GOT_HI16
    23: store(LOW, slot), // GOT_LO16
    28: storeAddress(bitField(4, [32, 16, 0]), (site) => site.target + 0x8000_8000n), // HIGHER
    29: storeAddress(bitField(4, [48, 16, 0]), (site) => site.target + 0x8000_8000_8000n), // HIGHEST
    30: store(HIGH, slot), // CALL_HI16
    31: store(LOW, slot), // CALL_LO16
    37: ignore, // JALR
    38: store(DATA32, moduleId), // TLS_DTPMOD32
    39: store(DATA32, blockOffset), // TLS_DTPREL32
    40: store(DATA64, moduleId), // TLS_DTPMOD64
    41: store(DATA64, blockOffset), // TLS_DTPREL64
    42: store(OFFSET, fromGlobalPointer(variableEntry)), // TLS_GD
    43: store(OFFSET, fromGlobalPointer(moduleEntry)), // TLS_LDM
    44: store(THREAD_HIGH, blockOffset), // TLS_DTPREL_HI16
    45: store(LOW, blockOffset), // TLS_DTPREL_LO16
    46: store(OFFSET, fromGlobalPointer(threadOffsetEntry)), // TLS_GOTTPREL
    47: store(DATA32, threadOffset), // TLS_TPREL32
    48: store(DATA64, threadOffset), // TLS_TPREL64
    49: store(THREAD_HIGH, threadOffset), // TLS_TPREL_HI16
    50: store(LOW, threadOffset), // TLS_TPREL_LO16
    60: store(distanceField(4, [2, 21, 0]), distance), // PC21_S2
    61: store(distanceField(4, [2, 26, 0]), distance), // PC26_S2
    63: store(distanceField(4, [2, 19, 0]), distance), // PC19_S2
    [PCHI16]: store(HIGH, (site) => distance(withWholeAddend(site))),
    [PCLO16]: store(LOW, distance),
    248: store(DATA32, distance), // PC32
    [GPREL32_AS_64]: store(DATA64, smallDataOffset),
    [NEGATED_GPREL_HIGH]: store(HIGH, toGlobalPointer),
    [NEGATED_GPREL_LOW]: store(LOW, toGlobalPointer),
    [REL32_AS_64]: storeAddress(DATA64),
  };
  return { rules, dynamic, threadPointer: ({ start }) => start + 0x7000n, threadBlockBias: 0x8000n };
}
