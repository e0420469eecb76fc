/** Branches and jumps, as data that the decoder and the lifter both read. */
import { Op } from "../../ir/ops.js";
import type { Row } from "../encoding-table.js";
import { rdOf, rsOf, rtOf, testedConditionOf } from "./fields.js";
import type { Condition, Transfer } from "./instruction.js";
import { R } from "./registers.js";

const ALWAYS: Condition = { build: (b) => b.boolean(true), decide: () => true };

function compareRegisters(op: Op): Condition {
  return {
    build: (b, o) => b.binary(op, o.rs(), o.rt()),
    decide: (word) => (rsOf(word) === rtOf(word) ? op === Op.INT_EQUAL : null),
  };
}

function compareWithZero(op: Op, zeroSide: "left" | "right"): Condition {
  return {
    build: (b, o) =>
      zeroSide === "left" ? b.binary(op, b.constant(0, o.wordSize), o.rs()) : b.binary(op, o.rs(), 0),
    decide: (word) => (rsOf(word) === R.ZERO ? op === Op.INT_SLESSEQUAL : null),
  };
}

export function floatCondition(expected: boolean): Condition {
  return {
    build: (b, o) => {
      const flag = b.get(o.registers.floatConditions[testedConditionOf(o.word)]);
      return expected ? flag : b.boolNot(flag);
    },
    decide: () => null,
  };
}

/** The number of the register that gets the return address; `zero` where none does. */
export function linkRegisterOf({ link }: Transfer, word: number): number {
  if (link === "none") return R.ZERO;
  return link === "ra" ? R.RA : rdOf(word);
}

/** A branch and its likely twin, which differs by `likelyBit`. */
function branches(
  syntax: string,
  match: number,
  likelyBit: number,
  condition: Condition,
  link: Transfer["link"] = "none",
): Row<Transfer>[] {
  const transfer = (isLikely: boolean): Transfer => ({ condition, destination: "relative", link, isLikely });
  return [
    [syntax, match, transfer(false)],
    [syntax.replace(" ", "l "), match | likelyBit, transfer(true)],
  ];
}

function jump(destination: Transfer["destination"], link: Transfer["link"]): Transfer {
  return { condition: ALWAYS, destination, link, isLikely: false };
}

export function controlRows(): Row<Transfer>[] {
  const isNegative = compareWithZero(Op.INT_SLESS, "right");
  const isNotNegative = compareWithZero(Op.INT_SLESSEQUAL, "left");
  return [
    ...branches("beq {rs},{rt},{branchTarget}", 0x10000000, 1 << 30, compareRegisters(Op.INT_EQUAL)),
    ...branches("bne {rs},{rt},{branchTarget}", 0x14000000, 1 << 30, compareRegisters(Op.INT_NOTEQUAL)),
    ...branches("blez {rs},{branchTarget}", 0x18000000, 1 << 30, compareWithZero(Op.INT_SLESSEQUAL, "right")),
    ...branches("bgtz {rs},{branchTarget}", 0x1c000000, 1 << 30, compareWithZero(Op.INT_SLESS, "left")),
    ...branches("bltz {rs},{branchTarget}", 0x04000000, 1 << 17, isNegative),
    ...branches("bgez {rs},{branchTarget}", 0x04010000, 1 << 17, isNotNegative),
    ...branches("bltzal {rs},{branchTarget}", 0x04100000, 1 << 17, isNegative, "ra"),
    ...branches("bgezal {rs},{branchTarget}", 0x04110000, 1 << 17, isNotNegative, "ra"),
    ...branches("bc1f {cc,}{branchTarget}", 0x45000000, 1 << 17, floatCondition(false)),
    ...branches("bc1t {cc,}{branchTarget}", 0x45010000, 1 << 17, floatCondition(true)),
    ["j {jumpTarget}", 0x08000000, jump("region", "none")],
    ["jal {jumpTarget}", 0x0c000000, jump("region", "ra")],
    ["jr {rs}", 0x008, jump("register", "none")],
    ["jr.hb {rs}", 0x408, jump("register", "none")],
    ["jalr {rd},{rs}", 0x009, jump("register", "rd")],
    ["jalr.hb {rd},{rs}", 0x409, jump("register", "rd")],
  ];
}
