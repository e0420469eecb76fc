/** Finds the function that a person means by a name, a demangled name or an address. */
import { demangle } from "../loader/demangle.js";
import type { Image, ImageSymbol } from "../loader/image.js";
import { InvalidAddressError, InvalidArgumentError } from "../support/errors.js";
import { type Address, hex } from "../support/integers.js";
import { didYouMean } from "../support/nearest.js";
import { parseAddress } from "./addresses.js";
import type { Engine } from "./engine.js";
import { quote, readAddress, readText } from "./validate.js";

/** Where Ghidra loads position-independent ELF files. */
const GHIDRA_BASES = [0x100000n, 0x10000n];
const MAX_LISTED = 6;
/** What follows the name of a function: its parameters and qualifiers, or the hash of a Rust symbol. */
const NAME_TAIL = /(?<!operator)\((?!anonymous namespace\)).*$|::h[\da-f]{16}$/;

export function findFunction(reference: unknown, image: Image, engine: Engine): Address {
  if (typeof reference !== "string") return checked(readAddress(reference, "a function's address"), image);
  const text = readText(reference, "a function's name");
  const namesakes = image.symbols.filter(({ name }) => name === text);
  const indirect = namesakes
    .map(({ address }) => image.contents.indirectFunctions?.get(address))
    .find(Boolean);
  // The only code that is certain to run for it is its resolver.
  if (indirect !== undefined) return indirect.resolver;
  // Its stub goes by the same name, but is not what the user is after.
  if (namesakes.length > 0 && namesakes.every(({ binding }) => binding === "import"))
    throw imported(namesakes[0]);
  const address = engine.findFunction(text) ?? byAddress(text, image, engine) ?? byDemangledName(text, image);
  if (address === null) throw unknownFunction(text, image);
  return checked(address, image);
}

function isCode(address: Address, image: Image): boolean {
  return image.segmentAt(address)?.role === "code";
}

/** Code may be run from data, so an address there is taken. */
function checked(address: Address, image: Image): Address {
  const segment = image.segmentAt(address);
  if (segment?.role === "code" || segment?.role === "data" || segment?.role === "constant") return address;
  const symbol = image.symbolAt(address);
  if (symbol?.binding === "import") throw imported(symbol);
  if (segment !== null) throw new InvalidAddressError(`${hex(address)} lies in ${segment.name}, not in code`);
  throw new InvalidAddressError(`${hex(address)} lies outside the image${whereCodeIs(address, image)}`);
}

function whereCodeIs(address: Address, image: Image): string {
  const { isPositionIndependent } = image.contents;
  const base = GHIDRA_BASES.find((offset) => isPositionIndependent && isCode(address - offset, image));
  if (base !== undefined)
    return `; if it is from a tool that loads at ${hex(base)}, use ${hex(address - base)}`;
  const code = image.segments.filter(({ role }) => role === "code");
  const last = code.at(-1);
  if (last === undefined) return "";
  return `, whose code is from ${hex(code[0].start)} to ${hex(last.start + BigInt(last.size - 1))}`;
}

function byAddress(text: string, image: Image, engine: Engine): Address | null {
  const { readings, isWord } = parseAddress(text);
  if (readings.length === 1 && !isWord) return readings[0];
  const inCode = readings.filter((reading) => isCode(reading, image));
  if (inCode.length === 0) return isWord ? null : readings[0];
  if (inCode.length === 1 && !isWord) return inCode[0];
  const starts = inCode.filter((reading) => engine.functions().some(({ address }) => address === reading));
  if (starts.length === 1 || isWord) return starts[0] ?? null;
  const [asHex, asDecimal] = readings.map(hex);
  throw new InvalidArgumentError(`${text} is ambiguous: write ${asHex}, or ${asDecimal} if it is decimal`);
}

function ownFunctions(image: Image): ImageSymbol[] {
  return image.symbols.filter(({ address, binding }) => binding !== "import" && isCode(address, image));
}

function withoutSpaces(text: string): string {
  return text.replace(/\s+/g, "");
}

/** Tries the whole text, then the qualified name, then its last parts, as in `draw` for `ui::Shape::draw`. */
function byDemangledName(text: string, image: Image): Address | null {
  const wanted = withoutSpaces(text);
  const candidates = ownFunctions(image).flatMap(({ name, address }) => {
    const full = name.includes(".cold") ? null : demangle(name);
    return full === null ? [] : [{ address, full, bare: full.replace(NAME_TAIL, "") }];
  });
  const tests: ((candidate: (typeof candidates)[number]) => boolean)[] = [
    ({ full }) => withoutSpaces(full) === wanted,
    ({ bare }) => withoutSpaces(bare) === wanted || bare.endsWith(` ${text}`),
    ({ full, bare }) => [full, bare].some((name) => withoutSpaces(name).endsWith(`::${wanted}`)),
  ];
  for (const test of tests) {
    const matches = new Map(candidates.filter(test).map(({ address, full }) => [address, full]));
    if (matches.size === 1) return [...matches.keys()][0];
    if (matches.size === 0) continue;
    const listed = [...matches].slice(0, MAX_LISTED).map(([address, full]) => `${full} at ${hex(address)}`);
    if (matches.size > listed.length) listed.push(`and ${matches.size - listed.length} more`);
    throw new InvalidArgumentError(`${quote(text)} is ambiguous: ${listed.join("; ")}`);
  }
  return null;
}

function imported({ name, library }: ImageSymbol): InvalidArgumentError {
  return new InvalidArgumentError(`${quote(name)} is imported: its code is in ${library ?? "another file"}`);
}

function unknownFunction(text: string, image: Image): InvalidArgumentError {
  const symbol = image.symbols.find(({ name }) => name === text);
  if (symbol?.kind === "data") return new InvalidArgumentError(`${quote(text)} is data, not a function`);
  const names = ownFunctions(image).map(({ name }) => name);
  if (image.contents.kind === "executable") names.push("main");
  const advice = didYouMean(
    text,
    names.filter((name) => name !== text),
  );
  return new InvalidArgumentError(`no function is named ${quote(text)}${advice}`);
}
