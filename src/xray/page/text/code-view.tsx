/** Lines of code with a cursor, lit by the selection. The C, the disassembly and the IR are all shown by it. */
import type { JSX, RefObject } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { lineHeight } from "../state/appearance.js";
import { litAddresses, type Selection, select, selection } from "../state/selection.js";
import { type Reveal, rowAfterKey, VirtualList } from "../widgets/virtual-list.js";
import { pickAt, positionOf, sideways, stopAt, stopsOf, usesOf } from "./cursor.js";
import { columnsOf, FindBar, nextPosition, type Position } from "./find-bar.js";
import { LineRow } from "./line-row.js";
import type { Line, Mark } from "./lines.js";

interface Props {
  /** The pane, as the origin of selections. */
  readonly name: string;
  readonly label: string;
  readonly lines: readonly Line[];
  readonly hasGutter: boolean;
  /** By row. */
  readonly marks?: ReadonlyMap<number, readonly Mark[]>;
  /** Each new one moves the cursor. */
  readonly shows?: Position | null;
  /** Where the cursor is at first. */
  readonly start?: Position | null;
  onMove?(position: Position): void;
  onFollow?(): void;
}

/** What commands ask of the view that had the focus last. */
interface TextCommands {
  openFind(): void;
  findNext(step: number): void;
  nextUse(step: number): void;
}

type Cursor = Position & Reveal;

/** The last is the active one. */
let views: RefObject<TextCommands | null>[] = [];

export function activeText(): TextCommands | null | undefined {
  return views.at(-1)?.current;
}

function useCommands(commands: TextCommands, isMain: boolean): () => void {
  const handle = useRef<TextCommands>(null);
  handle.current = commands;
  const others = (): typeof views => views.filter((other) => other !== handle);
  useEffect(() => {
    views = isMain ? [...views, handle] : [handle, ...views];
    return () => {
      views = others();
    };
  }, []);
  return () => {
    views = [...others(), handle];
  };
}

export function CodeView(props: Props): JSX.Element {
  const { name, lines, hasGutter, shows } = props;
  const selected = selection.value;
  const [cursor, setCursor] = useState<Cursor | null>(null);
  const [query, setQuery] = useState("");
  const [isFinding, setFinding] = useState(false);
  const root = useRef<HTMLDivElement>(null);
  const field = useRef<HTMLInputElement>(null);
  const here = cursor ?? { row: 0, column: -1 };

  useFollowing(props, selected, cursor, setCursor);
  useLayoutEffect(() => {
    if (props.start) setCursor({ ...props.start, centres: true });
  }, []);
  useLayoutEffect(() => {
    if (shows) setCursor({ ...shows, centres: true });
  }, [shows]);
  useEffect(() => {
    if (selected.origin === name)
      root.current?.querySelector(".cursor")?.scrollIntoView({ block: "nearest" });
  }, [cursor]);

  const moveTo = (position: Position | undefined, centres = false): void => {
    if (position === undefined) return;
    setCursor({ ...position, centres });
    select(pickAt(lines, position), name);
    props.onMove?.(position);
  };
  const matchesOf = (text: string): Position[] =>
    lines.flatMap((line, row) => columnsOf(line, text).map((column) => ({ row, column })));
  const matches = useMemo(() => matchesOf(query), [lines, query]);
  const findNext = (step: number): void => moveTo(nextPosition(matches, here, step), true);
  const openFind = (): void => {
    setFinding(true);
    field.current?.select();
  };
  useLayoutEffect(() => field.current?.select(), [isFinding]);
  const nextUse = (step: number): void => {
    const from = { row: here.row, column: stopAt(lines, here)?.column ?? 0 };
    moveTo(nextPosition(usesOf(lines, selected.subject), from, step), true);
  };
  const activate = useCommands({ openFind, findNext, nextUse }, name === "c");

  const onKeyDown = (event: KeyboardEvent, page: number): void => {
    const row = rowAfterKey(event, here.row, lines.length, page);
    if (row !== null) moveTo({ row, column: here.column });
    if (event.altKey || lines.length === 0 || !["ArrowLeft", "ArrowRight"].includes(event.key)) return;
    event.preventDefault();
    moveTo(sideways(lines, here, event.key === "ArrowLeft" ? -1 : 1));
  };
  const onQuery = (text: string): void => {
    setQuery(text);
    moveTo(nextPosition(matchesOf(text), { ...here, column: here.column - 1 }, 1), true);
  };
  const stopFinding = (): void => {
    setFinding(false);
    root.current?.querySelector<HTMLElement>(".code")?.focus();
  };

  const row = (index: number): JSX.Element => {
    const line = lines[index];
    const found = columnsOf(line, isFinding ? query : "").map(
      (start): Mark => ({ start, end: start + query.length, tone: "found" }),
    );
    const pick = (span: number): void =>
      moveTo({ row: index, column: stopsOf(line).find((stop) => stop.index === span)?.column ?? 0 });
    return (
      <LineRow
        key={index}
        line={line}
        hasGutter={hasGutter}
        lit={litAddresses.value}
        subject={selected.subject}
        cursor={index === cursor?.row ? (stopAt(lines, cursor)?.index ?? -1) : null}
        marks={[...(props.marks?.get(index) ?? []), ...found]}
        onPick={pick}
        onFollow={() => props.onFollow?.()}
      />
    );
  };
  const widest = useMemo(() => lines.reduce((most, { text }) => Math.max(most, text.length), 0), [lines]);
  const gutter = hasGutter ? (lines.findLast((line) => line.gutter !== "")?.gutter.length ?? 0) : 0;
  return (
    <div class="code-view" ref={root} style={{ "--gutter": `${gutter}ch` }}>
      {isFinding && (
        <FindBar
          field={field}
          query={query}
          current={matches.findIndex((match) => match.row === here.row && match.column === here.column)}
          count={matches.length}
          onQuery={onQuery}
          onStep={findNext}
          onClose={stopFinding}
        />
      )}
      <VirtualList
        class="code"
        label={props.label}
        count={lines.length}
        rowHeight={lineHeight.value}
        width={`${widest + gutter + 6}ch`}
        reveal={cursor}
        takesFocus
        row={row}
        onKeyDown={onKeyDown}
        onFocus={activate}
      />
    </div>
  );
}

/** Moves the cursor to a selection made elsewhere, and keeps it on its instruction when the text changes. */
function useFollowing(
  { name, lines }: Props,
  selected: Selection,
  cursor: Cursor | null,
  setCursor: (cursor: Cursor) => void,
): void {
  useLayoutEffect(() => {
    const [address] = selected.addresses;
    const isThere = cursor !== null && cursor.row < lines.length && selected.origin === name;
    if (isThere && pickAt(lines, cursor).addresses[0] === address) return;
    const isNewPlace = selected.origin === undefined && selected.subject === undefined;
    const position = positionOf(lines, selected) ?? (isNewPlace ? { row: 0, column: 0 } : null);
    if (position !== null) setCursor({ ...position, centres: true });
  }, [lines, selected]);
}
