/** The macros that take a mode or a wait status apart. Their numbers are the same on every platform. */
import { FILE_MODE, WAIT_STATUS } from "./sites.js";

/** `x >> shift & mask`, or with `equals`, whether that is the number. */
export interface FieldMacro {
  readonly name: string;
  readonly shift: bigint;
  readonly mask: bigint;
  readonly equals?: bigint;
}

export const FILE_TYPE_MASK = 0o170000n;

function fileType(name: string, equals: bigint): FieldMacro {
  return { name, shift: 0n, mask: FILE_TYPE_MASK, equals };
}

export const FIELD_MACROS: ReadonlyMap<string, readonly FieldMacro[]> = new Map([
  [
    FILE_MODE,
    [
      fileType("S_ISFIFO", 0o010000n),
      fileType("S_ISCHR", 0o020000n),
      fileType("S_ISDIR", 0o040000n),
      fileType("S_ISBLK", 0o060000n),
      fileType("S_ISREG", 0o100000n),
      fileType("S_ISLNK", 0o120000n),
      fileType("S_ISSOCK", 0o140000n),
    ],
  ],
  [
    WAIT_STATUS,
    [
      { name: "WIFEXITED", shift: 0n, mask: 0x7fn, equals: 0n },
      { name: "WIFSTOPPED", shift: 0n, mask: 0xffn, equals: 0x7fn },
      { name: "WTERMSIG", shift: 0n, mask: 0x7fn },
      { name: "WCOREDUMP", shift: 0n, mask: 0x80n },
      { name: "WEXITSTATUS", shift: 8n, mask: 0xffn },
    ],
  ],
]);
