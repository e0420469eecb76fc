/** Every command with its keys: those of Ghidra, then those of IDA. The key handler and the help both read it. */
import { dialog } from "../state/dialog.js";
import { redo, undo } from "../state/notes.js";
import { notifyOfError } from "../state/notices.js";
import { focusPane } from "../state/panes.js";
import { goBack, goForward } from "../state/place.js";
import { activeText } from "../text/code-view.js";
import * as editing from "./editing.js";
import * as moving from "./moving.js";

export interface Command {
  readonly title: string;
  readonly keys: readonly string[];
  run(): unknown;
}

const { onShownFunction } = editing;

function command(title: string, keys: readonly string[], run: () => unknown): Command {
  return { title, keys, run: () => Promise.resolve(run()).catch(notifyOfError) };
}

function opens(name: "options" | "keys"): () => void {
  return () => {
    dialog.value = name;
  };
}

// biome-ignore format: a table, one command a row
export const COMMANDS = {
  follow: command("Follow", ["Enter"], onShownFunction(moving.follow)),
  back: command("Back", ["Alt+ArrowLeft", "Escape"], goBack),
  forward: command("Forward", ["Alt+ArrowRight", "Ctrl+Enter"], goForward),
  goTo: command("Go to", ["G"], moving.askForPlace),
  references: command("References", ["Ctrl+Shift+F", "X"], onShownFunction(moving.showReferences)),
  find: command("Find", ["Ctrl+F", "Alt+T"], () => activeText()?.openFind()),
  findNext: command("Find the next", ["F3"], () => activeText()?.findNext(1)),
  findPrevious: command("Find the previous", ["Shift+F3"], () => activeText()?.findNext(-1)),
  nextUse: command("Next use", ["Ctrl+.", "Alt+ArrowDown"], () => activeText()?.nextUse(1)),
  previousUse: command("Previous use", ["Ctrl+,", "Alt+ArrowUp"], () => activeText()?.nextUse(-1)),
  functions: command("Search the functions", ["Ctrl+P"], () => focusPane("functions")),
  strings: command("Search the strings", ["Shift+F12"], () => focusPane("strings")),
  switchCode: command("C or disassembly", ["Ctrl+E", "Tab"], moving.switchCodeAndDisassembly),
  switchGraph: command("Graph or disassembly", ["Ctrl+Space", "Space"], moving.switchGraphAndDisassembly),
  rename: command("Rename", ["L", "N"], onShownFunction(editing.rename)),
  retype: command("Retype", ["Ctrl+L", "Y"], onShownFunction(editing.retype)),
  prototype: command("Prototype", ["F"], onShownFunction(editing.changePrototype)),
  comment: command("Comment", [";", "/"], onShownFunction(editing.comment)),
  declarations: command("Types", ["Shift+F1"], editing.editDeclarations),
  notes: command("Annotations", ["Shift+A"], editing.editNotes),
  undo: command("Undo", ["Ctrl+Z"], undo),
  redo: command("Redo", ["Ctrl+Shift+Z", "Ctrl+Y"], redo),
  options: command("Options", ["Shift+O"], opens("options")),
  keys: command("Keys", ["F1", "?"], opens("keys")),
};

export function keyLabel(key: string): string {
  return key.replace(/Arrow(\w+)/, (_, way: string) => ({ Left: "←", Right: "→", Up: "↑" })[way] ?? "↓");
}
