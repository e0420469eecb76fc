/** Turns an edit into annotations. An entry that the file has already is changed, however it names its place. */
import type { Annotations, FunctionAnnotation, Place } from "../../annotations/model.js";
import type { Places } from "../../annotations/places.js";
import type { Address } from "../../support/integers.js";
import type { Edit, VariableEdit } from "../shared/views.js";

interface Entry {
  readonly at: Place;
}

/** `places` has resolved `notes`, and so knows the names that they give. */
export function withEdit(notes: Annotations, edit: Edit, places: Places): Annotations {
  const text = edit.text.trim() || undefined;
  if (edit.kind === "declarations") return { ...notes, declarations: text && `${text}\n` };
  const { address } = edit;
  const changeFunction = (change: (entry: FunctionAnnotation) => FunctionAnnotation): Annotations => ({
    ...withoutNameOf(notes, address, places),
    functions: withEntry(notes.functions, address, (at) => places.functionAt(at), change),
  });
  const addressOf = (at: Place): Address => places.addressOf(at);
  switch (edit.kind) {
    case "functionName":
      return changeFunction((entry) => ({ ...entry, name: text }));
    case "prototype":
      return changeFunction((entry) => withPrototype(entry, text));
    case "variableName":
    case "variableType":
      return changeFunction((entry) => withVariable(entry, edit, text));
    case "dataName":
    case "dataType": {
      const change = edit.kind === "dataName" ? { name: text } : { type: text };
      const data = withEntry(notes.data, address, addressOf, (entry) => ({ ...entry, ...change }));
      return { ...withoutNameOf(notes, address, places), data };
    }
    case "comment": {
      const { comments = [] } = notes;
      const old = comments.findLast(({ at }) => addressOf(at) === address);
      const others = comments.filter((comment) => comment !== old);
      return { ...notes, comments: text === undefined ? others : [...others, { at: address, ...old, text }] };
    }
  }
}

/** An entry that comes to say nothing is dropped. */
function withEntry<T extends Entry>(
  entries: readonly T[] = [],
  address: Address,
  addressOf: (at: Place) => Address,
  change: (entry: T | Entry) => T,
): T[] {
  const old = entries.find(({ at }) => addressOf(at) === address);
  const entry = compact(change(old ?? { at: address }));
  const others = entries.filter((other) => other !== old);
  return Object.keys(entry).length > 1 ? [...others, entry] : others;
}

function compact<T extends object>(table: T): T {
  const isFilled = (value: unknown): boolean =>
    typeof value === "object" && value !== null ? Object.keys(value).length > 0 : value !== undefined;
  return Object.fromEntries(Object.entries(table).filter(([, value]) => isFilled(value))) as T;
}

/** Comments and ranges may stand at a given name, which the edit may take away. */
function withoutNameOf(notes: Annotations, address: Address, places: Places): Annotations {
  const pinned = <T extends Entry>(entry: T): T => {
    const isByName = places.given.get(String(entry.at).split("+")[0].trim()) === address;
    return isByName ? { ...entry, at: places.addressOf(entry.at) } : entry;
  };
  return { ...notes, comments: notes.comments?.map(pinned), ranges: notes.ranges?.map(pinned) };
}

/** The names in a prototype count, so older names of the function and of its parameters give way. */
function withPrototype(entry: FunctionAnnotation, prototype: string | undefined): FunctionAnnotation {
  if (prototype === undefined) return { ...entry, prototype };
  const words = new Set(prototype.match(/\w+/g));
  const variables = Object.entries(entry.variables ?? {}).filter(
    ([key, { name = key }]) => !words.has(name) && !/^param_\d+$/.test(key),
  );
  const name = entry.name !== undefined && words.has(entry.name) ? entry.name : undefined;
  return {
    ...entry,
    name,
    prototype: prototype.replace(/\s*;$/, ""),
    variables: Object.fromEntries(variables),
  };
}

/** A type for a local in the frame goes by its offset, since it may cover the locals beside it. */
function withVariable(entry: FunctionAnnotation, edit: VariableEdit, text?: string): FunctionAnnotation {
  const { variable, frameOffset } = edit;
  const { variables = {}, stack = [] } = entry;
  const field = edit.kind === "variableName" ? "name" : "type";
  const slot = stack.find(({ name }) => name === variable);
  if (slot !== undefined) {
    const others = stack.filter((other) => other !== slot);
    return { ...entry, stack: text === undefined ? others : [...others, { ...slot, [field]: text }] };
  }
  const known = new Map(Object.entries(variables));
  const key = [...known].find(([, { name }]) => name === variable)?.[0] ?? variable;
  const changed = compact({ ...known.get(key), [field]: text });
  known.delete(key);
  if (edit.kind === "variableType" && frameOffset !== null && text !== undefined) {
    const added = { offset: frameOffset, name: variable, type: text };
    return { ...entry, variables: Object.fromEntries(known), stack: [...stack, added] };
  }
  return { ...entry, variables: compact({ ...Object.fromEntries(known), [key]: changed }) };
}
