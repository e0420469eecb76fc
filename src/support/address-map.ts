/** A map for addresses that lie close together. A large `Map` scatters them, and misses the cache on every lookup. */
import type { Address } from "./integers.js";

const PAGE_BITS = 8n;
const PAGE_SIZE = 1n << PAGE_BITS;

export class AddressMap<T> {
  size = 0;
  private readonly pages = new Map<Address, (T | undefined)[]>();
  private start = -PAGE_SIZE;
  private page: (T | undefined)[] = [];

  get(address: Address): T | undefined {
    const offset = this.offsetOf(address);
    return this.page[offset];
  }

  set(address: Address, item: T): void {
    const offset = this.offsetOf(address);
    if (this.page[offset] === undefined) this.size++;
    this.page[offset] = item;
  }

  clear(): void {
    this.size = 0;
    this.pages.clear();
    this.start = -PAGE_SIZE;
    this.page = [];
  }

  /** Makes the page of `address` the current one. */
  private offsetOf(address: Address): number {
    const offset = address - this.start;
    if (offset >= 0n && offset < PAGE_SIZE) return Number(offset);
    const number = address >> PAGE_BITS;
    this.start = number << PAGE_BITS;
    this.page = this.pages.get(number) ?? new Array(Number(PAGE_SIZE)).fill(undefined);
    this.pages.set(number, this.page);
    return Number(address - this.start);
  }
}
