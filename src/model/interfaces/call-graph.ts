/** The functions of a program as the nodes on which the analyses of registers work. */

import type { Signature } from "../../analysis/interface/signature.js";
import { required } from "../../support/errors.js";
import { stronglyConnectedComponents } from "../../support/graph.js";
import { type Address, compareBigInts } from "../../support/integers.js";
import { Column, Ending, type RegisterFlow } from "./register-flow.js";
import type { Lanes, Mask } from "./tracked-registers.js";

export class FunctionNode {
  /** By the index that its stretches name them with. */
  callees: readonly FunctionNode[] = [];
  readonly callers = new Set<FunctionNode>();
  readonly sites: CallSiteRow[] = [];
  /** Whether code that is not in the graph may call it. */
  isOpen = true;

  /** What it, or anything that it calls, writes. */
  changes: Mask = 0;
  /** Result registers that hold nothing of meaning at some return. */
  junkAtReturn: Mask = 0;
  /** Those that hold a value at some return, and those that hold over four bytes. */
  setAtReturn: Mask = 0;
  wideAtReturn: Mask = 0;
  /** Argument registers that hold nothing of meaning at some call to it: on some path, and on every path. */
  maybeUnset: Mask = 0;
  unset: Mask = 0;

  /** What it reads of the registers at its entry. */
  readonly takes: [Mask, Mask, Mask, Mask] = [0, 0, 0, 0];
  /** The same, with all that it hands to code that is not known. */
  mayTake: Mask = 0;
  /** It reads an argument register that some caller does not set. */
  isVariadic = false;
  /** What `declared` takes, once that has been asked for. */
  declaredLanes: Lanes | null = null;
  /** What callers read of the result registers. */
  readonly gives: [Mask, Mask, Mask, Mask] = [0, 0, 0, 0];
  readAsByte: Mask = 0;
  /** Result registers that reach code that is not known. */
  mayGive: Mask = 0;

  /** Argument registers that its callers fill, and those that they fill for no other purpose. */
  supplied: Mask = 0;
  passed: Mask = 0;

  constructor(
    readonly address: Address,
    /** Null for a function that lies outside. */
    readonly flow: RegisterFlow | null,
    /** What a library or the user says of it. */
    readonly declared: Signature | null,
  ) {}
}

/** A call, with the state of the argument registers there. */
export interface CallSiteRow {
  readonly caller: FunctionNode;
  readonly row: number;
  readonly isTail: boolean;
  /** On some path, the register holds a value of the caller's making; its value at the caller's entry. */
  computed: Mask;
  inherited: Mask;
  /** On some path, it holds a value that nothing else reads. */
  deliberate: Mask;
}

export class CallGraph {
  /** Those with code, callees first. */
  readonly functions: readonly FunctionNode[];
  /** Stands for every target of a call through a pointer. */
  readonly unknown = new FunctionNode(-1n, null, null);
  private readonly siteRows = new Map<FunctionNode, Map<number, CallSiteRow>>();

  constructor(flows: ReadonlyMap<Address, RegisterFlow>, declared: (address: Address) => Signature | null) {
    const nodes = new Map<Address, FunctionNode>();
    const nodeAt = (address: Address): FunctionNode => {
      const node =
        nodes.get(address) ?? new FunctionNode(address, flows.get(address) ?? null, declared(address));
      nodes.set(address, node);
      return node;
    };
    const all = [...flows.keys()].sort(compareBigInts).map(nodeAt);
    for (const node of all) this.link(node, nodeAt);
    const order = stronglyConnectedComponents(this.unknown, (node) =>
      node === this.unknown ? all : node.callees,
    );
    this.functions = [...order]
      .flatMap((component) => component.reverse())
      .filter(({ flow }) => flow !== null);
  }

  calleeAt(node: FunctionNode, rows: Int32Array, row: number): FunctionNode {
    const index = rows[row + Column.CALLEE];
    return index < 0 ? this.unknown : node.callees[index];
  }

  siteAt(node: FunctionNode, row: number): CallSiteRow {
    return required(this.siteRows.get(node)?.get(row), "call site");
  }

  /** Visits each function, and again whenever a visit has marked it. */
  untilStable(visit: (node: FunctionNode, mark: (stale: FunctionNode) => void) => void): void {
    const stale = new Set(this.functions);
    const mark = (node: FunctionNode): void => {
      if (node.flow !== null) stale.add(node);
    };
    // Facts flow both up and down the graph, so the sweeps alternate.
    for (let order = this.functions; stale.size > 0; order = order.toReversed()) {
      for (const node of order) if (stale.delete(node)) visit(node, mark);
    }
  }

  private link(caller: FunctionNode, nodeAt: (address: Address) => FunctionNode): void {
    const { rows, callees } = required(caller.flow, "flow");
    caller.callees = callees.map(nodeAt);
    const sites = new Map<number, CallSiteRow>();
    this.siteRows.set(caller, sites);
    for (let row = 0; row < rows.length; row += Column.COUNT) {
      const ending = rows[row + Column.ENDING];
      if (ending !== Ending.CALL && ending !== Ending.TAIL_CALL) continue;
      const site = {
        caller,
        row,
        isTail: ending === Ending.TAIL_CALL,
        computed: 0,
        inherited: 0,
        deliberate: 0,
      };
      const callee = this.calleeAt(caller, rows, row);
      sites.set(row, site);
      callee.callers.add(caller);
      callee.sites.push(site);
    }
  }
}
