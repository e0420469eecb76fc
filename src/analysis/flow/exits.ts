/** Warns of returns that may not go back to the caller, and of calls to where the program has nothing. */
import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { hex, toSigned } from "../../support/integers.js";
import { callSiteOf } from "../interface/signature.js";
import { frameOffset, isZero } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";

/** It must see the function as it was lifted, before dead code goes, and the stack pointer with it. */
export function reportStrayReturns(analysis: Analysis): boolean {
  const { fn, lifted, program } = analysis;
  if (program.target.hasRegisterWindows) return false;
  for (const { origin, stack } of lifted.exits) {
    const stray = offsetsOf(stack).find((offset) => offset !== 0);
    if (stray === undefined) continue;
    const bytes = `${Math.abs(stray)} bytes too ${stray < 0 ? "many" : "few"}`;
    analysis.warn("unbalanced_stack", `it may leave with ${bytes} on the stack, at ${hex(origin)}`);
  }
  const { returnAddressSize } = program.defaultConvention;
  for (const { args, origin } of returnAddressSize > 0 ? fn.values(Op.STORE) : []) {
    const [place, value] = args;
    if (frameOffset(place) === 0 && !isContentsOf(value, place))
      analysis.warn("non_local_jump", `it changes its return address, at ${hex(origin)}`);
  }
  return false;
}

/** `lock or qword [rsp], 0` is a fence. */
function isContentsOf(value: Value, place: Value): boolean {
  const { op, args } = value;
  if (op === Op.LOAD) return args[0].op === place.op && args[0].literal === place.literal;
  return args.length === 2 && isZero(args[1]) && isContentsOf(args[0], place);
}

/** The offsets from the entry's stack pointer that the paths to a value are known to give it. */
function offsetsOf(stack: Value): number[] {
  const offsets: number[] = [];
  const steps = new Map([[stack, 0]]);
  for (const [{ op, args, literal, size }, step] of steps) {
    if (op === Op.FRAME_ADDRESS) offsets.push(Number(literal) + step);
    const isStep = op === Op.INT_ADD && args[1].op === Op.CONSTANT;
    const further = isStep ? step + Number(toSigned(args[1].literal, size)) : step;
    const sources = op === Op.MULTIEQUAL ? args : isStep || op === Op.STACK_ADJUST ? [args[0]] : [];
    for (const source of sources) {
      const earlier = steps.get(source);
      // A loop that moves the stack pointer, as one of probes does, may end anywhere.
      if (earlier !== undefined && earlier !== further && source.op !== Op.FRAME_ADDRESS) return [];
      if (earlier === undefined) steps.set(source, further);
      else if (source.op === Op.FRAME_ADDRESS) offsets.push(Number(source.literal) + further);
    }
  }
  return offsets;
}

export function reportCallsOutside(analysis: Analysis): boolean {
  const { image } = analysis.program;
  for (const call of analysis.fn.values(Op.CALL)) {
    const { callee } = callSiteOf(call);
    if (callee === null || callee.signature !== null || callee.address === 0n) continue;
    if (image.segmentAt(callee.address) === null && image.symbolAt(callee.address) === null)
      analysis.warn("outside_image", `it calls ${hex(callee.address)}, where the program has nothing`);
  }
  return false;
}
