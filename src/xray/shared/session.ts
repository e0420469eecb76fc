/** What the server and its own page say to each other. The two are built together, so none of it is public. */

export const ROUTES = {
  session: "/api/session",
  binary: "/api/binary",
  debugFile: "/api/debug-file",
  notes: "/api/notes",
} as const;

export interface NamedText {
  readonly name: string;
  readonly text: string;
}

/** Those of Ghidra's processor files that one language needs. */
export interface ProcessorBundle {
  readonly location: string;
  readonly definitions: readonly string[];
  /** By path, in base 64. */
  readonly contents: Readonly<Record<string, string>>;
}

/** How to read a file. Addresses are text, for JSON's sake. */
export interface Reading {
  readonly member?: string;
  readonly slice?: string;
  readonly languageId?: string;
  readonly compilerSpec?: string;
  readonly baseAddress?: string;
  /** The function to show first. */
  readonly functionAddress?: string;
  readonly headers?: readonly NamedText[];
  /** Annotations that lie under those being edited. */
  readonly annotations?: readonly NamedText[];
  readonly processorFiles?: ProcessorBundle;
}

export interface Session {
  /** Null if the server has no file, and the user is to drop one. */
  readonly file: {
    readonly name: string;
    readonly reading: Reading;
    readonly hasDebugFile: boolean;
    /** The annotations file that edits are saved to, by its whole path. */
    readonly notes: NamedText;
  } | null;
  /** Each as `--option` takes it. */
  readonly options: readonly string[];
}

/** A request to save. If the file no longer holds `base`, the answer is 409, with what it does hold. */
export interface Revision {
  readonly base: string;
  readonly text: string;
}
