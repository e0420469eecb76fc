/** Turns the bytes of a file into an image, whatever its format. */
import { hasMagic } from "../support/byte-reader.js";
import { DefibError, InvalidArgumentError, UnsupportedTargetError } from "../support/errors.js";
import { ARCHIVE_MAGIC, type Member, readMembers } from "./archive.js";
import { ELF_MAGIC, FileType as ElfType, parseElf } from "./elf/file.js";
import { loadLinkedElf } from "./elf/linked.js";
import { elfObject } from "./elf/object.js";
import { isText, refusalOf } from "./foreign-formats.js";
import { loadRecords, recordFormatOf } from "./hex-records.js";
import type { Image } from "./image.js";
import { linkObjects } from "./link/linker.js";
import type { ObjectFile } from "./link/object-file.js";
import { FileType as MachType, machEncoding, parseMach } from "./macho/file.js";
import { loadLinkedMach } from "./macho/linked.js";
import { machObject } from "./macho/object.js";
import { chooseSlice, isUniversal } from "./macho/universal.js";
import { loadPe } from "./pe/linked.js";
import { coffObject, isCoffObject } from "./pe/object.js";

export interface LoadOptions {
  /** The one member of a static archive to load. Without it, all members are linked into one image. */
  readonly member?: string;
  /** The slice of a universal Mach-O file to load, such as `arm64`. */
  readonly slice?: string;
  /** The processor of a file that names none: Intel HEX or S-records. Other formats ignore both. */
  readonly languageId?: string;
  readonly compilerSpec?: string;
  /** Debug information and symbols that were split off a linked program, by `objcopy` or `dsymutil`. */
  readonly debugFile?: Uint8Array;
}

/** A file is either ready to load, or an object to link. */
type Opened = { readonly load: () => Image } | { readonly object: ObjectFile };

const MAX_LISTED_MEMBERS = 8;

/** Never changes `bytes`, but the image shares them, so the caller must not change them either. */
export function loadImage(bytes: Uint8Array, options: LoadOptions = {}): Image {
  // A subclass such as Node's Buffer is slower to slice, and its `slice` does not copy.
  let file: Uint8Array = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  if (isUniversal(file)) file = chooseSlice(file, options.slice);
  else if (options.slice !== undefined)
    throw new InvalidArgumentError("only a universal Mach-O file has slices");

  if (hasMagic(file, ARCHIVE_MAGIC)) {
    const members = readMembers(file);
    if (options.member === undefined) return withoutDebugFile(options, () => linkMembers(members));
    file = chooseMember(members, options.member);
  } else if (options.member !== undefined) {
    throw new InvalidArgumentError("only a static archive has members");
  }
  const opened = open(file, options);
  return "load" in opened ? opened.load() : withoutDebugFile(options, () => linkObjects([opened.object]));
}

/** Whether the bytes start as a format that `loadImage` reads. They may be damaged all the same. */
export function hasKnownFormat(bytes: Uint8Array): boolean {
  if (isText(bytes)) return hasMagic(bytes, ARCHIVE_MAGIC) || recordFormatOf(bytes) !== null;
  const hasSignature = [ELF_MAGIC, ARCHIVE_MAGIC, "MZ"].some((magic) => hasMagic(bytes, magic));
  return hasSignature || isUniversal(bytes) || machEncoding(bytes) !== null || isCoffObject(bytes);
}

/** An unlinked object, for a caller that links it in its own way. */
export function readObject(bytes: Uint8Array): ObjectFile {
  const opened = open(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length), {});
  if (!("object" in opened)) throw new InvalidArgumentError("it is not an object file");
  return opened.object;
}

function withoutDebugFile({ debugFile }: LoadOptions, load: () => Image): Image {
  if (debugFile !== undefined)
    throw new InvalidArgumentError("only a linked program has a separate debug file");
  return load();
}

function open(bytes: Uint8Array, options: LoadOptions): Opened {
  if (bytes.length === 0) throw new InvalidArgumentError("the file is empty");
  if (hasMagic(bytes, ELF_MAGIC)) {
    const file = parseElf(bytes);
    if (file.type === ElfType.Core) throw new UnsupportedTargetError("ELF core dumps are not supported");
    return file.type === ElfType.Object
      ? { object: elfObject(file) }
      : { load: () => loadLinkedElf(file, options.debugFile) };
  }
  const encoding = machEncoding(bytes);
  if (encoding !== null) {
    const file = parseMach(bytes, encoding);
    if (file.type === MachType.Core) throw new UnsupportedTargetError("Mach-O core dumps are not supported");
    if (file.type === MachType.DebugSymbols)
      throw new InvalidArgumentError("the file holds debug information, but no code");
    return file.type === MachType.Object
      ? { object: machObject(file) }
      : { load: () => loadLinkedMach(file, options.debugFile) };
  }
  if (hasMagic(bytes, "MZ") && !isText(bytes)) return { load: () => loadPe(bytes, options.debugFile) };
  if (isCoffObject(bytes) && !isText(bytes)) return { object: coffObject(bytes) };
  const format = recordFormatOf(bytes);
  if (format === null) throw refusalOf(bytes);
  return { load: () => withoutDebugFile(options, () => loadRecords(bytes, format, options)) };
}

function chooseMember(members: readonly Member[], wanted: string): Uint8Array {
  const member =
    members.find(({ name }) => name === wanted) ??
    members.find(({ name }) => name.split(/[/\\]/).at(-1) === wanted);
  if (member !== undefined) return member.bytes;
  const names = members.slice(0, MAX_LISTED_MEMBERS).map(({ name }) => JSON.stringify(name));
  if (members.length > names.length) names.push(`and ${members.length - names.length} more`);
  throw new InvalidArgumentError(
    `the archive has no member ${JSON.stringify(wanted)}; it has ${names.join(", ") || "none"}`,
  );
}

/** Links the objects that are of one kind with the first. Any other member is a warning. */
function linkMembers(members: readonly Member[]): Image {
  if (members.some(({ name }) => name === "debian-binary")) {
    throw new InvalidArgumentError("the file is a Debian package: unpack it first");
  }
  const objects: ObjectFile[] = [];
  const warnings: string[] = [];
  let firstError: DefibError | undefined;
  for (const { name, bytes } of members) {
    try {
      const opened = open(bytes, {});
      if (!("object" in opened)) throw new InvalidArgumentError("it is not an object file");
      if (kindOf(opened.object) !== kindOf(objects[0] ?? opened.object)) {
        throw new InvalidArgumentError("its format or processor is not that of the first member");
      }
      objects.push(opened.object);
    } catch (error) {
      if (!(error instanceof DefibError)) throw error;
      firstError ??= error;
      warnings.push(`the member ${JSON.stringify(name)} is left out: ${error.message}`);
    }
  }
  if (objects.length > 0) return linkObjects(objects, warnings);
  if (firstError instanceof UnsupportedTargetError) throw firstError;
  throw new InvalidArgumentError(["the archive holds no object files", ...warnings.slice(0, 1)].join("; "));
}

function kindOf({ format, platform }: ObjectFile): string {
  return `${format} ${platform.languageId}`;
}
