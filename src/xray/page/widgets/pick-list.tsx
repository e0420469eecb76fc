/** A list to choose from, by the pointer or by keys, with a field that narrows it. */
// biome-ignore-all lint/a11y: the list has the focus, and takes the keys for its rows
import type { ComponentChild, JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { type Reveal, rowAfterKey, VirtualList } from "./virtual-list.js";

interface Props {
  /** Plural, in lower case. */
  readonly label: string;
  /** What the search looks at, in lower case. */
  readonly keys: readonly string[];
  /** The item that is on show elsewhere, or -1. */
  readonly current?: number;
  readonly heading?: ComponentChild;
  /** Stands in for items that are yet to come. The field is there meanwhile, and keeps what is typed. */
  readonly pending?: ComponentChild;
  item(index: number): ComponentChild;
  onPick(index: number): void;
}

const ROW_HEIGHT = 24;
const PAGE = 15;

function matching(keys: readonly string[], query: string): number[] {
  const words = query.toLowerCase().split(" ").filter(Boolean);
  const found: number[] = [];
  for (let index = 0; index < keys.length; index++) {
    if (words.every((word) => keys[index].includes(word))) found.push(index);
  }
  return found;
}

export function PickList({ label, keys, current = -1, heading, pending, item, onPick }: Props): JSX.Element {
  const [query, setQuery] = useState("");
  const shown = useMemo(() => matching(keys, query), [keys, query]);
  const home = useMemo(
    (): Reveal => ({ row: Math.max(0, shown.indexOf(current)), centres: true }),
    [shown, current],
  );
  const [moved, setMoved] = useState<{ from: Reveal; to: Reveal } | null>(null);
  const cursor = moved?.from === home ? moved.to : home;
  const moveTo = (row: number): void => setMoved({ from: home, to: { row, centres: false } });

  const onKeyDown = (event: KeyboardEvent, page: number): void => {
    const row = rowAfterKey(event, cursor.row, shown.length, page);
    if (row !== null) moveTo(row);
    if (event.key !== "Enter" || event.ctrlKey || shown.length === 0) return;
    event.preventDefault();
    onPick(shown[cursor.row]);
  };
  const row = (position: number): ComponentChild => {
    const index = shown[position];
    const pick = (): void => {
      moveTo(position);
      onPick(index);
    };
    return (
      <div
        key={index}
        role="option"
        class={position === cursor.row ? "item cursor" : "item"}
        aria-selected={index === current}
        onClick={pick}
      >
        {item(index)}
      </div>
    );
  };
  const count = shown.length.toLocaleString("en");
  return (
    <div class="pick-list">
      <div class="bar">
        {heading}
        <input
          type="search"
          aria-label={`Search ${label}`}
          placeholder={`Search ${label}`}
          spellcheck={false}
          value={query}
          data-focus
          onInput={({ currentTarget }) => setQuery(currentTarget.value)}
          onKeyDown={(event) => !["Home", "End"].includes(event.key) && onKeyDown(event, PAGE)}
        />
        {pending === undefined && <output>{count}</output>}
      </div>
      {pending ?? (shown.length === 0 && <div class="placeholder">No {label} found.</div>)}
      <VirtualList
        class="items"
        label={label}
        count={shown.length}
        rowHeight={ROW_HEIGHT}
        reveal={cursor}
        takesFocus={false}
        row={row}
        onKeyDown={onKeyDown}
      />
    </div>
  );
}
