/** The passing message in the status bar. */
import { signal } from "@preact/signals";
import { Cancelled } from "./lane.js";

const SHOWN_MILLISECONDS = 8000;

export const notice = signal<string | null>(null);
let timer: number | undefined;

export function notify(text: string): void {
  notice.value = text;
  clearTimeout(timer);
  timer = window.setTimeout(() => {
    notice.value = null;
  }, SHOWN_MILLISECONDS);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function notifyOfError(error: unknown): void {
  if (!(error instanceof Cancelled)) notify(messageOf(error));
}
