/**
 * Decodes an instruction together with those that it governs: its delay slot, and any that it hands context
 * to, as Thumb's `it` and AVR's skips do. Taking them as one keeps decoding free of hidden state.
 */
import { type Commit, withBits } from "./context.js";
import type { Context, Grammar } from "./grammar.js";
import { type CodeWindow, ParsedInstruction } from "./parser.js";
import { Code, type Operation } from "./pcode.js";
import { type Translation, translate } from "./translate.js";

const MAX_MEMBERS = 8;

export interface Bundle {
  readonly members: readonly Translation[];
  readonly length: number;
  /** The commits that hold from their address on. */
  readonly lastingCommits: readonly Commit[];
}

export function decodeBundle(grammar: Grammar, window: CodeWindow, context: Context): Bundle | null {
  const members: Translation[] = [];
  const commits: Commit[] = [];
  let length = 0;
  let instruction = ParsedInstruction.parse(grammar, window, context);
  while (instruction !== null) {
    const member = translate(instruction);
    if (member === null) break;
    members.push(member);
    commits.push(...member.commits);
    const last = member.instructions[member.instructions.length - 1];
    length = last.window.start + last.length - window.start;
    if (commits.length === 0 || members.length === MAX_MEMBERS || mayLeave(member.operations, last.next))
      break;
    const { next } = last;
    const handed = commits.filter(({ address }) => address === next);
    const lasting = commits.filter(
      ({ address, flows }) => flows && address <= next && address > window.address,
    );
    const usual = lasting.reduce(withBits, context);
    const governed = handed.reduce(withBits, usual);
    instruction = governed === usual ? null : last.parseNext(governed);
  }
  return members.length === 0
    ? null
    : { members, length, lastingCommits: commits.filter(({ flows }) => flows) };
}

function mayLeave(operations: readonly Operation[] | null, next: bigint): boolean {
  const leaves = ({ code, inputs }: Operation): boolean => {
    if (code === Code.BRANCH || code === Code.CBRANCH) {
      return inputs[0].space.kind !== "constant" && inputs[0].offset !== next;
    }
    return code === Code.BRANCHIND || code === Code.CALL || code === Code.CALLIND || code === Code.RETURN;
  };
  return operations === null || operations.some(leaves);
}
