/** The relocations of "ELF for the Arm 64-bit Architecture". */
import {
  ADR,
  ADRP,
  BRANCH14,
  BRANCH19,
  BRANCH26,
  HIGH12,
  pageOf,
  pageOffset,
} from "../../link/aarch64-fields.js";
import { bitField, DATA16, DATA32, DATA64, type Field, swappedField } from "../../link/fields.js";
import { alignUp } from "../../memory.js";
import {
  type Abi,
  addressEntry,
  blockOffset,
  descriptorEntry,
  distance,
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
  target,
  threadOffset,
  threadOffsetEntry,
  variableEntry,
} from "./site.js";

const THREAD_CONTROL_BLOCK_SIZE = 16n;
const IS_MOVZ = 1n << 30n;

/** Sixteen bits for `movz` or `movk`. */
function wide(group: number): Field {
  return bitField(4, [group * 16, 16, 5]);
}

/** The same for the first instruction of a signed number, which becomes `movn` if that is negative. */
function signedWide(group: number): Field {
  const field = wide(group);
  const encode = (word: bigint, value: bigint): bigint =>
    value < 0n ? field.encode(word & ~IS_MOVZ, ~value) : field.encode(word | IS_MOVZ, value);
  return { ...field, encode };
}

/** On this processor the addend belongs to what the entry holds. */
function withAddend(entry: Formula): Formula {
  return (site) => entry(site.absorbAddend());
}

export function aarch64Abi(bigEndian: boolean): Abi {
  const inCode = (field: Field): Field => (bigEndian ? swappedField(field) : field);
  const code = (field: Field, formula: Formula): Rule => store(inCode(field), formula);
  const absolute = (field: Field): Rule => storeAddress(inCode(field));
  const page = (formula: Formula): Rule => code(ADRP, (site) => pageOf(formula(site)) - pageOf(site.place));
  const low = (scale: number, formula: Formula): Rule => code(pageOffset(scale), formula);
  const near = (field: Field, formula: Formula): Rule => code(field, (site) => formula(site) - site.place);
  const slot = withAddend(addressEntry);
  const variable = withAddend(variableEntry);
  const offset = withAddend(threadOffsetEntry);
  const descriptor = withAddend(descriptorEntry);

  /** The two kinds of thread-local offset have the same run of types. */
  const threadRules = (first: number, wholeVector: number, formula: Formula): Record<number, Rule> => {
    const fields = [signedWide(2), signedWide(1), wide(1), signedWide(0), wide(0), HIGH12];
    const accesses = [0, 0, 0, 0, 1, 1, 2, 2, 3, 3].map(pageOffset);
    const rules = [...fields, ...accesses].map((field, index) => [first + index, code(field, formula)]);
    return {
      ...Object.fromEntries(rules),
      [wholeVector]: low(4, formula),
      [wholeVector + 1]: low(4, formula),
    };
  };

  const dynamic = { copy: 1024, dataSlot: 1025, jumpSlot: 1026, relative: 1027, indirect: 1032 };
  const rules = {
    ...dynamicRules(dynamic, DATA64),
    256: ignore, // NONE
    257: storeAddress(DATA64), // ABS64
    258: storeAddress(DATA32), // ABS32
    259: storeAddress(DATA16), // ABS16
    260: store(DATA64, distance), // PREL64
    261: store(DATA32, distance), // PREL32
    262: store(DATA16, distance), // PREL16
    263: absolute(wide(0)), // MOVW_UABS_G0
    264: absolute(wide(0)), // MOVW_UABS_G0_NC
    265: absolute(wide(1)), // MOVW_UABS_G1
    266: absolute(wide(1)), // MOVW_UABS_G1_NC
    267: absolute(wide(2)), // MOVW_UABS_G2
    268: absolute(wide(2)), // MOVW_UABS_G2_NC
    269: absolute(wide(3)), // MOVW_UABS_G3
    270: absolute(signedWide(0)), // MOVW_SABS_G0
    271: absolute(signedWide(1)), // MOVW_SABS_G1
    272: absolute(signedWide(2)), // MOVW_SABS_G2
    273: near(BRANCH19, target), // LD_PREL_LO19
    274: near(ADR, target), // ADR_PREL_LO21
    275: page(target), // ADR_PREL_PG_HI21
    276: page(target), // ADR_PREL_PG_HI21_NC
    277: low(0, target), // ADD_ABS_LO12_NC
    278: low(0, target), // LDST8_ABS_LO12_NC
    279: near(BRANCH14, target), // TSTBR14
    280: near(BRANCH19, target), // CONDBR19
    282: near(BRANCH26, target), // JUMP26
    283: near(BRANCH26, target), // CALL26
    284: low(1, target), // LDST16_ABS_LO12_NC
    285: low(2, target), // LDST32_ABS_LO12_NC
    286: low(3, target), // LDST64_ABS_LO12_NC
    287: near(signedWide(0), target), // MOVW_PREL_G0
    288: near(wide(0), target), // MOVW_PREL_G0_NC
    289: near(signedWide(1), target), // MOVW_PREL_G1
    290: near(wide(1), target), // MOVW_PREL_G1_NC
    291: near(signedWide(2), target), // MOVW_PREL_G2
    292: near(wide(2), target), // MOVW_PREL_G2_NC
    293: near(signedWide(3), target), // MOVW_PREL_G3
    299: low(4, target), // LDST128_ABS_LO12_NC
    307: store(DATA64, offsetFromTable), // GOTREL64
    308: store(DATA32, offsetFromTable), // GOTREL32
    309: near(BRANCH19, slot), // GOT_LD_PREL19
    311: page(slot), // ADR_GOT_PAGE
    312: low(3, slot), // LD64_GOT_LO12_NC
    313: code(bitField(4, [3, 12, 10]), (site) => slot(site) - pageOf(site.tableStart)), // GOTPAGE_LO15
    314: store(DATA32, distance), // PLT32
    512: near(ADR, variable), // TLSGD_ADR_PREL21
    513: page(variable), // TLSGD_ADR_PAGE21
    514: low(0, variable), // TLSGD_ADD_LO12_NC
    517: near(ADR, moduleEntry), // TLSLD_ADR_PREL21
    518: page(moduleEntry), // TLSLD_ADR_PAGE21
    519: low(0, moduleEntry), // TLSLD_ADD_LO12_NC
    ...threadRules(523, 572, blockOffset), // TLSLD_*_DTPREL_*
    541: page(offset), // TLSIE_ADR_GOTTPREL_PAGE21
    542: low(3, offset), // TLSIE_LD64_GOTTPREL_LO12_NC
    543: near(BRANCH19, offset), // TLSIE_LD_GOTTPREL_PREL19
    ...threadRules(544, 570, threadOffset), // TLSLE_*_TPREL_*
    560: near(BRANCH19, descriptor), // TLSDESC_LD_PREL19
    561: near(ADR, descriptor), // TLSDESC_ADR_PREL21
    562: page(descriptor), // TLSDESC_ADR_PAGE21
    563: low(3, descriptor), // TLSDESC_LD64_LO12
    564: low(0, descriptor), // TLSDESC_ADD_LO12
    569: ignore, // TLSDESC_CALL
    1028: store(DATA64, moduleId), // TLS_DTPMOD
    1029: store(DATA64, blockOffset), // TLS_DTPREL
    1030: store(DATA64, threadOffset), // TLS_TPREL
    1031: fillDescriptor(DATA64), // TLSDESC
  };
  return {
    rules,
    dynamic,
    threadPointer: ({ start, alignment }) => start - alignUp(THREAD_CONTROL_BLOCK_SIZE, alignment),
  };
}
