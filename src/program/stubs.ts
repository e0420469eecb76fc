/** Small pieces of start-up and linker code that are recognised by what they compute. */

import { nextAddress } from "../analysis/flow/explore.js";
import type { ProgramFacts } from "../analysis/state/context.js";
import type { Address } from "../support/integers.js";
import { codeAddress, type Target } from "../targets/target.js";
import { literalOf, StraightLine } from "./straight-line.js";

type Machine = Pick<ProgramFacts, "image" | "target" | "lifter" | "defaultConvention">;

const MAX_STUB_LENGTH = 6;
const MAX_START_LENGTH = 40;

/** Where the code at `address` leads, if all it does is jump through a slot of the import table. */
export function stubDestination(
  { image, target, lifter, defaultConvention }: Machine,
  address: Address,
): Address | null {
  const run = straightRun(lifter, address, MAX_STUB_LENGTH);
  const last = run.at(-1);
  if (last?.flow !== "jump" || last.target !== null) return null;
  const line = new StraightLine(image, target, lifter, address);
  const { globalPointer } = image.contents;
  if (target.stubBaseRegister !== undefined && globalPointer !== undefined)
    line.set(target.stubBaseRegister, line.address(globalPointer));
  for (const instruction of run) line.step(instruction);
  const { integerArguments, floatArguments } = defaultConvention;
  const setsArguments = [...integerArguments, ...floatArguments].some(({ index }) => line.written[index]);
  return line.readsLinkage && !setsArguments && line.storedValues.length === 0
    ? codeAt(target, literalOf(line.destination))
    : null;
}

function codeAt(target: Target, pointer: bigint | null): Address | null {
  return pointer === null ? null : codeAddress(target, pointer);
}

function straightRun(lifter: Machine["lifter"], start: Address, limit: number) {
  const run = [];
  for (let instruction = lifter.decode(start); instruction !== null && run.length < limit; ) {
    run.push(instruction);
    if (instruction.flow !== "next") break;
    instruction = lifter.decode(nextAddress(instruction));
  }
  return run;
}

/** The function that the entry point hands to the C library as its first argument. */
export function findMain({ image, target, lifter, defaultConvention }: Machine): Address | null {
  const { entry, format, pointerSize } = image.contents;
  if (entry === undefined || format !== "elf") return null;
  const line = new StraightLine(image, target, lifter, entry);
  let instruction = lifter.decode(entry);
  for (let count = 0; instruction !== null && line.isOpen && count < MAX_START_LENGTH; count++) {
    line.step(instruction);
    if (instruction.flow === "call" || instruction.flow === "jump") {
      const [register] = defaultConvention.integerArguments;
      const pointer = register === undefined ? literalOf(line.storedValues.at(-1)) : line.literalIn(register);
      const table = target.startTableRegister && line.literalIn(target.startTableRegister);
      const argument = codeAt(target, table ? image.read(table + BigInt(pointerSize), pointerSize) : pointer);
      if (argument !== null && image.segmentAt(argument)?.role === "code")
        return throughJump(lifter, argument);
    }
    instruction = lifter.decode(nextAddress(instruction));
  }
  return null;
}

/** Some start-up code passes a wrapper that only jumps to `main`. */
function throughJump(lifter: Machine["lifter"], address: Address): Address {
  const run = straightRun(lifter, address, 2);
  const last = run.at(-1);
  const isWrapper = last?.flow === "jump" && run.slice(0, -1).every(({ isPadding }) => isPadding);
  return (isWrapper ? last.target : null) ?? address;
}
