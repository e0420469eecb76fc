/** A family is the named constants that one kind of value may hold: the flags of `open`, or an enum's members. */
import { exactLog2, toUnsigned } from "../../support/integers.js";
import type { EnumType } from "../model.js";

export interface Constant {
  readonly name: string;
  readonly value: bigint;
}

/** Choices within some of the bits, as `O_RDONLY`, `O_WRONLY` and `O_RDWR` are within `O_ACCMODE`. */
export interface ConstantField {
  /** Its name may be empty. */
  readonly mask: Constant;
  readonly choices: readonly Constant[];
}

export interface ConstantFamily {
  /** Whole values, which exclude each other. */
  readonly choices: readonly Constant[];
  readonly fields: readonly ConstantField[];
  /** Values that are joined with `|`. One may be zero, and some may have several bits. */
  readonly flags: readonly Constant[];
  /** The typedef that the constants have, if they are pointers; `void` for a plain pointer. */
  readonly pointer?: string;
}

/** `value`: a whole value. `bits`: an operand of `&`, `|` or `^`, or a part of a value. */
export type ConstantRole = "value" | "bits";

/** A number as the union of named constants and the bits that have no name. */
export interface Decomposition {
  readonly constants: readonly Constant[];
  readonly rest: bigint;
}

export function bitCount(bits: bigint): number {
  let count = 0;
  for (let rest = bits; rest > 0n; rest &= rest - 1n) count++;
  return count;
}

export function hasBits({ fields, flags }: ConstantFamily): boolean {
  return fields.length > 0 || flags.length > 0;
}

/** `bits` is an unsigned number of `size` bytes. Null if no name applies. */
export function decompose(
  family: ConstantFamily,
  bits: bigint,
  size: number,
  role: ConstantRole,
): Decomposition | null {
  const bitsOf = ({ value }: Constant): bigint => toUnsigned(value, size);
  const isExactly = (constant: Constant): boolean =>
    constant.value === bits || (constant.value < 0n && size >= 4 && bitsOf(constant) === bits);
  const whole =
    role === "value" ? (family.choices.find(isExactly) ?? family.flags.find(isExactly)) : undefined;
  if (whole !== undefined && family.fields.length === 0) return { constants: [whole], rest: 0n };

  const constants: Constant[] = [];
  let rest = bits;
  for (const { mask, choices } of family.fields) {
    const part = rest & mask.value;
    if (part === 0n && role === "bits") continue;
    const isMask = role === "bits" && part === mask.value && mask.name !== "";
    const chosen = isMask ? mask : choices.find(({ value }) => value === part);
    if (chosen === undefined) continue;
    constants.push(chosen);
    rest -= part;
  }
  // A negative flag is the top bit of an `int`, and would spread into the bits above.
  const isWithin = ({ value }: Constant): boolean => (value < 0n ? size === 4 : value > 0n && value <= bits);
  const contained = family.flags.filter((flag) => isWithin(flag) && (bitsOf(flag) & ~rest) === 0n);
  const taken = new Set<Constant>();
  for (const flag of contained.toSorted((a, b) => bitCount(bitsOf(b)) - bitCount(bitsOf(a)))) {
    if ((bitsOf(flag) & ~rest) !== 0n) continue;
    taken.add(flag);
    rest -= bitsOf(flag);
  }
  constants.push(...contained.filter((flag) => taken.has(flag)));
  // With more bits unknown than known, the number is of some other kind, such as -1.
  const isExplained = constants.length > 0 && bitCount(rest) <= Math.min(bitCount(bits - rest), 2);
  return isExplained ? { constants, rest } : null;
}

const enumFamilies = new WeakMap<EnumType["members"], ConstantFamily>();

/** The members of an enum are flags if they are single bits and unions of those, and do not just count up. */
export function familyOfEnum({ members }: EnumType): ConstantFamily {
  let family = enumFamilies.get(members);
  if (family === undefined) {
    const values = [...new Set(members.map(({ value }) => value))].filter((value) => value !== 0n);
    const singles = values.filter((value) => exactLog2(value) >= 0);
    const counts = values.length > 2 && values.every((value) => value > 0n && value <= values.length);
    const areFlags = singles.length >= 2 && singles.length * 2 > values.length && !counts;
    family = { choices: members, fields: [], flags: areFlags ? members : [] };
    enumFamilies.set(members, family);
  }
  return family;
}
