/** Tells what lies at an address, and what the names in the C stand for. */
import type { Engine } from "../../decompiler/engine.js";
import type { Token } from "../../emit/tokens.js";
import { readCString } from "../../loader/strings.js";
import type { Address } from "../../support/integers.js";
import type { Memory, Named } from "../shared/views.js";
import { textAt } from "./strings.js";

const GENERATED = /^(?:FUN|DAT|s(?:_\w+)?)_([\da-f]{8,})$/;
const SHOWN_BYTES = 64;

export function namedAt(engine: Engine, place: Address): Named {
  const { facts } = engine;
  const { image, names, knowledge } = facts;
  const segment = image.segmentAt(place);
  const isSlot = segment?.role === "linkage";
  const held = isSlot ? image.read(place, image.contents.pointerSize) : null;
  const address = held !== null && image.symbolAt(held)?.binding === "import" ? held : place;
  const symbol = image.symbolAt(address);
  const isCode = segment?.role === "code" && facts.startsFunction(address) !== "no";
  if (isCode || (symbol?.binding === "import" && symbol.kind !== "data")) {
    const callee = facts.resolve(address);
    return {
      kind: facts.hasCode(callee) ? "function" : "import",
      address: callee,
      name: engine.nameOf(callee),
    };
  }
  const isUnnamed = symbol === null && !knowledge.user.names.has(address) && segment?.role === "constant";
  const text = isUnnamed ? textAt(image, address) : null;
  return { kind: "data", address, name: text === null ? names.dataName(address) : JSON.stringify(text) };
}

export function addressOfName({ facts }: Engine, name: string): Address | null {
  const digits = GENERATED.exec(name)?.[1];
  return facts.names.addressNamed(name) ?? (digits === undefined ? null : BigInt(`0x${digits}`));
}

/** `mentioned` has the addresses in the function's IR, which finds the names that come from debug information. */
export function namedTokens(
  engine: Engine,
  tokens: readonly Token[],
  mentioned: readonly Address[],
): Map<string, Named> {
  const { image, names } = engine.facts;
  const byName = new Map<string, Address>();
  const byLetters = new Map<string, Address>();
  for (const address of mentioned) {
    byName.set(names.dataName(address), address).set(engine.nameOf(address), address);
    const text = readCString(image, address);
    if (text) byLetters.set(text.replace(/[^ -~]|["'\\?]/g, ""), address);
  }
  const named = new Map<string, Named>();
  for (const { kind, text } of tokens) {
    if (named.has(text)) continue;
    if (kind === "string") {
      const address = byLetters.get(text.replace(/\\(?:[0-7]{1,3}|x[\da-f]+|.)|["'?]/g, ""));
      if (address !== undefined) named.set(text, { kind: "data", address, name: text });
    } else if (kind === "function" || kind === "global") {
      const address = byName.get(text) ?? addressOfName(engine, text);
      if (address === null) continue;
      const found = namedAt(engine, address);
      const isOwnCall = kind === "function" && found.kind === "data" && engine.nameOf(address) === text;
      named.set(text, { ...found, name: text, kind: isOwnCall ? "function" : found.kind });
    }
  }
  return named;
}

export function memoryAt({ facts: { image } }: Engine, address: Address): Memory {
  const segment = image.segmentAt(address);
  if (segment === null || segment.role === "extern")
    return { segment: null, bytes: new Uint8Array(), text: null };
  const offset = Number(address - segment.start);
  const bytes = new Uint8Array(Math.min(SHOWN_BYTES, segment.size - offset));
  bytes.set(segment.bytes.subarray(offset, offset + bytes.length));
  return { segment: segment.name, bytes, text: textAt(image, address) };
}
