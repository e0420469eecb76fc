/** Some processors make an address of two parts, and compilers keep the upper one by itself. */
import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import type { Image } from "../../loader/image.js";

/** The upper part of an address, which the code has yet to add the rest to. */
export function isOnlyPage({ op, args, literal, size }: Value, image: Image): boolean {
  const isFromTable =
    op === Op.LOAD && args[0].op === Op.ADDRESS && image.segmentAt(args[0].literal)?.role === "linkage";
  const address = isFromTable ? image.read(args[0].literal, size) : op === Op.ADDRESS ? literal : null;
  return (
    address !== null &&
    address > 0n &&
    address % 0x1000n === 0n &&
    image.contents.kind !== "raw" &&
    image.segmentAt(address - 1n) === null &&
    image.segmentAt(address) === null
  );
}
