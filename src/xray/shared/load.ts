/** Loads a file as a `Reading` says. The server does it to report mistakes at once, and each worker to work. */
import { type Annotations, headerAnnotations } from "../../annotations/model.js";
import { parseAnnotations } from "../../annotations/read.js";
import { DEFAULT_OPTIONS } from "../../decompiler/options.js";
import { checkOpening } from "../../decompiler/request.js";
import type { Image } from "../../loader/image.js";
import { importTarget } from "../../targets/choose.js";
import type { Target } from "../../targets/target.js";
import type { Reading } from "./session.js";

export interface Input {
  readonly bytes: Uint8Array;
  readonly debugFile?: Uint8Array;
  readonly reading: Reading;
}

export interface Loaded {
  readonly image: Image;
  readonly target: Target;
  /** The headers and annotations that the viewer does not edit. */
  readonly fixedSets: readonly Annotations[];
}

function addressIn(text: string | undefined): bigint | undefined {
  return text === undefined ? undefined : BigInt(text);
}

export async function load({ bytes, debugFile, reading }: Input, runtimeDataDir?: string): Promise<Loaded> {
  const { member, slice, languageId, compilerSpec, headers = [], annotations: files = [] } = reading;
  const baseAddress = addressIn(reading.baseAddress);
  const functionAddress = baseAddress === undefined ? undefined : addressIn(reading.functionAddress);
  const annotations = [
    ...headers.map(({ name, text }) => headerAnnotations(text, name)),
    ...files.map(({ name, text }) => parseAnnotations(text, name)),
  ];
  const place = { member, slice, baseAddress, functionAddress };
  const opening = { ...place, languageId, compilerSpec, debugFile, annotations };
  const { binary, annotations: fixedSets } = checkOpening(bytes, opening, DEFAULT_OPTIONS);
  return { ...binary.attach(await importTarget(binary, runtimeDataDir)), fixedSets };
}
