/** The colours that the option `theme` chooses between. */
import type { TokenKind } from "../emit/tokens.js";

/** `#rrggbb`, or one of the sixteen colours of a terminal's own palette. */
export type Colour = `#${string}` | number;

export interface Theme {
  /** Kinds that are absent take `text`. */
  readonly tokens: Readonly<Partial<Record<TokenKind, Colour>>>;
  /** A terminal keeps its own text and background; these four are for a window. */
  readonly text: string;
  readonly background: string;
  readonly currentToken: string;
  readonly findMatch: string;
}

const DARK_WINDOW = { text: "#d8dee6", background: "#16191f", currentToken: "#39465c", findMatch: "#665417" };
const LIGHT_WINDOW = {
  text: "#20252c",
  background: "#ffffff",
  currentToken: "#d3e3fb",
  findMatch: "#fbe98c",
};

export const THEMES = {
  terminal: {
    ...DARK_WINDOW,
    tokens: { keyword: 5, type: 6, function: 4, global: 3, label: 3, constant: 1, string: 2, comment: 8 },
  },
  dark: {
    ...DARK_WINDOW,
    tokens: {
      keyword: "#d49bf0",
      type: "#62cbd6",
      function: "#7db5ff",
      global: "#ecc770",
      parameter: "#f2ad84",
      field: "#a9c7e8",
      label: "#ecc770",
      constant: "#ff9592",
      string: "#9bd48a",
      comment: "#8a94a3",
    },
  },
  light: {
    ...LIGHT_WINDOW,
    tokens: {
      keyword: "#8b2bb3",
      type: "#07717d",
      function: "#1456bd",
      global: "#855c00",
      parameter: "#a04708",
      field: "#3d5775",
      label: "#855c00",
      constant: "#b8262b",
      string: "#23701b",
      comment: "#636c78",
    },
  },
  none: { ...LIGHT_WINDOW, tokens: {} },
} as const satisfies Record<string, Theme>;

export type ThemeName = keyof typeof THEMES;
