/** Reads a function's exception table, whatever its format. */
import { InvalidArgumentError } from "../../support/errors.js";
import type { AddressRange, ExceptionTable, Image, LandingPad } from "../image.js";
import { readArmEntry } from "./arm.js";
import { readCallSites } from "./itanium.js";
import { tableReader } from "./table-reader.js";
import { readHandlerData } from "./windows.js";

/** A table that is damaged or of an unknown format gives one unknown pad for the whole range. */
export function readLandingPads(image: Image, table: ExceptionTable, range: AddressRange): LandingPad[] {
  try {
    const pads = readTable(image, table, range);
    if (pads?.every(({ pad }) => pad !== null && image.segmentAt(pad)?.role === "code")) return pads;
  } catch (error) {
    if (!(error instanceof InvalidArgumentError)) throw error;
  }
  return [{ start: range.start, end: range.end, pad: null, kind: "unknown" }];
}

function readTable(image: Image, table: ExceptionTable, range: AddressRange): LandingPad[] | null {
  switch (table.format) {
    case "itanium":
      return readCallSites(tableReader(image, table.address), table.address, range);
    case "arm":
      return readArmEntry(tableReader(image, table.address), table.address, range);
    case "windows":
      return readHandlerData(image, table.address, table.imageBase, range);
  }
}
