/** The edge between two areas, which is dragged to share out their room. */
import type { Signal } from "@preact/signals";
import type { JSX } from "preact";

interface Props {
  readonly name: string;
  /** Where it stands, in percent of its parent. */
  readonly position: Signal<number>;
  readonly isVertical: boolean;
  readonly least: number;
  readonly most: number;
}

const KEY_STEPS = new Map([
  ["ArrowLeft", -2],
  ["ArrowUp", -2],
  ["ArrowRight", 2],
  ["ArrowDown", 2],
]);

export function Splitter({ name, position, isVertical, least, most }: Props): JSX.Element {
  const moveTo = (percent: number): void => {
    position.value = Math.max(least, Math.min(most, percent));
  };
  const drag = (event: PointerEvent): void => {
    const edge = event.currentTarget as HTMLElement;
    const box = edge.parentElement?.getBoundingClientRect();
    if (box === undefined || !edge.hasPointerCapture(event.pointerId)) return;
    moveTo(100 * (isVertical ? (event.clientX - box.x) / box.width : (event.clientY - box.y) / box.height));
  };
  return (
    <hr
      class={`splitter ${name}`}
      aria-label={`Edge of the ${name}`}
      aria-orientation={isVertical ? "vertical" : "horizontal"}
      aria-valuenow={Math.round(position.value)}
      tabIndex={0}
      onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
      onPointerMove={drag}
      onKeyDown={({ key }) => moveTo(position.value + (KEY_STEPS.get(key) ?? 0))}
    />
  );
}
