/** Reads the annotations file: TOML in the shape of `Annotations`, with the version of its format. */
import { parse, TomlError } from "smol-toml";
import { InvalidArgumentError } from "../support/errors.js";
import { decodeText } from "../support/text.js";
import { checkFileContents } from "./check.js";
import { Mistakes } from "./mistakes.js";
import type { Annotations } from "./model.js";
import { outlineOf } from "./toml-outline.js";

export const FORMAT_VERSION = 1;

export function fileText(file: string | Uint8Array): string {
  if (typeof file === "string") return file.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
  if (ArrayBuffer.isView(file)) return decodeText(file);
  throw new InvalidArgumentError("an annotations file must be given as text or as bytes");
}

/** Throws an `AnnotationError`. Names and C are checked later, against a program. `name` is for messages. */
export function parseAnnotations(file: string | Uint8Array, name = "annotations"): Annotations {
  const text = fileText(file);
  const mistakes = new Mistakes();
  const { version, ...contents } = parseToml(text, name, mistakes);
  const source = { name, lines: outlineOf(text).lines };
  if (version === undefined) {
    const isEmpty = Object.keys(contents).length === 0;
    if (!isEmpty) mistakes.add(source, [], `the file must start with: version = ${FORMAT_VERSION}`);
  } else if (version !== BigInt(FORMAT_VERSION)) {
    const isNewer = typeof version === "bigint" && version > FORMAT_VERSION;
    const newer = `version ${version} needs a newer defib; this one reads version ${FORMAT_VERSION}`;
    mistakes.add(source, ["version"], isNewer ? newer : `version must be the integer ${FORMAT_VERSION}`);
    // The rest may be right in its own version.
    if (isNewer) mistakes.throwIfAny();
  }
  const annotations = checkFileContents(contents, source, mistakes);
  mistakes.throwIfAny();
  return annotations;
}

function parseToml(text: string, name: string, mistakes: Mistakes): Record<string, unknown> {
  try {
    return parse(text, { integersAsBigInt: true });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const reason = error.message.split("\n")[0].replace("Invalid TOML document: ", "");
    const line = text.split("\n")[error.line - 1] ?? "";
    const advice = /=\s*-0x/i.test(line) ? '; write a negative hexadecimal number in quotes, as "-0x58"' : "";
    mistakes.add({ name, lines: { "": error.line } }, [], `this is not TOML: ${reason}${advice}`);
    mistakes.throwIfAny();
    return {};
  }
}
