/**
 * The function on show. Its finished C needs all that it calls analysed, which in a large program takes seconds,
 * so a draft from another worker stands in meanwhile.
 */
import { batch, effect, signal, untracked } from "@preact/signals";
import { analysisKey, type Settings } from "../../shared/settings.js";
import type { FunctionView } from "../../shared/views.js";
import { Cancelled } from "./lane.js";
import { decompiler, reader, rival } from "./lanes.js";
import { settings } from "./notes.js";
import { messageOf } from "./notices.js";
import { isNamed, selection } from "./selection.js";

export type Progress =
  { readonly kind: "working" | "done" | "cancelled" } | { readonly kind: "failed"; readonly message: string };

/** Milliseconds to wait for finished C. Older C of the same function is worth showing for longer than another's. */
const PATIENCE = { newFunction: 120, sameFunction: 500 };

export const entry = signal<bigint | null>(null);
export const view = signal<FunctionView | null>(null);
export const progress = signal<Progress>({ kind: "working" });

/** Finished views under `viewSettings`, the least recently shown first. */
const finished = new Map<bigint, FunctionView>();
let viewSettings: Settings | null = null;
let latestTurn = 0;

export function keepViewCurrent(): void {
  effect(() => {
    const [address, current] = [entry.value, settings.value];
    if (address !== null) untracked(() => void load(address, current));
  });
}

export function decompileAgain(): void {
  if (entry.value !== null) void load(entry.value, settings.value);
}

export function nextFinishedView(): Promise<FunctionView> {
  const before = view.value;
  return new Promise((resolve) => {
    const stop = view.subscribe((shown) => {
      if (shown === null || shown === before || shown.isDraft) return;
      stop();
      resolve(shown);
    });
  });
}

function adoptSettings(current: Settings): void {
  if (viewSettings === current) return;
  finished.clear();
  if (viewSettings !== null && analysisKey(viewSettings) !== analysisKey(current)) {
    decompiler.cancel();
    rival.cancel();
  }
  viewSettings = current;
}

async function load(address: bigint, current: Settings): Promise<void> {
  const turn = ++latestTurn;
  const isWanted = (): boolean => turn === latestTurn;
  const showDraft = async (): Promise<void> => {
    const isMissing = (): boolean => isWanted() && progress.value.kind !== "done";
    if (!isMissing()) return;
    const draft = await reader.call("Drafting", "draft", current, address).catch(() => null);
    if (draft !== null && isMissing()) show(draft);
  };
  adoptSettings(current);
  progress.value = { kind: "working" };
  // The first draft has the cores to itself.
  if (view.value === null) await showDraft();
  else setTimeout(showDraft, view.value.entry === address ? PATIENCE.sameFunction : PATIENCE.newFunction);
  if (!isWanted()) return;
  try {
    const result =
      finished.get(address) ?? (await decompiler.call("Decompiling", "decompile", current, address));
    if (viewSettings === current && result.error === null) keep(result, current.options.cacheSize);
    if (isWanted()) show(result);
  } catch (error) {
    if (!isWanted()) return;
    progress.value =
      error instanceof Cancelled ? { kind: "cancelled" } : { kind: "failed", message: messageOf(error) };
  }
}

function keep(result: FunctionView, limit: number): void {
  finished.delete(result.entry);
  finished.set(result.entry, result);
  for (const oldest of finished.keys()) if (finished.size > limit) finished.delete(oldest);
}

function show(next: FunctionView): void {
  const { subject } = selection.value;
  // Ids never outlive their view, and the names of variables do not outlive a draft.
  const isLost = subject !== undefined && !isNamed(subject) && ("id" in subject || view.value?.isDraft);
  batch(() => {
    if (isLost) selection.value = { addresses: selection.value.addresses };
    view.value = next;
    if (!next.isDraft) progress.value = { kind: "done" };
  });
}
