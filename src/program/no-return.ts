/**
 * Finds the functions that cannot return, by decoding alone. A function returns once a path from its
 * entry gets to a return through calls that return; so the answer does not depend on who asks first.
 */

import { endsFunction, nextAddress } from "../analysis/flow/explore.js";
import type { ProgramFacts } from "../analysis/state/context.js";
import type { Address } from "../support/integers.js";
import { StraightLine } from "./straight-line.js";

interface Search {
  readonly entry: Address;
  readonly visited: Set<Address>;
  /** The paths, of other functions or this one, that go on if this function returns. */
  readonly waiting: Path[];
}

/** A null address stands for a tail call: its function returns if the callee does. */
interface Path {
  readonly search: Search;
  readonly address: Address | null;
}

export class ReturnFinder {
  /** They may be set from an earlier run. */
  answers = new Map<Address, boolean>();
  private readonly searches = new Map<Address, Search>();
  private readonly paths: Path[] = [];

  constructor(
    private readonly program: ProgramFacts,
    /** Looks through stubs. */
    private readonly resolve: (address: Address) => Address,
    /** The answer for a function that has a declaration or no code. */
    private readonly declared: (address: Address) => boolean | null,
  ) {}

  mayReturn(address: Address): boolean {
    const entry = this.resolve(address);
    const known = this.lookUp(entry);
    if (known !== null) return known;
    for (let path = this.paths.pop(); path !== undefined; path = this.paths.pop()) this.follow(path);
    for (const unfinished of this.searches.keys()) this.answers.set(unfinished, false);
    this.searches.clear();
    return this.answers.get(entry) === true;
  }

  /** The answer, or null after making sure that a search for it is under way. */
  private lookUp(entry: Address): boolean | null {
    const known = this.answers.get(entry) ?? this.declared(entry);
    if (known !== null) this.answers.set(entry, known);
    if (known !== null || this.searches.has(entry)) return known;
    const search = { entry, visited: new Set<Address>(), waiting: [] };
    this.searches.set(entry, search);
    this.paths.push({ search, address: entry });
    return null;
  }

  private follow({ search, address: start }: Path): void {
    if (this.answers.has(search.entry)) return;
    for (let address = start; address !== null; ) {
      if (search.visited.has(address)) return;
      search.visited.add(address);
      const instruction = this.program.instructionAt(address);
      if (instruction === null) break;
      const { target } = instruction;
      const next = nextAddress(instruction);
      const flow = instruction.isConditional && instruction.flow === "call" ? "next" : instruction.flow;
      if (flow === "call") {
        if (endsFunction(this.program, address, next)) return;
        if (target !== null && !this.passes(target, { search, address: next })) return;
      } else if (flow === "jump" || flow === "branch") {
        if (target === null) break;
        const isTailCall = target !== search.entry && this.program.startsFunction(target) === "certain";
        if (!isTailCall) this.paths.push({ search, address: target });
        else if (this.passes(target, { search, address: null })) break;
        if (flow === "jump") return;
      } else if (flow === "stop" && this.isTrap(instruction.address)) {
        return;
      } else if (flow !== "next") {
        break;
      }
      address = next;
    }
    this.answers.set(search.entry, true);
    this.searches.delete(search.entry);
    for (const path of search.waiting) this.paths.push(path);
  }

  /** Whether a call to `target` is known to return. If that is still open, `rest` waits for the answer. */
  private passes(target: Address, rest: Path): boolean {
    const entry = this.resolve(target);
    const known = this.lookUp(entry);
    if (known === null) this.searches.get(entry)?.waiting.push(rest);
    return known === true;
  }

  private isTrap(address: Address): boolean {
    const { image, target, lifter } = this.program;
    const line = new StraightLine(image, target, lifter, address);
    const instruction = lifter.decode(address);
    if (instruction !== null) line.step(instruction);
    const detail = line.fn.entry.last?.detail;
    return detail?.kind === "halt" && detail.reason === "unreachable";
  }
}
