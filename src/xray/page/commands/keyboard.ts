/** Runs the command of a key, unless the key has a meaning of its own where the focus is. */
import { dialog } from "../state/dialog.js";
import { focusPane } from "../state/panes.js";
import { COMMANDS } from "./table.js";

const FIELDS = "input, textarea, select";
const BY_KEY = new Map(
  Object.values(COMMANDS).flatMap((command) => command.keys.map((key) => [key, command] as const)),
);

/** Command counts as Ctrl. Shift is a part of how a sign is typed, and so does not count for one. */
function nameOf({ key, code, ctrlKey, metaKey, altKey, shiftKey }: KeyboardEvent): string {
  // Option with a letter types another character on a Mac.
  const plain = altKey && code.startsWith("Key") ? code.slice(3) : key.replace(" ", "Space");
  const isSign = plain.length === 1 && !/[a-z]/i.test(plain);
  const modifiers = [(ctrlKey || metaKey) && "Ctrl", altKey && "Alt", shiftKey && !isSign && "Shift"];
  return [...modifiers.filter(Boolean), plain.length === 1 ? plain.toUpperCase() : plain].join("+");
}

function isKeptBy(target: Element, name: string): boolean {
  if (target.matches(FIELDS)) return !/^(Shift\+)?F\d+$|^Ctrl\+[PF]$/.test(name);
  // Shift+Tab always leaves, so the keyboard is never trapped.
  if (name === "Tab")
    return target.closest('[data-pane="c"] .code, [data-pane="disassembly"] .code') === null;
  return (name === "Enter" || name === "Space") && target.matches("button, a");
}

export function onKey(event: KeyboardEvent): void {
  if (event.defaultPrevented || dialog.value !== null) return;
  const name = nameOf(event);
  const target = event.target as Element;
  if (name === "Escape" && target.matches(FIELDS)) focusPane("c");
  const command = BY_KEY.get(name);
  if (command === undefined || isKeptBy(target, name)) return;
  event.preventDefault();
  command.run();
}
