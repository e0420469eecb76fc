/** Where pypcode gives no answer to compare with. None of these is a difference between two answers. */
import type { Difference } from "./pypcode.js";

const PYPCODE_WINDOW = 16;
/** ARM allows at most 16 double registers in a list. */
const LONG_LIST = /^\d+ [fv]\w+.*\{([sd]\d+,){16,}/;

export function explain({ language, code, ours, theirs }: Difference): string | undefined {
  if (theirs === "invalid" && Number.parseInt(ours, 10) > PYPCODE_WINDOW) {
    return "pypcode rejects instructions of more than 16 bytes";
  }
  if (theirs !== "crashed") return undefined;
  if (language.startsWith("ARM:") && ours.split(" | ").some((line) => LONG_LIST.test(line))) {
    return "pypcode crashes on a very long list of floating-point registers";
  }
  if (language.startsWith("JVM:") && /^a[ab]/.test(code) && ours === "invalid") {
    return "pypcode crashes on a switch whose table runs past the bytes";
  }
  return ours.endsWith("unimplemented")
    ? "pypcode crashes on an unimplemented instruction in a delay slot"
    : undefined;
}
