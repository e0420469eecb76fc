/** The build puts this in the place of src/host/runtime-data.ts, so that the engine finds what the server sent. */
import type { ProcessorFiles } from "../../host/runtime-data.js";
import { ConfigurationError } from "../../support/errors.js";
import type { ProcessorBundle } from "../shared/session.js";

let bundle: ProcessorBundle | undefined;

export function useProcessorBundle(given: ProcessorBundle | undefined): void {
  bundle = given;
}

export function findProcessorFiles(): ProcessorFiles | null {
  if (bundle === undefined) return null;
  const { location, definitions, contents } = bundle;
  const read = (path: string): Uint8Array => {
    if (!Object.hasOwn(contents, path)) throw new ConfigurationError(`${path} is missing`);
    return Uint8Array.from(atob(contents[path]), (character) => character.charCodeAt(0));
  };
  return { location, definitions, read };
}
