/** The one way from a program to the items of a run, so that every executor writes the same bytes. */

import type { LoadedProgram } from "../decompiler/program.js";
import type { PrintedResult } from "../decompiler/result.js";
import type { DecompileResult } from "../decompiler/result-types.js";
import type { Item, Listing, Selection, View } from "./executor.js";
import { formatCode, formatResult } from "./format.js";

export function listingOf(program: LoadedProgram, selection: Selection): Listing {
  const chosen = selection && [...new Set(selection.map((reference) => program.addressOf(reference)))];
  const entries =
    chosen?.map((address) => ({ address, size: 0 })) ??
    program.functions.map(({ address, size }) => ({ address, size }));
  return { entries, warnings: program.warnings, sharesTypes: program.engine.models.isWholeProgram };
}

export function decompileItem(program: LoadedProgram, address: bigint, view: View): Item {
  if (view.kind === "c") {
    const printed = program.printed(address);
    const own = printed.error === null && program.options.printDeclarations ? printed.preamble : undefined;
    const preamble = own && { ...own, isShared: program.engine.models.isWholeProgram };
    return { text: formatCode(printed, view), preamble, result: null, failure: failureOf(printed) };
  }
  const [result] = program.decompileAll([address], { enriched: view.enriched });
  return itemOf(result, view);
}

export function itemOf(result: DecompileResult, view: View): Item {
  const failure = failureOf(result);
  if (view.kind === "result") return { text: "", result, failure };
  return { text: formatResult(result, view), result: null, failure };
}

function failureOf({ name, error }: PrintedResult): Item["failure"] {
  return error && { message: `${name}: ${error.message}`, retryable: error.retryable };
}
