/** Finds the family of constants that one argument of a library call selects for another, or for the result. */
import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import type { CallPlace } from "../../types/constants/selectors.js";
import { signatureOf } from "../interface/signature.js";

export function selectedFamily(call: Value, place: CallPlace): string | undefined {
  return signatureOf(call)?.traits?.selectedFamilies?.find(({ place: own, when }) => {
    if (own !== place || when === null) return own === place;
    const selector = call.args[when.argument + 1];
    return selector?.op === Op.CONSTANT && selector.literal === when.value;
  })?.family;
}
