/** A recursive-descent parser of C declarations. Function bodies and initializers are skipped. */
import { withConstantsOfTypedef } from "../constants/sites.js";
import { arrayOf, type CType, type FunctionType, isRecord, type Parameter, withAlias } from "../model.js";
import { type Attributes, readAttributes, startsAttribute } from "./attributes.js";
import { readConstant, type TypeReader } from "./constant-expression.js";
import { keywordType, TYPE_KEYWORDS } from "./keyword-types.js";
import type { Token } from "./lexer.js";
import type { QualifiedType, Scope } from "./scope.js";
import { readTaggedType } from "./tagged-types.js";
import { MOST_NESTING, TokenStream } from "./token-stream.js";

export interface Specifiers extends QualifiedType {
  readonly isTypedef: boolean;
  readonly attributes: Attributes;
}

export interface Declared extends QualifiedType {
  /** Empty in an abstract declarator. */
  readonly name: string;
  readonly attributes: Attributes;
  readonly start: Token;
}

/** One step from a name towards its base type. */
type Derivation =
  | { readonly kind: "pointer"; isConst: boolean }
  | { readonly kind: "array"; readonly count: number }
  | { readonly kind: "function"; parameters: Parameter[]; isVariadic: boolean; convention?: string };

/** A parameter's name is optional, and the length of its array need not be constant. */
type Naming = "required" | "optional" | "parameter";

const words = (text: string): ReadonlySet<string> => new Set(text.split(" "));
const CONST_WORDS = words("const __const __const__");
const TAG_WORDS = words("struct union enum");
const TYPEOF_WORDS = words("typeof __typeof __typeof__");
const ASM_WORDS = words("asm __asm __asm__");
const IGNORED_WORDS = words(
  "extern static auto register inline __inline __inline__ __forceinline __extension__ _Thread_local __thread " +
    "volatile __volatile __volatile__ restrict __restrict __restrict__ _Atomic __unaligned _Nullable _Nonnull",
);
const GREATEST_SIZE = 2 ** 48;

export class Parser implements TypeReader {
  readonly tokens: TokenStream;

  constructor(
    text: string,
    readonly scope: Scope,
  ) {
    this.tokens = new TokenStream(text, scope);
  }

  readDeclarations(): void {
    const { tokens } = this;
    let openLinkages = 0;
    while (tokens.peek().kind !== "end") {
      if (tokens.isAt("extern") && tokens.peek(1).kind === "string") {
        tokens.next();
        tokens.next();
        if (tokens.accept("{")) openLinkages++;
      } else if (openLinkages > 0 && tokens.accept("}")) openLinkages--;
      else if (!this.skipEmptyDeclaration()) this.readDeclaration();
    }
    if (openLinkages > 0) throw tokens.unexpected('"}"');
  }

  /** The whole text as one type name. A name inside it is allowed, so that a prototype is a type too. */
  readWholeType(): { name: string; type: CType } {
    const { name, type } = this.readDeclarator(this.readSpecifiers(""), "optional");
    this.tokens.accept(";");
    if (this.tokens.peek().kind !== "end") throw this.tokens.unexpected("the end of the type");
    return { name, type };
  }

  readTypeName(): CType {
    return this.tokens.nested(() => this.readDeclarator(this.readSpecifiers(""), "optional").type);
  }

  startsType({ kind, text }: Token): boolean {
    if (kind !== "word") return false;
    const isKeyword = [TYPE_KEYWORDS, CONST_WORDS, TAG_WORDS, TYPEOF_WORDS, IGNORED_WORDS].some((set) =>
      set.has(text),
    );
    return isKeyword || this.scope.find("typedef", text) !== null;
  }

  skipEmptyDeclaration(): boolean {
    if (this.tokens.accept("_Static_assert") || this.tokens.accept("static_assert")) {
      this.tokens.skip();
      return true;
    }
    return this.tokens.accept(";");
  }

