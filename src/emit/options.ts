/** The options that decide how C is written. */
export interface EmitOptions {
  readonly inPlaceOperators: boolean;
  readonly recoverForLoops: boolean;
  readonly printCasts: boolean;
  readonly printNull: boolean;
  readonly printConvention: boolean;
  readonly integerFormat: "hex" | "decimal" | "bestFit";
  readonly maxLineWidth: number;
  readonly indentWidth: number;
  readonly commentIndent: number;
  readonly commentStyle: "c" | "cpp";
  readonly showComments: readonly ("header" | "plate" | "pre" | "eol" | "post" | "warning")[];
}
