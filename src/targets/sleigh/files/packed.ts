/**
 * Reads Ghidra's packed form of a tree of elements with attributes. The top two bits of a byte say whether it
 * opens an element, closes one or starts an attribute; numbers follow in groups of seven bits.
 */

/** The file is not what it claims to be. Whoever knows its name turns this into a `ConfigurationError`. */
export class FormatError extends Error {}

const OPEN = 1;
const CLOSE = 2;
const ATTRIBUTE = 3;
const HAS_LONG_ID = 0x20;
const MOST_GROUPS_IN_A_NUMBER = 7;

const enum ValueType {
  Boolean = 1,
  Negative = 3,
  SpecialSpace = 6,
  Text = 7,
}

export class PackedReader {
  private position = 0;
  private elementCount = 0;
  private readonly values: (number | bigint | string)[] = [];
  /** For each attribute, the element that last had it. */
  private readonly owners: number[] = [];
  private readonly decoder = new TextDecoder();

  constructor(private readonly bytes: Uint8Array) {}

  /** Whether the open element has another child. */
  get hasChild(): boolean {
    return this.bytes[this.position] >> 6 === OPEN;
  }

  /** Opens the next element and gives its tag. Its attributes can be read until another is opened. */
  open(): number {
    if (!this.hasChild) throw new FormatError(`an element is missing at byte ${this.position}`);
    const tag = this.readId();
    this.elementCount++;
    while (this.bytes[this.position] >> 6 === ATTRIBUTE) {
      const id = this.readId();
      this.values[id] = this.readValue();
      this.owners[id] = this.elementCount;
    }
    return tag;
  }

  expect(tag: number): void {
    const found = this.open();
    if (found !== tag) throw this.unexpected(found);
  }

  /** Skips what is left of the open element. */
  close(): void {
    while (this.hasChild) {
      this.open();
      this.close();
    }
    if (this.bytes[this.position] >> 6 !== CLOSE) throw new FormatError("it ends within an element");
    this.readId();
  }

  /** Opens, reads and closes each remaining child of the open element. */
  children<T>(read: (tag: number) => T): T[] {
    const children: T[] = [];
    while (this.hasChild) {
      children.push(read(this.open()));
      this.close();
    }
    return children;
  }

  unexpected(tag: number): FormatError {
    return new FormatError(`element ${tag} is out of place at byte ${this.position}`);
  }

  has(id: number): boolean {
    return this.owners[id] === this.elementCount;
  }

  /** An absent number is zero. */
  number(id: number): number {
    return this.has(id) ? Number(this.values[id]) : 0;
  }

  bigint(id: number): bigint {
    return this.has(id) ? BigInt(this.values[id]) : 0n;
  }

  flag(id: number): boolean {
    return this.number(id) !== 0;
  }

  text(id: number): string {
    return this.has(id) ? String(this.values[id]) : "";
  }

  private readId(): number {
    const header = this.bytes[this.position++];
    const id = header & 0x1f;
    return header & HAS_LONG_ID ? (id << 7) | (this.bytes[this.position++] & 0x7f) : id;
  }

  private readValue(): number | bigint | string {
    const header = this.bytes[this.position++];
    const type: ValueType = header >> 4;
    const groups = header & 0xf;
    if (type === ValueType.Boolean || type === ValueType.SpecialSpace) return groups;
    const magnitude = groups > MOST_GROUPS_IN_A_NUMBER ? this.readBigInt(groups) : this.readNumber(groups);
    if (type === ValueType.Negative) return -magnitude;
    if (type !== ValueType.Text) return magnitude;
    const start = this.position;
    this.position += Number(magnitude);
    return this.decoder.decode(this.bytes.subarray(start, this.position));
  }

  private readNumber(groups: number): number {
    let value = 0;
    for (let left = groups; left > 0; left--) value = value * 128 + (this.bytes[this.position++] & 0x7f);
    return value;
  }

  private readBigInt(groups: number): bigint {
    let value = 0n;
    for (let left = groups; left > 0; left--) value = (value << 7n) | BigInt(this.readNumber(1));
    return value;
  }
}

/** Looks up what the file refers to by number. */
export function referenced<T>(list: readonly (T | undefined)[], index: number, what: string): T {
  const item = list[index];
  if (item === undefined) throw new FormatError(`it refers to ${what} ${index}, which it lacks`);
  return item;
}
