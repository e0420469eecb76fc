/** Which pane each area of the window shows. */
import { batch, signal } from "@preact/signals";
import type { Named } from "../../shared/views.js";

export const PANES = {
  list: { functions: "Functions", strings: "Strings" },
  code: { c: "C" },
  view: {
    disassembly: "Disassembly",
    flow: "Control flow",
    data: "Data flow",
    passes: "Passes",
    structuring: "Structuring",
    compare: "Compare",
  },
  detail: { inspector: "Inspector", references: "References", listing: "Disassembly" },
} as const;

export type Area = keyof typeof PANES;
export type PaneName = { [Each in Area]: keyof (typeof PANES)[Each] }[Area];

export const shownPanes = signal<Readonly<Record<Area, PaneName>>>({
  list: "functions",
  code: "c",
  view: "disassembly",
  detail: "inspector",
});

/** A narrow window has room for one area. */
export const frontArea = signal<Area>("code");

/** What the pane of references lists the references to. */
export const referenced = signal<Named | null>(null);

export function areaOf(pane: string): Area | undefined {
  return (Object.keys(PANES) as Area[]).find((area) => Object.hasOwn(PANES[area], pane));
}

export function showPane(pane: PaneName): void {
  const area = areaOf(pane) ?? "code";
  batch(() => {
    shownPanes.value = { ...shownPanes.value, [area]: pane };
    frontArea.value = area;
  });
}

export function focusPane(pane: PaneName): void {
  showPane(pane);
  const focus = (): void =>
    document.querySelector<HTMLElement>(`[data-pane="${pane}"] [data-focus]`)?.focus();
  // The pane is drawn in a microtask that is queued already. Keys that came before the focus would run as commands.
  queueMicrotask(() => {
    focus();
    // A dialog that is about to close still holds it.
    if (focusedPane() !== pane) setTimeout(focus);
  });
}

export function focusedPane(): string | undefined {
  return document.activeElement?.closest<HTMLElement>("[data-pane]")?.dataset.pane;
}