  /** `tagPrefix` starts the tag of a struct that has none. */
  readSpecifiers(tagPrefix: string): Specifiers {
    const { tokens, scope } = this;
    const start = tokens.peek();
    const attributes: Attributes = {};
    const keywords: string[] = [];
    let named: QualifiedType | null = null;
    let isConst = false;
    let isTypedef = false;
    for (;;) {
      readAttributes(this, attributes);
      const { kind, text } = tokens.peek();
      const hasType: boolean = named !== null || keywords.length > 0;
      if (TAG_WORDS.has(text) && !hasType) named = { type: readTaggedType(this, tagPrefix) };
      else if ((TYPEOF_WORDS.has(text) || text === "_Atomic") && tokens.isAt("(", 1))
        named = this.readTypeOf();
      else {
        if (TYPE_KEYWORDS.has(text)) keywords.push(text);
        else if (CONST_WORDS.has(text)) isConst = true;
        else if (text === "typedef") isTypedef = true;
        else if (!IGNORED_WORDS.has(text)) {
          if (hasType) break;
          if (kind !== "word") throw tokens.unexpected("a type");
          named = scope.find("typedef", text);
          if (named === null) throw tokens.error(`unknown type "${text}"`);
        }
        tokens.next();
      }
    }
    const type = keywords.length === 0 ? named?.type : named === null && keywordType(keywords, scope.types);
    if (!type) throw tokens.error("these type specifiers do not go together", start);
    return { type, isConst: isConst || named?.isConst, alignment: named?.alignment, isTypedef, attributes };
  }

  readDeclarator(specifiers: Specifiers, naming: Naming): Declared {
    const { tokens } = this;
    const start = tokens.peek();
    const attributes = { ...specifiers.attributes };
    const derivations: Derivation[] = [];
    const name = this.readDerivations(derivations, attributes, naming);
    if (ASM_WORDS.has(tokens.peek().text)) attributes.label = this.readLabel();
    readAttributes(this, attributes);

    const nearest = derivations.find((derivation) => derivation.kind === "function");
    if (nearest !== undefined) nearest.convention ??= attributes.convention;
    let result = this.resized(specifiers, attributes);
    for (const derivation of derivations.reverse()) result = this.derive(result, derivation, start);
    const { type, isConst, alignment } = result;
    const isNoReturn = attributes.isNoReturn && type.kind === "function";
    return { name, type: isNoReturn ? { ...type, isNoReturn } : type, isConst, alignment, attributes, start };
  }

  requireComplete(type: CType, where: Token): void {
    if (isRecord(type) && type.body.fields === null) {
      throw this.tokens.error(`${type.kind} ${type.body.tag} is incomplete here`, where);
    }
    if (type.kind === "void" || type.kind === "function") {
      throw this.tokens.error(`${type.kind === "void" ? "void" : "a function"} has no size`, where);
    }
  }

  checkSize(size: number, where: Token): void {
    if (size > GREATEST_SIZE) throw this.tokens.error("this type is too large", where);
  }

  private readDeclaration(): void {
    const { tokens } = this;
    const specifiers = this.readSpecifiers("");
    if (tokens.accept(";")) return;
    do {
      const declared = this.readDeclarator(specifiers, "required");
      this.define(declared, specifiers.isTypedef);
      if (declared.type.kind === "function" && tokens.isAt("{")) {
        tokens.skip();
        return;
      }
      if (tokens.accept("=")) {
        while (!tokens.isAt(",") && !tokens.isAt(";") && tokens.peek().kind !== "end") tokens.skip();
      }
    } while (tokens.accept(","));
    tokens.expect(";");
  }

