/** The commands that lead somewhere. */
import type { FunctionView } from "../../shared/views.js";
import { dialog } from "../state/dialog.js";
import { notify } from "../state/notices.js";
import { focusedPane, focusPane, frontArea, referenced, shownPanes } from "../state/panes.js";
import { goToCode, goToNamed, goToText } from "../state/place.js";
import { isNamed, selection } from "../state/selection.js";
import { selectedNamed } from "./editing.js";

/** Where the selection itself leads nowhere, its instruction may. */
export function follow(shown: FunctionView): void {
  const { subject, jump, addresses } = selection.value;
  const row = shown.instructions.find(({ address }) => address === addresses[0]);
  const named = isNamed(subject) ? subject : row?.mentions;
  const within = jump ?? (isNamed(subject) ? null : (row?.jump ?? null));
  if (subject?.kind === "variable") focusPane("inspector");
  else if (within !== null) goToCode(shown.entry, within);
  else if (named) goToNamed(named);
  else notify("This leads nowhere. Select a call, a jump or a global.");
}

export function askForPlace(): void {
  const hint = "An address in hexadecimal, a name, or a name with an offset, as main+0x1c.";
  const submit = async (text: string): Promise<void> => {
    await goToText(text);
    if (frontArea.value === "code") focusPane("c");
  };
  dialog.value = { title: "Go to", initial: "", hint, submit };
}

/** The inspector lists the uses of a variable. */
export function showReferences(shown: FunctionView): void {
  const isVariable = selection.value.subject?.kind === "variable";
  if (!isVariable) referenced.value = selectedNamed(shown);
  focusPane(isVariable ? "inspector" : "references");
}

export function switchCodeAndDisassembly(): void {
  focusPane(focusedPane() === "c" ? "disassembly" : "c");
}

export function switchGraphAndDisassembly(): void {
  focusPane(shownPanes.value.view === "flow" ? "disassembly" : "flow");
}
