/** Reads a `.cspec` file: the sizes of C's types, the stack, and the prototypes of calls. */
import type { XmlElement } from "@rgrove/parse-xml";
import { FormatError } from "./packed.js";
import { type Assumptions, readAssumptions } from "./processor-spec.js";
import { attribute, numberAttribute, readXml, select } from "./xml.js";

/** A place for an argument or a result. */
export interface RegisterEntry {
  /** Several where they are joined, the most significant first. */
  readonly registers: readonly string[];
  readonly isFloat: boolean;
  readonly widensFloats: boolean;
  readonly signExtends: boolean;
}

export interface Prototype {
  readonly name: string;
  /** The bytes that a call pushes. */
  readonly stackShift: number;
  readonly calleePops: boolean;
  readonly inputs: readonly RegisterEntry[];
  readonly outputs: readonly RegisterEntry[];
  readonly hiddenResultRegister: string | undefined;
  readonly stack: { readonly offset: number; readonly alignment: number | undefined } | undefined;
  readonly unaffected: readonly string[];
  /** Whether an argument uses up its position in both the integer and the float registers. */
  readonly isPositional: boolean;
  readonly alignsPairs: boolean;
  readonly variadicArguments: "asNamed" | "integerRegisters" | "stack";
}

export interface CompilerSpec extends Assumptions {
  /** By the name of the element, such as `pointer_size`. */
  readonly sizes: ReadonlyMap<string, number | undefined>;
  readonly alignments: ReadonlyMap<number | undefined, number | undefined>;
  readonly isCharSigned: boolean | undefined;
  readonly stackPointer: string;
  readonly stackSpace: string;
  readonly returnAddressRegister: string | undefined;
  /** The first is the default. */
  readonly prototypes: readonly Prototype[];
}

export function readCompilerSpec(bytes: Uint8Array): CompilerSpec {
  const root = readXml(bytes, "compiler_spec");
  const [stack] = select(root, "stackpointer");
  const prototypes = [...select(root, "default_proto/prototype"), ...select(root, "prototype")];
  if (stack === undefined || prototypes.length === 0) {
    throw new FormatError("it lacks a <stackpointer> or a <default_proto>");
  }
  const sizes = select(root, "data_organization/*").filter(({ name }) => name.endsWith("_size"));
  const alignments = select(root, "data_organization/size_alignment_map/entry");
  const signedness = select(root, "data_organization/char_type")[0]?.attributes.signed;
  return {
    ...readAssumptions(root),
    sizes: new Map(sizes.map((size) => [size.name, numberAttribute(size, "value")])),
    alignments: new Map(
      alignments.map((item) => [numberAttribute(item, "size"), numberAttribute(item, "alignment")]),
    ),
    isCharSigned: signedness === undefined ? undefined : signedness === "true",
    stackPointer: attribute(stack, "register"),
    stackSpace: attribute(stack, "space"),
    returnAddressRegister: registerNames(root, "returnaddress")[0],
    prototypes: prototypes.map(readPrototype),
  };
}

function readPrototype(prototype: XmlElement): Prototype {
  const grouped = select(prototype, "input/group/pentry");
  const entries = [...grouped, ...select(prototype, "input/pentry")];
  const hidden = entries.filter(({ attributes }) => attributes.storage === "hiddenret");
  const inputs = entries.filter((entry) => !hidden.includes(entry));
  const stackAddress = (entry: XmlElement): XmlElement | undefined =>
    select(entry, "addr").find(({ attributes }) => attributes.space === "stack");
  const onStack = inputs.find(stackAddress);
  const variadicRules = select(prototype, "input/rule").filter((rule) => select(rule, "varargs").length > 0);
  const variadicActions = variadicRules.flatMap((rule) => select(rule, "*")).map(({ name }) => name);
  const joins = select(prototype, "input/rule/join");
  return {
    name: attribute(prototype, "name"),
    stackShift: numberAttribute(prototype, "stackshift") ?? 0,
    calleePops: prototype.attributes.extrapop === "unknown",
    inputs: inputs.flatMap(readEntry),
    outputs: select(prototype, "output/pentry").flatMap(readEntry),
    hiddenResultRegister: hidden.flatMap(readEntry)[0]?.registers[0],
    stack: onStack && {
      offset: numberAttribute(stackAddress(onStack), "offset") ?? 0,
      alignment: numberAttribute(onStack, "align"),
    },
    unaffected: registerNames(prototype, "unaffected"),
    isPositional: grouped.length > 0,
    alignsPairs: joins.some(({ attributes }) => attributes.align === "true"),
    variadicArguments: variadicPlace(variadicActions),
  };
}

function variadicPlace(actions: readonly string[]): Prototype["variadicArguments"] {
  if (actions.includes("join")) return "integerRegisters";
  return actions.includes("goto_stack") ? "stack" : "asNamed";
}

function readEntry(entry: XmlElement): RegisterEntry[] {
  const { metatype, storage, extension } = entry.attributes;
  const pieces = select(entry, "addr")
    .flatMap(({ attributes }) => Object.entries(attributes))
    .filter(([name]) => /^piece\d$/.test(name))
    .sort(([a], [b]) => a.localeCompare(b));
  const registers = [...select(entry, "register").map(nameOf), ...pieces.map(([, register]) => register)];
  if (registers.length === 0) return [];
  const isFloat = metatype === "float" || storage === "float";
  return [{ registers, isFloat, widensFloats: extension === "float", signExtends: extension === "sign" }];
}

function registerNames(parent: XmlElement, list: string): string[] {
  return select(parent, `${list}/register`).map(nameOf);
}

function nameOf(element: XmlElement): string {
  return attribute(element, "name");
}
