/** The bar below the panes, with the work in hand, and the banner that tells when edits are not saved. */
import type { JSX } from "preact";
import { checkNotes, downloadNotes } from "../commands/editing.js";
import { busyLanes } from "../state/lanes.js";
import { notes } from "../state/notes.js";
import { notice, notifyOfError } from "../state/notices.js";
import { save, saveState, settle } from "../state/saving.js";
import { oneLine } from "../text/lines.js";

function Action({ label, run }: { label: string; run(): unknown }): JSX.Element {
  return (
    <button type="button" onClick={run}>
      {label}
    </button>
  );
}

export function SaveBanner(): JSX.Element | null {
  const state = saveState.value;
  if (state.kind === "failed")
    return (
      <div class="banner unsaved" role="alert">
        <span>
          Edits are not saved: {state.reason}.{" "}
          {state.isKept &&
            "This browser keeps them, and sends them when X-Ray next opens the file on this port."}
        </span>
        {state.isKept && <Action label="Try again" run={save} />}
        <Action label="Download" run={downloadNotes} />
      </div>
    );
  if (state.kind !== "conflict") return null;
  const { theirs } = state;
  const useTheirs = (): unknown => checkNotes(theirs).then(() => settle(theirs, theirs), notifyOfError);
  return (
    <div class="banner unsaved" role="alert">
      <span>The annotations file was changed elsewhere, so the edits made here are not saved.</span>
      <Action label="Use the file" run={useTheirs} />
      <Action label="Overwrite it" run={() => settle(theirs, notes.value)} />
      <Action label="Download" run={downloadNotes} />
    </div>
  );
}

function savedText(): string {
  const state = saveState.value;
  if (state.kind === "saving") return "Saving…";
  if (state.kind !== "saved") return "Not saved";
  return `${notes.value === "" ? "Edits go to" : "Saved in"} ${oneLine(state.place)}`;
}

export function StatusBar(): JSX.Element {
  return (
    <footer class="status">
      {busyLanes.value.map((lane, index) => {
        const { label = "", share = null } = lane.activity.value ?? {};
        return (
          <span key={index} class="task">
            <progress aria-label={label} {...(share === null ? {} : { value: share })} />
            {label}
            <button type="button" aria-label={`Cancel ${label.toLowerCase()}`} onClick={() => lane.cancel()}>
              Cancel
            </button>
          </span>
        );
      })}
      <span class="notice" role="status">
        {notice.value}
      </span>
      <span class="saved">{savedText()}</span>
    </footer>
  );
}
