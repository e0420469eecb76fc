/**
 * Finds the other half of an unaligned access (`lwl` and `lwr`, `swl` and `swr`, or those of MIPS64), so that
 * the two lift as one plain load or store.
 * One test serves both directions, so the halves always agree on being a pair.
 *
 * Other loads and stores may lie between the halves, as in every block copy. If one of those overlapped the
 * pair, the program's result would depend on how its pointers happen to be aligned.
 */
import { type CodeReader, NO_CODE } from "../code-reader.js";
import type { EncodingTable } from "../encoding-table.js";
import { destinationOf, immediateOf, namesRegister, Opcode, opcodeOf, rsOf, rtOf } from "./fields.js";
import { isTransfer, type Meaning, type Operation } from "./instruction.js";
import { R } from "./registers.js";
import { entersSystem } from "./system.js";

/** In bytes. Unrolled copies keep up to sixteen words in flight. */
const MAX_DISTANCE = 20 * 4;
/** The base and the register that is moved. */
const REGISTER_BITS = 0x03ff0000;

interface Access {
  readonly left: Opcode;
  readonly right: Opcode;
  readonly size: number;
  readonly isLoad: boolean;
}

const ACCESSES: readonly Access[] = [
  { left: Opcode.LWL, right: Opcode.LWR, size: 4, isLoad: true },
  { left: Opcode.SWL, right: Opcode.SWR, size: 4, isLoad: false },
  { left: Opcode.LDL, right: Opcode.LDR, size: 8, isLoad: true },
  { left: Opcode.SDL, right: Opcode.SDR, size: 8, isLoad: false },
];
const ACCESS_BY_OPCODE = new Map(
  ACCESSES.flatMap((access) => [[access.left, access] as const, [access.right, access] as const]),
);

export function isUnalignedAccess(word: number): boolean {
  return ACCESS_BY_OPCODE.has(opcodeOf(word));
}

function isLoad(word: number): boolean {
  return ACCESS_BY_OPCODE.get(opcodeOf(word))?.isLoad === true;
}

/** Positions are distances from where the reader last sought. */
export class PairFinder {
  constructor(
    private readonly code: CodeReader,
    private readonly table: EncodingTable<Meaning>,
    private readonly bigEndian: boolean,
  ) {}

  halfAt(position: number): Operation["half"] {
    for (let distance = 4; distance <= MAX_DISTANCE; distance += 4) {
      if (this.isPair(position - distance, position)) return "later";
    }
    for (let distance = 4; distance <= MAX_DISTANCE; distance += 4) {
      if (this.isPair(position, position + distance)) return "earlier";
    }
    return null;
  }

  private isPair(earlier: number, later: number): boolean {
    const word = this.code.word(earlier);
    if (!this.areComplements(word, this.code.word(later))) return false;
    if (isLoad(word) && rtOf(word) === rsOf(word)) return false;
    // From a delay slot, control may never reach the later half.
    const previous = this.table.find(this.code.word(earlier - 4));
    if (previous !== null && isTransfer(previous.meaning)) return false;
    for (let between = earlier + 4; between < later; between += 4) {
      if (this.interferes(this.code.word(between), word, between + 4 === later)) return false;
    }
    return true;
  }

  private areComplements(first: number, second: number): boolean {
    const access = ACCESS_BY_OPCODE.get(opcodeOf(first));
    if (access === undefined || second === NO_CODE || ((first ^ second) & REGISTER_BITS) !== 0) return false;
    const [left, right] = opcodeOf(first) === access.left ? [first, second] : [second, first];
    if (opcodeOf(left) !== access.left || opcodeOf(right) !== access.right) return false;
    return immediateOf(left) - immediateOf(right) === (this.bigEndian ? 1 - access.size : access.size - 1);
  }

  /** `isLast` says that the later half comes next, and so would be the delay slot of `word`. */
  private interferes(word: number, half: number, isLast: boolean): boolean {
    const form = this.table.find(word);
    if (form === null || entersSystem(form.meaning)) return true;
    const { meaning } = form;
    if (isTransfer(meaning) && (!isLast || meaning.isLikely)) return true;
    const written = isTransfer(meaning) && meaning.link === "ra" ? R.RA : destinationOf(form, word);
    if (written !== R.ZERO && (written === rsOf(half) || written === rtOf(half))) return true;
    return isLoad(half) && namesRegister(form, word, rtOf(half));
  }
}
