/** Finds the model of a library function by its name. */
import { ALLOCATION } from "./allocation.js";
import { CHARACTERS } from "./characters.js";
import { ENVIRONMENT } from "./environment.js";
import { helperModel } from "./helpers.js";
import { mathModel } from "./math.js";
import type { Model } from "./model.js";
import { NUMBERS } from "./numbers.js";
import { OUTPUT } from "./output.js";
import { SORTING } from "./sorting.js";
import { STRINGS } from "./strings.js";

const MODELS = new Map(
  [ALLOCATION, CHARACTERS, ENVIRONMENT, NUMBERS, OUTPUT, SORTING, STRINGS].flatMap((table) =>
    Object.entries(table),
  ),
);

/** The name of the function that a variant stands for, such as `puts` for `puts_unlocked`. */
export function plainName(name: string): string {
  const variant = /^__isoc(?:99|23)_(\w+)$|^__(?:mingw|ms)_(\w+)$|^__(\w+)_(?:chk|finite)$|^(\w+)_unlocked$/;
  return variant.exec(name)?.slice(1).join("") ?? name;
}

/** Null for a function that is not modelled. */
export function modelNamed(name: string): Model | null {
  const plain = plainName(name);
  return MODELS.get(plain) ?? mathModel(plain) ?? helperModel(plain);
}
