/**
 * Saves each edit as it is made. The browser holds it until the server has written it, so an edit that a dead
 * server missed is saved when the same file is next opened on that port. Without a server, the browser keeps all.
 */
import { effect, signal } from "@preact/signals";
import { type NamedText, type Revision, ROUTES } from "../../shared/session.js";
import { changeNotes, notes } from "./notes.js";
import { messageOf } from "./notices.js";
import { ask } from "./server.js";
import { recall, remember } from "./storage.js";

export type SaveState =
  | { readonly kind: "saved" | "saving"; readonly place: string }
  /** `isKept` tells whether the browser holds them. */
  | { readonly kind: "failed"; readonly reason: string; readonly isKept: boolean }
  /** `theirs` is what someone else has written to the file. */
  | { readonly kind: "conflict"; readonly theirs: string };

const CONFLICT = 409;

export const saveState = signal<SaveState>({ kind: "saved", place: "" });

/** The server's file, as it was last seen. */
let file: NamedText | null = null;
let isSending = false;

export function browserNotes(key: string): string {
  return recall<string>("localStorage", `notes ${key}`) ?? "";
}

export function saveInBrowser(key: string): void {
  effect(() => {
    saveState.value = remember("localStorage", `notes ${key}`, notes.value || null)
      ? { kind: "saved", place: "this browser" }
      : { kind: "failed", reason: "the browser refuses to store them", isKept: false };
  });
}

export function unsentEdits({ name }: NamedText): Revision | null {
  return recall<Revision>("localStorage", `unsent ${name}`);
}

/** `onDisk.text` is the text that the notes were made from. */
export function saveOnServer(onDisk: NamedText): void {
  file = onDisk;
  notes.subscribe(() => void save());
}

export async function save(): Promise<void> {
  if (file === null) return;
  const { name } = file;
  const revision: Revision = { base: file.text, text: notes.value };
  const isSaved = revision.base === revision.text && !isSending;
  remember("localStorage", `unsent ${name}`, isSaved ? null : revision);
  saveState.value = { kind: isSaved ? "saved" : "saving", place: name };
  if (isSaved || isSending) return;
  isSending = true;
  const failure = await send(revision);
  isSending = false;
  if (failure !== null) {
    saveState.value = failure;
    return;
  }
  file = { name, text: revision.text };
  // Further edits may have been made meanwhile.
  await save();
}

async function send(revision: Revision): Promise<SaveState | null> {
  try {
    const response = await ask(ROUTES.notes, { method: "PUT", body: JSON.stringify(revision) }, CONFLICT);
    return response.ok ? null : { kind: "conflict", theirs: await response.text() };
  } catch (error) {
    return { kind: "failed", reason: messageOf(error), isKept: file !== null && unsentEdits(file) !== null };
  }
}

/** Settles a conflict with `text`. Undo leads back to the page's own version. */
export function settle(theirs: string, text: string): void {
  if (file === null) return;
  file = { ...file, text: theirs };
  if (text === notes.value) void save();
  else changeNotes(text);
}
