/** The control-flow graph and the data-flow graph. */
import { signal } from "@preact/signals";
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { FunctionView } from "../../shared/views.js";
import { machineGraph, pcodeGraph } from "../graph/control-flow.js";
import { dataFlowGraph } from "../graph/data-flow.js";
import { GraphView } from "../graph/graph-view.js";
import { Choice } from "../widgets/choice.js";
import { NoCode } from "./c.js";

const LEVELS = ["Instructions", "P-code"];
const level = signal(LEVELS[0]);

export function ControlFlowPane({ view }: { readonly view: FunctionView }): JSX.Element {
  const code = level.value === "P-code" ? view.code : null;
  const graph = useMemo(() => (code === null ? machineGraph(view) : pcodeGraph(code)), [view, code]);
  const setLevel = (chosen: string): void => {
    level.value = chosen;
  };
  const { entry, name } = view;
  return (
    <GraphView
      key={`${entry} ${level.value}`}
      name="flow"
      graph={graph}
      entry={entry}
      fileName={`${name}.control-flow.svg`}
    >
      {view.code && (
        <Choice label="Contents of blocks" value={level.value} choices={LEVELS} onChange={setLevel} />
      )}
    </GraphView>
  );
}

export function DataFlowPane({ view }: { readonly view: FunctionView }): JSX.Element {
  const { code, entry, name } = view;
  const graph = useMemo(() => code && dataFlowGraph(code), [code]);
  if (graph === null) return <NoCode view={view} />;
  return (
    <GraphView
      key={String(entry)}
      name="data"
      graph={graph}
      entry={entry}
      fileName={`${name}.data-flow.svg`}
    />
  );
}
