/** The debug sections of a Mach-O object, or of the file in a `.dSYM` bundle. */
import { InvalidArgumentError } from "../../support/errors.js";
import type { DebugSections } from "../dwarf/sections.js";
import { NO_BYTES } from "../memory.js";
import {
  Command,
  findCommand,
  type MachFile,
  type MachSection,
  machEncoding,
  parseMach,
  sectionBytes,
} from "./file.js";
import { allSlices, isUniversal } from "./universal.js";

const NAME_LENGTH = 16;

/** Undefined if it has none. */
export function debugSectionsOf(
  file: MachFile,
  relocate: (section: MachSection, bytes: Uint8Array) => Uint8Array = (_, bytes) => bytes,
): DebugSections | undefined {
  const find = (name: string): MachSection | undefined =>
    file.sections.find((section) => section.name === `__debug_${name}`.slice(0, NAME_LENGTH));
  if (find("info") === undefined) return undefined;
  return (name) => {
    const section = find(name);
    return section === undefined ? NO_BYTES : relocate(section, sectionBytes(file, section));
  };
}

/** The file, or the slice of it, that was made for this program. */
export function parseDebugFile(program: MachFile, bytes: Uint8Array): MachFile {
  for (const slice of isUniversal(bytes) ? allSlices(bytes) : [bytes]) {
    const encoding = machEncoding(slice);
    if (encoding === null) throw new InvalidArgumentError("the debug file is not Mach-O, as the program is");
    const file = parseMach(slice, encoding);
    if (file.cpu === program.cpu && uuidOf(file) === uuidOf(program)) return file;
  }
  throw new InvalidArgumentError("the debug file belongs to another program or another build");
}

function uuidOf(file: MachFile): string | undefined {
  return findCommand(file, Command.Uuid)?.take(16).join();
}
