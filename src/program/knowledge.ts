/** What is known of a program without analysing it: from the user, from debug information and from the C library. */

import { isRuntimeHelper } from "../analysis/calls/helpers.js";
import type { DeclaredVariable, RegisterDeclaration } from "../analysis/state/frame.js";
import type { DebugInfo } from "../loader/dwarf/model.js";
import type { AddressRange, Image } from "../loader/image.js";
import { toIdentifier } from "../support/identifiers.js";
import type { Address } from "../support/integers.js";
import type { Target } from "../targets/target.js";
import { DebugTypeConverter } from "../types/from-dwarf.js";
import { Library, type LibraryFunction } from "../types/library/index.js";
import type { CType, FunctionType } from "../types/model.js";
import type { TypeSystem } from "../types/type-system.js";
import { dwarfRegister } from "./dwarf-registers.js";

export type CommentKind = "plate" | "pre" | "eol" | "post";

export interface Comment {
  readonly address: Address;
  readonly kind: CommentKind;
  readonly text: string;
}

/** What the user says of one function. */
export interface FunctionNotes {
  readonly prototype?: FunctionType;
  readonly isNoReturn?: boolean;
  readonly stackVariables: readonly DeclaredVariable[];
  /** By the name that the variable would have had. */
  readonly variables: ReadonlyMap<string, { readonly name?: string; readonly type?: CType }>;
}

export interface FieldNote {
  readonly offset: number;
  readonly name?: string;
  readonly type?: CType;
}

/** What the user says of a struct that was inferred. */
export interface StructNote {
  /** The name that it would have had. */
  readonly tag: string;
  readonly name?: string;
  readonly fields: readonly FieldNote[];
}

/** Annotations, with their names and types resolved. */
export interface UserKnowledge {
  readonly names: ReadonlyMap<Address, string>;
  readonly functions: ReadonlyMap<Address, FunctionNotes>;
  readonly dataTypes: ReadonlyMap<Address, CType>;
  readonly structs: readonly StructNote[];
  readonly comments: readonly Comment[];
  readonly readOnly: readonly AddressRange[];
  readonly volatile: readonly AddressRange[];
}

/** Gives what the user knows, in terms of one engine's types. */
export type Annotate = (types: TypeSystem, library: Library) => UserKnowledge;

export const NO_USER_KNOWLEDGE: UserKnowledge = {
  names: new Map(),
  functions: new Map(),
  dataTypes: new Map(),
  structs: [],
  comments: [],
  readOnly: [],
  volatile: [],
};

/** The suffixes of copies whose parameters the optimiser has changed. */
const CLONE = /\.(isra|constprop|part|cold|specialized|argprom|llvm)\b/;

/** Each word of a variable above the frame is an argument, to be handled on its own. */
const MOST_ARGUMENT_BYTES = 1 << 16;

export function liesNearFrame({ offset, type }: DeclaredVariable): boolean {
  return offset + type.size <= MOST_ARGUMENT_BYTES;
}

export class Knowledge {
  readonly library: Library;
  user: UserKnowledge;
  private readonly converter: DebugTypeConverter;
  private debugInfo: DebugInfo | null | undefined;
  private symbolNames: ReadonlySet<string> | undefined;

  constructor(
    private readonly image: Image,
    private readonly target: Target,
    types: TypeSystem,
    usesDebugInfo: boolean,
    annotate: Annotate = () => NO_USER_KNOWLEDGE,
  ) {
    this.library = new Library(types, target.languageId);
    this.user = annotate(types, this.library);
    this.converter = new DebugTypeConverter(types, (name) => this.isSymbol(name));
    if (!usesDebugInfo) this.debugInfo = null;
  }

  /** A local function may share its name with a library's and mean something else, unless the name is reserved. */
  libraryFunction(address: Address): LibraryFunction | null {
    const symbol = this.image.symbolAt(address);
    if (symbol === null) return null;
    const isTrusted =
      symbol.binding === "import" ||
      isRuntimeHelper(symbol.name) ||
      symbol.name.startsWith("__stack_chk_fail");
    return isTrusted ? this.library.functionNamed(symbol.name) : null;
  }

  userPrototype(address: Address): FunctionType | null {
    return this.user.functions.get(address)?.prototype ?? null;
  }

  /** As the source declares it, which optimised code need not keep to. */
  debugPrototype(address: Address): FunctionType | null {
    const described = this.debug()?.functionAt(address) ?? null;
    if (described === null || CLONE.test(this.image.symbolAt(address)?.name ?? "")) return null;
    return this.converter.convertPrototype(described.prototype);
  }

  debugName(address: Address, isFunction: boolean): string | null {
    const debug = this.debug();
    return (isFunction ? debug?.functionAt(address) : debug?.variableAt(address))?.name || null;
  }

  /** The start of the object that the user has declared around an address. */
  dataStart(address: Address): Address | null {
    for (const [start, { size }] of this.user.dataTypes) {
      if (address >= start && address < start + BigInt(size)) return start;
    }
    return null;
  }

  dataType(address: Address): CType | null {
    const given = this.user.dataTypes.get(address);
    if (given !== undefined) return given;
    const symbol = this.image.symbolAt(address);
    if (symbol?.binding === "import") return this.library.variableNamed(symbol.name);
    const described = this.debug()?.variableAt(address) ?? null;
    return described === null ? null : this.converter.convert(described.type);
  }

  /** `frameBase` is the offset of the caller's stack pointer from that at entry. */
  stackVariables(address: Address, frameBase: number): DeclaredVariable[] {
    const described = this.debug()?.functionAt(address)?.frameVariables ?? [];
    const converted = described.map(({ name, type, offset }) => ({
      name,
      type: this.converter.convert(type),
      offset: offset + frameBase,
      isFromUser: false,
    }));
    return [...(this.user.functions.get(address)?.stackVariables ?? []), ...converted.filter(liesNearFrame)];
  }

  registerVariables(address: Address): Map<Address, RegisterDeclaration[]> {
    const byStart = new Map<Address, RegisterDeclaration[]>();
    for (const { name, type: described, places } of this.debug()?.registerVariablesOf(address) ?? []) {
      const type = this.converter.convert(described);
      for (const { start, register: number } of places) {
        const register = dwarfRegister(this.target, number);
        if (register !== undefined)
          byStart.set(start, [...(byStart.get(start) ?? []), { name, type, register }]);
      }
    }
    return byStart;
  }

  private isSymbol(name: string): boolean {
    this.symbolNames ??= new Set(this.image.symbols.map((symbol) => toIdentifier(symbol.name)));
    return this.symbolNames.has(name);
  }

  private debug(): DebugInfo | null {
    if (this.debugInfo === undefined) this.debugInfo = this.image.contents.debugInfo?.() ?? null;
    return this.debugInfo;
  }
}

/** `param_2` stands for the second parameter, whatever its use has led defib to call it. */
export function byDraftName(
  notes: FunctionNotes["variables"],
  parameters: readonly string[],
): FunctionNotes["variables"] {
  const byPosition = parameters.flatMap((name, index) => {
    const note = notes.get(`param_${index + 1}`);
    return note === undefined ? [] : [[name, note] as const];
  });
  return new Map([...byPosition, ...notes]);
}
