/** The relocations of the PowerPC ELF ABIs, for 32 and 64 bits. */
import {
  bitField,
  DATA16,
  DATA32,
  DATA64,
  distanceField,
  type Field,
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
  type Rule,
  store,
  storeAddress,
  threadOffset,
  threadOffsetEntry,
  variableEntry,
} from "./site.js";

const LOW = bitField(2, [0, 16, 0]);
/** Of an instruction that keeps the lowest two bits for its opcode. */
const LOW_ALIGNED = bitField(2, [2, 14, 2]);
const HIGH = bitField(2, [16, 16, 0]);
const HIGH_ADJUSTED = roundedField(HIGH, 16);
const BRANCH = distanceField(4, [2, 24, 2]);
const CONDITIONAL = distanceField(4, [2, 14, 2]);

const DYNAMIC = { copy: 19, dataSlot: 20, jumpSlot: 21, relative: 22, indirect: 248 };

/** Most values have four types in a row: whole, low, high and high adjusted. */
function halves(first: number, formula: Formula, low: Field = LOW): Record<number, Rule> {
  return Object.fromEntries(
    [low, low, HIGH, HIGH_ADJUSTED].map((field, index) => [first + index, store(field, formula)]),
  );
}

/** `base` is what the register that reaches the offset table holds. */
function commonRules(word: Field, base: Formula): Record<number, Rule> {
  const offsetOf =
    (entry: Formula): Formula =>
    (site) =>
      entry(site.absorbAddend()) - base(site);
  return {
    ...dynamicRules(DYNAMIC, word),
    1: storeAddress(DATA32), // ADDR32
    2: storeAddress(BRANCH), // ADDR24
    3: storeAddress(DATA16), // ADDR16
    4: storeAddress(LOW), // ADDR16_LO
    5: storeAddress(HIGH), // ADDR16_HI
    6: storeAddress(HIGH_ADJUSTED), // ADDR16_HA
    10: store(BRANCH, distance), // REL24
    11: store(CONDITIONAL, distance), // REL14
    ...halves(14, offsetOf(addressEntry)), // GOT16
    24: storeAddress(DATA32), // UADDR32
    26: store(DATA32, distance), // REL32
    67: ignore, // TLS
    68: store(word, moduleId), // DTPMOD
    ...halves(69, threadOffset), // TPREL16
    73: store(word, threadOffset), // TPREL
    ...halves(74, blockOffset), // DTPREL16
    78: store(word, blockOffset), // DTPREL
    ...halves(79, offsetOf(variableEntry)), // GOT_TLSGD16
    ...halves(83, offsetOf(moduleEntry)), // GOT_TLSLD16
    ...halves(87, offsetOf(threadOffsetEntry), LOW_ALIGNED), // GOT_TPREL16
    ...halves(249, distance), // REL16
  };
}

function abiWith(rules: Abi["rules"]): Abi {
  return { rules, dynamic: DYNAMIC, threadPointer: ({ start }) => start + 0x7000n, threadBlockBias: 0x8000n };
}

export function powerPcAbi(): Abi {
  return abiWith({
    ...commonRules(DATA32, (site) => site.tableStart),
    // The addend tells the linker's stub where the caller's table is, and is no part of the target.
    18: store(BRANCH, (site) => site.referent.address - site.place), // PLTREL24
    23: store(BRANCH, distance), // LOCAL24PC
    95: ignore, // TLSGD
    96: ignore, // TLSLD
  });
}

export function powerPc64Abi(): Abi {
  const toc: Formula = (site) => site.builder.globalPointer ?? 0n;
  const fromToc: Formula = (site) => site.target - toc(site);
  return abiWith({
    ...commonRules(DATA64, toc),
    38: storeAddress(DATA64), // ADDR64
    43: storeAddress(DATA64), // UADDR64
    44: store(DATA64, distance), // REL64
    ...halves(47, fromToc), // TOC16
    51: storeAddress(DATA64, toc), // TOC
    63: store(LOW_ALIGNED, fromToc), // TOC16_DS
    64: store(LOW_ALIGNED, fromToc), // TOC16_LO_DS
    95: store(LOW_ALIGNED, threadOffset), // TPREL16_DS
    96: store(LOW_ALIGNED, threadOffset), // TPREL16_LO_DS
    101: store(LOW_ALIGNED, blockOffset), // DTPREL16_DS
    102: store(LOW_ALIGNED, blockOffset), // DTPREL16_LO_DS
    107: ignore, // TLSGD
    108: ignore, // TLSLD
  });
}
