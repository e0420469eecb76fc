/** A library function that is done here, so that a compiler may call it, inline it or drop it alike. */
import type { Signature } from "../../analysis/interface/signature.js";
import type { Execution } from "../machine/execution.js";
import type { Memory } from "../machine/memory.js";
import type { OutsideCalls } from "./outside-calls.js";

export interface ModelCall {
  readonly name: string;
  readonly execution: Execution;
  readonly memory: Memory;
  readonly outside: OutsideCalls;
  readonly signature: Signature;
}

/** It takes the named arguments, unsigned and floats as their bits, and gives the result in the same way. */
export type Model = (call: ModelCall, args: readonly bigint[]) => bigint | number | undefined;

export type Models = Readonly<Record<string, Model>>;

/** The same model under several names, which are given with spaces between them. */
export function named(names: string, model: Model): Models {
  return Object.fromEntries(names.split(/\s+/).map((name) => [name, model]));
}
