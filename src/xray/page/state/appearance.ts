/** The theme, the colours of tokens and the font, handed to the style sheets as custom properties. */
import { computed, effect, signal } from "@preact/signals";
import { THEMES, type Theme } from "../../../decompiler/themes.js";
import type { TokenKind } from "../../../emit/tokens.js";
import { options } from "./options.js";
import { rememberedSignal } from "./storage.js";

type Shade = "dark" | "light";
export type ColourName = TokenKind | Exclude<keyof Theme, "tokens">;
type Colours = Readonly<Record<ColourName, string>>;

// biome-ignore format: a list of words
const TOKEN_KINDS: readonly TokenKind[] = [
  "keyword", "type", "function", "global", "parameter", "variable", "field",
  "label", "constant", "string", "comment", "operator", "punctuation",
];
const MONOSPACE = 'ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace';
export const FONT_SIZES = { least: 9, usual: 13, most: 28 };

const darkMedia = matchMedia("(prefers-color-scheme: dark)");
const prefersDark = signal(darkMedia.matches);
darkMedia.addEventListener("change", () => {
  prefersDark.value = darkMedia.matches;
});

export const ownColours = rememberedSignal<Partial<Record<Shade, Partial<Colours>>>>(
  "localStorage",
  "colours",
  {},
);
export const fontSize = rememberedSignal("localStorage", "font size", FONT_SIZES.usual);
export const showsBytes = rememberedSignal("localStorage", "bytes", false);
export const lineHeight = computed(() => Math.round(fontSize.value * 1.5));

export const fontFamily = computed(() => {
  const { font } = options.value;
  return font === null ? MONOSPACE : `${font}, ${MONOSPACE}`;
});

/** The theme `terminal` means the surroundings' own, which here is the system's. */
export const shade = computed((): Shade => {
  const { theme } = options.value;
  if (theme === "dark" || theme === "light") return theme;
  return prefersDark.value ? "dark" : "light";
});

export const colours = computed((): Colours => {
  const { tokens, ...window }: Theme = THEMES[shade.value];
  const own = ownColours.value[shade.value];
  const plain = own?.text ?? window.text;
  const isPlain = options.value.theme === "none";
  const ofTokens = TOKEN_KINDS.map((kind) => [kind, isPlain ? plain : (tokens[kind] ?? plain)]);
  return { ...Object.fromEntries(ofTokens), ...window, ...own };
});

export function setColour(name: ColourName, colour: string): void {
  const all = ownColours.value;
  ownColours.value = { ...all, [shade.value]: { ...all[shade.value], [name]: colour } };
}

export function applyAppearance(): void {
  effect(() => {
    const { style, dataset } = document.documentElement;
    dataset.shade = shade.value;
    for (const [name, colour] of Object.entries(colours.value)) style.setProperty(`--${name}`, colour);
    style.setProperty("--code-font", fontFamily.value);
    style.setProperty("--code-size", `${fontSize.value}px`);
    style.setProperty("--line-height", `${lineHeight.value}px`);
  });
}
