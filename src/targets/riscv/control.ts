/** Branches, jumps, calls and returns. The decoder has already settled their flow and any direct target. */
import { Op } from "../../ir/ops.js";
import { required } from "../../support/errors.js";
import type { Row } from "../encoding-table.js";
import type { Semantics } from "./operands.js";

function branch(comparison: Op, isReversed = false): Semantics {
  return (b, o) => {
    const x = o.rs1();
    const y = o.rs2();
    const condition = isReversed ? b.binary(comparison, y, x) : b.binary(comparison, x, y);
    b.branch(condition, required(o.instruction.target, "branch target"));
  };
}

const transfer: Semantics = (b, o) => {
  const { address, length, flow, target } = o.instruction;
  if (flow === "return") {
    b.return();
    return;
  }
  const destination = target === null ? o.effectiveAddress() : b.address(target);
  if (flow === "call") {
    b.call(destination);
    return;
  }
  // A link in another register than `ra`, as in PLT stubs and millicode, follows no calling convention.
  o.setRd(b.address(address + BigInt(length)));
  b.jump(destination);
};

export function controlRows(): Row<Semantics>[] {
  return [
    ["beq {rs1},{rs2},{branchTarget}", 0x0063, branch(Op.INT_EQUAL)],
    ["bne {rs1},{rs2},{branchTarget}", 0x1063, branch(Op.INT_NOTEQUAL)],
    ["blt {rs1},{rs2},{branchTarget}", 0x4063, branch(Op.INT_SLESS)],
    ["bge {rs1},{rs2},{branchTarget}", 0x5063, branch(Op.INT_SLESSEQUAL, true)],
    ["bltu {rs1},{rs2},{branchTarget}", 0x6063, branch(Op.INT_LESS)],
    ["bgeu {rs1},{rs2},{branchTarget}", 0x7063, branch(Op.INT_LESSEQUAL, true)],
    ["jal {rd},{jumpTarget}", 0x6f, transfer],
    ["jalr {rd},{imm}({rs1})", 0x67, transfer],
  ];
}
