/** A scrolling list that draws only the rows in sight. */
import type { ComponentChild, JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

/** Each new object scrolls once. */
export interface Reveal {
  readonly row: number;
  /** Puts a row that was out of sight in the middle, and not at the edge. */
  readonly centres: boolean;
}

interface Props {
  readonly class: string;
  readonly label: string;
  readonly count: number;
  readonly rowHeight: number;
  /** A CSS length, for rows that may be wider than the list. */
  readonly width?: string;
  readonly reveal: Reveal | null;
  /** Whether `focusPane` leads here. */
  readonly takesFocus: boolean;
  row(index: number): ComponentChild;
  onKeyDown(event: KeyboardEvent, rowsInSight: number): void;
  onFocus?(): void;
}

const SPARE_ROWS = 12;

export function VirtualList(props: Props): JSX.Element {
  const { count, rowHeight, reveal } = props;
  const scroller = useRef<HTMLDivElement>(null);
  const [top, setTop] = useState(0);
  const [height, setHeight] = useState(0);

  useLayoutEffect(() => {
    const element = scroller.current as HTMLDivElement;
    const observer = new ResizeObserver(() => setHeight(element.clientHeight));
    observer.observe(element);
    setHeight(element.clientHeight);
    return () => observer.disconnect();
  }, []);

  // A list that was hidden scrolls once it has a size.
  useLayoutEffect(() => {
    const element = scroller.current;
    if (reveal === null || element === null || height === 0) return;
    const start = reveal.row * rowHeight;
    const nearest = Math.min(start, Math.max(element.scrollTop, start + rowHeight - element.clientHeight));
    if (nearest !== element.scrollTop) element.scrollTop = reveal.centres ? start - height * 0.4 : nearest;
    setTop(element.scrollTop);
  }, [reveal, height === 0]);

  const inSight = Math.ceil(height / rowHeight);
  const first = Math.max(0, Math.min(Math.floor(top / rowHeight), count - inSight) - SPARE_ROWS);
  const length = Math.min(count - first, inSight + 2 * SPARE_ROWS);
  return (
    <div
      ref={scroller}
      class={`scroller ${props.class}`}
      role="listbox"
      aria-label={props.label}
      tabIndex={0}
      data-focus={props.takesFocus || undefined}
      onScroll={({ currentTarget }) => setTop(currentTarget.scrollTop)}
      onKeyDown={(event) => props.onKeyDown(event, inSight - 1)}
      onFocus={props.onFocus}
    >
      <div
        style={{ height: `${count * rowHeight}px`, paddingTop: `${first * rowHeight}px`, width: props.width }}
      >
        {Array.from({ length }, (_, index) => props.row(first + index))}
      </div>
    </div>
  );
}

/** The row that a key leads to; null if it is no key for moving. */
export function rowAfterKey(event: KeyboardEvent, row: number, count: number, page: number): number | null {
  const steps = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -count, End: count };
  if (!Object.hasOwn(steps, event.key) || event.altKey || count === 0) return null;
  event.preventDefault();
  return Math.max(0, Math.min(count - 1, row + steps[event.key as keyof typeof steps]));
}
