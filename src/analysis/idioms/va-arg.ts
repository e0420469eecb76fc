/**
 * Puts back `va_arg` where the list is a struct in memory, and the compiler has made it a choice between the saved
 * registers and the stack:
 *
 *   mov eax, [rdi]; cmp eax, 47; ja stack; add eax, 8; ...
 *
 * No compiler's arrangement is known. The code is run for each value of the list's counter, and must do what the
 * convention says.
 */

import { keepOnlySuccessor, orderBlocks } from "../../ir/cfg.js";
import { evaluate } from "../../ir/evaluate.js";
import { ValueFactory } from "../../ir/factory.js";
import { type Block, blockOf, type Value } from "../../ir/function.js";
import { isPure, Op } from "../../ir/ops.js";
import { toSigned, toUnsigned } from "../../support/integers.js";
import { distanceBetween } from "../pairing/halves.js";
import { hasEffect } from "../queries/dead-code.js";
import { testedBy } from "../queries/intervals.js";
import { isLastAccess } from "../reversal/rotation.js";
import type { Analysis } from "../state/context.js";
import {
  buildVaArg,
  comparesWithEnd,
  REGISTER_CLASSES,
  type RegisterClass,
  VA_ARG_DOUBLE,
} from "./va-list.js";

/** Where the two areas lie while the code is run. */
const SAVED_AREA = 0x51230000n;
const STACK_AREA = 0x6abc0000n;
const MAX_BLOCKS = 6;

export function restoreVaArgs({ fn, convention }: Analysis): boolean {
  const classes = REGISTER_CLASSES[convention.vaList];
  const build = new ValueFactory(fn);
  let changed = false;
  for (const head of classes.length === 0 ? [] : fn.blocks) {
    const { op, args } = head.terminator;
    const count = op === Op.CBRANCH && comparesWithEnd(args[0], classes) ? testedBy(args[0]) : null;
    if (count?.op !== Op.LOAD || count.size !== classes[0].counter.size || !isLastAccess(count, head))
      continue;
    if (classes.some((registers) => replaceChoice(count, registers, build))) changed = true;
  }
  if (changed) orderBlocks(fn);
  return changed;
}

function replaceChoice(count: Value, registers: RegisterClass, build: ValueFactory): boolean {
  const { counter, stack } = registers;
  const { pointerSize, bigEndian } = build.fn;
  const runs: Run[] = [];
  for (let value = counter.first; value <= counter.end + counter.step; value += counter.step) {
    // The second time that the registers are used up, the stack is aligned only to a word.
    const run = new Run(
      count,
      registers,
      value,
      STACK_AREA + BigInt(value > counter.end ? pointerSize : 0),
      pointerSize,
    );
    if (!run.readsArgument(bigEndian) || (runs.length > 0 && run.read !== runs[0].read)) return false;
    runs.push(run);
  }
  const [{ read, path }] = runs;
  const stores = new Set(runs.flatMap((run) => run.stores));
  const blocks = new Set(runs.flatMap((run) => run.path.slice(1)));
  // The code may provide for a counter that no list ever has, in a block that no run reaches.
  const isInside = (block: Block): boolean =>
    block !== read?.block && (blocks.has(block) || block === path[0]);
  const isEnclosed = (block: Block): boolean =>
    block.predecessors.every(
      (from) =>
        isInside(from) ||
        (from !== read?.block && from.predecessors.length > 0 && from.predecessors.every(isInside)),
    ) && block.phis().every((phi) => feedsOnly(phi, (user) => user === read || stores.has(user)));
  if (read === null || read.size > stack.slot || ![...blocks].every(isEnclosed)) return false;
  if (registers.read === VA_ARG_DOUBLE && read.size !== stack.slot) return false;

  const list = build.before(path[0].terminator).add(count.args[0], -counter.field);
  read.replaceWith(buildVaArg(build, registers.read, list, read.size));
  for (const store of stores) store.remove();
  for (const [index, block] of path.slice(0, -1).entries()) {
    if (block.successors.length > 1) keepOnlySuccessor(block, block.successors.indexOf(path[index + 1]));
  }
  return true;
}

function feedsOnly(value: Value, isAllowed: (user: Value) => boolean, depth = 6): boolean {
  return value.uses.every(
    (user) =>
      isAllowed(user) ||
      (depth > 0 && (isPure(user.op) || user.op === Op.MULTIEQUAL) && feedsOnly(user, isAllowed, depth - 1)),
  );
}

