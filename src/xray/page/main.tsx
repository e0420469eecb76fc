/** X-Ray's page. It draws and asks; all slow work is done in workers. */
import { type JSX, render } from "preact";
import { StartPage } from "./frame/start-page.js";
import { Workspace } from "./frame/workspace.js";
import { applyAppearance } from "./state/appearance.js";
import { openDropped, stage, start } from "./state/opening.js";

function Page(): JSX.Element {
  const current = stage.value;
  return current.kind === "open" ? <Workspace {...current} /> : <StartPage stage={current} />;
}

addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  const file = event.dataTransfer?.files[0];
  if (file === undefined) return;
  event.preventDefault();
  if (stage.value.kind !== "opening") void openDropped({ file, reading: {} });
});

applyAppearance();
render(<Page />, document.body);
void start();
