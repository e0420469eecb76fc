/** Pasted source, aligned with the C pane. */
import { batch } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import type { Code, FunctionView } from "../../shared/views.js";
import {
  alignment,
  link,
  linkAt,
  partnerInOutput,
  partnerInSource,
  sourceMarks,
} from "../state/comparison.js";
import { aligner } from "../state/lanes.js";
import { select } from "../state/selection.js";
import { rememberedSignal } from "../state/storage.js";
import { cLines } from "../text/c-lines.js";
import { CodeView } from "../text/code-view.js";
import { pickAt } from "../text/cursor.js";
import type { Position } from "../text/find-bar.js";
import { sourceLines } from "../text/source-lines.js";
import { Choice } from "../widgets/choice.js";
import { Pending, useRequest } from "../widgets/request.js";
import { NoCode } from "./c.js";

/** It stays from one function to the next, as a whole file may have been pasted. */
const source = rememberedSignal("sessionStorage", "source", "");

export function ComparePane({ view }: { readonly view: FunctionView }): JSX.Element {
  const [isEditing, setEditing] = useState(source.value === "");
  if (view.code === null) return <NoCode view={view} />;
  if (!isEditing) return <Aligned key={view.name} code={view.code} onEdit={() => setEditing(true)} />;
  return (
    <>
      <div class="bar">
        <output>Paste the source of {view.name}, or a file that has it.</output>
        <span class="spring" />
        <button
          type="button"
          class="primary"
          disabled={source.value.trim() === ""}
          onClick={() => setEditing(false)}
        >
          Align
        </button>
      </div>
      <textarea
        class="source"
        aria-label="Source"
        spellcheck={false}
        value={source.value}
        data-focus
        onInput={({ currentTarget }) => {
          source.value = currentTarget.value;
        }}
      />
    </>
  );
}

function Aligned({ code, onEdit }: { code: Code; onEdit(): void }): JSX.Element {
  const [wanted, setWanted] = useState(code.info.name);
  const request = useRequest(
    () => aligner.call("Aligning", "compare", code.text, source.value, wanted),
    [code, wanted],
  );
  const result = request.isCurrent ? request.value : undefined;
  const lines = useMemo(() => sourceLines(source.value), [source.value]);
  useEffect(() => {
    alignment.value = result?.alignment ?? null;
    return () =>
      batch(() => {
        alignment.value = null;
        link.value = null;
      });
  }, [result]);
  const start = useMemo(() => {
    const line = result?.alignment.reference.instructions[0]?.range.start.line;
    return line === undefined ? null : { row: line - 1, column: 0 };
  }, [result]);
  // Source has no addresses, so it borrows those of its partner.
  const onMove = (position: Position): void => {
    linkAt("reference", position);
    if (partnerInOutput.value !== null) select(pickAt(cLines(code), partnerInOutput.value), "compare");
  };
  const percent = result?.alignment.scores.percentAligned;
  return (
    <>
      <div class="bar">
        {result && result.names.length > 1 && (
          <Choice
            label="Function of the source"
            value={result.alignment.reference.name}
            choices={result.names}
            onChange={setWanted}
          />
        )}
        {percent && (
          <output>
            <mark class="aligned">Aligned</mark> {Math.floor(percent.candidate)}% of the output,{" "}
            {Math.floor(percent.reference)}% of the source. <mark class="unaligned">No partner</mark>
          </output>
        )}
        <span class="spring" />
        <button type="button" onClick={onEdit}>
          Edit
        </button>
      </div>
      {result === undefined ? (
        <Pending request={request} label="Aligning" />
      ) : (
        <CodeView
          name="compare"
          label="Source"
          lines={lines}
          hasGutter
          marks={sourceMarks.value}
          shows={partnerInSource.value}
          start={start}
          onMove={onMove}
        />
      )}
    </>
  );
}
