/** The relocations of the System V ABIs for x86-64 and i386. */
import type { Address } from "../../../support/integers.js";
import { DATA8, DATA16, DATA32, DATA64 } from "../../link/fields.js";
import type { ThreadBlock } from "../../link/object-file.js";
import { alignUp } from "../../memory.js";
import {
  type Abi,
  addressEntry,
  blockOffset,
  descriptorEntry,
  distance,
  distanceTo,
  distanceToTable,
  dynamicRules,
  type Formula,
  fillDescriptor,
  ignore,
  moduleEntry,
  moduleId,
  offsetFromTable,
  type Rule,
  store,
  storeAddress,
  tableOffsetOf,
  threadOffset,
  threadOffsetEntry,
  variableEntry,
} from "./site.js";

/** The variables lie just below the thread pointer. */
export function pointerAfterBlock({ start, size, alignment }: ThreadBlock): Address {
  return start + alignUp(BigInt(size), alignment);
}

const symbolSize: Formula = (site) => BigInt(site.referent.size) + site.addend;

export function x86_64Abi(): Abi {
  const dynamic = { copy: 5, dataSlot: 6, jumpSlot: 7, relative: 8, indirect: 37 };
  const rules = {
    ...dynamicRules(dynamic, DATA64),
    1: storeAddress(DATA64), // 64
    2: store(DATA32, distance), // PC32
    3: store(DATA32, tableOffsetOf(addressEntry)), // GOT32
    4: store(DATA32, distance), // PLT32
    9: store(DATA32, distanceTo(addressEntry)), // GOTPCREL
    10: storeAddress(DATA32), // 32
    11: storeAddress(DATA32), // 32S
    12: storeAddress(DATA16), // 16
    13: store(DATA16, distance), // PC16
    14: storeAddress(DATA8), // 8
    15: store(DATA8, distance), // PC8
    16: store(DATA64, moduleId), // DTPMOD64
    17: store(DATA64, blockOffset), // DTPOFF64
    18: store(DATA64, threadOffset), // TPOFF64
    19: store(DATA32, distanceTo(variableEntry)), // TLSGD
    20: store(DATA32, distanceTo(moduleEntry)), // TLSLD
    21: store(DATA32, blockOffset), // DTPOFF32
    22: store(DATA32, distanceTo(threadOffsetEntry)), // GOTTPOFF
    23: store(DATA32, threadOffset), // TPOFF32
    24: store(DATA64, distance), // PC64
    25: store(DATA64, offsetFromTable), // GOTOFF64
    26: store(DATA32, distanceToTable), // GOTPC32
    27: store(DATA64, tableOffsetOf(addressEntry)), // GOT64
    28: store(DATA64, distanceTo(addressEntry)), // GOTPCREL64
    29: store(DATA64, distanceToTable), // GOTPC64
    30: store(DATA64, tableOffsetOf(addressEntry)), // GOTPLT64
    31: store(DATA64, offsetFromTable), // PLTOFF64
    32: store(DATA32, symbolSize), // SIZE32
    33: store(DATA64, symbolSize), // SIZE64
    34: store(DATA32, distanceTo(descriptorEntry)), // GOTPC32_TLSDESC
    35: ignore, // TLSDESC_CALL
    36: fillDescriptor(DATA64), // TLSDESC
    41: store(DATA32, distanceTo(addressEntry)), // GOTPCRELX
    42: store(DATA32, distanceTo(addressEntry)), // REX_GOTPCRELX
    43: store(DATA32, distanceTo(addressEntry)), // CODE_4_GOTPCRELX
    44: store(DATA32, distanceTo(threadOffsetEntry)), // CODE_4_GOTTPOFF
    45: store(DATA32, distanceTo(descriptorEntry)), // CODE_4_GOTPC32_TLSDESC
  };
  return { rules, dynamic, threadPointer: pointerAfterBlock };
}

/** An operand with no base register needs the slot's address; any other, its offset in the table. */
function slotOperand(): Rule {
  const absolute = storeAddress(DATA32, (site) => addressEntry(site) + site.addend);
  const relative = store(DATA32, tableOffsetOf(addressEntry));
  return (site) => {
    const modRm = site.builder.memory.read(site.place - 1n, 1) ?? 0n;
    return (modRm & 0xc7n) === 0x05n ? absolute(site) : relative(site);
  };
}

export function i386Abi(): Abi {
  const dynamic = { copy: 5, dataSlot: 6, jumpSlot: 7, relative: 8, indirect: 42 };
  const negatedThreadOffset: Formula = (site) => site.addend - (site.threadOffset - site.addend);
  const rules = {
    ...dynamicRules(dynamic, DATA32),
    1: storeAddress(DATA32), // 32
    2: store(DATA32, distance), // PC32
    3: slotOperand(), // GOT32
    4: store(DATA32, distance), // PLT32
    9: store(DATA32, offsetFromTable), // GOTOFF
    10: store(DATA32, distanceToTable), // GOTPC
    14: store(DATA32, threadOffset), // TLS_TPOFF
    15: storeAddress(DATA32, (site) => threadOffsetEntry(site) + site.addend), // TLS_IE
    16: store(DATA32, tableOffsetOf(threadOffsetEntry)), // TLS_GOTIE
    17: store(DATA32, threadOffset), // TLS_LE
    18: store(DATA32, tableOffsetOf(variableEntry)), // TLS_GD
    19: store(DATA32, tableOffsetOf(moduleEntry)), // TLS_LDM
    20: storeAddress(DATA16), // 16
    21: store(DATA16, distance), // PC16
    22: storeAddress(DATA8), // 8
    23: store(DATA8, distance), // PC8
    32: store(DATA32, blockOffset), // TLS_LDO_32
    34: store(DATA32, negatedThreadOffset), // TLS_LE_32
    35: store(DATA32, moduleId), // TLS_DTPMOD32
    36: store(DATA32, blockOffset), // TLS_DTPOFF32
    37: store(DATA32, negatedThreadOffset), // TLS_TPOFF32
    38: store(DATA32, symbolSize), // SIZE32
    39: store(DATA32, tableOffsetOf(descriptorEntry)), // TLS_GOTDESC
    40: ignore, // TLS_DESC_CALL
    41: fillDescriptor(DATA32), // TLS_DESC
    43: slotOperand(), // GOT32X
  };
  return { rules, dynamic, threadPointer: pointerAfterBlock };
}
