/** The debug sections of an ELF file, and the separate file that may hold them. */
import { BIG_32, ByteReader, hasMagic } from "../../support/byte-reader.js";
import { InvalidArgumentError } from "../../support/errors.js";
import { concatenate, type DebugSections, inflateSection } from "../dwarf/sections.js";
import { ELF_MAGIC, type ElfFile, parseElf, type Section, SectionFlag, sectionBytes } from "./file.js";

const ZLIB = 1;
/** An object has one section for each type that the linker may merge. */
const MAX_PARTS = 0x10000;

/** Undefined if it has none. `relocate` takes the index of a section and its contents. */
export function debugSectionsOf(
  file: ElfFile,
  relocate: (index: number, bytes: Uint8Array) => Uint8Array = (_, bytes) => bytes,
): DebugSections | undefined {
  const indicesOf = (name: string): number[] =>
    file.sections.flatMap((section, index) =>
      section.name === `.debug_${name}` || section.name === `.zdebug_${name}` ? index : [],
    );
  if (indicesOf("info").length === 0) return undefined;
  return (name) => {
    // Units hold no offsets into their own section, so these two can be joined.
    const indices = indicesOf(name).slice(0, name === "info" || name === "types" ? MAX_PARTS : 1);
    if (indices.reduce((sum, index) => sum + file.sections[index].size, 0) > file.bytes.length) {
      throw new InvalidArgumentError(`the file is damaged: .debug_${name} is larger than the file`);
    }
    return concatenate(indices.map((index) => relocate(index, contentsOf(file, file.sections[index]))));
  };
}

function contentsOf(file: ElfFile, section: Section): Uint8Array {
  const bytes = sectionBytes(file, section);
  if (section.flags & SectionFlag.Compressed) {
    const reader = new ByteReader(bytes, section.name, file.encoding);
    if (reader.u32() !== ZLIB) {
      throw new InvalidArgumentError(
        `${section.name} is not compressed with zlib: run objcopy --decompress-debug-sections`,
      );
    }
    const size = reader.seek(file.encoding.wordSize).wordNumber();
    return inflateSection(reader.skip(file.encoding.wordSize), size);
  }
  if (!section.name.startsWith(".z") || !hasMagic(bytes, "ZLIB")) return bytes;
  const reader = new ByteReader(bytes, section.name, BIG_32).skip(4);
  return inflateSection(reader, reader.unsigned(8));
}

/** Refuses a file that was made for another program, as its addresses would mislead. */
export function parseDebugFile(program: ElfFile, bytes: Uint8Array): ElfFile {
  if (!hasMagic(bytes, ELF_MAGIC))
    throw new InvalidArgumentError("the debug file is not ELF, as the program is");
  const file = parseElf(bytes);
  if (file.sectionsProblem !== undefined)
    throw new InvalidArgumentError(`in the debug file: ${file.sectionsProblem}`);
  const [ours, theirs] = [buildIdOf(program), buildIdOf(file)];
  const idsDiffer = ours !== "" && theirs !== "" && ours !== theirs;
  if (idsDiffer || file.machine !== program.machine || file.entry !== program.entry) {
    throw new InvalidArgumentError("the debug file belongs to another program or another build");
  }
  return file;
}

function buildIdOf(file: ElfFile): string {
  const note = file.sections.find(({ name }) => name === ".note.gnu.build-id");
  return sectionBytes(file, note).subarray(0, 64).join();
}
