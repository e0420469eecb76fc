/** Gets the file, from the server or from the user, and sets the rest of the page going. */
import { signal } from "@preact/signals";
import { type Reading, ROUTES, type Session } from "../../shared/session.js";
import type { ProgramSummary } from "../../shared/views.js";
import type { BrowserInput } from "../../worker/engine-worker.js";
import { keepViewCurrent } from "./current-function.js";
import { ENGINE_LANES, reader } from "./lanes.js";
import { notes, settings } from "./notes.js";
import { messageOf, notify } from "./notices.js";
import { commandLineOptions } from "./options.js";
import { followAddressBar } from "./place.js";
import { browserNotes, saveInBrowser, saveOnServer, unsentEdits } from "./saving.js";
import { ask, token } from "./server.js";
import { recallFile, rememberFile } from "./storage.js";

export interface Dropped {
  readonly file: File;
  readonly reading: Reading;
}

export type Stage =
  | { readonly kind: "opening" }
  /** `refused` may yet be read as raw bytes. */
  | { readonly kind: "waiting"; readonly problem?: string; readonly refused?: File }
  | { readonly kind: "open"; readonly name: string; readonly summary: ProgramSummary };

const KEY_BYTES = 12;

export const stage = signal<Stage>({ kind: "opening" });

export async function start(): Promise<void> {
  try {
    const session = token === null ? null : ((await (await ask(ROUTES.session)).json()) as Session);
    commandLineOptions.value = session?.options ?? [];
    const key = new URLSearchParams(location.search).get("file");
    const dropped = key === null ? undefined : await recallFile<Dropped>(key).catch(() => undefined);
    if (dropped !== undefined) await openDropped(dropped, true);
    else if (key !== null)
      stage.value = { kind: "waiting", problem: "Open the file again; its edits are kept." };
    else if (session?.file) await openServed(session.file);
    else stage.value = { kind: "waiting" };
  } catch (error) {
    stage.value = { kind: "waiting", problem: messageOf(error) };
  }
}

async function openServed(served: NonNullable<Session["file"]>): Promise<void> {
  const blobAt = async (route: string): Promise<Blob> => (await ask(route)).blob();
  const debugFile = served.hasDebugFile ? await blobAt(ROUTES.debugFile) : undefined;
  const input = { file: await blobAt(ROUTES.binary), debugFile, reading: served.reading };
  const unsent = unsentEdits(served.notes);
  await open(served.name, input, unsent?.text ?? served.notes.text);
  saveOnServer({ ...served.notes, text: unsent?.base ?? served.notes.text });
}

export async function openDropped(dropped: Dropped, isStored = false): Promise<void> {
  const { file } = dropped;
  try {
    const key = await keyOf(file);
    const address = new URL(location.href);
    const isOther = address.searchParams.get("file") !== key;
    address.searchParams.set("file", key);
    if (isOther) address.hash = "";
    // A page holds one program for its life.
    if (stage.value.kind === "open")
      return await rememberFile(key, dropped).then(() => location.assign(address));
    stage.value = { kind: "opening" };
    history.replaceState(history.state, "", address);
    if (!isStored) await rememberFile(key, dropped).catch(() => notify("A reload will need the file again."));
    await open(file.name, dropped, browserNotes(key));
    saveInBrowser(key);
  } catch (error) {
    const problem = `${file.name}: ${messageOf(error)}`;
    if (stage.value.kind === "open") notify(problem);
    else stage.value = { kind: "waiting", problem, refused: file };
  }
}

/** A page that is served without TLS from another machine has no digests. */
async function keyOf(file: File): Promise<string> {
  if (crypto.subtle === undefined) return `${file.name} ${file.size}`;
  const digest = new Uint8Array(
    await crypto.subtle.digest("SHA-256", await file.arrayBuffer()),
    0,
    KEY_BYTES,
  );
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

async function open(name: string, input: BrowserInput, text: string): Promise<void> {
  for (const lane of ENGINE_LANES) {
    lane.stop();
    lane.firstCall = { method: "open", args: [input] };
  }
  notes.value = text;
  const summary = await reader.call("Opening", "summary", settings.value);
  await followAddressBar(input.reading.functionAddress);
  keepViewCurrent();
  stage.value = { kind: "open", name, summary };
  if (summary.warnings.length > 0) notify(summary.warnings.join("; "));
}