/** One run of the code, from the load of the counter to that of an argument. */
class Run {
  readonly path: Block[];
  readonly stores: Value[] = [];
  read: Value | null = null;
  private readonly numbers = new Map<Value, bigint | null>();
  /** The fields of the list that this class of registers uses, by their offset. */
  private readonly fields: Map<number, { size: number; number: bigint }>;

  constructor(
    private readonly count: Value,
    private readonly registers: RegisterClass,
    private readonly counted: number,
    private readonly stackStart: bigint,
    pointerSize: number,
  ) {
    const { counter, saved, stack } = registers;
    this.path = [blockOf(count)];
    this.fields = new Map([
      [counter.field, { size: counter.size, number: toUnsigned(BigInt(counted), counter.size) }],
      [saved.field, { size: pointerSize, number: SAVED_AREA }],
      [stack.field, { size: pointerSize, number: stackStart }],
    ]);
  }

  /** Whether the code reads the next argument, and leaves the list at the one after. */
  readsArgument(bigEndian: boolean): boolean {
    this.read = this.execute();
    if (this.read === null) return false;
    const { counter, saved, stack } = this.registers;
    const slot = BigInt(stack.slot);
    const isSaved = this.counted < counter.end;
    const start = isSaved
      ? SAVED_AREA + BigInt(saved.bias + this.counted * saved.scale)
      : (this.stackStart + slot - 1n) & -slot;
    const next = Number(toSigned(this.fields.get(counter.field)?.number ?? 0n, counter.size));
    return (
      this.numberOf(this.read.args[0]) === start + BigInt(bigEndian ? stack.slot - this.read.size : 0) &&
      (isSaved ? next === this.counted + counter.step : next >= counter.end) &&
      this.fields.get(stack.field)?.number === (isSaved ? this.stackStart : start + slot) &&
      this.fields.get(saved.field)?.number === SAVED_AREA
    );
  }

  /** Gives the first load from either area. */
  private execute(): Value | null {
    let value: Value | null = this.path[0].terminator;
    for (; value !== null; value = value.next ?? this.follow(value)) {
      if (value.op === Op.LOAD) {
        const address = this.numberOf(value.args[0]);
        if (address !== null && address > SAVED_AREA / 2n) return value;
        this.numbers.set(value, this.fieldAt(value.args[0], value.size)?.number ?? null);
      } else if (value.op === Op.STORE) {
        const [field, number] = [
          this.fieldAt(value.args[0], value.args[1].size),
          this.numberOf(value.args[1]),
        ];
        if (field === null || number === null) return null;
        field.number = number;
        this.stores.push(value);
      } else if (hasEffect(value) && value !== blockOf(value).last) return null;
    }
    return null;
  }

  /** Takes the branch, and gives the first value after the phis that it leads to. */
  private follow(branch: Value): Value | null {
    const from = blockOf(branch);
    const taken =
      branch.op === Op.BRANCH ? 1n : branch.op === Op.CBRANCH ? this.numberOf(branch.args[0]) : null;
    const to = taken === null ? null : from.successors[taken === 0n ? 1 : 0];
    if (to === null || this.path.length === MAX_BLOCKS || this.path.includes(to)) return null;
    this.path.push(to);
    const edge = to.predecessors.indexOf(from);
    for (const phi of to.phis()) this.numbers.set(phi, this.numberOf(phi.args[edge]));
    return to.afterPhis;
  }

  private fieldAt(address: Value, size: number): { number: bigint } | null {
    const distance = distanceBetween(this.count.args[0], address);
    const field = distance === null ? undefined : this.fields.get(distance + this.registers.counter.field);
    return field?.size === size ? field : null;
  }

  private numberOf(value: Value, depth = 8): bigint | null {
    if (value.op === Op.CONSTANT) return value.literal;
    const known = this.numbers.get(value);
    if (known !== undefined || depth === 0) return known ?? null;
    if (value.op === Op.LOAD) return this.loadedBefore(value);
    if (!isPure(value.op) || value.args.length === 0) return null;
    const operands = value.args.map((arg) => this.numberOf(arg, depth - 1));
    return operands.every((operand) => operand !== null) ? evaluate(value, operands) : null;
  }

  /** What a load before the first branch has given. The address of the saved registers never changes. */
  private loadedBefore(load: Value): bigint | null {
    const { counter, saved, stack } = this.registers;
    const field = this.fieldAt(load.args[0], load.size);
    if (field === null) return null;
    if (field === this.fields.get(saved.field)) return SAVED_AREA;
    if (!isLastAccess(load, this.path[0])) return null;
    return field === this.fields.get(stack.field)
      ? this.stackStart
      : toUnsigned(BigInt(this.counted), counter.size);
  }
}
