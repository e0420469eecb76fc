/** Turns the bytes of a file into an image, whatever its format. */
import { hasMagic } from "../support/byte-reader.js";
import { InvalidArgumentError, UnsupportedTargetError } from "../support/errors.js";
import { ELF_MAGIC, FileType, parseElf } from "./elf/file.js";
import { loadLinkedElf } from "./elf/linked.js";
import { elfObject } from "./elf/object.js";
import type { Image } from "./image.js";
import { linkObjects } from "./link/linker.js";

export interface LoadOptions {
  /** The one member of a static archive to load. Without it, all members are linked into one image. */
  readonly member?: string;
  /** The slice of a universal Mach-O file to load, such as `arm64`. */
  readonly slice?: string;
  /** The processor of a file that names none: Intel HEX or S-records. */
  readonly languageId?: string;
  readonly compilerSpec?: string;
}

/** Never changes `bytes`, but the image shares them, so the caller must not change them either. */
export function loadImage(bytes: Uint8Array, _options: LoadOptions = {}): Image {
  if (bytes.length === 0) throw new InvalidArgumentError("the file is empty");
  if (!hasMagic(bytes, ELF_MAGIC))
    throw new InvalidArgumentError("the file is not a program or an object file");
  const file = parseElf(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length));
  if (file.type === FileType.Core) throw new UnsupportedTargetError("ELF core dumps are not supported");
  return file.type === FileType.Object ? linkObjects([elfObject(file)]) : loadLinkedElf(file);
}
