import { ByteReader, truncated } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import type { Image } from "../image.js";

const WHAT = "an exception table";

/** No table says how long it is, so the reader reaches to the end of the segment. */
export function tableReader(image: Image, address: Address): ByteReader {
  const segment = image.segmentAt(address);
  if (segment === null) throw truncated(WHAT);
  const { bigEndian, pointerSize } = image.contents;
  const bytes = segment.bytes.subarray(Number(address - segment.start));
  return new ByteReader(bytes, WHAT, { bigEndian, wordSize: pointerSize > 4 ? 8 : 4 });
}
