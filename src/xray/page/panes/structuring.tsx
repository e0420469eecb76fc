/** The same function under a second structuring algorithm, to be read beside the C pane. */
import { signal } from "@preact/signals";
import type { JSX } from "preact";
import { OPTION_TABLE } from "../../../decompiler/option-table.js";
import { withOptions } from "../../../decompiler/options.js";
import type { Code, FunctionView } from "../../shared/views.js";
import { COMMANDS } from "../commands/table.js";
import { rival } from "../state/lanes.js";
import { settings } from "../state/notes.js";
import { options, setOption } from "../state/options.js";
import { cLines } from "../text/c-lines.js";
import { CodeView } from "../text/code-view.js";
import type { Span } from "../text/lines.js";
import { Choice } from "../widgets/choice.js";
import { Pending, useRequest } from "../widgets/request.js";
import { NoCode } from "./c.js";

const ALGORITHMS = OPTION_TABLE.structuring.kind.choices ?? [];
const chosen = signal<string | null>(null);

function measure(code: Code | null | undefined): string {
  if (!code) return "";
  const gotos = code.tokens.filter(({ kind, text }) => kind === "keyword" && text === "goto").length;
  return `${cLines(code).length} lines, ${gotos} ${gotos === 1 ? "goto" : "gotos"}`;
}

/** Its variables are not those of the C pane, so editing must not take one for the other. */
function asPlainWord(span: Span): Span {
  return span.subject?.kind === "variable" ? { ...span, subject: { ...span.subject, kind: "word" } } : span;
}

export function StructuringPane({ view }: { readonly view: FunctionView }): JSX.Element {
  const current = settings.value;
  const first = current.options.structuring;
  const second = chosen.value ?? ALGORITHMS.find((name) => name !== first) ?? first;
  const decompile = async () => {
    const theirs = { ...current, options: withOptions(current.options, { structuring: second }) };
    const other = await rival.call(`Structuring with ${second}`, "decompile", theirs, view.entry);
    const lines = other.code === null ? [] : cLines(other.code);
    return { other, lines: lines.map((line) => ({ ...line, spans: line.spans.map(asPlainWord) })) };
  };
  const request = useRequest(decompile, [view.entry, second, current]);
  const result = request.isCurrent ? request.value : undefined;
  const choose = (name: string): void => {
    rival.cancel();
    chosen.value = name;
  };
  return (
    <>
      <div class="bar">
        <Choice
          label="Algorithm of the C pane"
          value={first}
          choices={ALGORITHMS}
          onChange={(name) => setOption("structuring", name)}
        />
        <output>{view.isDraft ? "" : measure(view.code)}</output>
        <span class="spring" />
        <Choice label="Algorithm of this pane" value={second} choices={ALGORITHMS} onChange={choose} />
        <output>{measure(result?.other.code)}</output>
      </div>
      {result === undefined && <Pending request={request} label={`Decompiling with ${second}`} />}
      {result?.other.code === null && <NoCode view={result.other} />}
      {result?.other.code && (
        <CodeView
          name="structuring"
          label={`C by ${second}`}
          lines={result.lines}
          hasGutter={options.value.lineNumbers}
          onFollow={COMMANDS.follow.run}
        />
      )}
    </>
  );
}
