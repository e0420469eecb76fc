/** The members of a static archive, in the variants of GNU, BSD and Microsoft. */
import { ByteReader, decodeUtf8, malformed } from "../support/byte-reader.js";

export const ARCHIVE_MAGIC = "!<arch>\n";

export interface Member {
  readonly name: string;
  readonly bytes: Uint8Array;
}

const HEADER_SIZE = 60;
const MAX_NAME_BYTES = 1024;
const INDEX_NAME = /^(\/|\/SYM64\/|\/<\w+>\/|__\.SYMDEF.*)$/;

export function readMembers(bytes: Uint8Array): Member[] {
  const reader = new ByteReader(bytes, "a member of the archive").skip(ARCHIVE_MAGIC.length);
  const members: Member[] = [];
  let longNames = bytes.subarray(0, 0);
  while (reader.remaining > 0) {
    const header = reader.take(HEADER_SIZE);
    const size = decodeUtf8(header.subarray(48, 58)).trim();
    if (header[58] !== 0x60 || !/^\d+$/.test(size)) throw malformed("the archive", "a member has no header");
    let contents = reader.take(Number(size));
    if (reader.position % 2 === 1 && reader.remaining > 0) reader.skip(1);

    let name = decodeUtf8(header.subarray(0, 16)).trimEnd();
    if (/^#1\/\d+$/.test(name)) {
      const nameSize = Number(name.slice(3));
      name = new ByteReader(contents, reader.what).paddedString(nameSize);
      contents = contents.subarray(nameSize);
    } else if (/^\/\d+$/.test(name)) {
      const offset = Number(name.slice(1));
      name = decodeUtf8(longNames.subarray(offset, offset + MAX_NAME_BYTES)).split(/[\n\0]/, 1)[0];
    }
    if (name === "//") longNames = contents;
    else if (!INDEX_NAME.test(name)) members.push({ name: name.replace(/\/$/, ""), bytes: contents });
  }
  return members;
}
