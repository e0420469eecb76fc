/** Lifts a few words of code, for tests of the shape of their IR. */
import type { IrFunction, Value } from "../../../src/ir/function.js";
import type { Register } from "../../../src/ir/location.js";
import { OP_NAMES, Op } from "../../../src/ir/ops.js";
import type { ImageContents } from "../../../src/loader/image.js";
import { required } from "../../../src/support/errors.js";
import { hex } from "../../../src/support/integers.js";
import type { Target } from "../../../src/targets/target.js";
import { liftInstruction } from "../../support/run-instruction.js";
import { bytesOf, decodeAll, lifterFor, segmentOf } from "./code.js";

export const START = 0x10000n;
export const THREAD_POINTER = 0x7000_0000n;

/** The words lie at `START`, beside any segments of `contents`. */
export function liftWords(target: Target, words: readonly number[], contents: Partial<ImageContents> = {}) {
  const code = words.flatMap((word) => bytesOf(word, 4, target.bigEndian));
  const segments = [segmentOf("code", START, code), ...(contents.segments ?? [])];
  const lifter = lifterFor(target, segments, { ...contents, segments });
  const instructions = decodeAll(lifter, START);
  const functions = instructions.map((item) => liftInstruction(target, lifter, item, THREAD_POINTER));
  return { lifter, instructions, functions };
}

/** A value as nested calls, such as `INT_ADD(a0, 0x1)`. An address starts with `@`. */
export function show(value: Value): string {
  if (value.op === Op.CONSTANT) return hex(value.literal);
  if (value.op === Op.ADDRESS) return `@${hex(value.literal)}`;
  if (value.detail?.kind === "register") return value.detail.register.name;
  const name = value.detail?.kind === "intrinsic" ? value.detail.name : OP_NAMES[value.op];
  return `${name}(${value.args.map(show).join(", ")})`;
}

/** What an instruction without a branch leaves in the register called `name`. */
export function resultIn(target: Target, fn: IrFunction, name: string) {
  const register = target.registers.find((item: Register) => item.name === name);
  return show(fn.entry.terminator.args[2 + required(register, name).index]);
}

/** The loads, stores and intrinsics of an instruction, in order. */
export function effectsOf(fn: IrFunction) {
  const values = fn.blocks.flatMap((block) => [...block.values()]);
  return values.filter(({ op }) => op === Op.LOAD || op === Op.STORE || op === Op.CALLOTHER).map(show);
}
