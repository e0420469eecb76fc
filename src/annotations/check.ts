/** Checks the shape of annotations, which come from JavaScript callers and from files, and copies them. */
import { isIdentifier, isReservedWord } from "../support/identifiers.js";
import { didYouMean } from "../support/nearest.js";
import { Mistakes, type Path } from "./mistakes.js";
import type { AnnotationSource, Annotations } from "./model.js";

type Complain = (path: Path, reason: string) => void;
/** Gives the value in its one normal form, or complains. */
type Shape = (value: unknown, path: Path, complain: Complain) => unknown;

const LONGEST_QUOTE = 60;

function isTable(value: unknown): value is Readonly<Record<string, unknown>> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

function shown(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, LONGEST_QUOTE));
  if (Array.isArray(value)) return "a list";
  return isTable(value) ? "a table" : String(value).slice(0, LONGEST_QUOTE);
}

function wrong(path: Path, expected: string, value: unknown): string {
  const key = path.findLast((part) => typeof part === "string") ?? "the annotations";
  const subject = typeof path.at(-1) === "number" ? `each entry of ${key}` : key;
  return `${subject} must be ${expected}, not ${shown(value)}`;
}

/** `read` gives undefined for a value that it refuses. */
function leaf(expected: string, read: (value: unknown) => unknown): Shape {
  return (value, path, complain) => read(value) ?? complain(path, wrong(path, expected, value));
}

function integerOf(value: unknown): bigint | undefined {
  if (typeof value === "bigint") return value;
  if (Number.isSafeInteger(value)) return BigInt(value as number);
  const [, sign, digits] =
    /^([+-]?)(0x[\da-f]+|\d+)$/i.exec(typeof value === "string" ? value.trim() : "") ?? [];
  if (digits === undefined) return undefined;
  return sign === "-" ? -BigInt(digits) : BigInt(digits);
}

function integer(expected: string, least: number): Shape {
  return leaf(expected, (value) => {
    const number = Number(integerOf(value));
    return Number.isSafeInteger(number) && number >= least ? number : undefined;
  });
}

function oneOf(...words: string[]): Shape {
  return leaf(`one of ${words.join(", ")}`, (value) => words.find((word) => word === value));
}

function filledText(value: unknown): string | undefined {
  return typeof value === "string" && value.trim() !== "" ? value : undefined;
}

const text = leaf("text", (value) => (typeof value === "string" ? value : undefined));
const words = leaf("text that is not empty", filledText);
const flag = leaf("true or false", (value) => (typeof value === "boolean" ? value : undefined));

const place = leaf("a name, or an address of at most 64 bits", (value) => {
  if (typeof value === "string") return filledText(value.trim());
  const address = integerOf(value);
  return address !== undefined && BigInt.asUintN(64, address) === address ? address : undefined;
});

const identifier: Shape = (value, path, complain) => {
  const name = typeof value === "string" ? value.trim() : "";
  if (isIdentifier(name)) return name;
  return complain(
    path,
    isReservedWord(name) ? `${name} is reserved in C` : wrong(path, "a C identifier", value),
  );
};

const bytes = leaf('pairs of hexadecimal digits, such as "01 ff"', (value) => {
  if (Object.prototype.toString.call(value) === "[object Uint8Array]") {
    return filledText(
      Array.from(value as Uint8Array, (byte) => byte.toString(16).padStart(2, "0")).join(" "),
    );
  }
  const isHex = typeof value === "string" && value.replace(/[\da-f]{2}|\s/gi, "") === "";
  return isHex ? value.toLowerCase().match(/\w\w/g)?.join(" ") : undefined;
});

function listOf(item: Shape): Shape {
  return (value, path, complain) =>
    Array.isArray(value)
      ? Array.from(value, (each, index) => item(each, [...path, index], complain))
      : complain(path, wrong(path, "a list", value));
}

function tableOf(item: Shape): Shape {
  return (value, path, complain) => {
    if (!isTable(value)) return complain(path, wrong(path, "a table", value));
    const entries = Object.entries(value);
    return Object.fromEntries(entries.map(([key, each]) => [key, item(each, [...path, key], complain)]));
  };
}

function record(needed: Record<string, Shape>, optional: Record<string, Shape>): Shape {
  const shapes = new Map(Object.entries({ ...needed, ...optional }));
  return (value, path, complain) => {
    if (!isTable(value)) return complain(path, wrong(path, "a table", value));
    const copy: Record<string, unknown> = {};
    for (const [key, item] of Object.entries(value)) {
      if (item === undefined || item === null) continue;
      const shape = shapes.get(key);
      if (shape !== undefined) copy[key] = shape(item, [...path, key], complain);
      else complain([...path, key], unknownKey(key, [...shapes.keys()]));
    }
    for (const key of Object.keys(needed).filter((each) => !(each in copy)))
      complain(path, `${key} is missing`);
    return copy;
  };
}

function unknownKey(key: string, known: readonly string[]): string {
  return `unknown key ${shown(key)}${didYouMean(key, known) || `; the keys here are ${known.join(", ")}`}`;
}

const size = integer("an integer above 0", 1);
const offset = integer('an integer, such as -88 or "-0x58"', Number.MIN_SAFE_INTEGER);
const inferredTag = leaf('the name of an inferred struct, such as "s_2590_1"', (value) =>
  typeof value === "string" ? /^\s*(?:struct\s+)?(s_[\da-f]+_\d+)\s*$/.exec(value)?.[1] : undefined,
);
const nameAndType = { name: identifier, type: words };

const FUNCTION = {
  name: identifier,
  prototype: words,
  noReturn: flag,
  variables: tableOf(record({}, nameAndType)),
  stack: listOf(record({ offset, ...nameAndType }, {})),
};

const CONTENTS = {
  declarations: text,
  functions: listOf(record({ at: place }, FUNCTION)),
  data: listOf(record({ at: place }, nameAndType)),
  structs: listOf(
    record(
      { at: inferredTag },
      {
        name: identifier,
        fields: listOf(record({ offset: integer("an integer from 0 on", 0) }, nameAndType)),
      },
    ),
  ),
  comments: listOf(record({ at: place, text: words }, { kind: oneOf("plate", "pre", "eol", "post") })),
  ranges: listOf(record({ at: place, size, kind: oneOf("readOnly", "volatile") }, {})),
  constants: listOf(record({ at: place, bytes }, {})),
};

const FROM_FILE = record({}, CONTENTS);
const FROM_CALLER = record({}, { ...CONTENTS, source: record({ name: words }, { lines: tableOf(size) }) });

/** One set or a list of them, as a list. Throws an `AnnotationError`. */
export function checkAnnotations(value: unknown): Annotations[] {
  if (value === undefined || value === null) return [];
  const mistakes = new Mistakes();
  const complain: Complain = (path, reason) => mistakes.add(undefined, path, reason);
  const checked = Array.isArray(value)
    ? listOf(FROM_CALLER)(value, [], complain)
    : [FROM_CALLER(value, [], complain)];
  mistakes.throwIfAny();
  return checked as Annotations[];
}

/** What it gives is of no use if it has added to `mistakes`. */
export function checkFileContents(value: unknown, source: AnnotationSource, mistakes: Mistakes): Annotations {
  const checked = FROM_FILE(value, [], (path, reason) => mistakes.add(source, path, reason));
  return { ...(checked as Annotations), source };
}
