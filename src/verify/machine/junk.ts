/**
 * What uninitialised memory and registers hold, the stack guard, and where the stack and the heap start.
 * Code whose behaviour changes with these has no behaviour to compare.
 */
import { mix } from "../inputs/random.js";

export class Junk {
  private count = 0;

  constructor(
    private readonly pattern: "zeros" | "ones" | "noise",
    private readonly seed: number,
    /** Moves the stack and the heap by this many bytes. */
    readonly shift = 0,
  ) {}

  byte(place: number): number {
    if (this.pattern === "noise") return mix(place ^ this.seed) & 0xff;
    return this.pattern === "zeros" ? 0 : 0xff;
  }

  stackGuard(size: number): bigint {
    return BigInt.asUintN(size * 8, BigInt(mix(this.shift + 1)) * 0x1_0000_0001n);
  }

  value(size: number): bigint {
    if (this.pattern !== "noise") return this.pattern === "zeros" ? 0n : BigInt.asUintN(size * 8, -1n);
    let value = 0n;
    for (let filled = 0; filled < size; filled += 4)
      value = (value << 32n) | BigInt(mix(this.seed + ++this.count));
    return BigInt.asUintN(size * 8, value);
  }
}
