/** DecBench's `byte_match`: how much of a function's machine code comes back when its C is compiled. */
import { spawnSync } from "node:child_process";
import { ConfigurationError } from "../../support/errors.js";
import type { Toolchain } from "./recompile.js";

const PADDING = /^(?:(?:data16|cs) )*nop|^xchg %ax,%ax$/;

/** The instructions of each symbol, less whatever depends on where things lie. */
export function disassemble(object: string, { command, env }: Toolchain): Map<string, string[]> {
  const options = { env: { ...env, LC_ALL: "C" }, encoding: "utf8", maxBuffer: 1 << 30 } as const;
  const [compiler, ...flags] = command;
  const own = spawnSync(compiler, [...flags, "-print-prog-name=objdump"], options).stdout?.trim();
  for (const program of [own || "objdump", "llvm-objdump"]) {
    const { status, stdout } = spawnSync(program, ["-d", "--no-show-raw-insn", object], options);
    if (status === 0) return parseListing(stdout);
  }
  throw new ConfigurationError(`byte_match needs an objdump that reads ${object}; install binutils or LLVM`);
}

export function parseListing(listing: string): Map<string, string[]> {
  const symbols = new Map<string, string[]>();
  let current: string[] = [];
  for (const line of listing.split("\n")) {
    const label = /^[0-9a-f]+ <([^.].*)>:$/.exec(line);
    if (label) {
      current = [];
      symbols.set(label[1], current);
    }
    const text = /^\s*[0-9a-f]+:\s+(.*)/.exec(line)?.[1];
    if (text === undefined) continue;
    const instruction = text
      .replace(/\s+(?:# |\/\/).*/, "")
      .replace(/(?:0x)?[0-9a-f]+ <.*>/, "ADDRESS")
      .replace(/-?\w*\(%rip\)/, "(%rip)")
      .replace(/\s+/g, " ")
      .trim();
    // A call without a prototype says that it passes no vector registers.
    if (
      /^call/.test(instruction) &&
      /^(?:xorl? %eax, ?%eax|movl? \$0(?:x0)?, ?%eax)$/.test(current.at(-1) ?? "")
    )
      current.pop();
    if (!PADDING.test(instruction)) current.push(instruction);
  }
  return symbols;
}

/** Shared lines over all lines of a shortest diff. */
export function sharedShare(first: readonly string[], second: readonly string[]): number {
  const lengths = new Int32Array(second.length + 1);
  for (const line of first) {
    let diagonal = 0;
    for (let at = 1; at <= second.length; at++) {
      const above = lengths[at];
      lengths[at] = line === second[at - 1] ? diagonal + 1 : Math.max(above, lengths[at - 1]);
      diagonal = above;
    }
  }
  const shared = lengths[second.length];
  const all = first.length + second.length - shared;
  return all === 0 ? 1 : shared / all;
}
