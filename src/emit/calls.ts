/** Writes calls to functions and to intrinsics. */

import { VA_START } from "../analysis/frame/variadic.js";
import { ERRNO_ADDRESS, ERRNO_LOCATORS } from "../analysis/idioms/macros.js";
import { selectedFamily } from "../analysis/idioms/selected-constants.js";
import { VA_ARG_DOUBLE, VA_ARG_WORD } from "../analysis/idioms/va-list.js";
import { type Callee, callSiteOf, type StreamMacro } from "../analysis/interface/signature.js";
import type { Value } from "../ir/function.js";
import { type Intrinsic, type OperandKind, SYSTEM_CALL } from "../ir/intrinsic.js";
import { Op } from "../ir/ops.js";
import { passesAlike } from "../types/compatible.js";
import { ERRNO, SYSTEM_CALL_NUMBER } from "../types/constants/sites.js";
import { declare } from "../types/declarator.js";
import { type CType, type FunctionType, isInteger, VOID, withConstants } from "../types/model.js";
import type { TypeSystem } from "../types/type-system.js";
import { atom, binary, callOf, type Expression, localExpression, unary } from "./c-tree.js";
import { passesCharacter } from "./characters.js";
import { cast } from "./conversions.js";
import type { ExpressionWriter } from "./expressions.js";
import { extentOf, isSignedType } from "./integers.js";
import { LibraryCalls } from "./library-calls.js";
import { stringLiteral } from "./literals.js";

/** The builtins that people know by their names in the C library. */
const LIBRARY_BUILTIN =
  /^__builtin_(mem(?:move|set|cpy)|strn?cpy|strlen|l*abs|to(?:low|upp)er|is[a-z]{5,6})$/;

export class Calls {
  private readonly types: TypeSystem;
  private readonly library: LibraryCalls;

  constructor(private readonly writer: ExpressionWriter) {
    this.library = new LibraryCalls(writer);
    this.types = writer.integers.types;
  }

  call(call: Value): Expression {
    const { writer } = this;
    const { callee, convention, argumentTypes, isFloatArgument, macro } = callSiteOf(call);
    const declared = writer.typing.prototypeOf(call);
    const implied = declared ?? writer.typing.typeOfCall(call);
    let target: Expression;
    let type = implied;
    if (callee === null) [target, type] = this.indirectTarget(call.args[0], implied);
    else if (declared === null) [target, type] = this.unknownTarget(callee, implied);
    else target = atom("function", writer.symbols.functionName(callee.address), declared);
    const args = call.args.slice(1).map((arg, index) => {
      const parameter = type.parameters[index];
      const constants = selectedFamily(call, index);
      if (parameter !== undefined) return this.named(arg, withConstants(parameter.type, constants));
      const words = isFloatArgument.slice(0, index).filter((isFloat) => !isFloat).length;
      const isInRegister = words < convention.integerArguments.length;
      const written = this.unnamed(arg, argumentTypes[index], isFloatArgument[index], isInRegister);
      return this.withNames(written, constants ?? argumentTypes[index]?.constants);
    });
    if (macro !== undefined) return this.streamMacro(macro, target, args, type);
    const restored = this.library.restored(call, args, type);
    if (restored !== null) return restored;
    const result = withConstants(type.result, selectedFamily(call, "return"));
    const record =
      callee?.signature?.hiddenResult && writer.symbols.signatureOf(callee.address)?.hiddenResult;
    if (record === undefined) return { kind: "call", callee: target, args, type: result };
    const returned: Expression = { kind: "call", callee: target, args: args.slice(1), type: record };
    return binary("=", writer.places.object(call.args[1], record), returned, record);
  }

  intrinsic(value: Value): Expression {
    const { writer } = this;
    const intrinsic = value.detail as Intrinsic;
    if (intrinsic === VA_START) {
      const last = writer.locals.parameters.slice(-1).map(localExpression);
      return callOf("va_start", [writer.places.object(value.args[0], this.types.vaList), ...last], VOID);
    }
    if (intrinsic === VA_ARG_WORD || intrinsic === VA_ARG_DOUBLE)
      return this.vaArg(value, intrinsic === VA_ARG_DOUBLE);
    if (intrinsic === ERRNO_ADDRESS) return this.errnoAddress();
    const result =
      intrinsic.result === "void" || value.size === 0
        ? VOID
        : this.typeOfKind(intrinsic.result, value.size, value.size);
    const parameters = value.args.map((arg, index) => ({
      type: this.typeOfKind(intrinsic.operands[index], arg.size, value.size),
    }));
    const args = value.args.map((arg, index) => {
      const { type } = parameters[index];
      if (intrinsic.operands[index] === "cell") return this.cell(arg, type);
      const isLooselyTyped =
        intrinsic.isBuiltin && type.kind === "integer" && intrinsic.operands[0] !== "cell";
      if (intrinsic === SYSTEM_CALL) return writer.assigned(arg, this.systemCallType(value, index, type));
      return isLooselyTyped ? writer.exact(arg, type.isSigned) : writer.assigned(arg, type);
    });
    if (intrinsic.text !== undefined)
      args.splice(1, 0, atom("string", stringLiteral(intrinsic.text), this.types.charPointer));
    const { needs } = writer.symbols;
    const type: FunctionType = { kind: "function", size: 0, result, parameters, isVariadic: false };
    for (const { name, definition } of intrinsic.requires ?? []) needs.definitions.set(name, definition);
    if (intrinsic.definition !== undefined) needs.definitions.set(intrinsic.name, intrinsic.definition);
    else if (!intrinsic.isBuiltin) needs.prototypes.set(intrinsic.name, type);
    return callOf(this.plainName(intrinsic.name), args, result);
  }

