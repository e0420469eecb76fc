/** Resolves annotations against a program. Of several sets, a later one wins where two speak of the same thing. */

import type { DeclaredVariable } from "../analysis/state/frame.js";
import type { AddressRange } from "../loader/image.js";
import {
  type Comment,
  type FieldNote,
  type FunctionNotes,
  liesNearFrame,
  type StructNote,
  type UserKnowledge,
} from "../program/knowledge.js";
import { DefibError, InvalidArgumentError } from "../support/errors.js";
import { type Address, hex } from "../support/integers.js";
import type { CType, FunctionType } from "../types/model.js";
import type { Declarations } from "../types/parse.js";
import type { Patch } from "./constants.js";
import type { Mistakes, Path } from "./mistakes.js";
import type { Annotations, FunctionAnnotation, Place, StackAnnotation } from "./model.js";
import { type Places, placeText } from "./places.js";

const POSITION = /^line (\d+), column \d+: /;
const NO_NOTES: FunctionNotes = { stackVariables: [], variables: new Map() };

/** Runs work on one value. Its failure is a mistake at that path, and gives undefined. */
type Attempt = <T>(path: Path, work: () => T) => T | undefined;

function attemptsIn({ source }: Annotations, mistakes: Mistakes): Attempt {
  return (path, work) => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof DefibError) || error.category === "internal_error") throw error;
      const line = Number(POSITION.exec(error.message)?.[1] ?? 1);
      mistakes.add(source, path, error.message.replace(POSITION, ""), line - 1);
      return undefined;
    }
  };
}

export function readDeclarations(sets: readonly Annotations[], into: Declarations, mistakes: Mistakes): void {
  for (const set of sets)
    attemptsIn(set, mistakes)(["declarations"], () => into.parse(set.declarations ?? ""));
}

export function resolvePatches(sets: readonly Annotations[], places: Places, mistakes: Mistakes): Patch[] {
  return sets.flatMap((set) => {
    const patches: Patch[] = [];
    for (const [index, { at, bytes: text }] of (set.constants ?? []).entries()) {
      attemptsIn(set, mistakes)(["constants", index, "at"], () => {
        const bytes = Uint8Array.from(String(text).split(" "), (pair) => Number.parseInt(pair, 16));
        const patch = { start: places.addressOf(at), bytes };
        const other = patches.find((earlier) => overlap(rangeOf(earlier), rangeOf(patch)));
        if (other !== undefined)
          throw new InvalidArgumentError(`it overlaps the constant at ${hex(other.start)}`);
        patches.push(patch);
      });
    }
    return patches;
  });
}

function rangeOf({ start, bytes }: Patch): AddressRange {
  return { start, end: start + BigInt(bytes.length) };
}

function overlap(a: AddressRange, b: AddressRange): boolean {
  return a.start < b.end && b.start < a.end;
}

/** `declarations` has read those of the sets. What it gives is incomplete if it has added to `mistakes`. */
export function resolveKnowledge(
  sets: readonly Annotations[],
  patches: readonly Patch[],
  context: { places: Places; declarations: Declarations; mistakes: Mistakes },
): UserKnowledge {
  const resolver = new Resolver(context.places, context.declarations);
  for (const set of sets) resolver.addObjects(set, attemptsIn(set, context.mistakes));
  for (const set of sets) resolver.addStructs(set, attemptsIn(set, context.mistakes));
  for (const set of sets) resolver.addRemarks(set, attemptsIn(set, context.mistakes));
  resolver.applyDeclarations();
  const { names, functions, dataTypes, structs, comments, readOnly, volatile } = resolver;
  return {
    names,
    functions,
    dataTypes,
    structs: [...structs.values()],
    comments,
    readOnly: [...readOnly, ...patches.map(rangeOf)],
    volatile,
  };
}

class Resolver {
  readonly names = new Map<Address, string>();
  readonly functions = new Map<Address, FunctionNotes>();
  readonly dataTypes = new Map<Address, CType>();
  readonly structs = new Map<string, StructNote>();
  readonly comments: Comment[] = [];
  readonly readOnly: AddressRange[] = [];
  readonly volatile: AddressRange[] = [];

  constructor(
    private readonly places: Places,
    private readonly declarations: Declarations,
  ) {}

  addObjects({ functions = [], data = [] }: Annotations, attempt: Attempt): void {
    const seen = new Set<Address>();
    const once = (at: Place, address: Address): Address => {
      if (seen.has(address)) throw new InvalidArgumentError(`${placeText(at)} has an entry already`);
      seen.add(address);
      return address;
    };
    for (const [index, entry] of functions.entries()) {
      const within: Attempt = (path, work) => attempt(["functions", index, ...path], work);
      this.addFunction(
        within(["at"], () => once(entry.at, this.places.functionAt(entry.at))),
        entry,
        within,
      );
    }
    for (const [index, { at, name, type }] of data.entries()) {
      const address = attempt(["data", index, "at"], () => once(at, this.places.addressOf(at)));
      const resolved = attempt(["data", index, "type"], () => type && this.objectType(type));
      if (address === undefined) continue;
      if (resolved) this.dataTypes.set(address, resolved);
      if (name !== undefined) attempt(["data", index, "name"], () => this.giveName(address, name));
    }
  }

