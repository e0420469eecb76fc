/** The C that is checked: its text, and the builds of it, each made when first needed. */
import { outlineOf } from "../../source/cfg/outline.js";
import type { Address } from "../../support/integers.js";
import type { CallingConvention } from "../../targets/convention.js";
import type { FunctionType } from "../../types/model.js";
import { KEPT_FUNCTIONS, type LinkedC } from "./link.js";

export interface Candidate {
  /** The function's name in the C. */
  readonly name: string;
  /** Where absent, it is read from the debug information of the first build. */
  readonly type?: FunctionType;
  /** Where absent, the target's default. */
  readonly convention?: CallingConvention;
  /** Whether it makes the calls that the binary does by construction, and must behave alike in every build. */
  readonly isOwn: boolean;
  /** By the index into `BUILDS`. The first throws if it fails; the others give null. */
  build(index: number): LinkedC | null;
}

export interface DefinedFunction {
  readonly name: string;
  readonly isStatic: boolean;
  readonly header: string;
}

export function functionsDefinedIn(text: string): DefinedFunction[] {
  return outlineOf(text).functions.map(({ name, header }) => ({
    name,
    isStatic: header.some((token) => token.text === "static"),
    header: header.map((token) => token.text).join(""),
  }));
}

/** A function whose address is taken is compiled whole, and keeps its calling convention. */
export function keeping(text: string, name: string): string {
  return `${text}\nvoid *const ${KEPT_FUNCTIONS}[] = {(void *)${name}};\n`;
}

export function entryOf({ image }: LinkedC, name: string): Address | null {
  const isDefinition = (address: Address): boolean => image.segmentAt(address)?.role === "code";
  return (
    image.symbols.find((symbol) => symbol.name === name && isDefinition(symbol.address))?.address ?? null
  );
}
