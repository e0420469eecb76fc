/** Checks what callers pass in, since types do not bind JavaScript callers or configuration files. */
import { InvalidArgumentError } from "../support/errors.js";
import type { Address } from "../support/integers.js";
import { didYouMean } from "../support/nearest.js";

const LONGEST_QUOTE = 80;

/** A value as a message shows it. */
export function quote(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}...` : value);
  }
  if (Array.isArray(value)) {
    const items = value.slice(0, 8).map((item) => (Array.isArray(item) ? "a list" : quote(item)));
    return `[${items.join(", ")}]`;
  }
  if (typeof value === "function") return "a function";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

export function mustBe(name: string, expected: string, value: unknown): InvalidArgumentError {
  if (value === undefined) return new InvalidArgumentError(`${name} is missing: it must be ${expected}`);
  return new InvalidArgumentError(`${name} must be ${expected}, not ${quote(value)}`);
}

export function readObject(value: unknown, name: string): Readonly<Record<string, unknown>> {
  if (Object.prototype.toString.call(value) !== "[object Object]") throw mustBe(name, "an object", value);
  return value as Record<string, unknown>;
}

/** An object that has no fields but the known ones. */
export function readFields<Field extends string>(
  value: unknown,
  name: string,
  known: readonly Field[],
): Readonly<Partial<Record<Field, unknown>>> {
  const object = readObject(value, name);
  for (const [field, item] of Object.entries(object)) {
    if (item === undefined || known.includes(field as Field)) continue;
    throw new InvalidArgumentError(`unknown field ${quote(field)} in ${name}${didYouMean(field, known)}`);
  }
  return object as Partial<Record<Field, unknown>>;
}

/** Null counts as absent. */
export function optional<T>(
  read: (value: unknown, name: string) => T,
  value: unknown,
  name: string,
): T | undefined {
  return value === undefined || value === null ? undefined : read(value, name);
}

export function readBytes(value: unknown, name: string): Uint8Array {
  // `instanceof` would refuse an array from another realm, such as a frame or a test runner's sandbox.
  if (Object.prototype.toString.call(value) !== "[object Uint8Array]") {
    throw mustBe(name, "a Uint8Array", value);
  }
  return value as Uint8Array;
}

export function readText(value: unknown, name: string): string {
  if (typeof value !== "string" || value === "") throw mustBe(name, "a string that is not empty", value);
  return value;
}

export function readFlag(value: unknown, name: string): boolean {
  if (typeof value !== "boolean") throw mustBe(name, "true or false", value);
  return value;
}

export function readCount(value: unknown, name: string): number {
  if (!Number.isSafeInteger(value) || (value as number) < 1) throw mustBe(name, "a positive integer", value);
  return value as number;
}

export function readAddress(value: unknown, name: string): Address {
  if (Number.isInteger(value) && (value as number) > Number.MAX_SAFE_INTEGER) {
    throw new InvalidArgumentError(`${name} is too large to be exact as a number: pass a bigint`);
  }
  const address = Number.isInteger(value) ? BigInt(value as number) : value;
  if (typeof address !== "bigint" || address < 0n || address >= 1n << 64n) {
    throw mustBe(name, "an unsigned integer of at most 64 bits", value);
  }
  return address;
}
