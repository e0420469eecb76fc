/** The bar above the panes. */
import type { JSX } from "preact";
import type { ProgramSummary } from "../../shared/views.js";
import { downloadNotes } from "../commands/editing.js";
import { COMMANDS, type Command, keyLabel } from "../commands/table.js";
import { future, notes, past } from "../state/notes.js";
import { depth, furthest } from "../state/place.js";
import { oneLine } from "../text/lines.js";
import { IconButton } from "../widgets/icon.js";

const IN_WORDS = [
  COMMANDS.goTo,
  COMMANDS.references,
  COMMANDS.rename,
  COMMANDS.retype,
  COMMANDS.prototype,
  COMMANDS.comment,
  COMMANDS.declarations,
  COMMANDS.notes,
];

export function described({ title, keys, run }: Command): {
  label: string;
  title: string;
  onClick(): unknown;
} {
  return { label: title, title: `${title} (${keys.map(keyLabel).join(" or ")})`, onClick: run };
}

export function Toolbar({ name, summary }: { name: string; summary: ProgramSummary }): JSX.Element {
  return (
    <header class="toolbar">
      <h1 title={name}>{oneLine(name)}</h1>
      <span class="target">
        {summary.format} · {summary.languageId}
      </span>
      <IconButton icon="back" disabled={depth.value === 0} {...described(COMMANDS.back)} />
      <IconButton icon="forward" disabled={depth.value >= furthest.value} {...described(COMMANDS.forward)} />
      <nav aria-label="Commands">
        {IN_WORDS.map(described).map(({ label, title, onClick }) => (
          <button key={label} type="button" title={title} onClick={onClick}>
            {label}
          </button>
        ))}
      </nav>
      <IconButton icon="undo" disabled={past.value.length === 0} {...described(COMMANDS.undo)} />
      <IconButton icon="redo" disabled={future.value.length === 0} {...described(COMMANDS.redo)} />
      <IconButton
        icon="download"
        label="Download the annotations"
        disabled={notes.value === ""}
        onClick={downloadNotes}
      />
      <IconButton icon="options" {...described(COMMANDS.options)} />
      <IconButton icon="keys" {...described(COMMANDS.keys)} />
    </header>
  );
}
