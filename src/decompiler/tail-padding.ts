/** Completes an instruction that starts in a piece of raw code and runs past its end. None starts in padding. */
import { nextAddress } from "../analysis/flow/explore.js";
import type { Image } from "../loader/image.js";
import { rawImage } from "../loader/raw.js";
import type { Address } from "../support/integers.js";
import type { Instruction, Lifter, Target } from "../targets/target.js";

/** More than any instruction takes, with its delay slot. */
const LOOK_AHEAD = 32;

export function withTailPadding(target: Target, padding: Uint8Array): Target {
  return { ...target, createLifter: (image) => paddedLifter(target, image, padding) };
}

function paddedLifter(target: Target, image: Image, padding: Uint8Array): Lifter {
  const lifter = target.createLifter(image);
  const { start, bytes } = image.segments[0];
  const end = start + BigInt(bytes.length);
  const last = bytes.subarray(-LOOK_AHEAD);
  const baseAddress = end - BigInt(last.length);
  if (end + BigInt(LOOK_AHEAD) > 1n << (image.contents.pointerSize > 4 ? 64n : 32n)) return lifter;

  // Only the last bytes are copied, since the image may be large and serve many requests.
  const padded = new Uint8Array(last.length + LOOK_AHEAD).map(
    (_, index) => last[index] ?? padding[(index - last.length) % padding.length],
  );
  const { languageId, compilerSpec, pointerSize, bigEndian } = image.contents;
  const tailImage = rawImage({
    languageId,
    compilerSpec,
    pointerSize,
    bigEndian,
    bytes: padded,
    baseAddress,
  });
  let tail: Lifter | undefined;
  const decodeInTail = (address: Address): Instruction | null => {
    if (address < baseAddress || address >= end) return null;
    tail ??= target.createLifter(tailImage);
    return tail.decode(address);
  };
  const ownerOf = (instruction: Instruction): Lifter =>
    tail && nextAddress(instruction) > end ? tail : lifter;
  return {
    decode: (address) => lifter.decode(address) ?? decodeInTail(address),
    lift: (instruction, builder) => ownerOf(instruction).lift(instruction, builder),
    disassemble: (instruction) => ownerOf(instruction).disassemble(instruction),
    references: (instructions) => lifter.references(instructions),
  };
}
