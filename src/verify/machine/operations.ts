/**
 * Turns one operation of the IR into a closure over numbered slots, since a block is run thousands of times.
 * `evaluate` gives the meaning; only the most common operations have a short cut.
 */
import { evaluate } from "../../ir/evaluate.js";
import type { Value } from "../../ir/function.js";
import type { Intrinsic } from "../../ir/intrinsic.js";
import type { Register, RegisterLocation } from "../../ir/location.js";
import { isDivision, isPure, OP_NAMES, Op } from "../../ir/ops.js";
import { maskOf, signBitOf } from "../../support/integers.js";
import { nativeFloatStep } from "./native-floats.js";
import { Stop } from "./stop.js";

/** What running code acts on. */
export interface Processor {
  /** By index. One that nothing has set is undefined. */
  readonly registers: (bigint | undefined)[];
  unsetRegister(register: Register): bigint;
  /** `site` stands for the instruction. */
  load(address: bigint, size: number, site: number): bigint;
  store(address: bigint, size: number, value: bigint): void;
  /** Bits that nothing may depend on. */
  junk(size: number): bigint;
  stackGuard(size: number): bigint;
  intrinsic(operation: Value, description: Intrinsic, args: bigint[]): bigint;
  spend(steps: number): void;
}

export type Step = (processor: Processor) => void;

/** `slots` holds each value by its id. */
export function stepOf(value: Value, slots: bigint[]): Step {
  const { id, size, op } = value;
  const operands = value.args.map((arg) => arg.id);
  const [a, b] = operands;
  const read = (): bigint[] => operands.map((operand) => slots[operand]);
  if (op === Op.INPUT) {
    const { register } = value.detail as RegisterLocation;
    const { index } = register;
    return (processor) => {
      slots[id] = processor.registers[index] ?? processor.unsetRegister(register);
    };
  }
  if (op === Op.LOAD) {
    const site = Number(value.origin & 0xffffffffn);
    return (processor) => {
      slots[id] = processor.load(slots[a], size, site);
    };
  }
  if (op === Op.STORE) {
    const storedSize = value.args[1].size;
    return (processor) => processor.store(slots[a], storedSize, slots[b]);
  }
  if (op === Op.CALLOTHER) {
    return (processor) => {
      slots[id] = processor.intrinsic(value, value.detail as Intrinsic, read());
    };
  }
  if (op !== Op.COPY && !isPure(op)) {
    return () => {
      throw new Stop("unsupported", `needs ${OP_NAMES[op]}`);
    };
  }
  return (
    shortCut(value, slots) ??
    nativeFloatStep(value, slots) ??
    ((processor) => {
      const result = evaluate(value, read());
      if (result === null && isDivision(op)) throw new Stop("faults", "divides by zero");
      slots[id] = result ?? processor.junk(size);
    })
  );
}

function shortCut({ id, op, size, offset, args }: Value, slots: bigint[]): Step | null {
  const [a, b, c] = args.map((arg) => arg.id);
  const mask = maskOf(size);
  const sign = signBitOf(args[0].size);
  switch (op) {
    case Op.INT_ADD:
      return () => {
        slots[id] = (slots[a] + slots[b]) & mask;
      };
    case Op.INT_SUB:
      return () => {
        slots[id] = (slots[a] - slots[b]) & mask;
      };
    case Op.INT_AND:
    case Op.BOOL_AND:
      return () => {
        slots[id] = slots[a] & slots[b];
      };
    case Op.INT_OR:
    case Op.BOOL_OR:
      return () => {
        slots[id] = slots[a] | slots[b];
      };
    case Op.INT_XOR:
    case Op.BOOL_XOR:
      return () => {
        slots[id] = slots[a] ^ slots[b];
      };
    case Op.INT_MULT:
      return () => {
        slots[id] = (slots[a] * slots[b]) & mask;
      };
    case Op.INT_SEXT:
      return () => {
        slots[id] = slots[a] < sign ? slots[a] : ((slots[a] ^ sign) - sign) & mask;
      };
    case Op.BOOL_NEGATE:
      return () => {
        slots[id] = slots[a] === 0n ? 1n : 0n;
      };
    case Op.COPY:
    case Op.INT_ZEXT:
      return () => {
        slots[id] = slots[a];
      };
    case Op.SUBPIECE: {
      const shift = BigInt(offset * 8);
      return () => {
        slots[id] = (offset === 0 ? slots[a] : slots[a] >> shift) & mask;
      };
    }
    case Op.SELECT:
      return () => {
        slots[id] = slots[a] !== 0n ? slots[b] : slots[c];
      };
    case Op.INT_EQUAL:
      return () => {
        slots[id] = slots[a] === slots[b] ? 1n : 0n;
      };
    case Op.INT_NOTEQUAL:
      return () => {
        slots[id] = slots[a] !== slots[b] ? 1n : 0n;
      };
    case Op.INT_LESS:
      return () => {
        slots[id] = slots[a] < slots[b] ? 1n : 0n;
      };
    case Op.INT_SLESS:
      return () => {
        slots[id] = (slots[a] ^ sign) < (slots[b] ^ sign) ? 1n : 0n;
      };
    default:
      return null;
  }
}
