/** Finds the place that a user means by an address or a name. */
import type { Places } from "../../annotations/places.js";
import { parseAddress } from "../../decompiler/addresses.js";
import type { Engine } from "../../decompiler/engine.js";
import { findFunction } from "../../decompiler/find-function.js";
import { InvalidArgumentError } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import { lastAtOrBefore } from "../../support/search.js";
import type { Location } from "../shared/views.js";
import { inAddressOrder } from "./machine-code.js";
import { addressOfName, namedAt } from "./naming.js";

export function firstFunction(engine: Engine): Address {
  const { main, image } = engine.facts;
  const { entry, kind } = image.contents;
  const first = main ?? (kind === "executable" ? entry : undefined) ?? engine.functions()[0]?.address;
  if (first === undefined) throw new InvalidArgumentError("no function was found in this file");
  return first;
}

export function locate(engine: Engine, places: Places, text: string): Location {
  const { facts } = engine;
  const address = addressOf(engine, places, text.trim());
  const segment = facts.image.segmentAt(address);
  // It throws, and says where the code is.
  if (segment === null) findFunction(address, facts.image, engine);
  const named = namedAt(engine, address);
  if (named.kind === "function") return { kind: "code", entry: named.address, address: named.address };
  if (named.kind === "import" || segment?.role !== "code") return { kind: "named", named };
  return within(engine, address) ?? { kind: "code", entry: address, address };
}

/** Bare digits are hexadecimal, as every pane prints them. */
function addressOf(engine: Engine, places: Places, text: string): Address {
  const { readings, isWord } = parseAddress(text);
  if (!isWord) return readings[0];
  const named = addressOfName(engine, text) ?? engine.findFunction(text);
  if (named !== null) return named;
  const isMapped = readings.length > 0 && engine.facts.image.segmentAt(readings[0]) !== null;
  return isMapped ? readings[0] : places.addressOf(text);
}

/** Tries the function before the address, and then those that jump to the cold part that it may lie in. */
function within(engine: Engine, address: Address): Location | null {
  const { image, index } = engine.facts;
  const functions = engine.functions();
  const startBefore = (place: Address): Address[] => {
    const found = functions[lastAtOrBefore(functions, place, (item) => item.address)];
    return found === undefined ? [] : [found.address];
  };
  const jumps = index.transfersTo.get(image.unwindRangeAt(address)?.start ?? address) ?? [];
  for (const entry of [address, ...jumps.map((jump) => jump.address)].flatMap(startBefore)) {
    const instructions = inAddressOrder(engine.flowOf(entry));
    const hit = instructions[lastAtOrBefore(instructions, address, (item) => item.address)];
    if (hit && address < hit.address + BigInt(hit.length))
      return { kind: "code", entry, address: hit.address };
  }
  return null;
}
