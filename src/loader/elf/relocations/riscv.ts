/** The relocations of the RISC-V ELF psABI. Nothing is relaxed, so code keeps its length and its padding. */
import type { Address } from "../../../support/integers.js";
import {
  bitField,
  DATA8,
  DATA16,
  DATA32,
  DATA64,
  distanceField,
  type Field,
  readField,
  roundedField,
  writeField,
} from "../../link/fields.js";
import {
  type Abi,
  addressEntry,
  blockOffset,
  descriptorEntry,
  distance,
  distanceTo,
  dynamicRules,
  type Formula,
  fillDescriptor,
  ignore,
  moduleId,
  type RelocationTable,
  type Rule,
  store,
  storeAddress,
  target,
  threadOffset,
  threadOffsetEntry,
  variableEntry,
} from "./site.js";

const UPPER = roundedField(bitField(4, [12, 20, 12]), 12);
const LOW_LOAD = bitField(4, [0, 12, 20]);
const LOW_STORE = bitField(4, [0, 5, 7], [5, 7, 25]);
const BRANCH = distanceField(4, [1, 4, 8], [5, 6, 25], [11, 1, 7], [12, 1, 31]);
const JUMP = distanceField(4, [1, 10, 21], [11, 1, 20], [12, 8, 12], [20, 1, 31]);
const SHORT_BRANCH = distanceField(2, [1, 2, 3], [3, 2, 10], [5, 1, 2], [6, 2, 5], [8, 1, 12]);
const SHORT_JUMP = distanceField(
  2,
  [1, 3, 3],
  [4, 1, 11],
  [5, 1, 2],
  [6, 1, 7],
  [7, 1, 6],
  [8, 2, 9],
  [10, 1, 8],
  [11, 1, 12],
);
const SIX_BITS = bitField(1, [0, 6, 0]);

/** What each kind of `auipc` computes. Its low half names the `auipc`, and not the symbol. */
const UPPER_DISTANCES: Readonly<Record<number, Formula | undefined>> = {
  20: distanceTo(addressEntry), // GOT_HI20
  21: distanceTo(threadOffsetEntry), // TLS_GOT_HI20
  22: distanceTo(variableEntry), // TLS_GD_HI20
  23: distance, // PCREL_HI20
  62: distanceTo(descriptorEntry), // TLSDESC_HI20
};

function pairWithUpperHalves(table: RelocationTable): Int32Array {
  const uppers = new Map<Address | undefined, number>();
  for (const [index, { type }] of table.relocations.entries()) {
    if (UPPER_DISTANCES[type] !== undefined) uppers.set(table.siteAt(index)?.place, index);
  }
  return Int32Array.from(
    table.relocations,
    (_, index) => uppers.get(table.siteAt(index)?.referent.address) ?? -1,
  );
}

const lowDistance: Formula = (site) => {
  const upper = site.table.partnerOf(site, pairWithUpperHalves);
  const value =
    upper === null ? undefined : UPPER_DISTANCES[upper.relocation.type]?.(upper.readAddend(UPPER));
  if (value === undefined) site.builder.warn("some relocations lack their other half");
  return (value ?? 0n) + site.addend;
};

const call: Rule = (site) => {
  const value = distance(site.readAddend(UPPER));
  writeField(site.builder, site.place, UPPER, value);
  writeField(site.builder, site.place + 4n, LOW_LOAD, value);
};

// The assembler cannot know the distance between two labels, so it has one added and the other subtracted.

function add(field: Field): Rule {
  return store(field, (site) => readField(site.builder, site.place, field) + site.target);
}

function subtract(field: Field): Rule {
  return store(field, (site) => readField(site.builder, site.place, field) - site.target);
}

const MAX_LEB_BYTES = 10;

/** The second of a pair that stores a difference as a LEB128 number, in as many bytes as are there. */
const storeLebDifference: Rule = (site) => {
  const { builder, place } = site;
  const first = site.table.siteAt(site.index - 1)?.readAddend(DATA8).target ?? 0n;
  let value = first - site.readAddend(DATA8).target;
  for (let at = place, hasMore = true; hasMore && at < place + BigInt(MAX_LEB_BYTES); at++, value >>= 7n) {
    hasMore = (builder.memory.read(at, 1) ?? 0n) >= 0x80n;
    builder.write(at, 1, (value & 0x7fn) | (hasMore ? 0x80n : 0n));
  }
};

export function riscVAbi(word: Field): Abi {
  const dynamic = { relative: 3, copy: 4, jumpSlot: 5, indirect: 58 };
  const uppers = Object.entries(UPPER_DISTANCES).map(([type, formula]) => [
    type,
    formula && store(UPPER, formula),
  ]);
  const rules = {
    ...dynamicRules(dynamic, word),
    ...Object.fromEntries(uppers),
    1: storeAddress(DATA32), // 32
    2: storeAddress(DATA64), // 64
    6: store(DATA32, moduleId), // TLS_DTPMOD32
    7: store(DATA64, moduleId), // TLS_DTPMOD64
    8: store(DATA32, blockOffset), // TLS_DTPREL32
    9: store(DATA64, blockOffset), // TLS_DTPREL64
    10: store(DATA32, threadOffset), // TLS_TPREL32
    11: store(DATA64, threadOffset), // TLS_TPREL64
    12: fillDescriptor(word), // TLSDESC
    16: store(BRANCH, distance), // BRANCH
    17: store(JUMP, distance), // JAL
    18: call, // CALL
    19: call, // CALL_PLT
    24: store(LOW_LOAD, lowDistance), // PCREL_LO12_I
    25: store(LOW_STORE, lowDistance), // PCREL_LO12_S
    26: storeAddress(UPPER), // HI20
    27: storeAddress(LOW_LOAD), // LO12_I
    28: storeAddress(LOW_STORE), // LO12_S
    29: store(UPPER, threadOffset), // TPREL_HI20
    30: store(LOW_LOAD, threadOffset), // TPREL_LO12_I
    31: store(LOW_STORE, threadOffset), // TPREL_LO12_S
    32: ignore, // TPREL_ADD
    33: add(DATA8), // ADD8
    34: add(DATA16), // ADD16
    35: add(DATA32), // ADD32
    36: add(DATA64), // ADD64
    37: subtract(DATA8), // SUB8
    38: subtract(DATA16), // SUB16
    39: subtract(DATA32), // SUB32
    40: subtract(DATA64), // SUB64
    41: store(DATA32, distanceTo(addressEntry)), // GOT32_PCREL
    43: ignore, // ALIGN
    44: store(SHORT_BRANCH, distance), // RVC_BRANCH
    45: store(SHORT_JUMP, distance), // RVC_JUMP
    51: ignore, // RELAX
    52: subtract(SIX_BITS), // SUB6
    53: store(SIX_BITS, target), // SET6
    54: store(DATA8, target), // SET8
    55: store(DATA16, target), // SET16
    56: store(DATA32, target), // SET32
    57: store(DATA32, distance), // 32_PCREL
    59: store(DATA32, distance), // PLT32
    60: ignore, // SET_ULEB128
    61: storeLebDifference, // SUB_ULEB128
    63: store(LOW_LOAD, lowDistance), // TLSDESC_LOAD_LO12
    64: store(LOW_LOAD, lowDistance), // TLSDESC_ADD_LO12
    65: ignore, // TLSDESC_CALL
  };
  return { rules, dynamic, threadPointer: ({ start }) => start, threadBlockBias: 0x800n };
}
