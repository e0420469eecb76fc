/** The worker that aligns the C with pasted source. */
import { type AlignmentJson, align, functionNames } from "../../align/index.js";
import { InvalidArgumentError } from "../../support/errors.js";
import { answerWith } from "./answer.js";

export interface Comparison {
  /** The functions that the source defines. */
  readonly names: readonly string[];
  readonly alignment: AlignmentJson;
}

const methods = {
  /** Takes the source's function named `wanted`, or else its first. */
  async compare(output: string, source: string, wanted: string): Promise<Comparison> {
    const names = functionNames(source, "c");
    if (source.trim() === "") throw new InvalidArgumentError("paste the source of a function first");
    const referenceFunction = names.includes(wanted) ? wanted : names[0];
    const alignment = await align(output, source, "c", { referenceFunction, normalize: true });
    return { names, alignment: alignment.toJSON() };
  },
};

export type AlignMethods = typeof methods;

answerWith(methods);
