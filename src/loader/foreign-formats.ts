/** Tells what a file is that no loader takes, so that it can be refused by its name. */
import { hasMagic } from "../support/byte-reader.js";
import { type DefibError, InvalidArgumentError, UnsupportedTargetError } from "../support/errors.js";

type Signatures = readonly (readonly [magic: string, name: string, offset?: number])[];

const PROGRAM_FORMATS: Signatures = [
  ["\0asm", "WebAssembly modules"],
  ["\xca\xfe\xba\xbe", "Java class files"],
  ["dex\n", "Android DEX files"],
  ["BC\xc0\xde", "LLVM bitcode files"],
  ["\xde\xc0\x17\x0b", "LLVM bitcode files"],
  ["!<thin>\n", "thin archives, which only name their members,"],
  ["<bigaf>\n", "AIX archives"],
  ["\x01\xdf", "XCOFF files"],
  ["\x01\xf7", "XCOFF files"],
  ["Joy!peff", "PEF files"],
  ["dyld_v1", "dyld shared caches"],
  ["\x1bLua", "Lua byte code files"],
  ["\0\0\x03\xf3", "Amiga hunk files"],
  ["\x07\x01\x64\0", "a.out files"],
  ["\x0b\x01\x64\0", "a.out files"],
  ["bFLT", "uClinux flat binaries"],
  ["\x27\x05\x19\x56", "U-Boot images"],
  ["UF2\n", "UF2 firmware files"],
  ["MDMP", "Windows minidumps"],
  ["Microsoft C/C++ MSF", "PDB files"],
  ["\0\0\xff\xff", "Microsoft import stubs and link-time objects"],
];

const CONTAINERS: Signatures = [
  ["PK\x03\x04", "a ZIP archive"],
  ["\x1f\x8b", "compressed with gzip"],
  ["\xfd7zXZ\0", "compressed with xz"],
  ["\x28\xb5\x2f\xfd", "compressed with zstd"],
  ["BZh", "compressed with bzip2"],
  ["7z\xbc\xaf", "a 7-Zip archive"],
  ["ustar", "a tar archive", 257],
];

const TEXT_SAMPLE_BYTES = 512;

/** The bytes are in no format that defib knows, so they may be raw code. */
export class UnknownFormatError extends InvalidArgumentError {
  override name = "InvalidArgumentError";
}

export function isText(bytes: Uint8Array): boolean {
  const isPrintable = (byte: number): boolean => byte >= 0x20 || (byte >= 0x09 && byte <= 0x0d);
  return bytes.subarray(0, TEXT_SAMPLE_BYTES).every(isPrintable);
}

export function refusalOf(bytes: Uint8Array): DefibError {
  const nameIn = (signatures: Signatures): string | undefined =>
    signatures.find(([magic, , offset]) => hasMagic(bytes, magic, offset))?.[1];
  const format = nameIn(PROGRAM_FORMATS);
  if (format !== undefined) return new UnsupportedTargetError(`${format} are not supported`);
  const container = nameIn(CONTAINERS);
  if (container !== undefined) return new InvalidArgumentError(`the file is ${container}: unpack it first`);
  if (hasMagic(bytes, "#!")) return new InvalidArgumentError("the file is a script, not a compiled program");
  if (isText(bytes)) return new InvalidArgumentError("the file is text, not a compiled program");
  return new UnknownFormatError(
    "the file is not ELF, PE, COFF, Mach-O, a static archive, Intel HEX or S-records",
  );
}
