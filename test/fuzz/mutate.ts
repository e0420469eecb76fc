/** Seeded damage to bytes and to text. */

export type Below = (limit: number) => number;

const EDGE_VALUES = [0, 1, 0x7f, 0x80, 0xff, 0xffff, 0x7fffffff, 0x80000000, 0xfffffff0, 0xffffffff];
const EDGE_NUMBERS = ["0", "-1", "65", "2147483648", "0xffffffffffffffff", "1e400", "9".repeat(30)];
const EDGE_WORDS = [..."\0\\\"'([{}*#\n\ud800", "/*", "void", "__proto__", "constructor"];

/** Each input has a stream of its own, so that one can be made again without those before it. */
export function randomBelow(seed: number, index: number): Below {
  let state = Math.imul(seed, 0x2c1b3c6d) ^ Math.imul(index, 0x297a2d39);
  return (limit) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return Math.floor((((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32) * limit);
  };
}

export function pick<T>(items: readonly T[], below: Below) {
  return items[below(items.length)];
}

export function randomBytes(length: number, below: Below) {
  return Uint8Array.from({ length }, () => below(256));
}

/** Padding is most of a small file, and its header decides the most. */
function usedOffset(bytes: Uint8Array, below: Below) {
  const range = below(4) === 0 ? Math.min(bytes.length, 256) : bytes.length;
  let offset = below(range);
  for (let tries = 0; tries < 50 && bytes[offset] === 0; tries++) offset = below(range);
  return offset;
}

export function mutateBytes(original: Uint8Array, below: Below) {
  const bytes = Buffer.from(original);
  if (below(20) === 0) return bytes.subarray(0, 1 + below(bytes.length));
  for (let count = 1 + below(6); count > 0; count--) {
    const offset = Math.min(usedOffset(original, below) + below(4), bytes.length - 8);
    const [word, source] = [offset & ~3, usedOffset(original, below) & ~3];
    const changes = [
      () => bytes.writeUint8(below(256), offset),
      () => bytes.writeUint8(bytes[offset] ^ (1 << below(8)), offset),
      () => bytes.writeUint32LE(pick(EDGE_VALUES, below), word),
      () => bytes.writeUint32BE(pick(EDGE_VALUES, below), word),
      () => bytes.fill(0xff, word, word + 8),
      () => bytes.set(original.subarray(source, source + 4), word),
    ];
    pick(changes, below)();
  }
  return bytes;
}

/** Mostly keeps words whole, so that much of the result gets past the lexer. */
export function mutateText(original: Uint8Array, below: Below) {
  if (below(10) === 0) return mutateBytes(original, below);
  const words =
    Buffer.from(original)
      .toString()
      .match(/\w+\s*|\W/g) ?? [];
  const like = (pattern: RegExp) =>
    pick(
      [...words.keys()].filter((at) => pattern.test(words[at])),
      below,
    );
  for (let count = 1 + below(3); count > 0; count--) {
    const at = below(words.length);
    const changes = [
      () => words.splice(at, 1 + below(4)),
      () => words.splice(at, 0, pick(EDGE_WORDS, below)),
      () =>
        words.splice(
          at,
          0,
          words
            .slice(at, at + 1 + below(3))
            .join("")
            .repeat(10 ** below(5)),
        ),
      () => words.splice(like(/^\d/), 1, pick(EDGE_NUMBERS, below)),
      () => words.splice(like(/^[a-z]/i), 1, words[like(/^[a-z]/i)]),
    ];
    pick(changes, below)();
  }
  return Buffer.from(words.join(""));
}

/** Mends the checksum of the damaged line of an Intel HEX or S-record file, or nearly every input would be refused. */
export function mutateRecords(original: Uint8Array, below: Below) {
  if (below(4) === 0) return mutateBytes(original, below);
  const lines = Buffer.from(original).toString().trim().split(/\s+/);
  const at = below(lines.length);
  const isIntel = lines[at].startsWith(":");
  const record = Buffer.from(lines[at].slice(isIntel ? 1 : 2, -2), "hex");
  record[below(below(2) === 0 ? Math.min(record.length, 5) : record.length)] = below(
    below(2) === 0 ? 6 : 256,
  );
  const sum = record.reduce((total, byte) => total + byte, 0);
  const digits = Buffer.from([...record, isIntel ? -sum : ~sum]).toString("hex");
  lines[at] = (isIntel ? ":" : lines[at].slice(0, 2)) + digits;
  return Buffer.from(lines.join("\n"));
}
