/**
 * Reads jump tables: slices a jump's target back to one index, bounds that index, and evaluates the slice
 * for each of its values. No compiler's instruction patterns are known here.
 */
import { evaluate } from "../../ir/evaluate.js";
import type { Block, Value } from "../../ir/function.js";
import { isPure, Op } from "../../ir/ops.js";
import type { Address } from "../../support/integers.js";
import { codeAddress } from "../../targets/target.js";
import { possibleBits } from "../queries/known-bits.js";
import { sourcesOf } from "../queries/phis.js";
import type { RangeFinder } from "../queries/value-range.js";
import type { ProgramFacts } from "../state/context.js";

export interface JumpTable {
  readonly index: Value;
  readonly entries: readonly { readonly index: bigint; readonly target: Address }[];
}

const MAX_ENTRIES = 0x10000n;
/** A wider range of an index that no table is read with is more likely no bound at all. */
const MAX_COMPUTED_ENTRIES = 4096n;
const MAX_SLICE = 12;

/** The number that `value` stands for. A base address may be merged with junk from paths that never run. */
function fixedValue(value: Value): bigint | null {
  if (value.op === Op.CONSTANT || value.op === Op.ADDRESS) return value.literal;
  if (value.op !== Op.MULTIEQUAL) return null;
  const addresses = sourcesOf([value]).filter(({ op }) => op === Op.ADDRESS);
  return addresses.length === 1 ? addresses[0].literal : null;
}

/** The chain of operations from `target` down to its index, each with one operand that varies. */
function sliceOf(target: Value): Value[] | null {
  const slice = [target];
  let hasLoaded = false;
  for (let value = target; slice.length < MAX_SLICE; ) {
    const varying = value.args.filter((arg) => fixedValue(arg) === null);
    if ((!isPure(value.op) && value.op !== Op.LOAD) || varying.length !== 1) break;
    if (value.op === Op.LOAD && hasLoaded) break;
    const isScaling = value.op === Op.INT_MULT || value.op === Op.INT_LEFT;
    if (hasLoaded && value.op !== Op.INT_ADD && !isScaling) break;
    const addsBase = value.op === Op.INT_ADD && hasLoaded;
    if (addsBase && slice.at(-2)?.op !== Op.LOAD && !value.args.some(({ op }) => op === Op.ADDRESS)) break;
    hasLoaded ||= value.op === Op.LOAD;
    value = varying[0];
    slice.push(value);
    if (isScaling && (hasLoaded || !readsTable(value))) break;
  }
  const hasBase = slice.slice(0, -1).some(({ op }) => op === Op.INT_ADD);
  return hasBase ? slice : null;
}

function readsTable(value: Value): boolean {
  const bare = value.op === Op.INT_ZEXT || value.op === Op.INT_SEXT ? value.args[0] : value;
  return (
    bare.op === Op.LOAD &&
    bare.args[0].op === Op.INT_ADD &&
    bare.args[0].args.some((arg) => arg.op === Op.ADDRESS)
  );
}

export class TableReader {
  constructor(
    private readonly program: ProgramFacts,
    private readonly entry: Address,
    private readonly ranges: RangeFinder,
  ) {}

  read(target: Value, block: Block): JumpTable | null {
    const slice = sliceOf(target);
    if (slice === null) return null;
    const index = slice[slice.length - 1];
    const { low, high } = this.ranges.rangeAt(index, block);
    const bits = possibleBits(index);
    // A bound that comes from the size of the index alone says nothing about the size of the table.
    const isBounded = high - low < MAX_ENTRIES && high < bits;
    if (high - low >= MAX_COMPUTED_ENTRIES && !slice.some(({ op }) => op === Op.LOAD)) return null;
    const entries: { index: bigint; target: Address }[] = [];
    for (let value = low; value <= high && value - low < MAX_ENTRIES; value++) {
      if ((value & ~bits) !== 0n) continue;
      const found = this.evaluateSlice(slice, value);
      const runsIntoOtherData =
        entries.length > 0 && found?.slot != null && this.program.isReferenced(found.slot);
      if (found !== null && this.isLabel(found.target, isBounded) && (isBounded || !runsIntoOtherData)) {
        entries.push({ index: value, target: found.target });
      } else if (!isBounded && (entries.length > 0 || value > low + 1n)) {
        break;
      }
    }
    // Better no table, which is warned of, than part of one.
    if (!isBounded && entries.length >= MAX_ENTRIES) return null;
    const isOfFunctions = entries.every((found) => this.program.startsFunction(found.target) === "certain");
    return isOfFunctions ? null : { index, entries };
  }

  /** The labels that a target may be, where it is a merge of several tables and labels. */
  labelsOf(target: Value, block: Block): Address[] {
    const labels = sourcesOf([target]).flatMap((source) => {
      if (source.op === Op.ADDRESS || source.op === Op.CONSTANT) {
        const label = codeAddress(this.program.target, source.literal);
        return this.isOwnLabel(label) ? [label] : [];
      }
      return this.read(source, source.block ?? block)?.entries.map((found) => found.target) ?? [];
    });
    return [...new Set(labels)];
  }

  /** The labels whose addresses the program takes, as for a `goto` through a pointer. */
  takenLabels(): Address[] {
    const { program, entry } = this;
    const range = program.image.unwindRangeAt(entry);
    return range === null
      ? []
      : program.referencedBetween(entry, range.end).filter((at) => this.isOwnLabel(at));
  }

  /** Without unwind tables, a function that is only pointed to is told from a label by its place. */
  private isOwnLabel(address: Address): boolean {
    const { program, entry } = this;
    if (!this.isLabel(address, false) || program.startsFunction(address) !== "no") return false;
    const isPlaced = program.image.unwindRangeAt(entry) !== null;
    return isPlaced || (address >= entry && program.startBefore(address) === program.startBefore(entry));
  }

  private evaluateSlice(
    slice: readonly Value[],
    index: bigint,
  ): { target: Address; slot: Address | null } | null {
    let result: bigint | null = index;
    let slot: Address | null = null;
    for (let step = slice.length - 2; step >= 0 && result !== null; step--) {
      const value = slice[step];
      const operand: bigint = result;
      if (value.op === Op.LOAD) {
        slot = operand;
        result = this.program.image.read(operand, value.size);
      } else {
        result = evaluate(
          value,
          value.args.map((arg) => (arg === slice[step + 1] ? operand : (fixedValue(arg) ?? 0n))),
        );
      }
    }
    return result === null ? null : { target: codeAddress(this.program.target, result), slot };
  }

  private isLabel(address: Address, isCertain: boolean): boolean {
    const { image, target } = this.program;
    if (image.segmentAt(address)?.role !== "code" || address % BigInt(target.instructionAlignment) !== 0n)
      return false;
    const range = image.unwindRangeAt(address);
    const ownRange = image.unwindRangeAt(this.entry);
    if (ownRange === null || range === ownRange) return true;
    // Cases that cannot occur point to the end of the function; cold ones lie in a range of their own.
    if (address === ownRange.end) return false;
    return range !== null && (isCertain || this.program.startsFunction(range.start) !== "certain");
  }
}
