/** The one selection, which every pane lights in its own way. Instruction addresses are what they share. */
import { computed, signal } from "@preact/signals";
import type { Named } from "../../shared/views.js";

export type Subject =
  | Named
  /** A `word` is any other text whose repeats are worth seeing, such as a register or a label. */
  | { readonly kind: "variable" | "word"; readonly name: string }
  | { readonly kind: "op" | "value"; readonly id: number };

/** What picking something selects. */
export interface Pickable {
  /** The first is the place. */
  readonly addresses: readonly bigint[];
  readonly subject?: Subject;
  /** Where following it leads within the function. */
  readonly jump?: bigint;
}

export interface Selection extends Pickable {
  /** The pane that made it, which need not scroll to it. */
  readonly origin?: string;
}

export const selection = signal<Selection>({ addresses: [] });

export const litAddresses = computed<ReadonlySet<bigint>>(() => new Set(selection.value.addresses));

export function select({ addresses, subject, jump }: Pickable, origin?: string): void {
  selection.value = { addresses, subject, jump, origin };
}

export function isNamed(subject: Subject | undefined): subject is Named {
  return subject !== undefined && "address" in subject;
}

export function isSameSubject(a: Subject | undefined, b: Subject | undefined): boolean {
  if (a === undefined || b === undefined || a.kind !== b.kind) return false;
  if ("address" in a && "address" in b) return a.address === b.address;
  if ("id" in a && "id" in b) return a.id === b.id;
  return "name" in a && "name" in b && a.name === b.name;
}
