/** Lists the symbols of a linked ELF file, and says what its relocations refer to. */
import type { Address } from "../../support/integers.js";
import { type ImageSymbol, isDefaultDefinition } from "../image.js";
import type { ImageBuilder } from "../image-builder.js";
import type { Referent } from "./relocations/site.js";
import {
  describeDefinition,
  describeSymbol,
  type ElfSymbol,
  isProgramSymbol,
  SpecialSection,
  SymbolType,
} from "./symbols.js";

export class LinkedSymbols {
  /** By the address of the resolver, the best name of each indirect function. */
  private readonly indirectSymbols = new Map<Address, ElfSymbol>();

  constructor(
    private readonly builder: ImageBuilder,
    private readonly threadBlockStart: Address,
  ) {}

  /**
   * `copies` are the places to which the dynamic linker copies variables of libraries.
   * `lookedUp` are the symbols that it looks for in other files first, even if this one defines them.
   */
  list(
    dynamic: readonly ElfSymbol[],
    others: readonly ElfSymbol[],
    copies: ReadonlySet<Address>,
    lookedUp: ReadonlySet<ElfSymbol>,
  ): void {
    const listed = new Map<string, Address[]>();
    for (const symbol of dynamic) {
      if (!isDefinition(symbol)) continue;
      const isCopy = symbol.type !== SymbolType.ThreadLocal && symbol.size > 0 && copies.has(symbol.value);
      const values = listed.get(symbol.name) ?? [];
      if (values.includes(symbol.value)) continue;
      listed.set(symbol.name, [...values.slice(-MAX_VERSIONS), symbol.value]);
      this.add(
        symbol,
        isCopy ? "import" : bindingOf(symbol),
        lookedUp.has(symbol) && isDefaultDefinition(symbol),
      );
    }
    for (const symbol of others) {
      const isNew = isDefinition(symbol) && !listed.get(symbol.name)?.includes(symbol.value);
      if (isNew) this.add(symbol, bindingOf(symbol));
    }
  }

  referentOf(symbol: ElfSymbol): Referent {
    const { name, size, isLocal, type } = symbol;
    return { name, address: this.pointerTo(symbol), size, isLocal, isFunction: type === SymbolType.Function };
  }

  /** Which function a resolver picks depends on the machine, so an import stands for it. */
  resolveIndirect(resolver: Address): Address {
    this.builder.addFunctionStart(resolver);
    const unnamed = { name: `ifunc_${resolver.toString(16)}`, isLocal: true };
    return this.indirectImport(this.indirectSymbols.get(resolver) ?? unnamed, resolver);
  }

  private indirectImport({ name, isLocal }: Pick<ElfSymbol, "name" | "isLocal">, resolver: Address): Address {
    const { builder } = this;
    const address = builder.importAddress({ name, size: 0, kind: "function" });
    builder.indirectFunctions.set(address, { resolver: builder.codeAddress(resolver), isExported: !isLocal });
    return address;
  }

  private pointerTo(symbol: ElfSymbol): Address {
    const { name, section, type, value } = symbol;
    if (section === SpecialSection.Undefined) {
      return name === "" ? 0n : this.builder.importAddress(describeSymbol(symbol));
    }
    if (type === SymbolType.Indirect) return this.indirectImport(symbol, value);
    return type === SymbolType.ThreadLocal ? this.threadBlockStart + value : value;
  }

  private add(symbol: ElfSymbol, binding: ImageSymbol["binding"], isOverridable = false): void {
    const { type, value } = symbol;
    const shown = describeDefinition(symbol);
    let address = type === SymbolType.ThreadLocal ? this.threadBlockStart + value : value;
    if (shown.kind === "function") address = this.builder.codeAddress(address);
    this.builder.symbols.push({ ...shown, address, binding, ...(isOverridable && { isOverridable }) });
    if (type !== SymbolType.Indirect) return;
    if (binding === "export") this.indirectImport(symbol, value);
    const rival = this.indirectSymbols.get(value);
    if (rival === undefined || obscurity(symbol) < obscurity(rival)) this.indirectSymbols.set(value, symbol);
  }
}

/** More versions than this of one name are only there to slow a reader down. */
const MAX_VERSIONS = 16;

function isDefinition(symbol: ElfSymbol): boolean {
  const { section, type } = symbol;
  const isPlaced = section > 0 || (section < 0 && type === SymbolType.Function);
  return isPlaced && isProgramSymbol(symbol);
}

function bindingOf({ isLocal }: ElfSymbol): ImageSymbol["binding"] {
  return isLocal ? "local" : "export";
}

/** Prefers `strchr` to `__strchr`, and then to its weak alias `index`. */
function obscurity({ name, isWeak }: ElfSymbol): number {
  return name.search(/[^_]|$/) * 2 + Number(isWeak);
}
