/** Refuses a name that is not on a list, and offers the nearest that is. */
import { InvalidArgumentError } from "../support/errors.js";
import { nearestName } from "../support/nearest.js";

export function requireKnown<T extends string>(
  what: string,
  name: string,
  known: readonly T[],
): asserts name is T {
  if (known.some((candidate) => candidate === name)) return;
  const nearest = nearestName(name, known);
  const guess = nearest === null ? "" : ` Did you mean "${nearest}"?`;
  throw new InvalidArgumentError(`unknown ${what} "${name}".${guess} Choose from: ${known.join(", ")}`);
}
