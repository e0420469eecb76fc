/** The CodeView line tables of a Windows object, as `llvm-pdbutil` prints them. */
import { ConfigurationError } from "../../support/errors.js";
import { describeFailure, run } from "../run/process.js";
import type { LineRow } from "./debug-data.js";
import type { CodeSymbol } from "./object-info.js";

export async function readPdbLines(
  object: string,
  code: readonly CodeSymbol[],
  env: NodeJS.ProcessEnv,
): Promise<LineRow[]> {
  const result = await run(["llvm-pdbutil", "dump", "-l", "-symbols", object], { env });
  if (result.failure === null) return parsePdbDump(result.stdout.toString(), code);
  const failure = describeFailure("llvm-pdbutil", result);
  throw new ConfigurationError(`${failure}; Windows objects need it: install LLVM, or use --update-path`);
}

const PROCEDURE = /S_[GL]PROC32(?:_ID)? .*`(.*)`\s+.*code size = (\d+)/g;
const TABLE =
  /^\s*\w{4}:(\w{8})-(\w{8}), line\/(?:column\/)?addr entries = \d+\n((?:[ \t]+\S+ +\w{8} .*\n)*)/gm;
const ROW = /(\d+)(?::\d+(?:-\d+)?)? +([0-9A-F]{8})\b/g;

/**
 * In an object every table starts at offset zero and names no function. Tables and procedures come in
 * the same order and state the same sizes; a function with code from several files has a table for each.
 */
export function parsePdbDump(dump: string, code: readonly CodeSymbol[]): LineRow[] {
  const text = dump.replaceAll("\r", "");
  const addresses = new Map(code.map(({ symbol, address }) => [symbol, address]));
  const procedures = [...text.matchAll(PROCEDURE)].map(([, name, size]) => ({ name, size: Number(size) }));
  const rows: LineRow[] = [];
  let current = -1;
  let lastOffset = Number.POSITIVE_INFINITY;
  for (const [, start, end, body] of text.matchAll(TABLE)) {
    const first = Number.parseInt(start, 16);
    const size = Number.parseInt(end, 16) - first;
    const entries = [...body.matchAll(ROW)].map(([, line, at]) => [
      Number.parseInt(at, 16) - first,
      Number(line),
    ]);
    if (entries.length === 0) continue;
    const continues = procedures[current]?.size === size && entries[0][0] > lastOffset;
    const owner = continues
      ? current
      : procedures.findIndex((item, at) => at > current && item.size === size);
    if (owner < 0) continue;
    current = owner;
    lastOffset = entries[entries.length - 1][0];
    const entry = addresses.get(procedures[owner].name);
    if (entry !== undefined) for (const [offset, line] of entries) rows.push([entry + offset, line]);
  }
  return rows;
}
