/** Jumps, calls and returns, and the instructions that do nothing. */
import type { Value } from "../../../ir/function.js";
import { required } from "../../../support/errors.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { condition, getFlag } from "../flags.js";
import { General } from "../instruction.js";
import { Flag } from "../registers.js";

/** Hints, cache control, and shadow-stack instructions as they act where that feature is off. */
const WITHOUT_EFFECT = `
  nop reservednop pause endbr32 endbr64 rdsspd rdsspq incsspd incsspq wait emms femms cldemote fnop fnclex ffree
  prefetch prefetchw prefetchwt1 prefetchnta prefetcht0 prefetcht1 prefetcht2 prefetchit0 prefetchit1`;

export function controlSemantics(): SemanticsTable {
  const table: SemanticsTable = {
    jmp: (cpu) => cpu.ir.jump(destination(cpu)),
    call: (cpu) => cpu.ir.call(destination(cpu)),
    ret: (cpu) => cpu.ir.return(cpu.operands.length === 0 ? 0 : Number(cpu.read(0).literal)),
    getpc: (cpu) => cpu.write(0, cpu.ir.address(cpu.instruction.address + BigInt(cpu.instruction.length))),
    jcc: branchIf(condition),
    jcxz: branchIf((cpu) => cpu.ir.equal(cpu.get(General.CX, 2), 0)),
    jecxz: branchIf((cpu) => cpu.ir.equal(cpu.get(General.CX, 4), 0)),
    jrcxz: branchIf((cpu) => cpu.ir.equal(cpu.get(General.CX, 8), 0)),
    loop: branchIf(countDown),
    loope: branchIf((cpu) => cpu.ir.boolAnd(countDown(cpu), getFlag(cpu, Flag.ZERO))),
    loopne: branchIf((cpu) => cpu.ir.boolAnd(countDown(cpu), cpu.ir.boolNot(getFlag(cpu, Flag.ZERO)))),
  };
  for (const operation of WITHOUT_EFFECT.trim().split(/\s+/)) table[operation] = () => {};
  return table;
}

function destination(cpu: Cpu): Value {
  const { target } = cpu.instruction;
  return target === null ? cpu.ir.zeroExtend(cpu.read(0), cpu.wordSize) : cpu.ir.address(target);
}

export function branchIf(test: (cpu: Cpu) => Value): Semantics {
  return (cpu) => cpu.ir.branch(test(cpu), required(cpu.instruction.target, "target of a branch"));
}

/** Decrements the counter, and says whether any of it is left. */
export function countDown(cpu: Cpu, size: number = cpu.wordSize): Value {
  const count = cpu.ir.sub(cpu.get(General.CX, size), 1);
  cpu.set(General.CX, count);
  return cpu.ir.notEqual(count, 0);
}
