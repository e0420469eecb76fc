/**
 * Division on ARM cores that lack the instruction. The run-time ABI's helpers give two results at once, and
 * are linked into each binary as hand-written code that no C describes, so calls to them become operations.
 */
import type { Value } from "../../../ir/function.js";
import { Op } from "../../../ir/ops.js";
import type { Image } from "../../../loader/image.js";
import type { Address } from "../../../support/integers.js";
import { CodeReader } from "../../code-reader.js";
import type { Idiom } from "./processor.js";

export interface Division {
  readonly isSigned: boolean;
  readonly size: 4 | 8;
  readonly givesRemainder: boolean;
}

const SIGNED: Division = { isSigned: true, size: 4, givesRemainder: false };
const UNSIGNED: Division = { ...SIGNED, isSigned: false };
const SIGNED_WIDE: Division = { isSigned: true, size: 8, givesRemainder: true };
const UNSIGNED_WIDE: Division = { ...SIGNED_WIDE, isSigned: false };

const BY_NAME: ReadonlyMap<string, Division> = new Map([
  ["__aeabi_idiv", SIGNED],
  ["__divsi3", SIGNED],
  ["__aeabi_uidiv", UNSIGNED],
  ["__udivsi3", UNSIGNED],
  ["__aeabi_idivmod", { ...SIGNED, givesRemainder: true }],
  ["__aeabi_uidivmod", { ...UNSIGNED, givesRemainder: true }],
  ["__aeabi_ldivmod", SIGNED_WIDE],
  ["__aeabi_uldivmod", UNSIGNED_WIDE],
]);

/** Halfwords, with null for the part of a branch that depends on the layout. */
type Fingerprint = readonly (number | null)[];

function fingerprint(text: string): Fingerprint {
  return text.split(" ").map((halfword) => (halfword === "?" ? null : Number.parseInt(halfword, 16)));
}

/** How GCC's helpers for Thumb-2 begin, for binaries that have lost their names. */
const BY_OPENING: readonly (readonly [Fingerprint, Division])[] = [
  [fingerprint("2900 f000 ? ea80 0c01 bf48 4249 1e4a f000 ? 0003 bf48 4243 428b f240 ? 4211"), SIGNED],
  [fingerprint("1e4a bf08 4770 f0c0 ? 4288 f240 ? 4211 f000 ? fab0 f380 fab1 f281 eba2 0303"), UNSIGNED],
  [fingerprint("b97b b972 2900 bfbe 2000 f04f 4100 e006 bf08 2800 bf1c f06f 4100 f04f 30ff"), SIGNED_WIDE],
  [fingerprint("b953 b94a 2900 bf08 2800 bf1c f04f 31ff f04f 30ff ? ? f1ad 0c08 e96d ce04"), UNSIGNED_WIDE],
];

/** Calls the plain division, then multiplies and subtracts. */
const WITH_REMAINDER = fingerprint("2900 ? e92d 4003 f7ff ? e8bd 4006 fb02 f300 eba1 0103 4770");
const INNER_CALL_END = 12;
/** The signed division is entered after its test for zero. */
const ZERO_TEST_LENGTH = 6;

export class DivisionHelpers {
  private readonly named = new Map<Address, Division>();
  private readonly reader: CodeReader;

  constructor(image: Image, bigEndian: boolean) {
    this.reader = new CodeReader(image, bigEndian);
    for (const { name, address } of image.symbols) {
      const division = BY_NAME.get(name);
      if (division !== undefined) this.named.set(address, division);
    }
  }

  at(address: Address): Division | undefined {
    const named = this.named.size > 0 ? this.named.get(address) : undefined;
    if (named !== undefined) return named;
    this.reader.seek(address);
    if (!this.matches(WITH_REMAINDER, 0)) return this.opensAt(0);
    const callee = INNER_CALL_END + ((this.reader.halfword(INNER_CALL_END - 2) & 0x7ff) - 0x800) * 2;
    const plain = this.opensAt(callee) ?? this.opensAt(callee - ZERO_TEST_LENGTH);
    return plain && { ...plain, givesRemainder: true };
  }

  private opensAt(distance: number): Division | undefined {
    return BY_OPENING.find(([opening]) => this.matches(opening, distance))?.[1];
  }

  private matches(halfwords: Fingerprint, distance: number): boolean {
    return halfwords.every(
      (halfword, index) => halfword === null || halfword === this.reader.halfword(distance + index * 2),
    );
  }
}

/** The operands come, and the quotient and then the remainder go, in the registers from `r0` on. */
export function liftDivision(
  { isSigned, size, givesRemainder }: Division,
  flow: Idiom["flow"],
): Idiom["lift"] {
  return (builder, register) => {
    const [first, second] = (
      size === 4
        ? [["r0"], ["r1"]]
        : [
            ["r0", "r1"],
            ["r2", "r3"],
          ]
    ).map((names) => (builder.fn.bigEndian ? names.toReversed() : names).map(register));
    const [dividend, divisor] = [first, second].map((words) =>
      builder.concat(words.map((word) => builder.get(word))),
    );
    const write = (words: typeof first, value: Value): void => {
      for (const [index, word] of words.entries()) builder.set(word, builder.extract(value, index * 4, 4));
    };
    write(first, builder.binary(isSigned ? Op.INT_SDIV : Op.INT_DIV, dividend, divisor));
    if (givesRemainder) write(second, builder.binary(isSigned ? Op.INT_SREM : Op.INT_REM, dividend, divisor));
    if (flow === "return") builder.return();
  };
}
