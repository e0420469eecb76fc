/** Reads `.ldefs` files, which list a processor's languages and name the files of each. */
import { attribute, numberAttribute, readXml, select } from "./xml.js";

export interface LanguageDefinition {
  readonly id: string;
  readonly processor: string;
  /** The order of bytes in data, which instructions need not share. */
  readonly bigEndian: boolean;
  readonly slaFile: string;
  readonly processorSpecFile: string;
  /** The `.cspec` files by compiler id. The first is the default. */
  readonly compilers: ReadonlyMap<string, string>;
  /** Spaces whose pointers are shorter in this language than in its `.sla` file. */
  readonly truncatedSpaces: ReadonlyMap<string, number | undefined>;
}

export function readDefinitions(bytes: Uint8Array): LanguageDefinition[] {
  return select(readXml(bytes, "language_definitions"), "language").map((language) => ({
    id: attribute(language, "id"),
    processor: attribute(language, "processor"),
    bigEndian: attribute(language, "endian") === "big",
    slaFile: attribute(language, "slafile"),
    processorSpecFile: attribute(language, "processorspec"),
    compilers: new Map(
      select(language, "compiler").map((item) => [attribute(item, "id"), attribute(item, "spec")]),
    ),
    truncatedSpaces: new Map(
      select(language, "truncate_space").map((item) => [
        attribute(item, "space"),
        numberAttribute(item, "size"),
      ]),
    ),
  }));
}
