/** What the names in a piece of C stand for in the binary. */

import type { Engine } from "../../decompiler/engine.js";
import type { TypedFunction } from "../../decompiler/renderer.js";
import { Regions } from "../../emit/data/regions.js";
import { Op } from "../../ir/ops.js";
import { alignUp } from "../../support/align.js";
import { toIdentifier } from "../../support/identifiers.js";
import type { Address } from "../../support/integers.js";

const NUMBERED = /^(?:FUN|DAT)_([0-9a-f]{8,})$/;
const REGION_ALIGNMENT = 64;
const MAX_UNNAMED = 3;

export class BinaryNames {
  private debugNames: Map<string, Address> | undefined;

  constructor(private readonly engine: Engine) {}

  /** `size` is that of the C's own definition, if it has one. */
  addressOf(name: string, size = 0): Address | null {
    const { image, names, main } = this.engine.facts;
    const digits = NUMBERED.exec(name)?.[1];
    if (digits !== undefined) return BigInt(`0x${digits}`);
    const named = names.addressNamed(toIdentifier(name)) ?? (name === "main" ? main : null);
    if (named !== null) return named;
    if (name.endsWith("_section")) return this.regionNamed(name, size);
    const debug = image.contents.debugInfo?.();
    this.debugNames ??= new Map(
      [...(debug?.variables() ?? []), ...(debug?.functions() ?? [])].map((item) => [item.name, item.address]),
    );
    return this.debugNames.get(name) ?? null;
  }

  /** The first few addresses of variables that a function refers to, and that no symbol names. */
  unnamedData({ analysis }: TypedFunction): Address[] {
    const { image } = this.engine.facts;
    const operands = analysis.fn.values().flatMap(({ args }) => args);
    const addresses = operands.filter(({ op }) => op === Op.ADDRESS).map(({ literal }) => literal);
    return [...new Set(addresses)]
      .filter(
        (address) => image.segmentAt(address)?.role === "data" && image.symbolContaining(address) === null,
      )
      .sort((a, b) => Number(a - b))
      .slice(0, MAX_UNNAMED);
  }

  /** Standalone C keeps a whole section as one struct, which starts at a multiple of its alignment. */
  private regionNamed(name: string, size: number): Address | null {
    const { image } = this.engine.facts;
    const segment = image.segments.find(
      (item) => `${toIdentifier(item.name.replace(/^\W+/, ""))}_section` === name,
    );
    const region = segment === undefined ? null : new Regions(image).regionFor(segment.start, false);
    if (region === null) return null;
    const start = region.start & -BigInt(REGION_ALIGNMENT);
    return alignUp(Number(region.end - start), REGION_ALIGNMENT) === size ? start : null;
  }
}
