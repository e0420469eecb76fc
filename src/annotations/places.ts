/** Turns the places of annotations into addresses. */
import type { Image } from "../loader/image.js";
import { InvalidArgumentError } from "../support/errors.js";
import { type Address, hex } from "../support/integers.js";
import { didYouMean } from "../support/nearest.js";
import type { Place } from "./model.js";

/** What the program knows beyond its symbols. These may be slow, so they are asked last. */
export interface ProgramPlaces {
  /** The addresses that text may spell: none, one, or two for digits that may be decimal. */
  readAddress(text: string): readonly Address[];
  /** A function with no symbol that has a name all the same, as `main` does. */
  unlistedFunction(name: string): Address | null;
  /** By any name that a person may use. Throws an error that says why there is none. */
  findFunction(text: string): Address;
  /** Where a call ends up, past an import stub. */
  pastStub(address: Address): Address;
}

const WITH_OFFSET = /^(.*[^\s+])\s*\+\s*(0x[\da-f]+|\d+)$/i;
const GENERATED = /^(?:FUN|DAT)_([\da-f]+)$/;

export class Places {
  /** The names that annotations have given so far. */
  readonly given = new Map<string, Address>();
  private symbols: Map<string, Set<Address>> | null = null;

  constructor(
    readonly image: Image,
    private readonly program: ProgramPlaces,
  ) {}

  /** Everything that an identifier of C stands for. Static functions may share a name. */
  named(name: string): Address[] {
    const listed = this.symbolsByName().get(name);
    if (listed !== undefined) return [...listed];
    const digits = GENERATED.exec(name)?.[1];
    const address =
      this.given.get(name) ?? (digits ? BigInt(`0x${digits}`) : this.program.unlistedFunction(name));
    return address === null ? [] : [address];
  }

  /** The address may lie outside the image, as a device's registers do. */
  addressOf(place: Place): Address {
    if (typeof place !== "string") return BigInt(place);
    const [, base, offset] = WITH_OFFSET.exec(place) ?? [];
    return base === undefined ? this.withoutOffset(place) : this.withoutOffset(base) + BigInt(offset);
  }

  private withoutOffset(place: string): Address {
    const named = this.named(place);
    const readings = named.length > 0 ? named : this.program.readAddress(place);
    if (readings.length === 0) return this.byOtherName(place);
    const mapped = readings.filter((address) => this.image.segmentAt(address) !== null);
    const candidates = mapped.length > 0 ? mapped : readings;
    if (candidates.length === 1) return candidates[0];
    throw new InvalidArgumentError(`"${place}" is ambiguous: write ${candidates.map(hex).join(" or ")}`);
  }

  /** Raw code may call what lies outside it. */
  functionAt(place: Place): Address {
    const { image, program } = this;
    const address = this.addressOf(place);
    if (image.contents.kind === "raw" || image.symbolAt(address)?.binding === "import") return address;
    if (image.symbolAt(address)?.kind === "data")
      throw new InvalidArgumentError(`${placeText(place)} is data, not a function`);
    return program.pastStub(
      image.segmentAt(address)?.role === "code" ? address : program.findFunction(hex(address)),
    );
  }

  private byOtherName(text: string): Address {
    try {
      return this.program.findFunction(text);
    } catch (error) {
      if (!(error instanceof InvalidArgumentError) || error.message.includes("ambiguous")) throw error;
      const advice = didYouMean(text, [...this.symbolsByName().keys(), ...this.given.keys()]);
      throw new InvalidArgumentError(`nothing is named ${JSON.stringify(text)}${advice}`);
    }
  }

  private symbolsByName(): Map<string, Set<Address>> {
    if (this.symbols !== null) return this.symbols;
    this.symbols = new Map();
    for (const { name, address } of this.image.symbols) {
      this.symbols.set(name, (this.symbols.get(name) ?? new Set<Address>()).add(address));
    }
    return this.symbols;
  }
}

export function placeText(place: Place): string {
  return typeof place === "string" ? JSON.stringify(place) : hex(place);
}
