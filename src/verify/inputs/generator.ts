/** Chooses the value of a new cell, from its type where that is known and from what the search has learnt. */
import { floatFromNumber, isFloatSize } from "../../ir/float.js";
import { signBitOf } from "../../support/integers.js";
import type { CType } from "../../types/model.js";
import type { Layout } from "../machine/layout.js";
import type { Cell } from "./cell.js";
import { Dictionary } from "./dictionary.js";
import type { Input, Role } from "./input.js";
import type { Random } from "./random.js";
import { Texts } from "./texts.js";

export type Shape = Pick<Cell, "key" | "site" | "size" | "type">;

/** Null stands for any bits at all. */
type Range = readonly [low: number, high: number] | null;

const RANGES: readonly Range[] = [
  [0, 1],
  [0, 3],
  [1, 5],
  [0, 9],
  [-3, 3],
  [-9, 12],
  [0, 40],
  [-120, 300],
  [0, 3000],
  null,
];
/** Many arguments are lengths, which must be small for the run to end. */
const ARGUMENT_RANGES: readonly Range[] = [
  [0, 4],
  [1, 6],
  [1, 6],
  [2, 10],
  [2, 10],
  [-2, 16],
  [0, 40],
  [-50, 300],
];
const RESULTS = [0, 0, 0, 0, 1, 1, -1, -1, 2];
const SPECIAL_FLOATS = [
  Number.NaN,
  Number.POSITIVE_INFINITY,
  Number.NEGATIVE_INFINITY,
  -0,
  1e-30,
  3e9,
  -1e19,
  1e30,
];
/** How often a global loses its initial value. An input has one of these rates. */
const GLOBAL_RATES = [0, 0.1, 0.4, 0.8];

export class Generator {
  readonly dictionary = new Dictionary();
  readonly texts = new Texts(this.dictionary);
  readonly pointerSites = new Set<number | string>();

  constructor(
    readonly layout: Layout,
    readonly pointerSize: number,
    readonly bigEndian: boolean,
  ) {}

  named(input: Input, shape: Shape, role: Role): Cell {
    const { random } = input;
    const special = this.pointerOrFloat(input, shape, role === "argument" ? 0.03 : 0.15, input.style);
    if (special !== null) return special;
    if (role === "result" && shape.type?.kind !== "bool" && random.chance(0.6))
      return integerCell(shape, BigInt(random.pick(RESULTS)));
    const range = isWild(input.style) && random.chance(0.6) ? null : random.pick(ARGUMENT_RANGES);
    return integerCell(shape, this.integer(random, shape, range));
  }

  stored(input: Input, shape: Shape, style: number): Cell {
    const { random } = input;
    const special = this.pointerOrFloat(input, shape, [0.02, 0.1, 0.35][style % 3], style);
    if (special !== null) return special;
    const range = isWild(input.style) && random.chance(0.3) ? null : RANGES[(style >>> 8) % RANGES.length];
    return integerCell(
      shape,
      shape.type === null && random.chance(0.2) ? 0n : this.integer(random, shape, range),
    );
  }

  /** `isScalar` unless it is read as a part of a string or a block. */
  global(input: Input, shape: Shape, initial: bigint, isScalar: boolean): Cell {
    const isMissingPointer = initial === 0n && this.pointerSites.has(shape.site);
    const rate = isMissingPointer ? 0.85 : GLOBAL_RATES[(input.style >>> 4) % GLOBAL_RATES.length];
    if (!isScalar || !input.random.chance(rate)) return { ...integerCell(shape, initial), isInitial: true };
    return this.stored(input, shape, input.random.chance(0.5) ? 0 : input.random.next());
  }

  /** To a new object. */
  pointer(input: Input, shape: Shape, target: CType | null = targetOf(shape.type)): Cell {
    const { key, site, size, type } = shape;
    const style = input.random.chance(0.5) ? input.style : input.random.next();
    return {
      key,
      site,
      size,
      type,
      kind: "pointer",
      value: BigInt(input.newObject()),
      pointee: { type: target, style },
    };
  }

  integer(random: Random, { size, type }: Shape, range: Range = random.pick(RANGES)): bigint {
    if (type?.kind === "bool") return BigInt(random.below(2));
    if (type?.kind === "enum" && type.members.length > 0) return random.pick(type.members).value;
    const { numbers } = this.dictionary;
    if (numbers.length > 0 && random.chance(0.1))
      return random.pick(numbers) + random.pick([0n, 0n, 1n, -1n]);
    if (range !== null) return BigInt(random.between(range[0], range[1]));
    if (random.chance(0.4))
      return random.bits(size) >> BigInt(random.chance(0.5) ? 0 : random.below(size * 8));
    const edge = signBitOf(Math.min(size, random.pick([1, 2, 4, 4, 8, 8]))) * random.pick([1n, 1n, 2n, -1n]);
    return edge + BigInt(random.between(-2, 1));
  }

  float(random: Random, size: number, style: number): bigint {
    const range = RANGES[(style >>> 8) % RANGES.length];
    if (range === null && random.chance(0.3)) return floatFromNumber(random.pick(SPECIAL_FLOATS), size);
    const [low, high] = range ?? [-1e6, 1e6];
    const parts = [1, 1, 2, 10, 1000][(style >>> 16) % 5];
    return floatFromNumber(random.between(low * parts, high * parts) / parts, size);
  }

  private pointerOrFloat(input: Input, shape: Shape, nullChance: number, style: number): Cell | null {
    const { random, used } = input;
    const { type, size, site } = shape;
    if (type?.kind === "float" && isFloatSize(size))
      return { ...shape, kind: "float", value: this.float(random, size, style) };
    if (size !== this.pointerSize) return null;
    const isPointer = type?.kind === "pointer" || type?.kind === "vaList" || this.pointerSites.has(site);
    if (!isPointer && !(type === null && random.chance(0.1))) return null;
    if (random.chance(nullChance)) return { ...shape, kind: "pointer", value: 0n };
    const earlier = random.chance(0.04)
      ? used.findLast(({ kind, value }) => kind === "pointer" && value !== 0n)
      : undefined;
    if (earlier === undefined) return this.pointer(input, shape);
    // The end of a range, or another name for the same object.
    return { ...shape, kind: "pointer", value: earlier.value + BigInt(random.below(4) * size) };
  }
}

function isWild(style: number): boolean {
  return (style >>> 24) % 5 === 0;
}

function targetOf(type: CType | null): CType | null {
  return type?.kind === "pointer" ? type.target : null;
}

function integerCell(shape: Shape, value: bigint): Cell {
  return { ...shape, kind: "integer", value: BigInt.asUintN(shape.size * 8, value) };
}
