import { type Alignment, type AlignOptions, align } from "../../src/align/index.js";

const HEADING = "int f(int a, int b, int c, int d, int n, int x, int *p)";

/** Aligns two C functions that differ only in their bodies. */
export function alignBodies(
  candidate: string,
  reference: string,
  options: AlignOptions = {},
): Promise<Alignment> {
  return align(`${HEADING} { ${candidate} }`, `${HEADING} { ${reference} }`, "c", options);
}

/** The opcodes of the candidate's instructions that have a partner. */
export function matchedOps(alignment: Alignment): string {
  const matched = alignment.candidateIr.instructions.filter((each) => alignment.partnersOf(each).length > 0);
  return matched.map(({ op }) => op).join(" ");
}

export function unmatched(alignment: Alignment): string[] {
  return alignment.alignmentList.filter((pair) => pair.includes(null)).map((pair) => pair.join(""));
}
