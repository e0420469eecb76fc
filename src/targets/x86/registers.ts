/** The register cells of x86, in either mode. */
import { type Register, RegisterFile } from "../../ir/location.js";
import type { Bits } from "./instruction.js";

/**
 * The flags are the first cells, so these are their indices. The last three are redundant: they let every
 * condition after a comparison be one comparison.
 */
export const enum Flag {
  CARRY,
  PARITY,
  ADJUST,
  ZERO,
  SIGN,
  OVERFLOW,
  /** SF != OF. */
  LESS,
  /** CF or ZF. */
  BELOW_OR_EQUAL,
  /** ZF or SF != OF. */
  LESS_OR_EQUAL,
}

export interface Registers {
  readonly all: readonly Register[];
  /** Indexed by `Flag`. */
  readonly flags: readonly Register[];
  readonly direction: Register;
  /** Indexed by `General`. */
  readonly general: readonly Register[];
  /** The eight cells of each `zmm` register, the lowest first. */
  readonly vectors: readonly (readonly Register[])[];
  /** The cell that stands for the upper halves of all `zmm` registers, in `Instruction.involves`. */
  readonly upperHalves: Register;
  readonly masks: readonly Register[];
  /** One cell each. They are kept apart from the x87 stack, whose storage they share in the processor. */
  readonly mmx: readonly (readonly Register[])[];
  /** The x87 stack from its top. */
  readonly stack: readonly Register[];
  readonly controlWord: Register;
  /** C0 to C3 of the x87 status word. */
  readonly conditionCodes: readonly Register[];
}

/** Round to nearest, with full precision and every exception masked. */
export const DEFAULT_CONTROL_WORD = 0x37fn;

/** The cells of a `ymm` register. */
export const AVX_CELLS = 4;

const FLAG_NAMES = ["cf", "pf", "af", "zf", "sf", "of", "less", "below_or_equal", "less_or_equal"];
const LEGACY_NAMES = ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di"];

export function times<Item>(count: number, make: (index: number) => Item): Item[] {
  const items: Item[] = [];
  for (let index = 0; index < count; index++) items.push(make(index));
  return items;
}

export function createRegisters(bits: Bits): Registers {
  const file = new RegisterFile();
  const count = bits === 64 ? 16 : 8;
  const generalName = (number: number): string =>
    `${bits === 64 ? "r" : "e"}${LEGACY_NAMES[number] ?? number}`;
  const common = {
    flags: FLAG_NAMES.map((name) => file.add(name, 1)),
    direction: file.add("df", 1),
    general: times(count, (number) => file.add(generalName(number), bits / 8)),
    vectors: times(count, (number) => times(AVX_CELLS, (cell) => file.add(cellName(number, cell), 8))),
    mmx: times(8, (number) => [file.add(`mm${number}`, 8)]),
    stack: times(8, (number) => file.add(`st${number}`, 10)),
    controlWord: file.add("fpcw", 2),
    conditionCodes: times(4, (number) => file.add(`c${number}`, 1)),
  };
  const addRare = (name: string): Register => file.add(name, 8, { isRare: true });
  const masks = times(8, (number) => addRare(`k${number}`));
  const vectors = times(bits === 64 ? 32 : 8, (number) =>
    times(2 * AVX_CELLS, (cell) => common.vectors[number]?.[cell] ?? addRare(cellName(number, cell))),
  );
  return { ...common, all: file.all, masks, vectors, upperHalves: vectors[0][AVX_CELLS] };
}

function cellName(number: number, cell: number): string {
  if (cell < 2) return cell === 0 ? `xmm${number}` : `xmm${number}_high`;
  return `${cell < AVX_CELLS ? "y" : "z"}mm${number}_${cell}`;
}