  private define({ name, type, isConst, alignment, attributes }: Declared, isTypedef: boolean): void {
    const { scope } = this;
    if (isTypedef) {
      const named = withConstantsOfTypedef(withAlias(type, name), name);
      scope.define("typedef", name, { type: named, isConst, alignment: attributes.alignment ?? alignment });
      return;
    }
    let object = type;
    if (type.kind === "function") {
      const earlier = scope.findOwn("object", name);
      const wasNoReturn = earlier?.kind === "function" && earlier.isNoReturn;
      if (type.alias !== undefined || wasNoReturn) {
        object = { ...type, alias: undefined, isNoReturn: wasNoReturn || type.isNoReturn };
      }
    }
    scope.define("object", name, object);
    // A header may bind several names to one symbol, and what they promise holds for them alone.
    if (attributes.label !== undefined && scope.findOwn("object", attributes.label) === null) {
      scope.define(
        "object",
        attributes.label,
        object.kind === "function" ? { ...object, isNoReturn: undefined } : object,
      );
    }
  }

  private readTypeOf(): QualifiedType {
    const { tokens } = this;
    tokens.next();
    tokens.expect("(");
    const operand = tokens.peek();
    const type = this.startsType(operand)
      ? this.readTypeName()
      : this.scope.find("object", tokens.next().text);
    if (type === null) throw tokens.error(`unknown name "${operand.text}"`, operand);
    tokens.expect(")");
    return { type };
  }

  private readLabel(): string {
    const { tokens } = this;
    tokens.next();
    tokens.expect("(");
    let label = "";
    while (tokens.peek().kind === "string") label += tokens.next().text.slice(1, -1);
    tokens.expect(")");
    return label;
  }

  /** Adds derivations from the name outwards, and gives the name. */
  private readDerivations(derivations: Derivation[], attributes: Attributes, naming: Naming): string {
    const { tokens } = this;
    const pointers = this.readPointers(attributes);
    let name = "";
    let convention: string | undefined;
    if (tokens.peek().kind === "word" && !ASM_WORDS.has(tokens.peek().text)) name = tokens.next().text;
    else if (this.isAtInnerDeclarator(naming)) {
      const inner: Attributes = {};
      const leading: Attributes = {};
      tokens.next();
      readAttributes(this, leading);
      name = tokens.nested(() => this.readDerivations(derivations, inner, naming));
      tokens.expect(")");
      // In `(__stdcall *f)(int)` the convention is that of the parameters that follow.
      const nearest = derivations.find((derivation) => derivation.kind === "function");
      if (nearest !== undefined) nearest.convention ??= inner.convention;
      convention = leading.convention ?? (nearest === undefined ? inner.convention : undefined);
    } else if (naming === "required") throw tokens.unexpected("a name");

    for (;;) {
      if (tokens.isAt("(")) derivations.push({ ...tokens.nested(() => this.readParameters()), convention });
      else if (tokens.isAt("[") && !tokens.isAt("[", 1)) {
        const decays = naming === "parameter" && derivations.length === 0;
        derivations.push({ kind: "array", count: this.readCount(decays) });
      } else break;
    }
    for (const pointer of pointers.reverse()) derivations.push(pointer);
    return name;
  }

  private readPointers(attributes: Attributes): Derivation[] {
    const { tokens } = this;
    const pointers: { kind: "pointer"; isConst: boolean }[] = [];
    for (;;) {
      readAttributes(this, attributes);
      const { text } = tokens.peek();
      if (text === "*") pointers.push({ kind: "pointer", isConst: false });
      else if (pointers.length > 0 && CONST_WORDS.has(text)) pointers[pointers.length - 1].isConst = true;
      else if (!IGNORED_WORDS.has(text)) return pointers;
      tokens.next();
    }
  }

  /** Tells `(*name)` from the parameters of an abstract declarator. */
  private isAtInnerDeclarator(naming: Naming): boolean {
    if (!this.tokens.isAt("(")) return false;
    const next = this.tokens.peek(1);
    if (naming === "required" || next.text === "*" || next.text === "(") return true;
    // A name that a star or another name follows can only be meant as a type.
    const isTypeLike = this.tokens.isAt("*", 2) || this.tokens.peek(2).kind === "word";
    return startsAttribute(next.text) || (next.kind === "word" && !isTypeLike && !this.startsType(next));
  }

