/** The state of an AArch64 processor, as cells. */
import { RegisterFile } from "../../ir/location.js";

const file = new RegisterFile();

/** `x0` to `x30`. */
export const X = Array.from({ length: 31 }, (_, number) => file.add(`x${number}`, 8));
export const SP = file.add("sp", 8);

export const NEGATIVE = file.add("NG", 1);
export const ZERO = file.add("ZR", 1);
export const CARRY = file.add("CY", 1);
export const OVERFLOW = file.add("OV", 1);

// Pseudo-flags make each condition one flag or its negation, so it stays one comparison through a `ccmp`.
export const LOWER_OR_SAME = file.add("LS", 1);
export const LESS = file.add("LT", 1);
export const LESS_OR_EQUAL = file.add("LE", 1);

export const FLAGS = [NEGATIVE, ZERO, CARRY, OVERFLOW, LOWER_OR_SAME, LESS, LESS_OR_EQUAL];

/** The low and the high cell of each vector register. */
export const V = Array.from({ length: 32 }, (_, number) => [
  file.add(`d${number}`, 8),
  file.add(`v${number}_high`, 8),
]);

/** What the last exclusive load read into its first and its second register. */
export const EXCLUSIVE = [file.add("exclusive_first", 8), file.add("exclusive_second", 8)];

export const REGISTERS = file.all;
