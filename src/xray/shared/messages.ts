/** Calls between the page and a worker. A worker has one call in hand at a time, so none needs an id. */

export interface Call {
  readonly method: string;
  readonly args: readonly unknown[];
}

export type Reply =
  | { readonly kind: "result"; readonly value: unknown }
  | { readonly kind: "error"; readonly message: string }
  | { readonly kind: "progress"; readonly share: number };
