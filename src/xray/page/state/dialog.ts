/** The one dialog that may be open. */
import { signal } from "@preact/signals";

export interface Question {
  readonly title: string;
  readonly initial: string;
  readonly hint: string;
  /** More than one makes Enter a line break, and Ctrl+Enter the answer. */
  readonly rows?: number;
  /** A rejection is shown in the dialog, which stays open. */
  submit(text: string): Promise<void>;
}

export const dialog = signal<Question | "options" | "keys" | null>(null);

export function closeDialog(): void {
  dialog.value = null;
}
