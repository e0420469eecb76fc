/** Looking through phis, and removing those that merge only one value. */
import type { IrFunction, Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";

/** The one value other than itself that a phi merges, if there is just one. */
export function soleOperand(phi: Value): Value | null {
  let sole: Value | null = null;
  for (const arg of phi.args) {
    if (arg === phi || arg === sole) continue;
    if (sole !== null) return null;
    sole = arg;
  }
  return sole;
}

/** The values other than phis that may flow into `roots`. */
export function sourcesOf(roots: readonly Value[]): Value[] {
  const seen = new Set(roots);
  const sources: Value[] = [];
  for (const value of seen) {
    if (value.op !== Op.MULTIEQUAL) sources.push(value);
    else for (const arg of value.args) seen.add(arg);
  }
  return sources;
}

/** The same as asking each of `sourcesOf`, but it stops at the nearest that fails. */
export function everySource(root: Value, holds: (source: Value) => boolean): boolean {
  const seen = new Set([root]);
  for (const value of seen) {
    if (value.op !== Op.MULTIEQUAL && !holds(value)) return false;
    for (const arg of value.op === Op.MULTIEQUAL ? value.args : []) seen.add(arg);
  }
  return true;
}

/**
 * Replaces every phi that can only hold one value, even through cycles of other phis.
 * It assumes the best of each phi, and lowers that until nothing changes. Needs blocks in reverse postorder.
 */
export function removeRedundantPhis({ fn }: { readonly fn: IrFunction }): boolean {
  const phis = fn.phis();
  if (phis.length === 0) return false;
  const standsFor = new Array<Value | undefined>(fn.valueCount).fill(undefined);
  for (let changed = true; changed; ) {
    changed = false;
    for (const phi of phis) {
      const before = standsFor[phi.id];
      if (before === phi) continue;
      const merged = mergedValue(phi, standsFor);
      if (merged === undefined || merged === before) continue;
      standsFor[phi.id] = merged;
      changed = true;
    }
  }
  const redundant = phis.filter((phi) => standsFor[phi.id] !== phi);
  for (const phi of redundant) phi.setArgs([]);
  for (const phi of redundant) phi.replaceWith(standsFor[phi.id] ?? fn.literal(Op.UNDEFINED, phi.size, 0n));
  return redundant.length > 0;
}

function mergedValue(phi: Value, standsFor: readonly (Value | undefined)[]): Value | undefined {
  const before = standsFor[phi.id];
  let merged: Value | undefined;
  for (let edge = 0; edge < phi.args.length; edge++) {
    const arg = phi.args[edge];
    const value = arg.op === Op.MULTIEQUAL ? standsFor[arg.id] : arg;
    if (value === undefined || value === merged) continue;
    // What comes round a loop may still be the assumption that this round is about to replace.
    if (merged !== undefined && value === before && isRetreating(phi, edge) && arg !== value) continue;
    if (merged !== undefined) return phi;
    merged = value;
  }
  return merged;
}

function isRetreating({ block }: Value, edge: number): boolean {
  return block !== null && block.predecessors[edge].index >= block.index;
}
