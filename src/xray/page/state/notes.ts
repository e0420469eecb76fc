/** The annotations being edited, as the text of their file, and the texts that undo and redo lead to. */
import { batch, computed, signal } from "@preact/signals";
import type { Settings } from "../../shared/settings.js";
import { engineOptions } from "./options.js";

const MAX_UNDO_STEPS = 500;

export const notes = signal("");
export const past = signal<readonly string[]>([]);
export const future = signal<readonly string[]>([]);

export const settings = computed((): Settings => ({ options: engineOptions.value, notes: notes.value }));

export function changeNotes(text: string): void {
  if (text === notes.value) return;
  batch(() => {
    past.value = [...past.value.slice(1 - MAX_UNDO_STEPS), notes.value];
    future.value = [];
    notes.value = text;
  });
}

function step(from: typeof past, to: typeof past): void {
  const text = from.value.at(-1);
  if (text === undefined) return;
  batch(() => {
    from.value = from.value.slice(0, -1);
    to.value = [...to.value, notes.value];
    notes.value = text;
  });
}

export function undo(): void {
  step(past, future);
}

export function redo(): void {
  step(future, past);
}
