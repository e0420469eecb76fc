/** Set by `npm run test:long`: every combination and whole libraries, where a plain run takes a sample. */
export const IS_LONG_RUN = process.env.DEFIB_LONG_RUN !== undefined;

/** All items in a long run, and else one in every `step`. */
export function thinned<T>(items: readonly T[], step: number): readonly T[] {
  return IS_LONG_RUN ? items : items.filter((_, index) => index % step === 0);
}
