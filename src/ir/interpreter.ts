/** Runs a function of the IR. It is the oracle for lifters, rules and passes. */
import { required } from "../support/errors.js";
import { toUnsigned } from "../support/integers.js";
import { evaluate } from "./evaluate.js";
import type { Block, IrFunction, Value } from "./function.js";
import type { Intrinsic, Memory } from "./intrinsic.js";
import type { Location } from "./location.js";
import { isLiteral, isPure, OP_NAMES, Op } from "./ops.js";

export interface Environment {
  readonly memory: Memory;
  /** The stack pointer at entry. */
  readonly stackPointer: bigint;
  input(location: Location): bigint;
  call?(site: Value, target: bigint, args: readonly bigint[]): bigint;
  readonly maxSteps?: number;
}

export type Outcome =
  | { readonly kind: "returned"; readonly values: readonly bigint[] }
  | { readonly kind: "stopped"; readonly reason: string };

const STACK_GUARD = 0x5ca1ab1e_0ddba100n;

export function interpret(fn: IrFunction, environment: Environment): Outcome {
  const results = new Array<bigint>(fn.valueCount);
  const read = (value: Value): bigint =>
    isLiteral(value.op) ? literalValue(value, environment) : results[value.id];
  let steps = environment.maxSteps ?? 1_000_000;
  let block = fn.entry;
  for (;;) {
    const { terminator } = block;
    for (let value = block.afterPhis; value !== null && value !== terminator; value = value.next) {
      const result = execute(value, value.args.map(read), environment);
      if (result === null) return { kind: "stopped", reason: `${describe(value)} has no defined result` };
      results[value.id] = result;
      steps--;
    }
    if (--steps < 0) return { kind: "stopped", reason: "too many steps" };
    const operands = terminator.args.map(read);
    if (terminator.op === Op.RETURN) return { kind: "returned", values: operands };
    const next = successorOf(block, operands[0]);
    if (next === undefined) return { kind: "stopped", reason: describe(terminator) };

    // Phis read together, before any of them is written.
    const edge = next.predecessors.indexOf(block);
    const phis = next.phis();
    const incoming = phis.map((phi) => read(phi.args[edge]));
    for (const [index, phi] of phis.entries()) results[phi.id] = incoming[index];
    block = next;
  }
}

function describe({ op, detail }: Value): string {
  if (detail?.kind === "halt") return detail.reason;
  return detail?.kind === "intrinsic" ? detail.name : OP_NAMES[op];
}

function literalValue(value: Value, environment: Environment): bigint {
  if (value.op === Op.FRAME_ADDRESS) return toUnsigned(environment.stackPointer + value.literal, value.size);
  return value.op === Op.STACK_GUARD ? toUnsigned(STACK_GUARD, value.size) : value.literal;
}

function execute(value: Value, operands: readonly bigint[], environment: Environment): bigint | null {
  if (isPure(value.op)) return evaluate(value, operands);
  switch (value.op) {
    case Op.INPUT:
      return toUnsigned(environment.input(required(value.detail, "location") as Location), value.size);
    case Op.LOAD:
      return environment.memory.read(operands[0], value.size);
    case Op.STORE:
      environment.memory.write(operands[0], value.args[1].size, operands[1]);
      return 0n;
    case Op.CALL: {
      const result = environment.call?.(value, operands[0], operands.slice(1));
      return result === undefined ? null : toUnsigned(result, value.size);
    }
    case Op.CALLOTHER:
      return (value.detail as Intrinsic).execute?.(operands, value.size, environment.memory) ?? null;
    case Op.COPY:
    case Op.STACK_ADJUST:
      return operands[0];
    default:
      return null;
  }
}

function successorOf(block: Block, operand: bigint): Block | undefined {
  const { op, detail } = block.terminator;
  if (op === Op.BRANCH) return block.successors[0];
  if (op === Op.CBRANCH) return block.successors[operand !== 0n ? 0 : 1];
  if (detail?.kind !== "cases") return undefined;
  const index = detail.values.findIndex((values) => values.includes(operand));
  return block.successors[index >= 0 ? index : detail.defaultIndex];
}

/** Memory that holds only what was written. Other bytes come from `initial`. */
export class SparseMemory implements Memory {
  readonly written = new Map<bigint, number>();

  constructor(
    private readonly bigEndian: boolean,
    private readonly initial: (address: bigint) => number = () => 0,
  ) {}

  read(address: bigint, size: number): bigint {
    let value = 0n;
    for (let index = size - 1; index >= 0; index--) {
      const at = this.addressOfByte(address, size, index);
      value = (value << 8n) | BigInt(this.written.get(at) ?? this.initial(at));
    }
    return value;
  }

  write(address: bigint, size: number, value: bigint): void {
    for (let index = 0; index < size; index++) {
      this.written.set(
        this.addressOfByte(address, size, index),
        Number((value >> BigInt(index * 8)) & 0xffn),
      );
    }
  }

  private addressOfByte(address: bigint, size: number, significance: number): bigint {
    return address + BigInt(this.bigEndian ? size - 1 - significance : significance);
  }
}
