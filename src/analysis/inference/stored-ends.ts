/** Finds constant addresses that mark the end of a short constant, and only look like the string that follows it. */
import { Op } from "../../ir/ops.js";
import { readCString } from "../../loader/strings.js";
import { type Address, compareBigInts } from "../../support/integers.js";
import type { Analysis } from "../context.js";

/** After any longer text, the next address is more likely a string of its own. */
const MAX_MARKER_LENGTH = 1;

/** Code that stores both the start and the end of something will go on to subtract them. */
export function storedEnds({ fn, program }: Analysis): Set<Address> {
  const stored = fn
    .values(Op.STORE)
    .flatMap(({ args }) => (args[1].op === Op.ADDRESS ? [args[1].literal] : []));
  const addresses = [...new Set(stored)].sort(compareBigInts);
  const endsPrevious = (address: Address, index: number): boolean => {
    const start = addresses[index - 1];
    const length = index === 0 ? undefined : readCString(program.image, start, 1)?.length;
    if (length === undefined || length === 0) return false;
    return (
      address - start === BigInt(length) ||
      (address - start === BigInt(length + 1) && length <= MAX_MARKER_LENGTH)
    );
  };
  const ends = addresses.flatMap((address, index) =>
    endsPrevious(address, index) ? [addresses[index - 1], address] : [],
  );
  return new Set(ends);
}
