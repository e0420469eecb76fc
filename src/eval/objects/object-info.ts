/**
 * The functions of an object, at the addresses that all result files use.
 *
 * In an unlinked object every section starts at zero, so `main` in `.text.startup` would share its
 * addresses with the first function of `.text`. Sections are therefore laid end to end, in the order
 * of the file, as IDA and angr also lay them.
 */
import { ELF_MAGIC, type ElfFile, FileType, parseElf, SectionFlag } from "../../loader/elf/file.js";
import { readStaticSymbols, SymbolType } from "../../loader/elf/symbols.js";
import { loadImage } from "../../loader/load.js";
import { machEncoding } from "../../loader/macho/file.js";
import { hasMagic } from "../../support/byte-reader.js";
import { UnsupportedTargetError } from "../../support/errors.js";

export interface CodeSymbol {
  readonly symbol: string;
  readonly address: number;
  /** Zero where unknown. */
  readonly size: number;
}

export interface ObjectFunction extends CodeSymbol {
  /** What result files call it: its name, or with `--symboless` its address. */
  readonly key: string;
  /** Its name in C. */
  readonly name: string;
}

export interface ObjectInfo {
  /** By address, with cold parts and all clones. */
  readonly code: readonly CodeSymbol[];
  /** The C name of everything that the object defines or imports. */
  readonly names: readonly string[];
}

export function isElf(bytes: Uint8Array): boolean {
  return hasMagic(bytes, ELF_MAGIC);
}

export function isWindowsObject(bytes: Uint8Array): boolean {
  return !isElf(bytes) && machEncoding(bytes) === null;
}

export function readObjectInfo(bytes: Uint8Array): ObjectInfo {
  const { code, names } = isElf(bytes) ? readElf(parseElf(bytes)) : readOtherFormat(bytes);
  if (code.some(({ address }) => !Number.isSafeInteger(address)))
    throw new UnsupportedTargetError("addresses above 2^53 cannot be measured; use the unlinked objects");
  return { code: code.toSorted((a, b) => a.address - b.address), names: names.map(nameInC) };
}

/** By section index; zero for those that are not loaded, and for all of a linked file. */
function sectionBases(file: ElfFile): number[] {
  let next = 0;
  return file.sections.map(({ flags, size, alignment }) => {
    if (file.type !== FileType.Object || (flags & SectionFlag.Allocate) === 0 || size === 0) return 0;
    const start = Math.ceil(next / (alignment || 1)) * (alignment || 1);
    next = start + size;
    return start;
  });
}

function readElf(file: ElfFile): ObjectInfo {
  const bases = sectionBases(file);
  const symbols = readStaticSymbols(file);
  const code = symbols
    .filter(({ type, section }) => type === SymbolType.Function && section > 0)
    .map(({ name, section, value, size }) => ({
      symbol: name,
      address: bases[section] + Number(value),
      size,
    }));
  return { code, names: symbols.map(({ name }) => name) };
}

function readOtherFormat(bytes: Uint8Array): ObjectInfo {
  const image = loadImage(bytes);
  const base = image.contents.kind === "object" ? (image.segments[0]?.start ?? 0n) : 0n;
  const code = image.symbols
    .filter(({ kind, binding }) => kind === "function" && binding !== "import")
    .map(({ name, address, size }) => ({ symbol: name, address: Number(address - base), size }));
  return { code, names: image.symbols.map(({ name }) => name) };
}

/** `name` for the compiler's `name.constprop.0`. */
export function nameInC(symbol: string): string {
  return symbol.split(".")[0];
}

/** One function for each name: the plain symbol, else a clone, else a part that was split off. */
export function functionsOf({ code }: ObjectInfo, symboless: boolean): ObjectFunction[] {
  const rank = ({ symbol }: CodeSymbol): number =>
    Number(symbol.includes(".")) + Number(/\.part\b/.test(symbol));
  const best = new Map<string, CodeSymbol>();
  for (const candidate of code.filter(
    ({ symbol }) => /^[A-Za-z_$]/.test(symbol) && !/\.cold\b/.test(symbol),
  )) {
    const rival = best.get(nameInC(candidate.symbol));
    if (rival === undefined || rank(candidate) < rank(rival)) best.set(nameInC(candidate.symbol), candidate);
  }
  return [...best].map(([name, found]) => ({
    ...found,
    name,
    key: symboless ? `0x${found.address.toString(16)}` : name,
  }));
}