  /** An argument or a result. */
  passed(value: Value, type: CType): Expression {
    const expression = this.writer.assigned(value, type);
    const isCharacter = value.op === Op.CONSTANT && passesCharacter(type, value.literal);
    return isCharacter ? this.writer.integers.asCharacter(expression) : expression;
  }

  /** A system call takes the constants that the library's function of the same name does. */
  private systemCallType({ args: [number] }: Value, index: number, word: CType): CType {
    const numberType = withConstants(word, SYSTEM_CALL_NUMBER);
    if (index === 0) return numberType;
    const name = number.op === Op.CONSTANT ? this.writer.constants.nameOf(number.literal, numberType) : null;
    const { library } = this.writer.symbols.facts.knowledge;
    const wrapper = library.functionNamed(name?.replace(/^SYS_(?:rt_|new)?/, "") ?? "");
    const selected = library
      .functionNamed("syscall")
      ?.selectedFamilies?.find(
        ({ place, when }) => place === index && name !== null && when?.value === number.literal,
      );
    return withConstants(word, selected?.family ?? wrapper?.type.parameters[index - 1]?.type.constants);
  }

  /** It is defined as the header has it, so that the C does to the stream just what the machine code does. */
  private streamMacro(
    { name: plain, cursorWord }: StreamMacro,
    fallback: Expression,
    [stream, character]: readonly Expression[],
    { result, parameters }: FunctionType,
  ): Expression {
    const { facts, needs } = this.writer.symbols;
    const name = facts.names.addressNamed(plain) === null ? plain : `inlined_${plain}`;
    const called = fallback.kind === "atom" ? fallback.text : "";
    const file = declare(parameters[0].type, "stream");
    const [head, inBuffer, otherwise] =
      character === undefined
        ? [file, "*cursor[0]++", `${called}(stream)`]
        : [`int c, ${file}`, "(*cursor[0]++ = c)", `${called}(stream, (unsigned char)c)`];
    const lines = [
      `static inline int ${name}(${head}) {`,
      `  unsigned char **cursor = (unsigned char **)stream + ${cursorWord};`,
      `  return cursor[0] < cursor[1] ? ${inBuffer} : ${otherwise};`,
      "}",
    ];
    needs.definitions.set(name, lines.join("\n"));
    if (character === undefined) return callOf(name, [stream], result);
    const isNarrowed = character.kind === "cast" && isInteger(character.operand.type);
    return callOf(name, [isNarrowed ? character.operand : character, stream], result);
  }

  private vaArg(value: Value, isFloat: boolean): Expression {
    const own = this.writer.typeOf(value);
    const isWord = own.kind === "integer" || (own.kind === "pointer" && own.target.kind !== "function");
    // Where the list is a pointer, a `double` lies where an integer of its size would.
    const isDouble =
      isFloat || (own.kind === "float" && own.size === 8 && this.types.traits.vaList === "pointer");
    const type = isDouble
      ? this.types.float(value.size)
      : isWord
        ? own
        : this.types.integer(value.size, true);
    this.writer.symbols.needs.types.add(type);
    return callOf(
      "va_arg",
      [this.writer.places.object(value.args[0], this.types.vaList), atom("type", declare(type, ""), type)],
      type,
    );
  }

  private errnoAddress(): Expression {
    const int = withConstants(this.types.int, ERRNO);
    const { symbols } = this.writer;
    const pointer = this.types.pointerTo(int);
    const locator = ERRNO_LOCATORS[this.types.model.platform];
    const type: FunctionType = {
      kind: "function",
      size: 0,
      result: pointer,
      parameters: [],
      isVariadic: false,
    };
    symbols.needs.prototypes.set(locator, type);
    symbols.needs.macros.set("errno", { parameters: null, text: `(*${locator}())` });
    return unary("&", atom("global", "errno", int), pointer);
  }

