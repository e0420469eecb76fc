/** Where the user is. The address bar holds it, so the browser's own history is the viewer's. */
import { batch, effect, signal } from "@preact/signals";
import { hex } from "../../../support/integers.js";
import type { Location, Named } from "../../shared/views.js";
import { entry } from "./current-function.js";
import { reader } from "./lanes.js";
import { settings } from "./notes.js";
import { notifyOfError } from "./notices.js";
import { areaOf, frontArea, type PaneName, referenced, shownPanes, showPane } from "./panes.js";
import { select, selection } from "./selection.js";
import { rememberedSignal } from "./storage.js";

/** Browsers limit how often a page may change its address. */
const WRITE_DELAY = 100;
const HEX = /^0x[\da-f]{1,16}$/i;

/** How many steps back stay within the viewer. */
export const depth = signal(0);
/** The depth of the last step forward. */
export const furthest = rememberedSignal("sessionStorage", "furthest step", 0);
let timer: number | undefined;

function fragment(): string {
  const [address] = selection.value.addresses;
  const parts = [
    entry.value === null ? [] : `fn=${hex(entry.value)}`,
    address === undefined ? [] : `at=${hex(address)}`,
    `view=${shownPanes.value.view}`,
  ];
  return `#${parts.flat().join("&")}`;
}

function writePlace(): void {
  clearTimeout(timer);
  history.replaceState({ depth: depth.value }, "", fragment());
}

function moveTo(start: bigint, address: bigint | null): void {
  batch(() => {
    select({ addresses: address === null ? [] : [address] });
    entry.value = start;
  });
}

export function goToCode(start: bigint, address: bigint | null = null): void {
  writePlace();
  const before = fragment();
  moveTo(start, address);
  if (frontArea.value !== "view") frontArea.value = "code";
  if (fragment() === before) return;
  furthest.value = ++depth.value;
  history.pushState({ depth: depth.value }, "", fragment());
}

/** Data and imports have no code, so what there is to see of them is who uses them. */
export function goToNamed(named: Named): void {
  if (named.kind === "function") {
    goToCode(named.address);
    return;
  }
  batch(() => {
    select({ addresses: selection.value.addresses, subject: named });
    referenced.value = named;
    showPane("references");
  });
}

export async function goToText(text: string): Promise<void> {
  const found = await locate(text);
  if (found.kind === "named") goToNamed(found.named);
  else goToCode(found.entry, found.address === found.entry ? null : found.address);
}

export function goForward(): void {
  if (depth.value >= furthest.value) return;
  writePlace();
  history.forward();
}

export function goBack(): void {
  if (depth.value === 0) return;
  writePlace();
  history.back();
}

function locate(text: string): Promise<Location> {
  return reader.call("Looking up", "locate", settings.value, text);
}

/** People may write a name, or leave either part out. `fallback` is for an address bar that has no place. */
async function readPlace(fallback?: string): Promise<void> {
  clearTimeout(timer);
  const known = (history.state as { depth: number } | null)?.depth;
  depth.value = known ?? (entry.value === null ? 0 : depth.value + 1);
  if (known === undefined) furthest.value = depth.value;
  history.replaceState({ depth: depth.value }, "");
  const fields = new URLSearchParams(location.hash.slice(1));
  const [start, at, pane] = ["fn", "at", "view"].map((name) => fields.get(name) ?? "");
  if (areaOf(pane) === "view") shownPanes.value = { ...shownPanes.value, view: pane as PaneName };
  const text = at || start || fallback;
  if (HEX.test(start) && (at === "" || HEX.test(at))) {
    moveTo(BigInt(start), at === "" ? null : BigInt(at));
  } else if (text !== undefined) {
    const found = await locate(text);
    if (found.kind === "named") goToNamed(found.named);
    else moveTo(found.entry, found.address === found.entry ? null : found.address);
  }
}

export async function followAddressBar(fallback: string | undefined): Promise<void> {
  await readPlace(fallback).catch(notifyOfError);
  entry.value ??= await reader.call("Opening", "firstFunction", settings.value);
  addEventListener("popstate", () => readPlace().catch(notifyOfError));
  effect(() => {
    if (fragment() === location.hash) return;
    clearTimeout(timer);
    timer = window.setTimeout(writePlace, WRITE_DELAY);
  });
}
