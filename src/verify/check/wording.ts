/** Values and places of a run, in words that are the same for both sides. */
import { floatToNumber } from "../../ir/float.js";
import { readCString } from "../../loader/strings.js";
import type { Names } from "../../program/names.js";
import { hex, toSigned } from "../../support/integers.js";
import { FIXED_OBJECTS, type Layout, toAddress, toPlace } from "../machine/layout.js";
import type { Datum, Trace, Word } from "../machine/trace.js";

const MAX_TEXT = 120;
const ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\t": "\\t", '"': '\\"', "\\": "\\\\" };

export function quoted(text: string): string {
  const escaped = text
    .slice(0, MAX_TEXT)
    .replace(
      /[^ -~]|["\\]/g,
      (character) => ESCAPES[character] ?? `\\${character.charCodeAt(0).toString(8).padStart(3, "0")}`,
    );
  return `"${escaped}"${text.length > MAX_TEXT ? "..." : ""}`;
}

export function sized(place: string, size: number): string {
  return `${place} (${size === 1 ? "1 byte" : `${size} bytes`})`;
}

export function offsetFrom(name: string, offset: number): string {
  return offset === 0 ? name : `${name}${offset < 0 ? "" : "+"}${offset}`;
}

export class Wording {
  private readonly objectNames = new Map<number, string>();

  constructor(
    private readonly layout: Layout,
    private readonly names: Names,
  ) {}

  /** The objects that calls write through have no letter, but the name of that call. */
  nameObject(place: number, name: string): void {
    this.objectNames.set(this.layout.objectAt(place), name);
  }

  place(place: number, { world }: Trace): string {
    const { layout } = this;
    const area = layout.areaOf(place);
    if (area === "stack") return offsetFrom("stack arguments", place - layout.stackTop);
    if (area === "objects") {
      const object = layout.objectAt(place);
      return offsetFrom(this.objectName(object), place - layout.startOfObject(object));
    }
    const symbol = world.symbolAround(place);
    return symbol === null
      ? this.names.dataName(toAddress(place))
      : offsetFrom(symbol.name, place - toPlace(symbol.address));
  }

  datum({ kind, size, value }: Datum, trace: Trace): string {
    if (kind === "float") return floatText(value, size);
    const isWord = size === trace.world.target.dataModel.pointerSize;
    const number = toSigned(value, size);
    return (
      (isWord ? this.pointer(value, trace) : null) ??
      (number > -0x10000n && number < 0x10000n ? `${number}` : hex(value))
    );
  }

  /** The bytes of a word that are set: where they start in it, how many they are, and their value. */
  word({ size, value, known }: Word, trace: Trace): { offset: number; size: number; text: string } {
    const isSet = (index: number): boolean => ((known >> BigInt(index * 8)) & 0xffn) !== 0n;
    const set = Array.from({ length: size }, (_, index) => index).filter(isSet);
    if (set.length === 0) return { offset: 0, size, text: "nothing" };
    const [low, high] = [set[0], set[set.length - 1]];
    const width = high - low + 1;
    const part = {
      kind: "integer",
      size: width,
      value: BigInt.asUintN(width * 8, value >> BigInt(low * 8)),
    } as const;
    return {
      offset: trace.world.target.bigEndian ? size - 1 - high : low,
      size: width,
      text: this.datum(part, trace),
    };
  }

  /** An outside call through a pointer of the input has that pointer in its name. */
  callee(name: string, trace: Trace): string {
    return name.replace(/(?<=\(\*)0x[\da-f]+/, (address) => this.place(Number(address), trace));
  }

  private objectName(object: number): string {
    const { objectNames } = this;
    if (object < FIXED_OBJECTS.length) return FIXED_OBJECTS[object];
    const count = [...objectNames.values()].filter((name) => /^[A-Z]\d*$/.test(name)).length;
    const name =
      objectNames.get(object) ?? String.fromCharCode(65 + (count % 26)) + (Math.floor(count / 26) || "");
    objectNames.set(object, name);
    return name;
  }

  private pointer(value: bigint, trace: Trace): string | null {
    const place = toPlace(value);
    const area = this.layout.areaOf(place);
    if (area === "objects") return `&${this.place(place, trace)}`;
    if (area === "stack") return "&local";
    const block = area === "heap" ? trace.heap.blockNear(place) : null;
    if (block !== null) return offsetFrom(`&block of ${block.size}`, place - block.start);
    const image = trace.world.imageAt(place);
    const role = image?.segmentAt(value)?.role;
    const text = image !== null && role === "constant" ? readCString(image, value) : null;
    if (text !== null && /^[ -~\n\t]*$/.test(text) && (text !== "" || place > 0xffff)) return quoted(text);
    const symbol = image?.symbolAt(value) ?? null;
    return symbol === null || role === "metadata" ? null : `&${symbol.name}`;
  }
}

function floatText(bits: bigint, size: number): string {
  const number = floatToNumber(bits, size);
  if (size !== 4 || !Number.isFinite(number)) return Object.is(number, -0) ? "-0.0" : decimal(number);
  const shortest = [6, 7, 8, 9]
    .map((digits) => Number(number.toPrecision(digits)))
    .find((item) => Math.fround(item) === number);
  return Object.is(number, -0) ? "-0.0" : decimal(shortest ?? number);
}

function decimal(number: number): string {
  return /^-?\d+$/.test(`${number}`) ? `${number}.0` : `${number}`;
}