  private readCount(isIrrelevant: boolean): number {
    const { tokens } = this;
    if (isIrrelevant || tokens.isAt("]", 1)) {
      tokens.skip();
      return 0;
    }
    const opening = tokens.next();
    const count = readConstant(this);
    if (count < 0n) throw tokens.error("the length of this array is negative", opening);
    tokens.expect("]");
    return Number(count);
  }

  private readParameters(): Derivation & { kind: "function" } {
    const { tokens } = this;
    const parameters: Parameter[] = [];
    tokens.expect("(");
    // `f()` says nothing of its arguments, so it is taken as `f(...)`.
    let isVariadic = tokens.isAt(")");
    while (!isVariadic) {
      isVariadic = tokens.accept("...");
      if (isVariadic) break;
      const declared = this.readDeclarator(this.readSpecifiers(""), "parameter");
      const type = this.decayed(declared);
      if (type.kind === "void" && parameters.length === 0 && declared.name === "" && tokens.isAt(")")) break;
      if (type.kind === "void") throw tokens.error("a parameter cannot be void", declared.start);
      parameters.push(declared.name === "" ? { type } : { name: declared.name, type });
      if (!tokens.accept(",")) break;
    }
    tokens.expect(")");
    return { kind: "function", parameters, isVariadic };
  }

  private decayed({ type, isConst }: QualifiedType): CType {
    if (type.kind === "array") return this.pointerTo(type.element, isConst);
    return type.kind === "function" ? this.pointerTo(type, false) : type;
  }

  private pointerTo(target: CType, isTargetConst: boolean | undefined): CType {
    const pointer = this.scope.types.pointerTo(target);
    return isTargetConst && target.kind !== "function" ? { ...pointer, isTargetConst } : pointer;
  }

  /** Applies `mode` and `vector_size`. A vector is taken as an array. */
  private resized(base: QualifiedType, { modeSize, vectorSize }: Attributes): QualifiedType {
    const { type, isConst } = base;
    if (modeSize !== undefined && type.kind === "integer") {
      return { type: this.scope.types.integer(modeSize, type.isSigned), isConst };
    }
    if (vectorSize === undefined || type.size === 0 || vectorSize % type.size !== 0) return base;
    return { type: arrayOf(type, vectorSize / type.size), isConst, alignment: vectorSize };
  }

  private derive(base: QualifiedType, derivation: Derivation, where: Token): QualifiedType {
    const { type, isConst, alignment } = base;
    if (depthOf(type) >= MOST_NESTING) throw this.tokens.error("this is nested too deeply", where);
    if (derivation.kind === "pointer")
      return { type: this.pointerTo(type, isConst), isConst: derivation.isConst };
    if (derivation.kind === "array") {
      this.requireComplete(type, where);
      this.checkSize(Math.max(1, type.size) * derivation.count, where);
      return { type: arrayOf(type, derivation.count), isConst, alignment };
    }
    if (type.kind === "array" || type.kind === "function") {
      throw this.tokens.error("a function cannot return an array or a function", where);
    }
    const { parameters, isVariadic, convention } = derivation;
    const result: FunctionType = { kind: "function", size: 0, result: type, parameters, isVariadic };
    // Only the caller can remove arguments of unknown number.
    const keepsConvention =
      !isVariadic || parameters.length === 0 || this.scope.types.model.pointerSize === 8;
    return { type: convention !== undefined && keepsConvention ? { ...result, convention } : result };
  }
}

/** How many pointers, arrays and functions lead to the base type, through typedefs too. */
function depthOf(type: CType): number {
  if (type.kind === "pointer") return 1 + depthOf(type.target);
  if (type.kind === "array") return 1 + depthOf(type.element);
  return type.kind === "function" ? 1 + depthOf(type.result) : 0;
}
