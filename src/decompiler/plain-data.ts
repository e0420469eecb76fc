/** Keeps results plain: frozen, safe to clone and compare, and fit for JSON. */
import { hex } from "../support/integers.js";

export function deepFreeze<T>(value: T): T {
  if (typeof value !== "object" || value === null || Object.isFrozen(value)) return value;
  for (const item of Array.isArray(value) ? value : Object.values(value)) deepFreeze(item);
  return Object.freeze(value);
}

/** Adds methods that cloning, comparing and JSON do not see. */
export function withMethods<Data extends object, Methods extends object>(
  data: Data,
  methods: Methods,
): Data & Methods {
  for (const [name, value] of Object.entries(methods)) Object.defineProperty(data, name, { value });
  return data as Data & Methods;
}

/** A copy in which every `bigint` is a `"0x..."` string. */
export function toJsonValue(value: unknown): unknown {
  if (typeof value === "bigint") return hex(value);
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(toJsonValue);
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, toJsonValue(item)]));
}

/** Freezes `data`, and lets `JSON.stringify` write it. */
export function publish<Data extends object>(data: Data): Data {
  return deepFreeze(withMethods(data, { toJSON: () => toJsonValue(data) }));
}
