/**
 * The text form of the IR, for dumps and for tests.
 *
 *     function(p:8, n:4) {
 *     entry:
 *       BRANCH -> loop
 *     loop:
 *       i = MULTIEQUAL(entry: 0, loop: next)
 *       STORE(INT_ADD(p, INT_ZEXT:8(i)), 0:1)
 *       next:4 = INT_ADD(i, 1)
 *       CBRANCH(INT_LESS(next, n)) -> loop, done
 *     done:
 *       RETURN(SUBPIECE:2[2](next))
 *     }
 *
 * - A size follows a colon, on a name, an operation or a number. It may be left out where operands imply it.
 * - Literals: `7:4`, `@0x1000` (ADDRESS), `frame[-8]`, `undefined:4` and `stack_guard`.
 * - A detail stands in brackets: `INPUT[rdi]`, `INPUT[stack+8]`, `CALLOTHER[name]`, `HALT[unreachable]`, and the
 *   offset of a SUBPIECE. The cases of a SWITCH follow its successors: `-> one[1, 2], other[default]`.
 * - A parameter is an INPUT from a register of its own name.
 *
 * Printing numbers values and blocks afresh and nests nothing, so equal functions print equally.
 */
import { hex, toSigned } from "../support/integers.js";
import type { Block, IrFunction, Value } from "./function.js";
import { isLiteral, OP_NAMES, Op } from "./ops.js";

export { type ParseOptions, parseFunction } from "./text-parser.js";

export interface PrintOptions {
  /** Adds the address of each value's instruction, as a comment. */
  readonly showsOrigins?: boolean;
}

export function printFunction(fn: IrFunction, options: PrintOptions = {}): string {
  const printer = new Printer(fn);
  const lines = fn.blocks.flatMap((block) => [
    `${printer.label(block)}:`,
    ...block.values().map((value) => {
      const line = `  ${printer.statement(value, block)}`;
      return options.showsOrigins ? `${line} // ${hex(value.origin)}` : line;
    }),
  ]);
  return ["function() {", ...lines, "}\n"].join("\n");
}

/** It prints invalid functions too, since those are the ones that get looked at. */
class Printer {
  private readonly blockNumbers: ReadonlyMap<Block, number>;
  private readonly valueNumbers: ReadonlyMap<Value, number>;

  constructor(fn: IrFunction) {
    const named = fn.values().filter(({ size, uses }) => size > 0 || uses.length > 0);
    this.blockNumbers = new Map(fn.blocks.map((block, number) => [block, number]));
    this.valueNumbers = new Map(named.map((value, number) => [value, number]));
  }

  label(block: Block): string {
    return this.blockNumbers.has(block) ? `b${this.blockNumbers.get(block)}` : "removed";
  }

  statement(value: Value, block: Block): string {
    const name = this.valueNumbers.has(value) ? `${this.operand(value)}:${value.size} = ` : "";
    const operands =
      value.op === Op.MULTIEQUAL
        ? this.phiOperands(value, block)
        : value.args.map((arg) => this.operand(arg));
    const list = operands.length === 0 ? "" : `(${operands.join(", ")})`;
    const hasSuccessors = value === block.last && block.successors.length > 0;
    return `${name}${OP_NAMES[value.op]}${detailText(value)}${list}${hasSuccessors ? this.successors(block) : ""}`;
  }

  private operand(value: Value): string {
    if (isLiteral(value.op)) return literalText(value);
    return this.valueNumbers.has(value) ? `v${this.valueNumbers.get(value)}` : `removed_${value.id}`;
  }

  /** In the order of the blocks, since that of the predecessors is an accident. */
  private phiOperands({ args }: Value, { predecessors }: Block): string[] {
    if (args.length !== predecessors.length) return args.map((arg) => this.operand(arg));
    return predecessors
      .map((from, edge) => ({
        order: this.blockNumbers.get(from) ?? -1,
        text: `${this.label(from)}: ${this.operand(args[edge])}`,
      }))
      .sort((a, b) => a.order - b.order)
      .map(({ text }) => text);
  }

  private successors({ successors, terminator: { detail } }: Block): string {
    const edges = successors.map((successor, index) => {
      if (detail?.kind !== "cases") return this.label(successor);
      const cases = (detail.values[index] ?? []).map(numberText);
      if (index === detail.defaultIndex) cases.push("default");
      return `${this.label(successor)}[${cases.join(", ")}]`;
    });
    return ` -> ${edges.join(", ")}`;
  }
}

function numberText(value: bigint): string {
  return value > -256n && value < 256n ? value.toString() : hex(value);
}

function literalText({ op, size, literal }: Value): string {
  if (op === Op.ADDRESS) return `@${hex(literal)}`;
  if (op === Op.FRAME_ADDRESS) return `frame[${numberText(literal)}]`;
  if (op === Op.UNDEFINED) return `undefined:${size}`;
  if (op === Op.STACK_GUARD) return "stack_guard";
  const signed = toSigned(literal, size);
  return `${numberText(size > 1 && signed >= -0x1000n ? signed : literal)}:${size}`;
}

function detailText({ op, size, offset, detail }: Value): string {
  if (op === Op.SUBPIECE) return `[${offset}]`;
  if (detail === null || detail.kind === "cases") return "";
  if (detail.kind === "intrinsic") return `[${detail.name}]`;
  if (detail.kind === "halt") return `[${detail.reason}]`;
  if (detail.kind !== "register" && detail.kind !== "stack") return `[${detail.kind}]`;
  const place =
    detail.kind === "register"
      ? detail.register.name
      : `stack${detail.offset < 0 ? "" : "+"}${detail.offset}`;
  return detail.size === size ? `[${place}]` : `[${place}:${detail.size}]`;
}
