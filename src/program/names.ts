/** The identifier of each function and datum. No two are equal, and none depends on what was asked for before. */
import type { AnalysisOptions } from "../analysis/state/context.js";
import { demangle } from "../loader/demangle.js";
import type { Image, ImageSymbol } from "../loader/image.js";
import { toIdentifier } from "../support/identifiers.js";
import type { Address } from "../support/integers.js";
import { scopedName } from "./scoped-names.js";

const GENERATED = /^(FUN|DAT)_[0-9a-f]{8,}$/;
const MAX_DEMANGLED = 20_000;
const CLAIM_ORDER: readonly ImageSymbol["binding"][] = ["import", "export", "local"];

export function digitsOf(address: Address): string {
  return address.toString(16).padStart(8, "0");
}

export class Names {
  private owners: Map<string, Address> | null = null;

  constructor(
    private readonly image: Image,
    /** Names that outrank those of symbols. */
    private readonly given: ReadonlyMap<Address, string>,
    private readonly namespaces: AnalysisOptions["namespaces"],
    /** A name for a place with no symbol. */
    private readonly fallback: (address: Address, isFunction: boolean) => string | null,
  ) {}

  functionName(address: Address): string {
    return this.knownName(address, true) ?? `FUN_${digitsOf(address)}`;
  }

  dataName(address: Address): string {
    return this.knownName(address, false) ?? `DAT_${digitsOf(address)}`;
  }

  addressNamed(name: string): Address | null {
    return this.claims().get(name) ?? null;
  }

  isTaken(name: string): boolean {
    return this.claims().has(name) || GENERATED.test(name);
  }

  private knownName(address: Address, isFunction: boolean): string | null {
    const symbol = this.image.symbolAt(address);
    const name = this.given.get(address) ?? (symbol === null ? undefined : this.readable(symbol));
    if (name === undefined || name === "") {
      const other = this.fallback(address, isFunction);
      return other === null ? null : this.unique(toIdentifier(other), address, true);
    }
    return this.unique(toIdentifier(name), address, false);
  }

  /** With too many symbols to demangle them all, the address is what keeps a name apart from the others. */
  private get demanglesAll(): boolean {
    return this.image.symbols.length <= MAX_DEMANGLED;
  }

  private readable({ name }: ImageSymbol): string {
    const demangled = demangle(name);
    return (demangled === null ? "" : scopedName(demangled, this.namespaces)) || name;
  }

  private unique(name: string, address: Address, mayBeUnclaimed: boolean): string {
    const owner = this.claims().get(name);
    const isFree = owner === address || (owner === undefined && mayBeUnclaimed);
    const isAmbiguous = GENERATED.test(name) && !name.endsWith(digitsOf(address));
    return isFree && !isAmbiguous ? name : `${name}_${address.toString(16)}`;
  }

  /** The linker needs the names of imports and exports as they are, so those choose first. */
  private claims(): Map<string, Address> {
    if (this.owners !== null) return this.owners;
    const owners = new Map<string, Address>();
    const claim = (name: string, address: Address): void => {
      const identifier = toIdentifier(name);
      if (!owners.has(identifier)) owners.set(identifier, address);
    };
    for (const binding of CLAIM_ORDER) {
      for (const symbol of this.image.symbols) {
        if (symbol.binding === binding)
          claim(this.demanglesAll ? this.readable(symbol) : symbol.name, symbol.address);
      }
      if (binding === "import") for (const [address, name] of this.given) claim(name, address);
    }
    this.owners = owners;
    return owners;
  }
}
