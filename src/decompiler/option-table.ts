/**
 * Every option, declared once. A row gives its type, validation, `--option`, `--config` and `--help`;
 * `npm run docs:options` writes the manual's page from the rows.
 */
import { amount, anyOf, flag, integer, nameOrNull, type OptionKind, oneOf } from "./option-kinds.js";

export type OptionGroup = "Limits" | "Analysis" | "Layout" | "Terminal";

export interface OptionRow<Value> {
  readonly group: OptionGroup;
  readonly kind: OptionKind<Value>;
  readonly default: Value;
  readonly effect: string;
}

function row<Value>(
  group: OptionGroup,
  kind: OptionKind<Value>,
  initial: NoInfer<Value>,
  effect: string,
): OptionRow<Value> {
  return { group, kind, default: initial, effect };
}

// biome-ignore format: a table, one option a row
export const OPTION_TABLE = {
  maxInstructions: row("Limits", integer(1), 100_000, "Instructions decoded for one function. Past it, the C is partial and has a warning."),
  timeoutSeconds: row("Limits", amount, 30, "Time for one function. Past it, the function fails with an error that is retryable."),
  maxPayloadMegabytes: row("Limits", amount, 50, "Size of one function's result: its text, and 64 bytes for each token, instruction and IR item. Past it, the function fails."),
  cacheSize: row("Limits", integer(0), 10, "Results that a program keeps. Changing an option drops them."),

  analysisDepth: row("Analysis", oneOf("auto", "program", "neighbourhood"), "auto", "What is analysed to write a function: the whole `program`, whose functions then share their types, or its `neighbourhood`, which is the function and those that it calls. `auto` takes the program up to 2 MB of code."),
  structuring: row("Analysis", oneOf("sailr", "phoenix", "dream", "comb"), "sailr", "How control flow becomes statements. sailr undoes the compiler's optimisations first, and phoenix does not. dream leaves no goto, by adding conditions, and comb none by copying code."),
  simplifyPredication: row("Analysis", flag, true, "Puts statements that follow each other under one condition into one if."),
  aliasBlocking: row("Analysis", oneOf("none", "structures", "arraysAndStructures", "all"), "arraysAndStructures", "Which kinds of annotated stack variable a pointer to a lower place is taken not to reach."),
  eliminateUnreachable: row("Analysis", flag, true, "Removes branches that cannot be taken. Off, they stay under a constant condition."),
  ignoreUnimplemented: row("Analysis", flag, false, "Skips an instruction that defib cannot lift, with a warning. Off, flow stops there."),
  inferConstantPointers: row("Analysis", flag, true, "Takes a constant that equals a known address for a pointer."),
  respectReadOnly: row("Analysis", flag, true, "Turns reads of read-only memory into constants."),
  simplifyExtendedIntegers: row("Analysis", flag, true, "Joins arithmetic on a pair of registers into one wide operation."),
  useDebugInfo: row("Analysis", flag, true, "Takes names, prototypes and types from DWARF."),
  defaultConvention: row("Analysis", nameOrNull, null, "The convention of functions that show no other, such as __stdcall. Null is the target's own."),

  printDeclarations: row("Layout", flag, true, "Whether the command prints the structs, prototypes and globals that functions use, before them. A result has them in `declarations`."),
  namespaces: row("Layout", oneOf("minimal", "always", "never"), "minimal", "How much of a demangled name its identifier keeps: the innermost scope (Shape__draw), all scopes, or none."),
  inPlaceOperators: row("Layout", flag, true, "Writes x += 2 and x++."),
  recoverForLoops: row("Layout", flag, true, "Writes counted loops with for."),
  printCasts: row("Layout", flag, true, "Writes casts. Without them the C may not build, or may mean something else."),
  printNull: row("Layout", flag, true, "Writes a null pointer as NULL."),
  printConvention: row("Layout", flag, false, "Names the calling convention of each function."),
  integerFormat: row("Layout", oneOf("bestFit", "hex", "decimal"), "bestFit", "The base of integer constants."),
  maxLineWidth: row("Layout", integer(1), 100, "Longer lines are broken between tokens."),
  indentWidth: row("Layout", integer(0, 100), 2, "Spaces for each level of nesting."),
  commentIndent: row("Layout", integer(0, 200), 0, "Spaces before a comment in a function's body."),
  commentStyle: row("Layout", oneOf("c", "cpp"), "c", "Block comments, or line comments."),
  showComments: row("Layout", anyOf("header", "plate", "pre", "eol", "post", "warning"), ["header", "pre", "warning"], "The kinds of comment to write."),

  lineNumbers: row("Terminal", flag, false, "Numbers the lines of each function in the plain output of the command line."),
  font: row("Terminal", nameOrNull, null, "The CSS font family of code in X-Ray. Null is the browser's own fixed-width font."),
  theme: row("Terminal", oneOf("terminal", "dark", "light", "none"), "terminal", "Colours: the terminal's own palette, fixed ones for a dark or a light background, or none."),
};
