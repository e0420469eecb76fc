/** Branches, calls and returns. Pointers carry no signature in the model, so authenticating one is nothing. */
import type { Value } from "../../../ir/function.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import type { Condition, Count, General, Label, Semantics, SemanticsTable } from "../instruction.js";
import { read } from "./access.js";
import { readCondition } from "./flags.js";

function destination(b: MachineBuilder, operand: General | Label): Value {
  return operand.kind === "label" ? b.address(operand.address) : read(b, operand);
}

function isBitSet(b: MachineBuilder, value: Value, bit: number): Value {
  return bit === value.size * 8 - 1 ? b.signedLess(value, 0) : b.notEqual(b.and(value, 1n << BigInt(bit)), 0);
}

function testBit(branchesIfSet: boolean): Semantics {
  return (b, [source, bit, label]: [General, Count, Label]) => {
    const isSet = isBitSet(b, read(b, source), bit.value);
    b.branch(branchesIfSet ? isSet : b.boolNot(isSet), label.address);
  };
}

export function controlSemantics(): SemanticsTable {
  return {
    jump: (b, [target]: [General | Label]) => b.jump(destination(b, target)),
    call: (b, [target]: [General | Label]) => b.call(destination(b, target)),
    return: (b) => b.return(),
    trap: (b) => b.trap(),
    "b.cond": (b, [condition, label]: [Condition, Label]) =>
      b.branch(readCondition(b, condition), label.address),
    cbz: (b, [source, label]: [General, Label]) => b.branch(b.equal(read(b, source), 0), label.address),
    cbnz: (b, [source, label]: [General, Label]) => b.branch(b.notEqual(read(b, source), 0), label.address),
    tbz: testBit(false),
    tbnz: testBit(true),
  };
}
