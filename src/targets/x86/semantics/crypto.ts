/** AES, SHA and Galois-field instructions. */
import type { Value } from "../../../ir/function.js";
import { type Direction, mixColumns, shiftAndSubstitute, substituteWord } from "../../cryptography/aes.js";
import { BIT_MATRIX_PRODUCT, GALOIS_INVERT, GALOIS_MULTIPLY } from "../../cryptography/galois-field.js";
import {
  choose,
  finishSchedule,
  majority,
  parity,
  rotateLeft,
  sha1Rounds,
  sha256Rounds,
  startSchedule,
} from "../../cryptography/sha.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { CARRYLESS_PRODUCT } from "../intrinsics/bits.js";
import {
  blockwise,
  CELL_SIZE,
  packedBinary,
  packedUnary,
  readImplicitCells,
  readLanes,
  toLanes,
  writeLanes,
} from "../lanes.js";

const WORD_SIZE = 4;
const EVERY_BYTE = 0x0101_0101_0101_0101n;
/** The function and the constant of each twenty rounds. */
const SHA1_STAGES = [
  [choose, 0x5a827999],
  [parity, 0x6ed9eba1],
  [majority, 0x8f1bbcdc],
  [parity, 0xca62c1d6],
] as const;

export function cryptoSemantics(): SemanticsTable {
  return {
    pclmulqdq: blockwise(CELL_SIZE, ({ ir, control }, a, b) =>
      CARRYLESS_PRODUCT.map((half) => ir.intrinsic(half, [a[control & 1], b[(control >> 4) & 1]], CELL_SIZE)),
    ),
    gf2p8mulb: packedBinary(CELL_SIZE, (ir, a, b) => ir.intrinsic(GALOIS_MULTIPLY, [a, b], CELL_SIZE)),
    gf2p8affineqb: affineTransform({ inverts: false }),
    gf2p8affineinvqb: affineTransform({ inverts: true }),

    aesenc: aesRound("encrypt", { isLast: false }),
    aesenclast: aesRound("encrypt", { isLast: true }),
    aesdec: aesRound("decrypt", { isLast: false }),
    aesdeclast: aesRound("decrypt", { isLast: true }),
    aesimc: packedUnary(CELL_SIZE, (ir, columns) => mixColumns(ir, "decrypt", columns)),
    aeskeygenassist: assistKeyExpansion,

    // SHA-1 keeps its first word in the highest lane.
    sha1rnds4: blockwise(WORD_SIZE, fourSha1Rounds),
    sha1nexte: blockwise(WORD_SIZE, ({ ir }, a, b) => b.with(3, ir.add(b[3], rotateLeft(ir, a[3], 30)))),
    sha1msg1: blockwise(WORD_SIZE, ({ ir }, a, b) =>
      [b[2], b[3], a[0], a[1]].map((word, lane) => ir.xor(word, a[lane])),
    ),
    sha1msg2: blockwise(WORD_SIZE, ({ ir }, a, b) => {
      const first = [1, 2, 3].map((lane) => rotateLeft(ir, ir.xor(a[lane], b[lane - 1]), 1));
      return [rotateLeft(ir, ir.xor(a[0], first[2]), 1), ...first];
    }),
    sha256rnds2: blockwise(WORD_SIZE, twoSha256Rounds),
    sha256msg1: blockwise(WORD_SIZE, ({ ir }, a, b) => startSchedule(ir, a, b[0])),
    sha256msg2: blockwise(WORD_SIZE, ({ ir }, a, b) => finishSchedule(ir, a, b.slice(2))),
  };
}

function affineTransform({ inverts }: { inverts: boolean }): Semantics {
  return blockwise(CELL_SIZE, ({ ir, control }, cells, matrices) =>
    cells.map((cell, index) => {
      const bytes = inverts ? ir.intrinsic(GALOIS_INVERT, [cell], CELL_SIZE) : cell;
      const product = ir.intrinsic(BIT_MATRIX_PRODUCT, [bytes, matrices[index]], CELL_SIZE);
      return ir.xor(product, BigInt(control) * EVERY_BYTE);
    }),
  );
}

function aesRound(direction: Direction, { isLast }: { isLast: boolean }): Semantics {
  return blockwise(CELL_SIZE, ({ ir }, state, key) =>
    shiftAndSubstitute(ir, direction, state).map((columns, half) =>
      ir.xor(isLast ? columns : mixColumns(ir, direction, columns), key[half]),
    ),
  );
}

function assistKeyExpansion(cpu: Cpu): void {
  const { ir, control } = cpu;
  const words = readLanes(cpu, 1, WORD_SIZE);
  const lanes = [words[1], words[3]].flatMap((word) => {
    const substituted = substituteWord(ir, word);
    return [substituted, ir.xor(rotateLeft(ir, substituted, 24), control)];
  });
  writeLanes(cpu, 0, lanes);
}

/** `e` has been added to the first word of the message already. */
function fourSha1Rounds({ ir, control }: Cpu, state: Value[], message: Value[]): Value[] {
  const [mix, constant] = SHA1_STAGES[control & 3];
  const inputs = message.toReversed().map((word) => ir.add(word, ir.constant(constant, WORD_SIZE)));
  const [a, b, c, d] = sha1Rounds(ir, mix, [...state.toReversed(), ir.constant(0, WORD_SIZE)], inputs);
  return [d, c, b, a];
}

function twoSha256Rounds(cpu: Cpu, [h, g, d, c]: Value[], [f, e, b, a]: Value[]): Value[] {
  const inputs = toLanes(cpu.ir, readImplicitCells(cpu).slice(0, 1), WORD_SIZE);
  const state = sha256Rounds(cpu.ir, [a, b, c, d, e, f, g, h], inputs);
  return [state[5], state[4], state[1], state[0]];
}
