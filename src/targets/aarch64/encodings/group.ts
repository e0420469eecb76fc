/**
 * The notation of the encoding tables, which follow the encoding index of the Arm architecture manual.
 *
 * A pattern spells 32 bits, the highest first. `0` and `1` are fixed, each `o` is a bit of the opcode, and
 * any other letter belongs to an operand. Entries read `opcode:mnemonic`; in an opcode, `x` is either bit
 * and `_` is only a separator. A mnemonic that ends in `{2}` gains a "2" where bit 30 picks upper halves.
 */
import { InternalError } from "../../../support/errors.js";
import type { Flow } from "../../target.js";
import type { Form, OperandDecoder, SemanticsTable, SizeRule } from "../instruction.js";

export interface Group {
  readonly pattern: string;
  readonly size: SizeRule;
  readonly operands: readonly OperandDecoder[];
  readonly entries: string;
  /** The name of the semantics, where that is not each entry's mnemonic. */
  readonly operation?: string;
  readonly flow?: Flow;
}

const UPPER_HALF_BIT = 1 << 30;
const UPPER_HALF_MARK = "{2}";

export function group(
  pattern: string,
  size: SizeRule,
  operands: readonly OperandDecoder[],
  entries: string,
  options: Pick<Group, "operation" | "flow"> = {},
): Group {
  return { pattern, size, operands, entries, ...options };
}

export function field(word: number, lowest: number, width: number): number {
  return (word >>> lowest) & ((1 << width) - 1);
}

export function signedField(word: number, lowest: number, width: number): number {
  return (word << (32 - lowest - width)) >> (32 - width);
}

export function isSet(word: number, bit: number): boolean {
  return ((word >>> bit) & 1) === 1;
}

export function always(size: number): SizeRule {
  return () => size;
}

/** The size that the bits at `lowest` pick from two or four `sizes`. */
export function sizeAt(lowest: number, sizes: readonly number[]): SizeRule {
  return (word) => sizes[(word >>> lowest) & (sizes.length - 1)];
}

export function expandGroup(source: Group, semantics: SemanticsTable): Form[] {
  const { size, operands } = source;
  const pattern = source.pattern.replaceAll(" ", "");
  const forms: Form[] = [];
  for (const entry of source.entries.trim().split(/\s+/)) {
    const [opcode, name] = entry.includes(":") ? entry.split(":") : ["", entry];
    const { mask, bits } = fixedBits(pattern, opcode.replaceAll("_", ""));
    const mnemonic = name.replace(UPPER_HALF_MARK, "");
    const lift = semantics[source.operation ?? mnemonic] ?? null;
    const flow = lift === null ? "stop" : (source.flow ?? "next");
    const form: Form = { mask, bits, mnemonic, size, operands, flow, lift };
    if (name === mnemonic) {
      forms.push(form);
    } else {
      const lower = { ...form, mask: mask | UPPER_HALF_BIT };
      forms.push(lower, { ...lower, bits: bits | UPPER_HALF_BIT, mnemonic: `${mnemonic}2` });
    }
  }
  return forms;
}

function fixedBits(pattern: string, opcode: string): { mask: number; bits: number } {
  let mask = 0;
  let bits = 0;
  let used = 0;
  for (const letter of pattern) {
    const bit = letter === "o" ? opcode[used++] : letter;
    mask = (mask << 1) | (bit === "0" || bit === "1" ? 1 : 0);
    bits = (bits << 1) | (bit === "1" ? 1 : 0);
  }
  if (pattern.length !== 32 || used !== opcode.length) {
    throw new InternalError(`the opcode "${opcode}" does not fit the pattern ${pattern}`);
  }
  return { mask, bits };
}
