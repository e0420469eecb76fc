/** The commands that change annotations. Each asks one question about the selection. */
import { parseAnnotations } from "../../../annotations/read.js";
import type { VariableInfo } from "../../../decompiler/result-types.js";
import { hex } from "../../../support/integers.js";
import type { Edit, FunctionView, Named, VariableEdit } from "../../shared/views.js";
import { nextFinishedView, progress, view } from "../state/current-function.js";
import { dialog } from "../state/dialog.js";
import { decompiler, reader } from "../state/lanes.js";
import { changeNotes, notes, settings } from "../state/notes.js";
import { notify } from "../state/notices.js";
import { stage } from "../state/opening.js";
import { options, setOption } from "../state/options.js";
import { isNamed, selection } from "../state/selection.js";
import { variablesOf } from "../text/c-lines.js";
import { download } from "../widgets/download.js";

const TAKES_BACK = "Leave it empty to take an earlier edit back.";

async function apply(edit: Edit): Promise<void> {
  changeNotes(await reader.call("Checking", "edit", settings.value, edit));
}

export async function checkNotes(text: string): Promise<void> {
  await reader.call("Checking", "summary", { ...settings.value, notes: text });
}

/** The selected function or datum, or else the function on show. */
export function selectedNamed(shown: FunctionView): Named {
  const { subject } = selection.value;
  if (!isNamed(subject)) return { kind: "function", address: shown.entry, name: shown.name };
  // The selection may be older than a renaming.
  const current = [...(shown.code?.named.values() ?? [])].find(({ address }) => address === subject.address);
  return current ?? subject;
}

function selectedVariable({ code }: FunctionView): VariableInfo | undefined {
  const { subject } = selection.value;
  if (subject?.kind !== "variable" || code === null) return undefined;
  return variablesOf(code).find(({ name }) => name === subject.name);
}

/** Null, with a notice, while the names on show are not those that the file's keys will meet. */
function variableEdit(
  shown: FunctionView,
  variable: VariableInfo,
): Omit<VariableEdit, "kind" | "text"> | null {
  if (progress.value.kind !== "done") {
    notify("Variables can be edited once the function is fully decompiled.");
    return null;
  }
  const { name, storage } = variable;
  const isInFrame = storage?.space === "stack" && !("index" in variable);
  return { address: shown.entry, variable: name, frameOffset: isInFrame ? storage.offset : null };
}

export function rename(shown: FunctionView): void {
  const variable = selectedVariable(shown);
  if (variable !== undefined) {
    renameVariable(shown, variable);
    return;
  }
  const { kind, address, name } = selectedNamed(shown);
  const isString = name.includes('"');
  dialog.value = {
    title: `Rename ${isString ? hex(address) : name}`,
    initial: isString ? "" : name,
    hint: TAKES_BACK,
    submit: (text) => apply({ kind: kind === "data" ? "dataName" : "functionName", address, text }),
  };
}

function renameVariable(shown: FunctionView, variable: VariableInfo): void {
  const edit = variableEdit(shown, variable);
  if (edit === null) return;
  const submit = async (text: string): Promise<void> => {
    const name = text.trim();
    const isTaken = shown.code?.tokens.some((token) => token.text === name && token.kind !== "field");
    if (isTaken) throw new Error(`${name} means something else in this function`);
    await apply({ ...edit, kind: "variableName", text });
    selection.value = { ...selection.value, subject: { kind: "variable", name } };
  };
  dialog.value = { title: `Rename ${variable.name}`, initial: variable.name, hint: TAKES_BACK, submit };
}

export async function retype(shown: FunctionView): Promise<void> {
  const hint = `A C type, such as struct stat * or char [64]. ${TAKES_BACK}`;
  const variable = selectedVariable(shown);
  if (variable !== undefined) {
    const edit = variableEdit(shown, variable);
    if (edit === null) return;
    const submit = async (text: string): Promise<void> => {
      await apply({ ...edit, kind: "variableType", text });
      if (text.trim() === "") return;
      void nextFinishedView().then(({ code }) => {
        const reason = `${variable.name} keeps its type: the new one is the same, or cannot hold its values.`;
        if (code?.text === shown.code?.text) notify(reason);
      });
    };
    dialog.value = { title: `Type of ${variable.name}`, initial: variable.type.name, hint, submit };
    return;
  }
  const named = selectedNamed(shown);
  if (named.kind !== "data") return changePrototype(shown);
  dialog.value = {
    title: `Type of ${named.name}`,
    initial: await reader.call("Looking up", "declaration", settings.value, named, false),
    hint,
    submit: (text) => apply({ kind: "dataType", address: named.address, text }),
  };
}

export async function changePrototype(shown: FunctionView): Promise<void> {
  const selected = selectedNamed(shown);
  const named: Named =
    selected.kind === "data" ? { kind: "function", address: shown.entry, name: shown.name } : selected;
  const isDraft = progress.value.kind !== "done";
  const lane = isDraft ? reader : decompiler;
  const known = await lane.call("Looking up", "declaration", settings.value, named, isDraft);
  dialog.value = {
    title: `Prototype of ${named.name}`,
    initial: known || `void ${named.name}(void)`,
    hint: `It holds here and at each call. ${TAKES_BACK}`,
    submit: (text) => apply({ kind: "prototype", address: named.address, text }),
  };
}

export function comment(shown: FunctionView): void {
  const address = selection.value.addresses[0] ?? shown.entry;
  const submit = async (text: string): Promise<void> => {
    await apply({ kind: "comment", address, text });
    const { showComments } = options.value;
    if (!showComments.includes("pre")) setOption("showComments", [...showComments, "pre"].join());
  };
  const initial = shown.instructions.find((row) => row.address === address)?.comment ?? "";
  const hint = "Shift+Enter starts a new line. Leave it empty to remove the comment.";
  dialog.value = { title: `Comment at ${hex(address)}`, initial, hint, submit };
}

export function editDeclarations(): void {
  dialog.value = {
    title: "Types and declarations",
    initial: parseAnnotations(notes.value).declarations ?? "",
    hint: "C, as in a header: structs, enums, typedefs and prototypes.",
    rows: 16,
    submit: (text) => apply({ kind: "declarations", text }),
  };
}

export function editNotes(): void {
  dialog.value = {
    title: "The annotations file",
    initial: notes.value,
    hint: "The TOML that --annotations reads. Paste another file to use that.",
    rows: 20,
    submit: (text) => checkNotes(text).then(() => changeNotes(text)),
  };
}

export function downloadNotes(): void {
  if (stage.value.kind === "open")
    download(`${stage.value.name}.defib.toml`, notes.value, "application/toml");
}

export function onShownFunction(command: (shown: FunctionView) => unknown): () => unknown {
  return () => view.value !== null && command(view.value);
}
