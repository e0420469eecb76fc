/**
 * What passes through Redis. A job names one of a fixed set of kinds, the files that it needs, and plain input;
 * nothing in it is a command or a path. Files lie beside the jobs, once for all the jobs that share them.
 */
import { gunzipSync, gzipSync } from "node:zlib";
import { VERSION } from "../../decompiler/version.js";

/** The number is the version of this format. Output differs between releases, so each has a queue of its own. */
export const QUEUE_NAME = `defib-1-${VERSION}`;

/** Named files, known by an id that is never used for other contents. */
export interface Bundle {
  readonly id: string;
  readonly files: Readonly<Record<string, Uint8Array>>;
}

export interface JobData {
  readonly bundleId: string;
  /** Encoded. */
  readonly input: string;
}

/** What a job returns in place of an encoded reply if Redis no longer has its bundle. */
export const BUNDLE_MISSING = "missing";

export function bundleKey(id: string): string {
  return `${QUEUE_NAME}:bundle:${id}`;
}

/** JSON, but for the numbers that it lacks, and compressed. */
export function encode(value: unknown): string {
  const text = JSON.stringify({ value }, function (this: Record<string, unknown>, key, converted) {
    // A result's own `toJSON` would turn its addresses into text for good.
    const item = this[key];
    if (typeof item === "bigint") return { $bigint: String(item) };
    if (item === Number.POSITIVE_INFINITY) return { $infinity: true };
    return typeof item === "object" ? item : converted;
  });
  return gzipSync(text, { level: 1 }).toString("base64");
}

export function decode(encoded: string): unknown {
  const text = gunzipSync(Buffer.from(encoded, "base64")).toString();
  return JSON.parse(text, (_, item) => {
    if (typeof item?.$bigint === "string") return BigInt(item.$bigint);
    return item?.$infinity === true ? Number.POSITIVE_INFINITY : item;
  }).value;
}
