/** One line of a code view. */
// biome-ignore-all lint/a11y: the list has the focus, and takes the keys for its rows
import type { ComponentChild, JSX } from "preact";
import { isSameSubject, type Subject } from "../state/selection.js";
import type { Line, Mark, Span } from "./lines.js";

interface Props {
  readonly line: Line;
  readonly hasGutter: boolean;
  readonly lit: ReadonlySet<bigint>;
  readonly subject: Subject | undefined;
  /** The index of the span under the cursor; null on other lines. */
  readonly cursor: number | null;
  readonly marks: readonly Mark[];
  /** `span` is -1 beside the text. */
  onPick(span: number): void;
  onFollow(): void;
}

/** Cuts a span's text wherever a mark begins or ends. */
function marked({ text }: Span, start: number, marks: readonly Mark[]): ComponentChild {
  const touching = marks.filter((mark) => mark.start < start + text.length && mark.end > start);
  if (touching.length === 0) return text;
  const edges = touching.flatMap((mark) => [mark.start - start, mark.end - start]);
  const cuts = [...new Set([0, ...edges.filter((edge) => edge > 0 && edge < text.length)])].sort(
    (a, b) => a - b,
  );
  return cuts.map((cut, index) => {
    const tones = touching.filter((mark) => mark.start <= start + cut && start + cut < mark.end);
    const piece = text.slice(cut, cuts[index + 1]);
    return tones.length === 0 ? piece : <mark class={tones.map(({ tone }) => tone).join(" ")}>{piece}</mark>;
  });
}

export function classes(...names: readonly (string | false | undefined)[]): string {
  return names.filter(Boolean).join(" ");
}

export function LineRow({
  line,
  hasGutter,
  lit,
  subject,
  cursor,
  marks,
  onPick,
  onFollow,
}: Props): JSX.Element {
  const isLit = (addresses: readonly bigint[]): boolean => addresses.some((address) => lit.has(address));
  const isPartlyLit = isLit(line.addresses) && line.addresses.length > 1;
  let column = 0;
  const spans = line.spans.map((span, index) => {
    const content = marked(span, column, marks);
    column += span.text.length;
    const tones = classes(
      span.kind,
      isPartlyLit && isLit(span.addresses) && "lit",
      isSameSubject(span.subject, subject) && "same",
      index === cursor && "cursor",
    );
    return (
      <span key={index} class={tones} data-span={span.kind === "space" ? undefined : index}>
        {content}
      </span>
    );
  });
  const pick = ({ target }: MouseEvent): void =>
    onPick(Number((target as Element).closest<HTMLElement>("[data-span]")?.dataset.span ?? -1));
  return (
    <div
      role="option"
      aria-selected={cursor !== null}
      class={classes("line", line.tone, isLit(line.addresses) && "lit")}
      onClick={pick}
      onDblClick={onFollow}
    >
      {hasGutter && <span class="gutter">{line.gutter}</span>}
      {spans}
    </div>
  );
}
