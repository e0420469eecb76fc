/** Loads and stores: lanes that are accessed together, and memory that never changes. */

import type { ValueFactory } from "../../../ir/factory.js";
import type { Value } from "../../../ir/function.js";
import { Op } from "../../../ir/ops.js";
import type { Image } from "../../../loader/image.js";
import { type Address, maskOf } from "../../../support/integers.js";
import { possibleBits } from "../../queries/known-bits.js";
import { eitherWay, isPlainSize } from "../../queries/patterns.js";
import type { ProgramFacts } from "../../state/context.js";
import { type Rule, rule } from "../rule.js";

const STACK_ALIGNMENT = 16n;

/** The address of the part of a `size`-byte value that lies above its `offset` least significant bytes. */
function addressOfPart(
  build: ValueFactory,
  address: Value,
  size: number,
  offset: number,
  partSize: number,
): Value {
  return build.add(address, build.fn.bigEndian ? size - offset - partSize : offset);
}

export const memoryRules: readonly Rule[] = [
  // Compilers only do this to an object that they have aligned.
  rule("set the low bits of a frame address", Op.INT_OR, (value, build) =>
    eitherWay(value, (address, bits) =>
      address.op === Op.FRAME_ADDRESS && possibleBits(bits) < STACK_ALIGNMENT
        ? build.add(address, bits)
        : null,
    ),
  ),
  rule("load only the part that is used", Op.SUBPIECE, ({ args: [load], offset, size }, build) => {
    if (load.op !== Op.LOAD || load.detail !== null) return null;
    const isLane = (user: Value): boolean =>
      user.op === Op.SUBPIECE && isPlainSize(user.size) && user.size === size;
    const hasLoaded = offset > 0 || load.size > 4 || load.uses.length > 1;
    if (!hasLoaded || !load.uses.every(isLane)) return null;
    const part = build.before(load).load(addressOfPart(build, load.args[0], load.size, offset, size), size);
    for (const twin of load.uses.filter((user) => user.offset === offset)) twin.replaceUsesWith(part);
    return part;
  }),

  rule("store each part of a joined value", Op.STORE, ({ args: [address, whole] }, build) => {
    if (whole.op !== Op.PIECE || !whole.args.every(({ size }) => isPlainSize(size))) return null;
    const isRegisterPair = whole.size === 8 && build.fn.pointerSize === 4 && whole.uses.length > 1;
    if (isRegisterPair) return null;
    let offset = 0;
    const stores = whole.args.map((part) => {
      offset += part.size;
      return build.store(addressOfPart(build, address, whole.size, offset - part.size, part.size), part);
    });
    return stores[0];
  }),
];

/** What a load from `address` always gives, as a literal; null if the memory there may change. */
export function readConstant(
  build: ValueFactory,
  image: Image,
  address: Address,
  size: number,
  respectReadOnly: boolean,
): Value | null {
  if (image.symbolAt(address)?.name === "__stack_chk_guard" && size === build.fn.pointerSize) {
    return build.stackGuard();
  }
  const role = image.segmentAt(address)?.role;
  const isReadOnly = role === "constant" || (role === "code" && image.contents.kind !== "raw");
  if (role !== "linkage" && !(isReadOnly && respectReadOnly)) return null;
  const symbol = image.symbolContaining(address);
  if (symbol?.binding === "import" || symbol?.isOverridable) return null;
  return contentsAt(build, image, address, size);
}

function contentsAt(build: ValueFactory, image: Image, address: Address, size: number): Value | null {
  const contents = image.read(address, size);
  if (contents === null) return null;
  const { pointerSlots, pointerSize } = image.contents;
  if (size === pointerSize && pointerSlots?.has(address)) return build.address(contents);
  return build.constant(contents, size);
}

export function constantMemoryRule(program: ProgramFacts): Rule {
  const { image, options } = program;
  return rule("read memory that never changes", Op.LOAD, ({ args: [address], size }, build) => {
    const isFixed =
      address.op === Op.ADDRESS || (address.op === Op.CONSTANT && !image.contents.isPositionIndependent);
    if (!isFixed) return null;
    const declared = program.mutability(address.literal);
    if (declared === null) return readConstant(build, image, address.literal, size, options.respectReadOnly);
    const isConstant =
      options.respectReadOnly && program.mutability(address.literal + BigInt(size - 1)) === "readOnly";
    return declared === "readOnly" && isConstant ? contentsAt(build, image, address.literal, size) : null;
  });
}

/** A Thumb routine finds the data after its call by clearing the mode bit:   mov r1, lr; lsrs r1, #1; lsls r1, #1 */
export function codeAlignmentRule(program: ProgramFacts): Rule {
  return rule("align an address within a function", Op.INT_AND, ({ args: [address, mask], size }, build) => {
    if (address.op !== Op.ADDRESS || mask.op !== Op.CONSTANT || (mask.literal | 3n) !== maskOf(size))
      return null;
    const aligned = address.literal & mask.literal;
    const isInside =
      program.image.segmentAt(aligned)?.role === "code" && program.startsFunction(aligned) === "no";
    return isInside ? build.address(aligned) : null;
  });
}

function holdsData(image: Image, address: Address): boolean {
  const role = image.segmentAt(address)?.role;
  return role === "data" || role === "constant" || role === "threadLocal";
}

/**
 * In `base + index + displacement`, the array is at `base + displacement` where the base is only a page
 * or a global pointer. Where the base is the array, the displacement may lead anywhere, and stays apart.
 */
export function displacementRule(image: Image): Rule {
  return rule("add a displacement to the address in a sum", Op.INT_ADD, ({ args: [sum, amount] }, build) => {
    if (amount.op !== Op.CONSTANT || sum.op !== Op.INT_ADD) return null;
    return eitherWay(sum, (base, index) => {
      if (base.op !== Op.ADDRESS) return null;
      const displaced = build.add(base, amount);
      const { globalPointer, threadPointer } = image.contents;
      const isAnchor =
        base.literal === globalPointer || base.literal === threadPointer || !holdsData(image, base.literal);
      const isPage = base.literal % 0x1000n === 0n && holdsData(image, displaced.literal);
      return isAnchor || isPage ? build.add(displaced, index) : null;
    });
  });
}
