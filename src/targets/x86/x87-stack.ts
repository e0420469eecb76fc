/** The x87's stack and status. The cells are numbered from the top, so a push or a pop moves them all. */
import type { Value } from "../../ir/function.js";
import type { Cpu } from "./cpu.js";
import { isBitSet, type Lazy, packBits } from "./flags.js";
import { EXTENDED_SIZE } from "./intrinsics/x87.js";

/** Where C0 to C3 lie in the upper byte of the status word. */
const CODE_BITS = [0, 1, 2, 6];

export function getStack({ ir, registers }: Cpu, depth: number): Value {
  return ir.get(registers.stack[depth]);
}

export function setStack({ ir, registers }: Cpu, depth: number, value: Value): void {
  ir.set(registers.stack[depth], value);
}

export function pushStack(cpu: Cpu, value: Value): void {
  for (let depth = 7; depth > 0; depth--) setStack(cpu, depth, getStack(cpu, depth - 1));
  setStack(cpu, 0, value);
}

export function popStack(cpu: Cpu, count = 1): void {
  if (count === 0) return;
  for (let depth = 0; depth < 8; depth++) {
    setStack(cpu, depth, depth + count < 8 ? getStack(cpu, depth + count) : cpu.ir.undefined(EXTENDED_SIZE));
  }
}

/** `codes` builds C0 to C3. Those that it lacks are cleared. */
export function setConditionCodes({ ir, registers }: Cpu, codes: readonly (Lazy | null)[]): void {
  const first = registers.conditionCodes[0].index;
  ir.setLazily(registers.conditionCodes, ({ index }) => codes[index - first]?.() ?? ir.boolean(false));
}

/** The exception flags and the position of the top are not modelled, and read as zero. */
export function statusWord({ ir, registers }: Cpu): Value {
  const codes = registers.conditionCodes.map((code, index): [Value, number] => [
    ir.get(code),
    CODE_BITS[index],
  ]);
  return ir.concat([ir.constant(0n, 1), packBits(ir, codes, 1)]);
}

export function setStatusWord(cpu: Cpu, word: Value): void {
  setConditionCodes(
    cpu,
    CODE_BITS.map((bit) => () => isBitSet(cpu.ir, word, 8 + bit)),
  );
}
