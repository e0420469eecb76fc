/** The C of the function. */
import type { JSX } from "preact";
import type { FunctionView } from "../../shared/views.js";
import { COMMANDS } from "../commands/table.js";
import { linkAt, outputMarks, partnerInOutput } from "../state/comparison.js";
import { decompileAgain, progress } from "../state/current-function.js";
import { options } from "../state/options.js";
import { cLines } from "../text/c-lines.js";
import { CodeView } from "../text/code-view.js";
import { Placeholder } from "../widgets/request.js";

function Banner({ isDraft }: { readonly isDraft: boolean }): JSX.Element | null {
  const state = progress.value;
  if (state.kind === "done" || (state.kind === "working" && !isDraft)) return null;
  const shown = isDraft ? "This is a draft: the arguments of calls may be wrong." : "This C is out of date.";
  const stopped = state.kind === "failed" ? `${state.message}.` : "Cancelled.";
  return (
    <div class="banner draft" role="status">
      <span>
        {state.kind === "working" ? `${shown} Its callees are being analysed.` : `${stopped} ${shown}`}
      </span>
      {state.kind !== "working" && (
        <button type="button" onClick={decompileAgain}>
          Decompile
        </button>
      )}
    </div>
  );
}

export function NoCode({ view }: { readonly view: FunctionView }): JSX.Element {
  return (
    <Placeholder>
      <strong>{view.name} could not be decompiled.</strong>
      <p role="alert">{view.error}</p>
    </Placeholder>
  );
}

/** The banner stands below, so that the text does not move when it goes. */
export function CPane({ view }: { readonly view: FunctionView }): JSX.Element {
  return (
    <>
      {view.code === null ? (
        <NoCode view={view} />
      ) : (
        <CodeView
          name="c"
          label="C"
          lines={cLines(view.code)}
          hasGutter={options.value.lineNumbers}
          marks={outputMarks.value}
          shows={partnerInOutput.value}
          onMove={(position) => linkAt("candidate", position)}
          onFollow={COMMANDS.follow.run}
        />
      )}
      <Banner isDraft={view.isDraft} />
    </>
  );
}
