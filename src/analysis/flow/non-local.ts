/** Warns of control that passes between frames by other means than calls and returns. C cannot state that. */
import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { type Address, hex } from "../../support/integers.js";
import { distanceBetween } from "../pairing/halves.js";
import type { Analysis } from "../state/context.js";

const MAX_OPERAND_DISTANCE = 10;

/**
 * `__builtin_longjmp`, a `goto` out of a nested function and a switch of coroutines go on in another frame:
 *   mov rax, [rdi + 8]; mov rbp, [rdi]; mov rsp, [rdi + 16]; jmp rax
 */
export function reportStackSwitches(analysis: Analysis): boolean {
  for (const { args, origin } of analysis.fn.values(Op.STACK_ADJUST)) {
    if (!mayBeOwnStack(args[0]) || isSavedWithJumpTarget(args[0]))
      analysis.warn(
        "non_local_jump",
        `it goes on in another frame, by loading the stack pointer at ${hex(origin)}`,
      );
  }
  return false;
}

/** The buffer of `__builtin_longjmp` may lie in the function's own frame. */
function isSavedWithJumpTarget({ op, args, size, block }: Value): boolean {
  const isTarget = (load: Value): boolean =>
    load.uses.some((user) => (user.op === Op.BRANCHIND || user.op === Op.CALL) && user.args[0] === load);
  const isWordBefore = (other: Value): boolean =>
    other.op === Op.LOAD && distanceBetween(other.args[0], args[0]) === size;
  const endsFunction = block?.successors.length === 0;
  return (
    op === Op.LOAD && endsFunction && block.values().some((other) => isWordBefore(other) && isTarget(other))
  );
}

/** Whether a value is computed from the stack pointer, or read from the stack, where that may have been saved. */
function mayBeOwnStack(root: Value): boolean {
  const seen = new Set([root]);
  for (const { op, args } of seen) {
    if (op === Op.FRAME_ADDRESS || op === Op.STACK_ADJUST) return true;
    // What a call gives is not made of its arguments.
    if (op !== Op.CALL && op !== Op.CALL_RESULT) for (const arg of args) seen.add(arg);
  }
  return false;
}

/**
 * `__builtin_setjmp` saves the place where its caller is entered again, and the stack pointer in one of the next words:
 *   lea rax, [label]; mov [buffer], rbp; mov [buffer + 8], rax; mov [buffer + 16], rsp
 */
export function reportStoredLabels(analysis: Analysis): boolean {
  const stores = analysis.fn.values(Op.STORE);
  for (const { args } of stores) {
    const [place, label] = args;
    if (label.op !== Op.ADDRESS || !isOwnLabel(analysis, label.literal)) continue;
    const savesStack = ({ args: [other, value] }: Value): boolean =>
      value.op === Op.FRAME_ADDRESS &&
      [value.size, 2 * value.size].includes(distanceBetween(place, other) ?? 0);
    if (stores.some(savesStack))
      analysis.warn("non_local_jump", `another function may jump into it, to ${hex(label.literal)}`);
  }
  return false;
}

/**
 * For the address of a nested function, GCC writes code on the stack that loads the static chain and jumps there.
 * On x86 both addresses are operands of its instructions, and so one at least is not aligned:
 *   mov word [rsp], 0xbb49; mov [rsp + 2], function; mov word [rsp + 10], 0xba49; mov [rsp + 12], chain
 */
export function reportTrampolines(analysis: Analysis): boolean {
  const { fn, program } = analysis;
  const stores = fn.values(Op.STORE).filter(({ args }) => args[0].op === Op.FRAME_ADDRESS);
  const alignment = BigInt(program.types.alignmentOf(program.types.voidPointer));
  const isUnalignedAddress = ({ args: [place, { op, literal }] }: Value): boolean =>
    place.literal % alignment !== 0n &&
    (op === Op.FRAME_ADDRESS || (op === Op.ADDRESS && program.image.segmentAt(literal)?.role === "code"));
  for (const store of stores.filter(isUnalignedAddress)) {
    const isChain = ({ args: [place, value] }: Value): boolean =>
      value.op === Op.FRAME_ADDRESS &&
      Math.abs(Number(place.literal - store.args[0].literal)) <= MAX_OPERAND_DISTANCE;
    if (!stores.some(isChain)) continue;
    analysis.warn(
      "code_on_stack",
      `it seems to write a trampoline for a nested function, at ${hex(store.origin)}`,
    );
    break;
  }
  return false;
}

function isOwnLabel({ fn, flow, program }: Analysis, address: Address): boolean {
  const isInside =
    flow.instructions.has(address) || program.image.unwindRangeAt(address)?.start === fn.address;
  return isInside && address !== fn.address;
}
