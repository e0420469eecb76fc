/**
 * The input of a program: a file or raw code. It names its target before it needs one,
 * so that a caller may import that target alone.
 */
import { Image } from "../loader/image.js";
import { rawImage } from "../loader/raw.js";
import { InvalidArgumentError } from "../support/errors.js";
import type { Address } from "../support/integers.js";
import type { TargetName } from "../targets/choose.js";
import type { Target } from "../targets/target.js";
import { withTailPadding } from "./tail-padding.js";

export interface Binary extends TargetName {
  attach(target: Target): { readonly image: Image; readonly target: Target };
}

export interface RawBytes extends TargetName {
  readonly bytes: Uint8Array;
  readonly baseAddress: Address;
  /** Where functions are known to start. */
  readonly starts: readonly Address[];
  /** The size of the first of them. A call that ends there does not return. */
  readonly sizeHint?: number;
  /** Null or empty for none. */
  readonly tailPadding?: Uint8Array | null;
}

const ZERO_PADDING = Uint8Array.of(0);

export function rawBinary(raw: RawBytes): Binary {
  const { bytes, baseAddress, starts, sizeHint, tailPadding = ZERO_PADDING } = raw;
  const attach: Binary["attach"] = (target) => {
    const { languageId, compilerSpec, bigEndian, dataModel } = target;
    const { pointerSize } = dataModel;
    const { contents } = rawImage({ languageId, compilerSpec, pointerSize, bigEndian, bytes, baseAddress });
    const [start] = starts;
    const unwindRanges = sizeHint === undefined ? [] : [{ start, end: start + BigInt(sizeHint) }];
    return {
      image: new Image({ ...contents, functionStarts: starts, unwindRanges }),
      target: tailPadding?.length ? withTailPadding(target, tailPadding) : target,
    };
  };
  return { languageId: raw.languageId, compilerSpec: raw.compilerSpec, attach };
}

/** `chosen` overrides what the file says of its target. */
export function loadedBinary(image: Image, chosen: Partial<TargetName>): Binary {
  return {
    languageId: chosen.languageId ?? image.contents.languageId,
    compilerSpec: chosen.compilerSpec,
    detectedSpec: image.contents.compilerSpec,
    attach: (target) => {
      const { languageId, pointerSize, bigEndian } = image.contents;
      const fits = target.dataModel.pointerSize === pointerSize && target.bigEndian === bigEndian;
      if (fits || target.languageId === languageId) return { image, target };
      throw new InvalidArgumentError(
        `the file is for ${languageId}, not ${target.languageId}; give a base address to read it as raw bytes`,
      );
    },
  };
}
