/** The DWARF sections that MinGW puts in a PE image or a COFF object. */
import { hasMagic } from "../../support/byte-reader.js";
import { InvalidArgumentError, UnsupportedTargetError } from "../../support/errors.js";
import type { DebugSections } from "../dwarf/sections.js";
import { NO_BYTES } from "../memory.js";
import type { CoffFile, CoffSection } from "./coff.js";
import { type PeHeaders, parsePe } from "./headers.js";

/** Undefined if it has none. */
export function debugSectionsOf(
  file: CoffFile,
  contentsOf: (section: CoffSection) => Uint8Array,
): DebugSections | undefined {
  const find = (name: string): CoffSection | undefined =>
    file.sections.find((section) => section.name === `.debug_${name}`);
  if (find("info") === undefined) return undefined;
  return (name) => {
    const section = find(name);
    return section === undefined ? NO_BYTES : contentsOf(section);
  };
}

export function parseDebugFile(program: PeHeaders, bytes: Uint8Array): PeHeaders {
  if (hasMagic(bytes, "Microsoft C/C++ MSF")) throw new UnsupportedTargetError("PDB files are not supported");
  if (!hasMagic(bytes, "MZ")) throw new InvalidArgumentError("the debug file is not PE, as the program is");
  const file = parsePe(bytes);
  const layoutOf = ({ machine, base, sections }: PeHeaders): string =>
    `${machine} ${base} ${sections[0]?.virtualSize}`;
  if (layoutOf(file) !== layoutOf(program)) {
    throw new InvalidArgumentError("the debug file belongs to another program or another build");
  }
  return file;
}
