/** Follows the context along control flow, for processors that switch between instruction sets. */
import type { Address } from "../../support/integers.js";
import type { Context } from "./decode/grammar.js";
import type { Modes } from "./processors/processor.js";

/** The latest news wins, so following a function's flow overrides what a sweep made of data. */
export class FlowModes implements Modes {
  private readonly reached = new Map<Address, Context>();

  constructor(private readonly initial: Context) {}

  contextAt(address: Address): Context {
    return (this.reached.size > 0 ? this.reached.get(address) : undefined) ?? this.initial;
  }

  reach(address: Address, context: Context): void {
    if (context !== this.initial) this.reached.set(address, context);
    else if (this.reached.size > 0) this.reached.delete(address);
  }
}