  private plainName(name: string): string {
    const plain = LIBRARY_BUILTIN.exec(name)?.[1];
    const known =
      plain === undefined ? null : this.writer.symbols.facts.knowledge.library.functionNamed(plain);
    return plain === undefined || known === null ? name : this.writer.symbols.libraryName(plain, known.type);
  }

  private cell(address: Value, type: CType): Expression {
    return cast(
      this.writer.conversions.pointer(this.writer.value(address, type), this.types.voidPointer),
      type,
    );
  }

  private typeOfKind(kind: OperandKind, size: number, resultSize: number): CType {
    const { types } = this;
    if (kind === "float") return types.float(size);
    if (kind === "cell") return types.pointerTo(types.integer(resultSize, false));
    if (kind === "text") return types.charPointer;
    return kind === "pointer" ? types.voidPointer : types.integer(size, kind === "signed");
  }

  private indirectTarget(target: Value, implied: FunctionType): [Expression, FunctionType] {
    const { writer } = this;
    const pointerType = this.types.pointerTo(implied);
    const pointer = writer.conversions.pointer(writer.value(target, pointerType), pointerType);
    const own = pointer.type.kind === "pointer" ? pointer.type.target : null;
    return own?.kind === "function" && passesAlike(own, implied)
      ? [pointer, own]
      : [cast(pointer, pointerType), implied];
  }

  /** A function with no prototype is declared `long f()`, which serves unless a `float` or a struct is involved. */
  private unknownTarget({ address, isImport }: Callee, implied: FunctionType): [Expression, FunctionType] {
    const { symbols } = this.writer;
    const hasDefault = !isImport && symbols.facts.image.symbolAt(address)?.isOverridable;
    const open: FunctionType = { ...implied, result: this.types.word, parameters: [], isVariadic: true };
    const { result, parameters } = implied;
    const returnsWord =
      result.kind !== "float" && result.kind !== "struct" && result.size <= this.types.word.size;
    const target = atom("function", symbols.functionName(address), open);
    const isUsual = !hasDefault && implied.convention === undefined;
    if (isUsual && returnsWord && parameters.every(({ type }) => type.kind !== "float" || type.size >= 8))
      return [target, open];
    return [{ kind: "cast", operand: target, type: this.types.pointerTo(implied) }, implied];
  }

  /** Spells an unnamed argument by a family of constants, and keeps the size that it is passed in. */
  private withNames(arg: Expression, constants: string | undefined): Expression {
    if (constants === undefined || arg.kind !== "integer") return arg;
    const { integers, conversions } = this.writer;
    const named = conversions.assigned(arg, withConstants(arg.type, constants));
    return integers.promoted(named.type).size === integers.promoted(arg.type).size ? named : arg;
  }

  private named(arg: Value, type: CType): Expression {
    const { writer } = this;
    const constant =
      arg.op === Op.CONSTANT && type.kind === "integer"
        ? writer.constants.value(arg.literal, type.size, type)
        : null;
    if (type.kind !== "vaList") return constant ?? this.passed(arg, type);
    const form = this.types.traits.vaList ?? "pointer";
    if (form === "pointer") {
      const held =
        writer.isInPlace(arg, Op.LOAD) && arg.args[0].op === Op.FRAME_ADDRESS
          ? writer.places.object(arg.args[0], type)
          : null;
      return held?.kind === "local" ? held : writer.assigned(arg, this.types.voidPointer);
    }
    const list = writer.places.object(arg, type);
    return form !== "aapcs64" && list.kind === "unary" ? cast(list.operand, this.types.voidPointer) : list;
  }

  /** C converts an unnamed argument to nothing but its promoted type, which must therefore be of the right size. */
  private unnamed(arg: Value, described: CType | null, isFloat: boolean, isInRegister: boolean): Expression {
    const { writer } = this;
    const { integers, conversions } = writer;
    if (isFloat) {
      const number = writer.floats.value(arg);
      return number.kind === "cast" &&
        number.operand.type.kind === "float" &&
        number.operand.type.size < 8 &&
        arg.size === 8
        ? number.operand
        : number;
    }
    const written = writer.value(arg, described);
    if (described?.kind === "pointer") return conversions.pointer(written, described);
    if (written.type.kind === "pointer") return written;
    const integer = conversions.integer(written);
    const { size, isSigned } = integers.promoted(integer.type);
    // An `int` is passed in a whole register, which is what an extension by zero was made from.
    const isPlainInt =
      isInRegister &&
      described === null &&
      (arg.op === Op.INT_ZEXT || arg.op === Op.CONSTANT) &&
      size < arg.size &&
      !extentOf(integer).mayBeNegative;
    if (isPlainInt)
      return integer.kind === "cast" &&
        integer.operand.type.size === size &&
        integer.operand.type.kind === "integer"
        ? integer.operand
        : integer;
    return size === arg.size
      ? integer
      : integers.cast(integer, arg.size, described === null ? isSigned : isSignedType(described));
  }
}
