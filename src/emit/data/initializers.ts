/** Writes the contents of the image as C initialisers. */

import type { Address } from "../../support/integers.js";
import { toSigned } from "../../support/integers.js";
import { sameType } from "../../types/compatible.js";
import { arrayOf, type CType, isInteger, isRecord, type RecordType, valueSizeOf } from "../../types/model.js";
import { declare } from "../../types/print.js";
import type { Expression } from "../c-tree.js";
import { hasFamily, NamedConstants } from "../constants.js";
import { Integers, isSignedType } from "../integers.js";
import { floatLiteral, stringLiteral } from "../literals.js";
import type { Symbols } from "../symbols.js";

const LINE_WIDTH = 96;
const STRING_CHUNK = 64;
export const ZERO = "{0}";

export interface Part {
  readonly address: Address;
  readonly type: CType;
}

export class Initializers {
  private readonly integers: Integers;
  private readonly constants: NamedConstants;
  private readonly pointerSize: number;

  constructor(private readonly symbols: Symbols) {
    this.integers = new Integers(symbols.facts.types, "bestFit");
    this.constants = new NamedConstants(this.integers, symbols);
    this.pointerSize = symbols.facts.types.model.pointerSize;
  }

  /** Null if an object of the type cannot hold what is there, such as a pointer in the middle of a number. */
  of(type: CType, address: Address): string | null {
    if (this.isZero(address, type.size))
      return type.kind === "array" || isRecord(type) || type.kind === "vaList" ? ZERO : "0";
    if (type.kind === "array") return this.array(type.element, type.count, address);
    return isRecord(type) ? this.record(type, address) : this.scalar(type, address);
  }

  /** Arrays of bytes and of pointers that can hold anything between two addresses. */
  plainParts(start: Address, end: Address): Part[] {
    const { types } = this.symbols.facts;
    const step = BigInt(this.pointerSize);
    const parts: Part[] = [];
    let address = start;
    const addBytes = (until: Address): void => {
      if (until > address) parts.push({ address, type: arrayOf(types.char, Number(until - address)) });
    };
    const slots = this.symbols.layout.slotsBetween(start, end).filter((slot) => slot + step <= end);
    for (let first = 0, last = 0; first < slots.length; first = ++last) {
      while (
        last + 1 < slots.length &&
        (slots[last + 1] - slots[last]) % step === 0n &&
        slots[last + 1] - slots[last] <= 8n * step
      )
        last++;
      if (slots[first] < address) continue;
      addBytes(slots[first]);
      parts.push({
        address: slots[first],
        type: arrayOf(types.voidPointer, Number((slots[last] - slots[first]) / step) + 1),
      });
      address = slots[last] + step;
    }
    addBytes(end);
    return parts;
  }

  private bytes(address: Address, size: number): Uint8Array {
    const bytes = new Uint8Array(size);
    for (const { start, bytes: contents, role } of this.symbols.facts.image.segments) {
      const offset = Number(start - address);
      if (role !== "extern" && offset < size && offset + contents.length > 0) {
        bytes.set(contents.subarray(Math.max(-offset, 0), size - offset), Math.max(offset, 0));
      }
    }
    return bytes;
  }

  private hasSlots(address: Address, size: number): boolean {
    return this.symbols.layout.slotsBetween(address, address + BigInt(size)).length > 0;
  }

  private isZero(address: Address, size: number): boolean {
    const segment = this.symbols.facts.image.segmentAt(address);
    const isUnwritten =
      segment !== null &&
      segment.bytes.length === 0 &&
      address + BigInt(size) <= segment.start + BigInt(segment.size);
    return (
      isUnwritten || (this.bytes(address, size).every((byte) => byte === 0) && !this.hasSlots(address, size))
    );
  }

