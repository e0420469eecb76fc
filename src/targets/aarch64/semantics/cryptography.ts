/** The AES and SHA instructions. */
import type { Value } from "../../../ir/function.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import { type Direction, mixColumns, shiftAndSubstitute } from "../../cryptography/aes.js";
import {
  choose,
  finishSchedule,
  majority,
  parity,
  rotateLeft,
  sha1Rounds,
  sha256Rounds,
  sigma1,
  startSchedule,
  sum0,
  sum1,
  total,
  type WordFunction,
} from "../../cryptography/sha.js";
import type { Semantics, SemanticsTable, Vector } from "../instruction.js";
import { V } from "../registers.js";
import { writeLanes } from "./lanes.js";

/** Takes the words of the target and of each source. */
type Update = (b: MachineBuilder, ...registers: Value[][]) => readonly Value[];

/** These instructions read whole registers, whatever arrangement their operands are written with. */
function onWords(size: number, update: Update): Semantics {
  return (b, operands: Vector[]) => {
    const offsets = size === 8 ? [0] : [0, 4];
    const wordsOf = ({ number }: Vector): Value[] =>
      V[number].flatMap((cell) => offsets.map((offset) => b.extract(b.get(cell), offset, size)));
    writeLanes(b, operands[0], update(b, ...operands.map(wordsOf)));
  };
}

function aesRound(direction: Direction): Semantics {
  return onWords(8, (b, state, key) =>
    shiftAndSubstitute(b, direction, [b.xor(state[0], key[0]), b.xor(state[1], key[1])]),
  );
}

function aesMix(direction: Direction): Semantics {
  return onWords(8, (b, _, state) => state.map((columns) => mixColumns(b, direction, columns)));
}

function fourSha1Rounds(mix: WordFunction): Semantics {
  return onWords(4, (b, state, [e], inputs) => sha1Rounds(b, mix, [...state, e], inputs).slice(0, 4));
}

const startSha1Schedule: Update = (b, d, n, m) =>
  [d[2], d[3], n[0], n[1]].map((word, lane) => parity(b, word, d[lane], m[lane]));

const finishSha1Schedule: Update = (b, d, n) => {
  const first = [0, 1, 2].map((lane) => rotateLeft(b, b.xor(d[lane], n[lane + 1]), 1));
  return [...first, rotateLeft(b, b.xor(d[3], first[0]), 1)];
};

const finishSha256Schedule: Update = (b, d, n, m) => {
  const sums = [...n.slice(1), m[0]].map((word, lane) => b.add(d[lane], word));
  return finishSchedule(b, sums, m.slice(2));
};

/** Of two rounds, the terms that come from `e` to `h`. */
const startSha512Rounds: Update = (b, inputs, [f, g], [d, e]) => {
  const first = total(b, choose(b, e, f, g), sum1(b, e), inputs[1]);
  const nextE = b.add(first, d);
  return [total(b, choose(b, nextE, e, f), sum1(b, nextE), inputs[0]), first];
};

/** Adds the terms that come from `a` to `c`. */
const finishSha512Rounds: Update = (ir, sums, [c], [a, b]) => {
  const nextA = total(ir, majority(ir, a, b, c), sum0(ir, a), sums[1]);
  return [total(ir, majority(ir, nextA, a, b), sum0(ir, nextA), sums[0]), nextA];
};

export function cryptographySemantics(): SemanticsTable {
  return {
    aese: aesRound("encrypt"),
    aesd: aesRound("decrypt"),
    aesmc: aesMix("encrypt"),
    aesimc: aesMix("decrypt"),
    sha1c: fourSha1Rounds(choose),
    sha1p: fourSha1Rounds(parity),
    sha1m: fourSha1Rounds(majority),
    sha1su0: onWords(4, startSha1Schedule),
    sha1su1: onWords(4, finishSha1Schedule),
    sha256h: onWords(4, (b, abcd, efgh, inputs) => sha256Rounds(b, [...abcd, ...efgh], inputs).slice(0, 4)),
    sha256h2: onWords(4, (b, efgh, abcd, inputs) => sha256Rounds(b, [...abcd, ...efgh], inputs).slice(4)),
    sha256su0: onWords(4, (b, d, n) => startSchedule(b, d, n[0])),
    sha256su1: onWords(4, finishSha256Schedule),
    sha512h: onWords(8, startSha512Rounds),
    sha512h2: onWords(8, finishSha512Rounds),
    sha512su0: onWords(8, (b, d, n) => startSchedule(b, d, n[0])),
    sha512su1: onWords(8, (b, d, n, m) => d.map((word, lane) => total(b, word, sigma1(b, n[lane]), m[lane]))),
  };
}
