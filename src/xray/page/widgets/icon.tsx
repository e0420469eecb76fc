/** The page's few pictures, each one path on a grid of 16. */
import type { JSX } from "preact";

const PATHS = {
  back: "M10 3 5 8l5 5",
  forward: "m6 3 5 5-5 5",
  up: "m3 10 5-5 5 5",
  down: "m3 6 5 5 5-5",
  undo: "M5.5 3 2.5 6l3 3M2.5 6H10a3.5 3.5 0 0 1 0 7H6",
  redo: "m10.5 3 3 3-3 3m3-3H6a3.5 3.5 0 0 0 0 7h4",
  close: "m4 4 8 8m0-8-8 8",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  fit: "M2.5 6V2.5H6m4 0h3.5V6m0 4v3.5H10m-4 0H2.5V10",
  find: "M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9m3.3 7.8 3.2 3.2",
  copy: "M5.5 5.5h8v8h-8zM10.5 3V2.5h-8v8H3",
  download: "M8 2v8M4.5 7 8 10.5 11.5 7M3 13.5h10",
  options: "M2 4.5h12M2 11.5h12M6 2.5v4m4 3v4",
  keys: "M5.5 6a2.5 2.5 0 1 1 3.6 2.2C8.4 8.6 8 9 8 10m0 2.5v.5",
};

interface Props {
  readonly icon: keyof typeof PATHS;
  readonly label: string;
  /** For the tooltip, where it says more than `label`. */
  readonly title?: string;
  readonly disabled?: boolean;
  onClick(): unknown;
}

export function IconButton({ icon, label, title = label, disabled, onClick }: Props): JSX.Element {
  return (
    <button type="button" class="icon" aria-label={label} title={title} disabled={disabled} onClick={onClick}>
      <svg viewBox="0 0 16 16" aria-hidden="true">
        <path d={PATHS[icon]} />
      </svg>
    </button>
  );
}
