/**
 * Links compiled C into the binary's address space. What it only declares is the binary's, and so is the place
 * of each variable that both define. Both sides then mean the same by a pointer.
 */
import type { Image } from "../../loader/image.js";
import { linkObjects } from "../../loader/link/linker.js";
import type { ObjectFile, ObjectSymbol } from "../../loader/link/object-file.js";
import { readObject } from "../../loader/load.js";
import { alignUp, endOf } from "../../loader/memory.js";
import { ConfigurationError, UnsupportedTargetError } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import { toPlace } from "../machine/layout.js";
import type { Overlay } from "../machine/world.js";

export type Lookup = (name: string, size?: number) => Address | null;

export interface LinkedC {
  readonly image: Image;
  readonly overlays: readonly Overlay[];
  /** What it takes from the binary. */
  readonly imports: ReadonlySet<Address>;
  /** Its variables that the binary has no name for. */
  readonly privateVariables: readonly string[];
  readonly lookup: Lookup;
}

/** The name of the table that keeps static functions from being dropped. */
export const KEPT_FUNCTIONS = "defib_kept_functions";
const GAP = 0x10000;
/** Each constant lies this far from the next, so that a read beyond it is noticed. */
const CONSTANT_SPACING = 0x400;
const MAX_SPACED_CONSTANTS = 256;

export function linkC(bytes: Uint8Array, binary: Image, lookup: Lookup): LinkedC {
  const object = readObject(bytes);
  requireSameProcessor(object, binary);
  const { shared, privateVariables } = matchVariables(object, binary, lookup);
  const imports = new Set<Address>();
  const bind = (symbol: ObjectSymbol): ObjectSymbol => {
    const { definition, linkName, shown } = symbol;
    if (definition.kind === "section") {
      const start = shared.get(definition.section);
      return start === undefined
        ? symbol
        : { ...symbol, definition: { kind: "absolute", value: start + definition.offset } };
    }
    const value = definition.kind === "undefined" && linkName !== null ? lookup(shown.name) : null;
    if (value === null) return symbol;
    imports.add(value);
    const isCode = binary.segmentAt(value)?.role === "code";
    return {
      ...symbol,
      shown: isCode ? { ...shown, kind: "function" } : shown,
      definition: { kind: "absolute", value },
      isThumb: isCode && isThumbAt(binary, value),
    };
  };
  const isSpaced = object.sections.length < MAX_SPACED_CONSTANTS;
  let places: readonly Address[] = [];
  const bound: ObjectFile = {
    ...object,
    sections: object.sections.map((section) =>
      isSpaced && section.role === "constant"
        ? { ...section, alignment: Math.max(section.alignment, CONSTANT_SPACING) }
        : section,
    ),
    symbols: object.symbols.map(bind),
    finish: (placement) => {
      places = placement.sectionAddresses;
      object.finish(placement);
    },
  };
  const end = binary.segments.reduce((last, segment) => (endOf(segment) > last ? endOf(segment) : last), 0n);
  const image = linkObjects([bound], [], alignUp(end, GAP) + BigInt(GAP));
  const [warning] = image.contents.warnings ?? [];
  if (warning !== undefined) throw new UnsupportedTargetError(`the compiled C cannot be linked: ${warning}`);
  const overlays = [...shared].map(([section, start]) => ({
    start: toPlace(start),
    size: object.sections[section].size,
    bytes: image.segmentAt(places[section])?.bytes ?? new Uint8Array(0),
  }));
  return { image, overlays, imports, privateVariables, lookup };
}

function requireSameProcessor({ platform }: ObjectFile, { contents }: Image): void {
  const familyOf = (languageId: string): string => languageId.split(":").slice(0, 3).join(":");
  if (familyOf(platform.languageId) === familyOf(contents.languageId)) return;
  throw new ConfigurationError(
    `the compiler builds for ${platform.languageId}, but the binary is for ${contents.languageId}`,
  );
}

function isThumbAt({ contents }: Image, address: Address): boolean {
  const isInRange = contents.thumbRanges?.some(({ start, end }) => address >= start && address < end);
  return contents.thumbStarts?.has(address) === true || isInRange === true;
}

/** Each variable has a section of its own, so `shared` gives their places in the binary by section. */
function matchVariables(
  { symbols, sections }: ObjectFile,
  binary: Image,
  lookup: Lookup,
): { shared: Map<number, Address>; privateVariables: string[] } {
  const shared = new Map<number, Address>();
  const privateVariables: string[] = [];
  for (const { definition, shown, isHidden } of symbols) {
    if (definition.kind !== "section" || isHidden || shown.name === KEPT_FUNCTIONS) continue;
    const { role, size } = sections[definition.section];
    if (role !== "data" && role !== "threadLocal") continue;
    const address = lookup(shown.name, size);
    const segment =
      address === null ? null : (binary.segmentAt(address) ?? binary.segmentAt(address + BigInt(size >> 1)));
    const isAlone = definition.offset === 0n && (shown.size === 0 || shown.size === size);
    const fits = address !== null && size <= (binary.symbolAt(address)?.size || size);
    if (address !== null && segment !== null && isAlone && fits && segment.role !== "constant")
      shared.set(definition.section, address);
    else if (segment?.role !== "constant") privateVariables.push(shown.name);
  }
  return { shared, privateVariables };
}