  private scalar(type: CType, address: Address): string | null {
    const { facts, layout } = this.symbols;
    const target = type.size === this.pointerSize && type.kind !== "float" ? layout.pointerAt(address) : null;
    if (target !== null) return this.reference(target, type);
    const bits = facts.image.read(address, valueSizeOf(type));
    if (bits === null || this.hasSlots(address, type.size)) return null;
    if (type.kind === "float")
      return this.isZero(address + BigInt(type.valueSize), type.size - type.valueSize)
        ? floatLiteral(bits, type)
        : null;
    if (type.size > 8 || (type.kind === "bool" && bits > 1n) || !(isInteger(type) || type.kind === "pointer"))
      return null;
    const named = hasFamily(type) && isInteger(type) ? this.constants.value(bits, type.size, type) : null;
    const text = unionText(
      named ?? this.integers.literal(isSignedType(type) ? toSigned(bits, type.size) : bits),
    );
    return type.kind === "pointer" ? `(void *)${text}` : text;
  }

  private reference(target: Address, type: CType): string {
    const found = this.symbols.layout.resolve(target);
    const cast = type.kind === "pointer" ? "(void *)" : `(${declare(type, "")})`;
    const plain = type.kind === "pointer" && type.target.kind === "void" ? "" : cast;
    switch (found.kind) {
      case "function":
        return `${plain}${this.symbols.functionName(target)}`;
      case "string":
        return `${type.kind === "pointer" && sameType(type.target, found.element) ? "" : plain}${stringLiteral(found.text, found.element)}`;
      case "object": {
        const { name, address, type: objectType } = found.object;
        const start = objectType.kind === "array" ? name : `&${name}`;
        return target === address ? `${plain}${start}` : `${cast}((char *)${start} + ${target - address})`;
      }
      default:
        return `${cast}0x${target.toString(16)}`;
    }
  }

  private array(element: CType, count: number, address: Address): string | null {
    if (element.size === 1 && element.kind === "integer")
      return this.hasSlots(address, count) ? null : this.byteArray(address, count, element.isSigned);
    const items: string[] = [];
    for (let index = 0; index < count; index++) {
      const item = this.of(element, address + BigInt(index * element.size));
      if (item === null) return null;
      items.push(item);
    }
    while (items.at(-1) === "0" || items.at(-1) === ZERO) items.pop();
    return braced(items);
  }

  private byteArray(address: Address, count: number, isSigned: boolean): string {
    const all = this.bytes(address, count);
    const bytes = all.subarray(0, all.findLastIndex((byte) => byte !== 0) + 1);
    const printable = bytes.reduce((total, byte) => total + Number(byte >= 0x20 && byte < 0x7f), 0);
    if (printable * 2 < bytes.length)
      return braced([...bytes].map((byte) => String(isSigned ? (byte << 24) >> 24 : byte)));
    const chunks: string[] = [];
    for (let start = 0; start < bytes.length; start += STRING_CHUNK) {
      chunks.push(stringLiteral(String.fromCharCode(...bytes.subarray(start, start + STRING_CHUNK))));
    }
    return chunks.join("\n  ");
  }

  private record(type: RecordType, address: Address): string | null {
    const items: string[] = [];
    let end = 0;
    for (const { name, offset, type: fieldType, bits } of type.body.fields ?? []) {
      if (bits !== undefined || name === "" || offset < end) continue;
      const item = this.of(fieldType, address + BigInt(offset));
      if (item === null || !this.isZero(address + BigInt(end), offset - end)) return null;
      this.symbols.needs.fieldNames.add(name);
      if (item !== "0" && item !== ZERO) items.push(`.${name} = ${item}`);
      end = offset + fieldType.size;
    }
    return this.isZero(address + BigInt(end), type.size - end) ? braced(items) : null;
  }
}

function braced(items: readonly string[]): string {
  if (items.length === 0) return ZERO;
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.at(-1);
    if (last === undefined || last.length + item.length + 2 > LINE_WIDTH) lines.push(item);
    else lines[lines.length - 1] = `${last}, ${item}`;
  }
  const isShort = lines.length === 1 && !lines[0].includes("\n");
  return isShort ? `{${lines[0]}}` : `{\n  ${lines.join(",\n").replaceAll("\n", "\n  ")}\n}`;
}

/** A literal, or several joined with `|`. */
function unionText(expression: Expression): string {
  if (expression.kind === "binary") return `${unionText(expression.left)} | ${unionText(expression.right)}`;
  return expression.kind === "integer" ? expression.text : "";
}
