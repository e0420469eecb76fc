/** The flags that name what the user knows. */
import type { Command } from "commander";
import { type Annotations, headerAnnotations } from "../annotations/model.js";
import { readInput } from "../host/files.js";
import { decodeText } from "../support/text.js";
import { repeated } from "./binary-flags.js";

export interface AnnotationFlags {
  readonly annotations?: readonly string[];
  readonly header?: readonly string[];
}

export function addHeaderFlag(command: Command): Command {
  return command.option(
    "--header <file>",
    "C types, prototypes and variables to use; may be repeated",
    repeated,
  );
}

export function addAnnotationFlags(command: Command): Command {
  const description = "a TOML file of names, types and comments; may be repeated";
  return addHeaderFlag(command.option("--annotations <file>", description, repeated));
}

/** Headers come first, so that annotations may use their types. */
export async function readAnnotations({
  annotations = [],
  header = [],
}: AnnotationFlags): Promise<Annotations[]> {
  const sets = header.map((path) => headerAnnotations(decodeText(readInput(path)), path));
  if (annotations.length === 0) return sets;
  const { parseAnnotations } = await import("../annotations/read.js");
  return [...sets, ...annotations.map((path) => parseAnnotations(readInput(path), path))];
}
