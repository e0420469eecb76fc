/** What the inspector's pages are made of. */
import type { ComponentChildren, JSX } from "preact";
import type { StorageInfo } from "../../../decompiler/result-types.js";
import { hex } from "../../../support/integers.js";
import type { Command } from "../commands/table.js";
import { type Pickable, select } from "../state/selection.js";
import type { Span } from "../text/lines.js";

const MAX_ROWS = 200;

export function storageText(storage: StorageInfo | null): string | null {
  if (storage === null) return null;
  if (storage.pieces) return storage.pieces.map(storageText).join(", ");
  return storage.register ?? `stack ${storage.offset < 0 ? "-" : "+"}${hex(Math.abs(storage.offset))}`;
}

export function bytesText(size: number): string {
  return size === 1 ? "1 byte" : `${size.toLocaleString("en")} bytes`;
}

export function Heading(props: { kind: string; name: string; commands?: readonly Command[] }): JSX.Element {
  return (
    <header>
      <span class="kind">{props.kind}</span>
      <h2>{props.name}</h2>
      {props.commands?.map(({ title, run }) => (
        <button key={title} type="button" onClick={run}>
          {title}
        </button>
      ))}
    </header>
  );
}

/** Left out if it has nothing to say. */
export function Fact({ name, children }: { name: string; children: ComponentChildren }): JSX.Element | null {
  if (!children) return null;
  return (
    <>
      <dt>{name}</dt>
      <dd>{children}</dd>
    </>
  );
}

export interface Row {
  readonly lead?: string;
  readonly spans: readonly Span[];
  readonly pick: Pickable;
}

export function Rows<T>(props: { name: string; items: readonly T[]; row(item: T): Row }): JSX.Element | null {
  const { name, items } = props;
  if (items.length === 0) return null;
  return (
    <Fact name={items.length > 1 ? `${name} (${items.length})` : name}>
      {items.slice(0, MAX_ROWS).map((item, index) => {
        const { lead, spans, pick } = props.row(item);
        return (
          <button key={index} type="button" class="row" onClick={() => select(pick, "inspector")}>
            {lead && <span class="address">{lead}</span>}
            {spans.map(({ kind, text }, place) => (
              <span key={place} class={kind}>
                {text}
              </span>
            ))}
          </button>
        );
      })}
      {items.length > MAX_ROWS && `… and ${items.length - MAX_ROWS} more`}
    </Fact>
  );
}
