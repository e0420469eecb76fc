/**
 * AVR computes a byte at a time, and joins the bytes of a number by the carry flag. A run of such instructions
 * is lifted as the one wide operation that it is, with the flags that its last instruction leaves.
 */
import { Op } from "../../../ir/ops.js";
import type { CodeReader } from "../../code-reader.js";
import type { Term } from "../lift/terms.js";
import { type ByteOperation, byteOperation, nameOf, readBytes, writeBytes } from "./avr-encodings.js";
import type { Idiom, Semantics } from "./processor.js";

/** For each operation that can begin a chain, the one that carries it on. */
const FOLLOWERS: Readonly<Partial<Record<ByteOperation["name"], ByteOperation["name"]>>> = {
  add: "adc",
  sub: "sbc",
  cp: "cpc",
  lsr: "ror",
  asr: "ror",
  and: "and",
  or: "or",
  eor: "eor",
};
const BITWISE: Readonly<Partial<Record<ByteOperation["name"], Op>>> = {
  and: Op.INT_AND,
  or: Op.INT_OR,
  eor: Op.INT_XOR,
};
const MAX_BYTES = 8;

interface Chain {
  /** One for each byte, in the order in which they run. */
  readonly links: readonly ByteOperation[];
  /** There is no `cpc` with a number, so compilers load the number in the midst of the chain. */
  readonly loads: readonly ByteOperation[];
  readonly length: number;
}

/** The chain that begins where `reader` stands. */
export function chainAt(reader: CodeReader): Idiom | null {
  const chain = findChain(reader);
  return chain && { length: chain.length, flow: "next", meaning: (machine) => runChain(machine, chain) };
}

function findChain(reader: CodeReader): Chain | null {
  const links = byteOperation(reader.halfword(0));
  const follower = links.length > 0 ? FOLLOWERS[links[0].name] : undefined;
  if (follower === undefined) return null;
  const loads: ByteOperation[] = [];
  let longest: Chain | null = null;
  for (let offset = 2; links.length < MAX_BYTES && loads.length < MAX_BYTES; offset += 2) {
    const [next] = byteOperation(reader.halfword(offset));
    const isWritten = (register?: number): boolean => links.some((link) => link.register === register);
    if (next === undefined || isWritten(next.register)) break;
    if (next.name === "ldi") {
      loads.push(next);
      continue;
    }
    const isApart = follower in BITWISE && next.register !== links[0].register + links.length;
    if (next.name !== follower || isApart || isWritten(next.source)) break;
    if (loads.some(({ register }) => register === next.register)) break;
    const load = loads.findLast(({ register }) => register === next.source);
    links.push(load === undefined ? next : { ...next, source: undefined, number: load.number });
    const isWhole = (links.length & (links.length - 1)) === 0;
    if (isWhole) longest = { links: [...links], loads: [...loads], length: offset + 2 };
  }
  const isMisaligned = follower in BITWISE && links[0].register % 2 === 1;
  return isMisaligned ? null : longest;
}

function runChain(machine: Semantics, { links, loads }: Chain): void {
  const { terms } = machine;
  const [{ name }] = links;
  const isShift = name === "lsr" || name === "asr";
  const registers = (isShift ? links.toReversed() : links).map(({ register }) => register);
  const a = readBytes(machine, registers);
  const b = terms.concat(
    links.map(({ source, number = 0 }) =>
      source === undefined ? terms.constant(number, 1) : machine.readRegister(nameOf(source)),
    ),
  );
  const op = BITWISE[name];
  let result: Term;
  if (isShift) result = shift(machine, a, name === "asr");
  else if (op !== undefined) result = bitwise(machine, op, a, b);
  else result = name === "add" ? add(machine, a, b) : subtract(machine, a, b);
  if (name !== "cp") writeBytes(machine, registers, result);
  for (const { register, number = 0 } of loads)
    machine.writeRegister(nameOf(register), terms.constant(number, 1));
}

function setFlags(machine: Semantics, flags: Readonly<Record<string, Term>>): void {
  for (const [letter, term] of Object.entries(flags)) machine.writeRegister(`${letter}flg`, term);
}

/** The carry into the upper half of the last byte. */
function halfCarry({ terms }: Semantics, a: Term, b: Term, result: Term): Term {
  return terms.bit(terms.xor(terms.xor(a, b), result), a.size * 8 - 4);
}

function isLastByteZero({ terms }: Semantics, result: Term): Term {
  return terms.equal(terms.extract(result, result.size - 1, 1), 0);
}

function add(machine: Semantics, a: Term, b: Term): Term {
  const { terms } = machine;
  const sum = terms.add(a, b);
  const N = terms.signedLess(sum, 0);
  const V = terms.binary(Op.INT_SCARRY, a, b);
  const C = terms.binary(Op.INT_CARRY, a, b);
  const H = halfCarry(machine, a, b, sum);
  setFlags(machine, { C, Z: isLastByteZero(machine, sum), N, V, S: terms.boolXor(N, V), H });
  return sum;
}

function subtract(machine: Semantics, a: Term, b: Term): Term {
  const { terms } = machine;
  const difference = terms.sub(a, b);
  setFlags(machine, {
    C: terms.less(a, b),
    Z: terms.equal(a, b),
    N: terms.signedLess(difference, 0),
    V: terms.binary(Op.INT_SBORROW, a, b),
    S: terms.signedLess(a, b),
    H: halfCarry(machine, a, b, difference),
  });
  return difference;
}

function bitwise(machine: Semantics, op: Op, a: Term, b: Term): Term {
  const { terms } = machine;
  const result = op === Op.INT_XOR ? terms.xor(a, b) : terms.binary(op, a, b);
  const N = terms.signedLess(result, 0);
  setFlags(machine, { Z: isLastByteZero(machine, result), N, V: terms.boolean(false), S: N });
  return result;
}

/** A shift to the right ends with the lowest byte. */
function shift(machine: Semantics, a: Term, isSigned: boolean): Term {
  const { terms } = machine;
  const result = isSigned ? terms.shiftRightSigned(a, 1) : terms.shiftRight(a, 1);
  const [C, N] = [terms.bit(a, 0), terms.bit(a, 8)];
  setFlags(machine, { C, Z: terms.equal(terms.extract(result, 0, 1), 0), N, V: terms.boolXor(N, C), S: C });
  return result;
}
