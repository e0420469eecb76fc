/** The IR after each pass that changed it. */
import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { FunctionView, PassLine } from "../../shared/views.js";
import { decompiler } from "../state/lanes.js";
import { settings } from "../state/notes.js";
import { CodeView } from "../text/code-view.js";
import { type Line, lineOf, type Span, wordSpans } from "../text/lines.js";
import { Choice } from "../widgets/choice.js";
import { IconButton } from "../widgets/icon.js";
import { Pending, useRequest } from "../widgets/request.js";

function describe(word: string): Partial<Span> {
  if (/^[A-Z]/.test(word)) return { kind: "keyword" };
  return /^b\d+$/.test(word) ? { kind: "label" } : {};
}

function passLine({ text, address, change }: PassLine): Line {
  const spans = wordSpans(text, address === null ? [] : [address], describe);
  return lineOf(address?.toString(16) ?? "", spans, change ?? undefined);
}

export function PassesPane({ view: { entry } }: { readonly view: FunctionView }): JSX.Element {
  const [wanted, setWanted] = useState(0);
  const [change, setChange] = useState<{ row: number; column: number } | null>(null);
  const request = useRequest(
    () => decompiler.call("Recording passes", "pass", settings.value, entry, wanted),
    [entry, wanted, settings.value],
  );
  const dump = request.value;
  const lines = useMemo(() => dump?.lines.map(passLine) ?? [], [dump]);
  if (dump === undefined) return <Pending request={request} label="Recording the passes" />;
  const names = dump.names.map((name, index) => `${index + 1}. ${name}`);
  const index = Math.min(wanted, names.length - 1);
  const count = (tone: string): number => lines.filter((line) => line.tone === tone).length;
  const changed = [...lines.keys()].filter((row) => lines[row].tone !== undefined);
  const showNextChange = (): void =>
    setChange({ row: changed.find((row) => row > (change?.row ?? -1)) ?? changed[0], column: 0 });
  return (
    <>
      <div class="bar" aria-busy={!request.isCurrent}>
        <IconButton
          icon="back"
          label="Previous pass"
          disabled={index === 0}
          onClick={() => setWanted(index - 1)}
        />
        <IconButton
          icon="forward"
          label="Next pass"
          disabled={index === names.length - 1}
          onClick={() => setWanted(index + 1)}
        />
        <Choice
          label="Pass"
          value={names[index]}
          choices={names}
          onChange={(_, chosen) => setWanted(chosen)}
        />
        <span class="spring" />
        <output>
          <b class="added">{count("added")} new</b> <b class="changed">{count("changed")} changed</b>{" "}
          <b class="removed">{dump.removed} gone</b>
        </output>
        <IconButton
          icon="down"
          label="Next change"
          disabled={changed.length === 0}
          onClick={showNextChange}
        />
      </div>
      <CodeView name="passes" label="IR" lines={lines} hasGutter shows={change} />
    </>
  );
}
