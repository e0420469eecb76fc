/** The registers that may pass arguments and results, as bits of a mask. */

import { resultRegisters, scratchRegisters } from "../../analysis/interface/signature.js";
import type { Register, Storage } from "../../ir/location.js";
import type { CallingConvention } from "../../targets/convention.js";
import type { Target } from "../../targets/target.js";

export type Mask = number;

/**
 * A mask for each of the lanes of a register: its first byte, its second, the rest of its first four, and all
 * above. A register that is read at some width is in every lane up to there.
 */
export type Lanes = readonly [Mask, Mask, Mask, Mask];

const MAX_TRACKED = 31;

export function lanesIn(size: number): number {
  return size <= 2 ? size : size <= 4 ? 3 : 4;
}

export class TrackedRegisters {
  readonly all: readonly Register[];
  readonly integerArguments: Mask;
  readonly arguments: Mask;
  readonly results: Mask;
  /** The first result register of each kind. */
  readonly firstResults: Mask;
  /** Those that the convention lets a callee change. */
  readonly scratch: Mask;
  /** By the index of a register. */
  private readonly bits: Int32Array;

  constructor(
    readonly target: Target,
    readonly convention: CallingConvention,
  ) {
    const { integerArguments, floatArguments, integerResults, floatResults, extendedResult } = convention;
    const results = resultRegisters(convention);
    this.all = [...new Set([...results, ...integerArguments, ...floatArguments])].slice(0, MAX_TRACKED);
    this.bits = new Int32Array(target.registers.length);
    for (const [position, { index }] of this.all.entries()) this.bits[index] = 1 << position;
    this.integerArguments = this.maskOf(integerArguments);
    this.arguments = this.integerArguments | this.maskOf(floatArguments);
    this.results = this.maskOf(results);
    this.firstResults = this.maskOf(
      [integerResults[0], floatResults[0], extendedResult].filter((register) => register !== undefined),
    );
    this.scratch = this.maskOf(scratchRegisters(target, convention));
  }

  /** Zero for a register that is not tracked. */
  bitOf({ index }: Register): Mask {
    return this.bits[index];
  }

  maskOf(registers: readonly Register[]): Mask {
    return registers.reduce((mask, register) => mask | this.bitOf(register), 0);
  }

  registersIn(mask: Mask): Register[] {
    return this.all.filter((register) => mask & this.bitOf(register));
  }

  lanesOf(storages: readonly Storage[]): Lanes {
    const lanes: [Mask, Mask, Mask, Mask] = [0, 0, 0, 0];
    for (const location of storages.flat()) {
      if (location.kind !== "register") continue;
      for (let lane = 0; lane < lanesIn(location.size); lane++) lanes[lane] |= this.bitOf(location.register);
    }
    return lanes;
  }

  /** How many of its low bytes the lanes cover. */
  widthIn(lanes: Lanes, register: Register): number {
    const lane = lanes.findLastIndex((mask) => mask & this.bitOf(register));
    return Math.min([0, 1, 2, 4, register.size][lane + 1], register.size);
  }

  /** Arguments take the registers of each kind in order. Adds every one before the last that is in `mask`. */
  withEarlier(mask: Mask): Mask {
    let closed = mask;
    for (const list of this.argumentLists()) {
      const last = list.findLastIndex((register) => mask & this.bitOf(register));
      for (let position = 0; position < last; position++) closed |= this.bitOf(list[position]);
    }
    return closed;
  }

  /** Adds every one after the first that is in `mask`. */
  withLater(mask: Mask): Mask {
    let closed = mask;
    for (const list of this.argumentLists()) {
      const first = list.findIndex((register) => mask & this.bitOf(register));
      for (let position = first; position >= 0 && position < list.length; position++)
        closed |= this.bitOf(list[position]);
    }
    return closed;
  }

  /** Where a float takes the place of an integer, or pairs are aligned, a register may be left out. */
  private argumentLists(): readonly (readonly Register[])[] {
    const { allocation, alignsPairs, integerArguments, floatArguments } = this.convention;
    const hasGaps =
      allocation !== "independent" || (alignsPairs === "always" && this.target.dataModel.pointerSize < 8);
    return hasGaps ? [] : [integerArguments, floatArguments];
  }
}
