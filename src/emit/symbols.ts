/** What an address of the image is, as C names it. */
import { declaredType, type Signature } from "../analysis/interface/signature.js";
import type { Facts } from "../program/facts.js";
import type { Address } from "../support/integers.js";
import { type FunctionType, VOID } from "../types/model.js";
import type { DataLayout } from "./data/layout.js";
import { Needs } from "./needs.js";

/** The type of a function with no prototype. It is like no other, so a cast always says how it is used. */
export const OPAQUE_FUNCTION: FunctionType = {
  kind: "function",
  size: 0,
  result: VOID,
  parameters: [],
  isVariadic: true,
  convention: "opaque",
};

/** The standalone unit that a function is written for. */
export interface Unit {
  readonly needs: Needs;
  /** The functions that other units may call. */
  readonly external: ReadonlySet<Address>;
}

export class Symbols {
  readonly needs: Needs;

  constructor(
    readonly facts: Facts,
    readonly layout: DataLayout,
    private readonly unit: Unit | null,
    /** With its prototype. */
    readonly signatureOf: (address: Address) => Signature | null,
  ) {
    this.needs = unit?.needs ?? new Needs();
  }

  get isStandalone(): boolean {
    return this.unit !== null;
  }

  isStatic(address: Address): boolean {
    return this.unit !== null && !this.unit.external.has(address);
  }

  /** What follows a declarator where the linker knows the function or datum by another name than its identifier. */
  linkerLabel(address: Address, identifier: string): string {
    const { image } = this.facts;
    const symbol = image.symbolAt(address);
    if (
      symbol === null ||
      symbol.binding === "local" ||
      symbol.name === identifier ||
      image.contents.format !== "elf"
    )
      return "";
    const owner = this.facts.names.addressNamed(symbol.name) ?? address;
    const isNamesake = owner !== address && image.symbolAt(owner)?.name === symbol.name;
    const isRenamed =
      symbol.binding === "export" && (isNamesake || this.facts.knowledge.user.names.has(address));
    // The label goes to the assembler as it is.
    return !isRenamed && /^[A-Za-z_$][\w$.]*$/.test(symbol.name) ? ` __asm__("${symbol.name}")` : "";
  }

  functionName(address: Address): string {
    const callee = this.facts.resolve(address);
    this.needs.functions.add(callee);
    return this.facts.names.functionName(callee);
  }

  /** The type of a function whose address is taken. That of `main` may print with fewer parameters than it has. */
  functionType(address: Address): FunctionType {
    const callee = this.facts.resolve(address);
    const signature = callee === this.facts.main ? null : this.signatureOf(callee);
    return signature === null ? OPAQUE_FUNCTION : declaredType(signature);
  }

  /** The name of a C library function that stands for an operation. */
  libraryName(name: string, type: FunctionType): string {
    const owner = this.facts.names.addressNamed(name);
    if (owner !== null && this.facts.hasCode(owner)) return `__builtin_${name}`;
    if (owner === null || this.isStandalone) this.needs.prototypes.set(name, type);
    return name;
  }

  isTaken(name: string): boolean {
    return (
      this.facts.names.isTaken(name) ||
      this.layout.hasName(name) ||
      this.facts.knowledge.library.constants.defines(name) ||
      this.needs.macros.get(name)?.parameters === null ||
      this.needs.prototypes.has(name) ||
      this.needs.definitions.has(name)
    );
  }
}
