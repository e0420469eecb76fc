/** One area of the window: its tabs, and the pane that is chosen. */
import type { JSX } from "preact";
import type { FunctionView } from "../../shared/views.js";
import { COMMANDS } from "../commands/table.js";
import { CPane } from "../panes/c.js";
import { ComparePane } from "../panes/compare.js";
import { DisassemblyPane } from "../panes/disassembly.js";
import { ControlFlowPane, DataFlowPane } from "../panes/graphs.js";
import { InspectorPane } from "../panes/inspector.js";
import { FunctionsPane, StringsPane } from "../panes/lists.js";
import { PassesPane } from "../panes/passes.js";
import { ReferencesPane } from "../panes/references.js";
import { StructuringPane } from "../panes/structuring.js";
import { decompileAgain, entry, progress, view } from "../state/current-function.js";
import { notify, notifyOfError } from "../state/notices.js";
import {
  type Area,
  focusPane,
  frontArea,
  PANES,
  type PaneName,
  shownPanes,
  showPane,
} from "../state/panes.js";
import { classes } from "../text/line-row.js";
import { IconButton } from "../widgets/icon.js";
import { Pending } from "../widgets/request.js";
import { described } from "./toolbar.js";

type Pane = (props: { view: FunctionView; name: string }) => JSX.Element;

const OF_PROGRAM: Partial<Record<PaneName, () => JSX.Element>> = {
  functions: FunctionsPane,
  strings: StringsPane,
  references: ReferencesPane,
};

const OF_FUNCTION: Partial<Record<PaneName, Pane>> = {
  c: CPane,
  disassembly: DisassemblyPane,
  listing: DisassemblyPane,
  flow: ControlFlowPane,
  data: DataFlowPane,
  passes: PassesPane,
  structuring: StructuringPane,
  compare: ComparePane,
  inspector: InspectorPane,
};

function Content({ name }: { readonly name: PaneName }): JSX.Element {
  const [OfProgram, OfFunction] = [OF_PROGRAM[name], OF_FUNCTION[name]];
  if (OfProgram !== undefined) return <OfProgram />;
  if (OfFunction !== undefined && view.value !== null)
    return <OfFunction key={name} view={view.value} name={name} />;
  const state = progress.value;
  const problem = { working: undefined, done: undefined, cancelled: "Cancelled." };
  const request = { problem: state.kind === "failed" ? state.message : problem[state.kind] };
  return <Pending request={{ ...request, isCurrent: false, retry: decompileAgain }} label="Decompiling" />;
}

function CodeTools(): JSX.Element {
  const text = view.value?.code?.text;
  const copy = async (): Promise<void> => {
    await navigator.clipboard.writeText(text ?? "");
    notify("The C is copied.");
  };
  const find = (): void => {
    focusPane("c");
    setTimeout(COMMANDS.find.run);
  };
  return (
    <>
      <span class="subject">{view.value?.name}</span>
      <IconButton icon="find" {...described(COMMANDS.find)} onClick={find} />
      <IconButton
        icon="copy"
        label="Copy the C"
        disabled={!text}
        onClick={() => copy().catch(notifyOfError)}
      />
    </>
  );
}

export function AreaFrame({ area }: { readonly area: Area }): JSX.Element {
  const shown = shownPanes.value[area];
  const isOfFunction = shown in OF_FUNCTION;
  const isOutdated = isOfFunction && view.value !== null && view.value.entry !== entry.value;
  return (
    <section class={classes("area", `${area}-area`, frontArea.value === area && "front")}>
      <div class="tabs">
        <div role="tablist">
          {Object.entries(PANES[area]).map(([name, title]) => (
            <button
              key={name}
              type="button"
              role="tab"
              aria-selected={name === shown}
              onClick={() => showPane(name as PaneName)}
            >
              {title}
            </button>
          ))}
        </div>
        {area === "code" && <CodeTools />}
      </div>
      <div
        class={classes("pane", isOutdated && "outdated")}
        role="tabpanel"
        data-pane={shown}
        aria-busy={isOfFunction && progress.value.kind === "working"}
      >
        <Content name={shown} />
      </div>
    </section>
  );
}
