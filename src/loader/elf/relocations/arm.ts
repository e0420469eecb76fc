/** The relocations of "ELF for the Arm Architecture". */
import { bitField, DATA8, DATA16, DATA32, distanceField, type Field } from "../../link/fields.js";
import { alignUp } from "../../memory.js";
import {
  type Abi,
  addressEntry,
  blockOffset,
  distance,
  distanceTo,
  distanceToTable,
  dynamicRules,
  fillDescriptor,
  ignore,
  moduleEntry,
  moduleId,
  offsetFromTable,
  type Rule,
  type Site,
  store,
  storeAddress,
  tableOffsetOf,
  threadOffset,
  threadOffsetEntry,
  variableEntry,
} from "./site.js";

const THREAD_CONTROL_BLOCK_SIZE = 8n;
const BRANCH = distanceField(4, [2, 24, 0]);
const EXCHANGING_BRANCH = distanceField(4, [2, 24, 0], [1, 1, 24]);
const MOVE_LOW = bitField(4, [0, 12, 0], [12, 4, 16]);
// In these, the first half of the instruction is the upper half of the word.
const THUMB_MOVE_LOW = bitField(4, [0, 8, 0], [8, 3, 12], [11, 1, 26], [12, 4, 16]);
const THUMB_CONDITIONAL = distanceField(4, [1, 11, 0], [12, 6, 16], [18, 1, 13], [19, 1, 11], [20, 1, 26]);
const THUMB_BRANCH_BITS = distanceField(4, [1, 11, 0], [12, 10, 16], [22, 1, 11], [23, 1, 13], [24, 1, 26]);
const THUMB_STAYS = 1n << 12n;

/** Two bits of a long Thumb branch are stored inverted if it leads forward. */
function flipIfForward(value: bigint): bigint {
  return value < 0n ? value : value ^ (3n << 22n);
}

const THUMB_BRANCH: Field = {
  ...THUMB_BRANCH_BITS,
  decode: (word) => flipIfForward(THUMB_BRANCH_BITS.decode(word)),
  encode: (word, value) => THUMB_BRANCH_BITS.encode(word, flipIfForward(value)),
};

/** `movt` stores the upper half of the value, but the addend unshifted. */
function upperHalf(field: Field): Field {
  return { ...field, encode: (word, value) => field.encode(word, value >> 16n) };
}

/** Sets the bits that `mask` selects, to turn one instruction into another. */
function rewriting(field: Field, mask: bigint, bits: bigint): Field {
  return { ...field, encode: (word, value) => field.encode((word & ~mask) | bits, value) };
}

function swapHalves(word: bigint): bigint {
  return ((word & 0xffffn) << 16n) | (word >> 16n);
}

function leadsToThumb({ referent }: Site): boolean {
  return (referent.address & 1n) !== 0n;
}

function armCall(): Rule {
  const stay = store(rewriting(BRANCH, 0xff000000n, 0xeb000000n), distance);
  const exchange = store(
    { ...rewriting(EXCHANGING_BRANCH, 0xfe000000n, 0xfa000000n), decode: BRANCH.decode },
    distance,
  );
  return (site) => (leadsToThumb(site) ? exchange(site) : stay(site));
}

export function armAbi(bigEndian: boolean): Abi {
  const thumb = (field: Field): Field =>
    bigEndian
      ? field
      : {
          ...field,
          decode: (word) => field.decode(swapHalves(word)),
          encode: (word, value) => swapHalves(field.encode(swapHalves(word), value)),
        };
  const stay = store(thumb(rewriting(THUMB_BRANCH, THUMB_STAYS, THUMB_STAYS)), distance);
  const exchange = store(
    thumb(rewriting(THUMB_BRANCH, THUMB_STAYS, 0n)),
    (site) => site.target - (site.place & ~3n),
  );
  const thumbCall: Rule = (site) =>
    site.referent.isFunction && !leadsToThumb(site) ? exchange(site) : stay(site);

  const dynamic = { copy: 20, dataSlot: 21, jumpSlot: 22, relative: 23, indirect: 160 };
  const rules = {
    ...dynamicRules(dynamic, DATA32),
    1: store(BRANCH, distance), // PC24
    2: storeAddress(DATA32), // ABS32
    3: store(DATA32, distance), // REL32
    5: storeAddress(DATA16), // ABS16
    8: storeAddress(DATA8), // ABS8
    10: thumbCall, // THM_CALL
    13: fillDescriptor(DATA32, 1), // TLS_DESC
    17: store(DATA32, moduleId), // TLS_DTPMOD32
    18: store(DATA32, blockOffset), // TLS_DTPOFF32
    19: store(DATA32, threadOffset), // TLS_TPOFF32
    24: store(DATA32, offsetFromTable), // GOTOFF32
    25: store(DATA32, distanceToTable), // BASE_PREL
    26: store(DATA32, tableOffsetOf(addressEntry)), // GOT_BREL
    27: store(BRANCH, distance), // PLT32
    28: armCall(), // CALL
    29: store(BRANCH, distance), // JUMP24
    30: store(thumb(THUMB_BRANCH), distance), // THM_JUMP24
    38: storeAddress(DATA32), // TARGET1
    40: ignore, // V4BX
    41: store(DATA32, distanceTo(addressEntry)), // TARGET2
    42: store(distanceField(4, [0, 31, 0]), distance), // PREL31
    43: storeAddress(MOVE_LOW), // MOVW_ABS_NC
    44: storeAddress(upperHalf(MOVE_LOW)), // MOVT_ABS
    45: store(MOVE_LOW, distance), // MOVW_PREL_NC
    46: store(upperHalf(MOVE_LOW), distance), // MOVT_PREL
    47: storeAddress(thumb(THUMB_MOVE_LOW)), // THM_MOVW_ABS_NC
    48: storeAddress(thumb(upperHalf(THUMB_MOVE_LOW))), // THM_MOVT_ABS
    49: store(thumb(THUMB_MOVE_LOW), distance), // THM_MOVW_PREL_NC
    50: store(thumb(upperHalf(THUMB_MOVE_LOW)), distance), // THM_MOVT_PREL
    51: store(thumb(THUMB_CONDITIONAL), distance), // THM_JUMP19
    96: store(DATA32, distanceTo(addressEntry)), // GOT_PREL
    102: store(distanceField(2, [1, 11, 0]), distance), // THM_JUMP11
    103: store(distanceField(2, [1, 8, 0]), distance), // THM_JUMP8
    104: store(DATA32, distanceTo(variableEntry)), // TLS_GD32
    105: store(DATA32, distanceTo(moduleEntry)), // TLS_LDM32
    106: store(DATA32, blockOffset), // TLS_LDO32
    107: store(DATA32, distanceTo(threadOffsetEntry)), // TLS_IE32
    108: store(DATA32, threadOffset), // TLS_LE32
  };
  return {
    rules,
    dynamic,
    threadPointer: ({ start, alignment }) => start - alignUp(THREAD_CONTROL_BLOCK_SIZE, alignment),
  };
}
