/** Writes a call of the C library as the source had it, before the headers or the compiler replaced it. */
import { callSiteOf } from "../analysis/interface/signature.js";
import type { Value } from "../ir/function.js";
import { Op } from "../ir/ops.js";
import type { CType, FunctionType } from "../types/model.js";
import { atom, callOf, type Expression } from "./c-tree.js";
import type { ExpressionWriter } from "./expressions.js";

/** A macro of the headers. */
interface Macro {
  readonly name: string;
  /** For each argument of the call: the constant that the macro passes, or null for one of its own parameters. */
  readonly fixed?: readonly (bigint | string | null)[];
  /** It is used without parentheses. */
  readonly isObject?: boolean;
}

const MACROS = new Map<string, readonly Macro[]>([
  [
    "dcgettext",
    [
      { name: "gettext", fixed: [0n, null, "LC_MESSAGES"] },
      { name: "dgettext", fixed: [null, null, "LC_MESSAGES"] },
    ],
  ],
  [
    "dcngettext",
    [
      { name: "ngettext", fixed: [0n, null, null, null, "LC_MESSAGES"] },
      { name: "dngettext", fixed: [null, null, null, null, "LC_MESSAGES"] },
    ],
  ],
  ["__ctype_get_mb_cur_max", [{ name: "MB_CUR_MAX", fixed: [], isObject: true }]],
  ["__libc_current_sigrtmin", [{ name: "SIGRTMIN", fixed: [], isObject: true }]],
  ["__libc_current_sigrtmax", [{ name: "SIGRTMAX", fixed: [], isObject: true }]],
  [
    "__acrt_iob_func",
    ["stdin", "stdout", "stderr"].map((name, index) => ({ name, fixed: [BigInt(index)], isObject: true })),
  ],
]);

/** The functions that the headers put in place of the standard ones. */
const SUBSTITUTE =
  /^(?:__isoc(?:99|23)_(\w+)|__xpg_(\w+)|_IO_(getc|putc)|__(sigsetjmp|getdelim|strn?dup|mbrlen)|_(setjmp))$/;
const FORTIFIED = /^__(\w+)_chk$/;

export class LibraryCalls {
  constructor(private readonly writer: ExpressionWriter) {}

  /** Null where the call stays as it is. */
  restored(call: Value, args: readonly Expression[], type: FunctionType): Expression | null {
    const { callee } = callSiteOf(call);
    if (!callee?.isImport || callee.signature?.traits === undefined) return null;
    const { name } = callee;
    if (name === "fwrite" || name === "fwrite_unlocked") return this.wholeString(call, name, args);
    const plain = FORTIFIED.exec(name)?.[1];
    if (plain !== undefined) return this.unfortified(call, plain, args, type);
    const standard = SUBSTITUTE.exec(name)?.slice(1).join("");
    const macros = standard === undefined ? MACROS.get(name) : [{ name: standard }];
    const macro = macros?.find(({ fixed = [] }) =>
      fixed.every(
        (wanted, index) =>
          wanted === null || this.isConstant(call.args[index + 1], wanted, type.parameters[index].type),
      ),
    );
    return macro === undefined ? null : this.macroCall(call, macro, args, type.result);
  }

  private isConstant({ op, literal }: Value, wanted: bigint | string, type: CType): boolean {
    if (op !== Op.CONSTANT) return false;
    return wanted === (typeof wanted === "string" ? this.writer.constants.nameOf(literal, type) : literal);
  }

  /** It is defined as the header has it, so the C calls just what the machine code does. */
  private macroCall(
    call: Value,
    { name, fixed, isObject }: Macro,
    args: readonly Expression[],
    result: CType,
  ): Expression | null {
    const { symbols, constants } = this.writer;
    const called = symbols.functionName(callSiteOf(call).callee?.address ?? 0n);
    const passed = fixed?.map((wanted, index) =>
      wanted === null ? `x${index}` : String(call.args[index + 1].literal),
    );
    const own = passed?.filter((_, index) => fixed?.[index] === null) ?? ["..."];
    const text = `${called}(${passed?.join(", ") ?? "__VA_ARGS__"})`;
    if (!constants.define(name, isObject ? null : own, text)) return null;
    if (isObject) return atom("function", name, result);
    return callOf(
      name,
      args.filter((_, index) => (fixed?.[index] ?? null) === null),
      result,
    );
  }

  /** `_FORTIFY_SOURCE` adds arguments, by which the library stops a program that overruns a buffer. */
  private unfortified(
    call: Value,
    plain: string,
    args: readonly Expression[],
    type: FunctionType,
  ): Expression | null {
    const isAdded = (index: number): boolean => /^(flag|capacity)$/.test(type.parameters[index]?.name ?? "");
    if (args.some((_, index) => isAdded(index) && call.args[index + 1].op !== Op.CONSTANT)) return null;
    if (dependsOnPositions(call)) return null;
    return this.plainCall(
      plain,
      args.filter((_, index) => !isAdded(index)),
    );
  }

  /** Compilers count the bytes of a literal: `fputs("no", file)` becomes `fwrite("no", 1, 2, file)`. */
  private wholeString(
    { args: [, start, size, count], uses }: Value,
    name: string,
    args: readonly Expression[],
  ): Expression | null {
    if (uses.length > 0 || start.op !== Op.ADDRESS || size.op !== Op.CONSTANT || count.op !== Op.CONSTANT)
      return null;
    const found = this.writer.symbols.layout.resolve(start.literal);
    const isWhole =
      found.kind === "string" &&
      found.element.size === 1 &&
      size.literal === 1n &&
      count.literal === BigInt(found.text.length);
    return isWhole && !found.text.includes("\0")
      ? this.plainCall(name.replace("fwrite", "fputs"), [args[0], args[3]])
      : null;
  }

  private plainCall(name: string, args: readonly Expression[]): Expression | null {
    const { facts, needs } = this.writer.symbols;
    const known = facts.knowledge.library.functionNamed(name);
    const owner = facts.names.addressNamed(name);
    if (
      known === null ||
      (owner !== null && facts.image.symbolAt(facts.resolve(owner))?.binding !== "import")
    )
      return null;
    needs.prototypes.set(name, known.type);
    return callOf(name, args, known.type.result);
  }
}

/** Without a format to go by, words on the stack or in a pair of registers may be parts of one wider argument. */
function dependsOnPositions(call: Value): boolean {
  const { argumentTypes, isFloatArgument, convention } = callSiteOf(call);
  const registers = convention.integerArguments.length;
  if (registers === 0 || !argumentTypes.includes(null)) return false;
  return convention.stackSlotSize < 8 || isFloatArgument.filter((isFloat) => !isFloat).length > registers;
}