  addStructs({ structs = [] }: Annotations, attempt: Attempt): void {
    for (const [index, { at: tag, name, fields = [] }] of structs.entries()) {
      const earlier = this.structs.get(tag);
      const notes = new Map(earlier?.fields.map((field) => [field.offset, field]));
      for (const [position, field] of fields.entries()) {
        attempt(["structs", index, "fields", position], () => {
          const note = {
            offset: Number(field.offset),
            name: field.name,
            type: field.type ? this.objectType(field.type) : undefined,
          };
          notes.delete(note.offset);
          const other = [...notes.values()].find((each) => collide(note, each));
          if (other !== undefined)
            throw new InvalidArgumentError(
              `the field at ${hex(note.offset)} has the name or the bytes of that at ${hex(other.offset)}`,
            );
          notes.set(note.offset, note);
        });
      }
      this.structs.set(tag, { tag, name: name ?? earlier?.name, fields: [...notes.values()] });
    }
  }

  /** These come second, so that their places may use the names that were given. */
  addRemarks({ comments = [], ranges = [] }: Annotations, attempt: Attempt): void {
    for (const [index, { at, kind = "pre", text }] of comments.entries()) {
      attempt(["comments", index, "at"], () => {
        const address = this.places.addressOf(at);
        if (this.places.image.segmentAt(address) === null)
          throw new InvalidArgumentError(`${hex(address)} lies outside the image`);
        this.comments.push({ address, kind, text });
      });
    }
    for (const [index, { at, size, kind }] of ranges.entries()) {
      const start = attempt(["ranges", index, "at"], () => this.places.addressOf(at));
      if (start !== undefined) this[kind].push({ start, end: start + BigInt(size) });
    }
  }

  /** A header declares much that a program lacks, so a name that is not found is no mistake. */
  applyDeclarations(): void {
    const { image, given } = this.places;
    for (const [name, type] of this.declarations.ownObjects()) {
      const renamed = given.get(name);
      for (const address of renamed === undefined ? this.places.named(name) : [renamed]) {
        const kind = image.symbolAt(address)?.kind;
        if (type.kind === "function" && kind !== "data") {
          const notes = this.functions.get(address) ?? NO_NOTES;
          this.functions.set(address, { ...notes, prototype: notes.prototype ?? type });
        } else if (type.size > 0 && kind !== "function" && !this.dataTypes.has(address)) {
          this.dataTypes.set(address, type);
        }
      }
    }
  }

  /** The rest of an entry is checked even if its place is wrong. */
  private addFunction(address: Address | undefined, entry: FunctionAnnotation, attempt: Attempt): void {
    const { prototype: text, variables = {}, stack = [] } = entry;
    const prototype = text === undefined ? undefined : attempt(["prototype"], () => this.prototypeOf(text));
    const renamed = Object.entries(variables).map(([key, { name, type }]) => {
      const resolved = attempt(["variables", key, "type"], () => type && this.objectType(type));
      return [key, { name, type: resolved || undefined }] as const;
    });
    const slots = this.stackVariables(stack, attempt);
    if (address === undefined) return;
    const earlier = this.functions.get(address) ?? NO_NOTES;
    this.functions.set(address, {
      prototype: prototype?.type ?? earlier.prototype,
      isNoReturn: entry.noReturn ?? earlier.isNoReturn,
      variables: new Map([...earlier.variables, ...renamed]),
      stackVariables: [
        ...earlier.stackVariables.filter((old) => !slots.some((slot) => sharesStack(slot, old))),
        ...slots,
      ],
    });
    const name = entry.name ?? prototype?.name;
    if (name) attempt([entry.name ? "name" : "prototype"], () => this.giveName(address, name));
  }

  private stackVariables(stack: readonly StackAnnotation[], attempt: Attempt): DeclaredVariable[] {
    const slots: DeclaredVariable[] = [];
    for (const [index, { offset, name, type }] of stack.entries()) {
      attempt(["stack", index, "type"], () => {
        const slot = { name, type: this.objectType(type), offset: Number(offset), isFromUser: true };
        if (!liesNearFrame(slot)) throw new InvalidArgumentError(`${name} reaches too far above the frame`);
        const other = slots.find((earlier) => sharesStack(slot, earlier));
        if (other !== undefined)
          throw new InvalidArgumentError(`${name} overlaps ${other.name} on the stack`);
        slots.push(slot);
      });
    }
    return slots;
  }

  private giveName(address: Address, name: string): void {
    const { given } = this.places;
    const owner = given.get(name) ?? address;
    if (owner !== address) throw new InvalidArgumentError(`${name} is the name of ${hex(owner)} already`);
    given.delete(this.names.get(address) ?? "");
    given.set(name, address);
    this.names.set(address, name);
  }

  private prototypeOf(text: string): { name: string; type: FunctionType } {
    const { name, type } = this.declarations.parseDeclarator(text);
    if (type.kind === "function") return { name, type };
    throw new InvalidArgumentError(`${JSON.stringify(text)} is no prototype; one reads "int f(char *text)"`);
  }

  private objectType(text: string): CType {
    const type = this.declarations.parseType(text);
    if (type.size > 0) return type;
    throw new InvalidArgumentError(`${JSON.stringify(text)} has no size, so no variable can be of that type`);
  }
}

function sharesStack(a: DeclaredVariable, b: DeclaredVariable): boolean {
  return a.offset < b.offset + b.type.size && b.offset < a.offset + a.type.size;
}

function collide(a: FieldNote, b: FieldNote): boolean {
  const endOf = ({ offset, type }: FieldNote): number => offset + (type?.size ?? 1);
  return (a.name !== undefined && a.name === b.name) || (a.offset < endOf(b) && b.offset < endOf(a));
}
