/** The options in force: the defaults, then lasting preferences, the command line, and changes in this tab. */
import { batch, computed, signal } from "@preact/signals";
import {
  DEFAULT_OPTIONS,
  OPTION_ROWS,
  optionText,
  type ResolvedOptions,
  withOptionText,
} from "../../../decompiler/options.js";
import { rememberedSignal } from "./storage.js";

/** By name, each value as `--option` takes it. */
type Changes = Readonly<Record<string, string>>;

const lasting = rememberedSignal<Changes>("localStorage", "options", {});
const ofThisTab = rememberedSignal<Changes>("sessionStorage", "options", {});
export const commandLineOptions = signal<readonly string[]>([]);

function assignments(changes: Changes): string[] {
  return Object.entries(changes).map(([name, text]) => `${name}=${text}`);
}

/** What another release stored may no longer be valid. */
function withValid(base: ResolvedOptions, assignment: string): ResolvedOptions {
  try {
    return withOptionText(base, assignment);
  } catch {
    return base;
  }
}

export const options = computed(() =>
  [...assignments(lasting.value), ...commandLineOptions.value, ...assignments(ofThisTab.value)].reduce(
    withValid,
    DEFAULT_OPTIONS,
  ),
);

const engineAssignments = computed(() =>
  Object.entries(options.value)
    .filter(([name]) => OPTION_ROWS.get(name)?.group !== "Terminal")
    .map(([name, value]) => `${name}=${optionText(value)}`)
    .join("\n"),
);

/** Without those of appearance, so that a change of theme decompiles nothing. */
export const engineOptions = computed(() =>
  engineAssignments.value.split("\n").reduce(withOptionText, DEFAULT_OPTIONS),
);

/** Taste lasts. What steers the analysis may suit only this program. */
export function setOption(name: string, text: string): void {
  const group = OPTION_ROWS.get(name)?.group;
  batch(() => {
    if (group === "Layout" || group === "Terminal") lasting.value = { ...lasting.value, [name]: text };
    ofThisTab.value = { ...ofThisTab.value, [name]: text };
  });
}

export function resetOptions(): void {
  batch(() => {
    lasting.value = {};
    ofThisTab.value = {};
  });
}
