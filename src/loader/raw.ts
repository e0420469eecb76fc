/** Bare machine code as an image. */
import { InvalidArgumentError } from "../support/errors.js";
import { type Address, hex } from "../support/integers.js";
import { Image } from "./image.js";
import type { Platform } from "./image-builder.js";

export interface RawCode extends Platform {
  readonly bytes: Uint8Array;
  readonly baseAddress: Address;
}

export function rawImage({ bytes, baseAddress, ...platform }: RawCode): Image {
  if (bytes.length === 0) throw new InvalidArgumentError("there are no bytes to load");
  const addressBits = platform.pointerSize > 4 ? 64 : 32;
  if (baseAddress < 0n || baseAddress + BigInt(bytes.length) > 1n << BigInt(addressBits)) {
    throw new InvalidArgumentError(
      `${bytes.length} bytes at ${hex(baseAddress)} do not fit in ${addressBits}-bit addresses`,
    );
  }
  return new Image({
    ...platform,
    format: "raw",
    kind: "raw",
    isPositionIndependent: false,
    segments: [{ name: "code", role: "code", start: baseAddress, size: bytes.length, bytes }],
  });
}
