/** The relocations of COFF objects. Each one's addend is stored at its place. */
import { ByteReader } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import type { ImageBuilder } from "../image-builder.js";
import {
  ADR,
  ADRP,
  BRANCH14,
  BRANCH19,
  BRANCH26,
  HIGH12,
  pageOf,
  pageOffsetOf,
} from "../link/aarch64-fields.js";
import { DATA32, DATA64, type Field, readField, writeAddress, writeField } from "../link/fields.js";
import { type CoffFile, type CoffSection, Machine, SectionFlag } from "./coff.js";

/** What the addresses of an object's unwind tables and jump tables count from: a page below its code. */
export const OBJECT_IMAGE_BASE = 0x3ff000n;

export interface Referent {
  readonly address: Address;
  /** The start of the section that the linker would merge the symbol's section into. */
  readonly sectionStart: Address;
}

type Rule = (builder: ImageBuilder, place: Address, referent: Referent) => void;
type Formula = (target: Address, place: Address, referent: Referent) => bigint;

function store(field: Field, formula: Formula, addendField: Field = field): Rule {
  return (builder, place, referent) => {
    const target = referent.address + readField(builder, place, addendField);
    writeField(builder, place, field, formula(target, place, referent));
  };
}

function storeAddress(field: Field): Rule {
  return (builder, place, { address }) =>
    writeAddress(builder, place, field, address + readField(builder, place, field));
}

function storePageOffset(formula: Formula): Rule {
  return (builder, place, referent) =>
    store(pageOffsetOf(builder.memory.read(place, 4) ?? 0n), formula)(builder, place, referent);
}

/** From so many bytes past the place. */
function distance(bytes: number): Formula {
  return (target, place) => target - place - BigInt(bytes);
}

const ignore: Rule = () => {};
const imageOffset: Formula = (target) => target - OBJECT_IMAGE_BASE;
const sectionOffset: Formula = (target, _place, { sectionStart }) => target - sectionStart;

function rulesOf(machine: Machine): Readonly<Record<number, Rule | undefined>> {
  switch (machine) {
    case Machine.Amd64:
      return {
        1: storeAddress(DATA64), // ADDR64
        2: storeAddress(DATA32), // ADDR32
        3: store(DATA32, imageOffset), // ADDR32NB
        // REL32 and REL32_1 to REL32_5, whose numbers are the bytes up to the end of the instruction.
        ...Object.fromEntries([4, 5, 6, 7, 8, 9].map((type) => [type, store(DATA32, distance(type))])),
        10: ignore, // SECTION
        11: store(DATA32, sectionOffset), // SECREL
      };
    case Machine.I386:
      return {
        6: storeAddress(DATA32), // DIR32
        7: store(DATA32, imageOffset), // DIR32NB
        10: ignore, // SECTION
        11: store(DATA32, sectionOffset), // SECREL
        20: store(DATA32, distance(4)), // REL32
      };
    case Machine.Arm64:
      return {
        1: storeAddress(DATA32), // ADDR32
        2: store(DATA32, imageOffset), // ADDR32NB
        3: store(BRANCH26, distance(0)), // BRANCH26
        4: store(ADRP, (target, place) => pageOf(target) - pageOf(place), ADR), // PAGEBASE_REL21
        5: store(ADR, distance(0)), // REL21
        6: storePageOffset((target) => target), // PAGEOFFSET_12A
        7: storePageOffset((target) => target), // PAGEOFFSET_12L
        8: store(DATA32, sectionOffset), // SECREL
        9: storePageOffset(sectionOffset), // SECREL_LOW12A
        10: store(HIGH12, sectionOffset), // SECREL_HIGH12A
        11: storePageOffset(sectionOffset), // SECREL_LOW12L
        13: ignore, // SECTION
        14: storeAddress(DATA64), // ADDR64
        15: store(BRANCH19, distance(0)), // BRANCH19
        16: store(BRANCH14, distance(0)), // BRANCH14
        17: store(DATA32, distance(4)), // REL32
      };
    default:
      return {};
  }
}

/** Makes a function that relocates one section of the file, which lies at `start` in the builder. */
export function relocator(
  file: CoffFile,
  referentOf: (symbol: number) => Referent | undefined,
): (builder: ImageBuilder, section: CoffSection, start: Address) => void {
  const rules = rulesOf(file.machine);
  const reader = new ByteReader(file.bytes, "a table of relocations");
  // The tables of different sections must not overlap, or a small file could ask for endless work.
  let allowance = file.bytes.length;
  return (builder, section, start) => {
    let count = section.relocationCount;
    if (count === 0) return;
    reader.seek(section.relocationsOffset);
    if (section.flags & SectionFlag.ManyRelocations) {
      count = reader.u32() - 1;
      reader.skip(6);
    }
    for (; count > 0 && allowance-- > 0; count--) {
      const place = start + BigInt(reader.u32() - section.virtualAddress);
      const referent = referentOf(reader.u32());
      const type = reader.u16();
      const rule = type === 0 ? ignore : rules[type];
      if (referent === undefined) builder.warn("some relocations name symbols that the file lacks");
      else if (rule === undefined) builder.warn(`relocations of type ${type} are not applied`);
      else rule(builder, place, referent);
    }
  };
}
