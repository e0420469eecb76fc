/** In code that is not position independent, an address is a plain number. This pass tells them apart. */
import type { Value } from "../../ir/function.js";
import { isIntegerComparison, Op } from "../../ir/ops.js";
import type { Address } from "../../support/integers.js";
import { callSiteOf } from "../interface/signature.js";
import type { Analysis, ProgramFacts } from "../state/context.js";

/** Numbers below this are far more often counts and masks than addresses. */
const LOWEST_LIKELY_ADDRESS = 0x1000n;

export function inferAddresses({ fn, program }: Analysis): boolean {
  if (program.image.contents.isPositionIndependent || !program.options.inferConstantPointers) return false;
  let changed = false;
  for (const user of fn.values()) {
    if (!mayTakePointer(user.op)) continue;
    for (const [index, arg] of user.args.entries()) {
      if (arg.op !== Op.CONSTANT || arg.size !== fn.pointerSize) continue;
      const isAccessed = index === 0 && (user.op === Op.LOAD || user.op === Op.STORE);
      const address = arg.literal + (program.target.dataBase ?? 0n);
      let isAddress: boolean;
      // Where pointers have 16 bits, so has every small number, and only its use can tell.
      if (fn.pointerSize < 4)
        isAddress =
          arg.literal !== 0n && isPointerUse(user, index) && program.image.segmentAt(address) !== null;
      else if (isAccessed || isTableBase(user)) isAddress = isMapped(program, address);
      else isAddress = looksLikeAddress(program, address);
      if (!isAddress) continue;
      user.setArg(index, fn.literal(Op.ADDRESS, arg.size, address));
      changed = true;
    }
  }
  return changed;
}

function mayTakePointer(op: Op): boolean {
  if (op === Op.INT_ADD || op === Op.INT_SUB || op === Op.SELECT || op === Op.MULTIEQUAL) return true;
  return (
    isIntegerComparison(op) ||
    op === Op.LOAD ||
    op === Op.STORE ||
    op === Op.CALL ||
    op === Op.CALLOTHER ||
    op === Op.RETURN
  );
}

function isPointerUse(user: Value, index: number): boolean {
  if (user.op === Op.CALL) return callSiteOf(user).argumentTypes[index - 1]?.kind === "pointer";
  if (user.op === Op.LOAD || user.op === Op.STORE) return index === 0;
  return user.op === Op.INT_ADD && user.uses.some((next) => isPointerUse(next, next.args.indexOf(user)));
}

function isTableBase(user: Value): boolean {
  return user.op === Op.INT_ADD && user.uses.some(({ op, args }) => op === Op.LOAD && args[0] === user);
}

function isMapped({ image }: ProgramFacts, address: Address): boolean {
  return address >= LOWEST_LIKELY_ADDRESS && image.segmentAt(address) !== null;
}

/** Whether a number, in code or data that has no relocations to say so, is best taken for an address. */
export function looksLikeAddress(program: ProgramFacts, address: Address): boolean {
  if (address < LOWEST_LIKELY_ADDRESS) return false;
  const { image } = program;
  const segment = image.segmentAt(address) ?? image.segmentAt(address - 1n);
  if (segment === null || segment.role === "metadata") return false;
  if (segment.role !== "code") return true;
  if (image.contents.kind === "raw") return false;
  const range = image.unwindRangeAt(address);
  return range === null || range.start === address || program.startsFunction(address) !== "no";
}
