/** The window of an open program. */
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import type { ProgramSummary } from "../../shared/views.js";
import { onKey } from "../commands/keyboard.js";
import { KeysDialog } from "../dialogs/keys.js";
import { OptionsDialog } from "../dialogs/options.js";
import { QuestionDialog } from "../dialogs/question.js";
import { view } from "../state/current-function.js";
import { dialog } from "../state/dialog.js";
import { type Area, focusPane, frontArea, shownPanes, showPane } from "../state/panes.js";
import { rememberedSignal } from "../state/storage.js";
import { Splitter } from "../widgets/splitter.js";
import { AreaFrame } from "./area.js";
import { SaveBanner, StatusBar } from "./status.js";
import { Toolbar } from "./toolbar.js";

const AREA_TITLES: Readonly<Record<Area, string>> = {
  list: "Program",
  code: "C",
  view: "Views",
  detail: "Details",
};
/** In percent of the window, the least that an area may be given. */
const LEAST = 10;

const edges = {
  list: rememberedSignal("localStorage", "edge of the list", 16),
  code: rememberedSignal("localStorage", "edge of the code", 58),
  view: rememberedSignal("localStorage", "edge of the view", 68),
};

function Dialog(): JSX.Element | null {
  const open = dialog.value;
  if (open === "options") return <OptionsDialog />;
  if (open === "keys") return <KeysDialog />;
  return open && <QuestionDialog key={open} question={open} />;
}

function Areas(): JSX.Element {
  const [list, code, upper] = [edges.list.value, edges.code.value, edges.view.value];
  return (
    <main class="areas" style={{ "--list": `${list}%`, "--code": `${code - list}%`, "--view": `${upper}%` }}>
      <AreaFrame area="list" />
      <Splitter name="list" position={edges.list} isVertical least={LEAST} most={code - LEAST} />
      <AreaFrame area="code" />
      <Splitter name="C" position={edges.code} isVertical least={list + LEAST} most={100 - LEAST} />
      <AreaFrame area="view" />
      <Splitter name="view" position={edges.view} isVertical={false} least={LEAST} most={100 - LEAST} />
      <AreaFrame area="detail" />
    </main>
  );
}

export function Workspace({ name, summary }: { name: string; summary: ProgramSummary }): JSX.Element {
  const shown = view.value?.name;
  useEffect(() => {
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
  useEffect(() => {
    document.title = [shown ?? [], name, "X-Ray"].flat().join(" · ");
    if (document.activeElement === document.body && frontArea.value === "code") focusPane("c");
  }, [shown]);
  return (
    <div class="workspace">
      <Toolbar name={name} summary={summary} />
      <SaveBanner />
      <Areas />
      <StatusBar />
      <nav class="area-switch" aria-label="Areas">
        {(Object.keys(AREA_TITLES) as Area[]).map((area) => (
          <button
            key={area}
            type="button"
            aria-pressed={frontArea.value === area}
            onClick={() => showPane(shownPanes.value[area])}
          >
            {AREA_TITLES[area]}
          </button>
        ))}
      </nav>
      <Dialog />
    </div>
  );
}
