/** Lists the symbols of a linked ELF file, and says what its relocations refer to. */
import type { Address } from "../../support/integers.js";
import type { ImageSymbol } from "../image.js";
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

  /** `copies` are the places to which the dynamic linker copies variables of libraries. */
  list(dynamic: readonly ElfSymbol[], others: readonly ElfSymbol[], copies: ReadonlySet<Address>): void {
    const listed = new Map<string, Address[]>();
    for (const symbol of dynamic) {
      if (!isDefinition(symbol)) continue;
      const isCopy = symbol.type !== SymbolType.ThreadLocal && symbol.size > 0 && copies.has(symbol.value);
      const values = listed.get(symbol.name) ?? [];
      if (values.includes(symbol.value)) continue;
      listed.set(symbol.name, [...values.slice(-MAX_VERSIONS), symbol.value]);
      this.add(symbol, isCopy ? "import" : bindingOf(symbol));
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
    const name = this.indirectSymbols.get(resolver)?.name ?? `ifunc_${resolver.toString(16)}`;
    return this.builder.importAddress({ name, size: 0, kind: "function" });
  }

  private pointerTo(symbol: ElfSymbol): Address {
    const { name, section, type, value } = symbol;
    if (section === SpecialSection.Undefined) {
      return name === "" ? 0n : this.builder.importAddress(describeSymbol(symbol));
    }
    if (type === SymbolType.Indirect) return this.builder.importAddress({ name, size: 0, kind: "function" });
    return type === SymbolType.ThreadLocal ? this.threadBlockStart + value : value;
  }

  private add(symbol: ElfSymbol, binding: ImageSymbol["binding"]): void {
    const { type, value } = symbol;
    const shown = describeDefinition(symbol);
    let address = type === SymbolType.ThreadLocal ? this.threadBlockStart + value : value;
    if (shown.kind === "function") address = this.builder.codeAddress(address);
    this.builder.symbols.push({ ...shown, address, binding });
    if (type !== SymbolType.Indirect) return;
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
