/** Translates between the addresses at which the loader puts an object's code, and those of the result files. */
import type { Image } from "../../loader/image.js";
import type { Address } from "../../support/integers.js";
import { lastAtOrBefore } from "../../support/search.js";
import type { CodeSymbol } from "./object-info.js";

interface Anchor {
  readonly loaded: Address;
  readonly stored: number;
}

export class Placement {
  /** Each function's two addresses, in the loader's order. A linked file needs none. */
  private readonly anchors: readonly Anchor[];

  constructor(image: Image, code: readonly CodeSymbol[]) {
    const stored = new Map(code.map(({ symbol, address }) => [symbol, address]));
    const defined = image.contents.kind === "object" ? image.symbols : [];
    this.anchors = defined.flatMap(({ name, address, binding }) => {
      const found = binding === "import" ? undefined : stored.get(name);
      return found === undefined ? [] : { loaded: address, stored: found };
    });
  }

  stored(loaded: Address): number {
    const anchor =
      this.anchors[lastAtOrBefore(this.anchors, loaded, (item) => item.loaded)] ?? this.anchors[0];
    return anchor === undefined ? Number(loaded) : anchor.stored + Number(loaded - anchor.loaded);
  }

  loadedEntry({ address }: CodeSymbol): Address {
    return this.anchors.find(({ stored }) => stored === address)?.loaded ?? BigInt(address);
  }
}
