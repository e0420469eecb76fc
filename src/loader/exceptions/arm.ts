/** An entry of `.ARM.extab`: a personality routine, unwind instructions, and then that routine's own data. */
import type { ByteReader } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import type { AddressRange, LandingPad } from "../image.js";
import { readCallSites } from "./itanium.js";

const IS_COMPACT = 0x80000000;

/** Null for the descriptors of ARM's own compiler, which are not read. */
export function readArmEntry(reader: ByteReader, table: Address, range: AddressRange): LandingPad[] | null {
  const personality = reader.u32();
  if ((personality & IS_COMPACT) === 0) {
    const furtherWords = reader.u32() >>> 24;
    return readCallSites(reader.skip(furtherWords * 4), table, range);
  }
  const isShortForm = ((personality >>> 24) & 0xf) === 0;
  if (!isShortForm) reader.skip(((personality >>> 16) & 0xff) * 4);
  return reader.u32() === 0 ? [] : null;
}
