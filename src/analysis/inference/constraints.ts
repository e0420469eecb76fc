/** What one function shows of types, as plain data, for the solver of the whole program. Numbers are indices. */

import { isFloatSize } from "../../ir/float.js";
import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import type { Address } from "../../support/integers.js";
import {
  BOOL,
  type CType,
  type FunctionType,
  type Parameter,
  recordType,
  valueSizeOf,
  withConstants,
} from "../../types/model.js";
import { callSiteOf, conventionName } from "../interface/signature.js";
import type { FinishedFunction } from "../state/finished.js";
import type { KnownTypes, PlaceUse } from "../state/typing.js";
import { isOnlyTested } from "./flags.js";
import { TypeGraph } from "./graph.js";
import { type Shape, TypeNode } from "./nodes.js";
import { Passing } from "./passing.js";
import { integerType } from "./resolve.js";

export interface NodeConstraint {
  readonly size: number;
  /** `open`: it is only copied, compared or added to. */
  readonly kind: "pointer" | "float" | "integer" | "open";
  signVotes: number;
  readonly known: CType | null;
  readonly name: string | null;
  /** -1 unless it is a pointer. */
  readonly shape: number;
}

export interface CellConstraint {
  readonly offset: number;
  readonly stride: number;
  readonly node: number;
}

/** An argument or a result is -1 where it is a constant, or absent. */
export interface CallConstraint {
  readonly args: readonly number[];
  readonly result: number;
}

export interface ShapeConstraint {
  readonly cells: CellConstraint[];
  /** The pointers into it. */
  readonly parts: CellConstraint[];
  readonly stride: number;
  readonly isWalked: boolean;
  readonly known: CType | null;
  readonly calls: (CallConstraint & { readonly type: FunctionType })[];
}

export interface Constraints {
  readonly nodes: readonly NodeConstraint[];
  readonly shapes: readonly ShapeConstraint[];
  /** Pairs of the id of a value and its node. */
  readonly values: Int32Array;
  /** Its parameters and its result. */
  readonly own: CallConstraint;
  /** The calls to all but the functions of libraries. */
  readonly calls: readonly (CallConstraint & { readonly callee: Address })[];
  readonly globals: readonly { readonly address: Address; readonly node: number; readonly use: PlaceUse }[];
}

export interface Constrained {
  /** As far as the machine can tell: every pointer is `void *`. */
  readonly type: FunctionType;
  readonly constraints: Constraints;
}

/** `own` is the declared prototype, if it holds. `values` has the types that the user gives to variables. */
export function constrain(
  analysis: FinishedFunction,
  own: FunctionType | null,
  values: KnownTypes["values"] = new Map(),
): Constrained {
  const graph = new TypeGraph(analysis, { own, values, prototypeOf: () => null });
  graph.connect();
  return new ConstraintWriter(analysis, graph).write(own);
}

class ConstraintWriter {
  private readonly nodes: NodeConstraint[] = [];
  private readonly shapes: ShapeConstraint[] = [];
  private readonly nodeNumbers = new Map<TypeNode, number>();
  private readonly shapeNumbers = new Map<Shape, number>();
  private readonly passing: Passing;

  constructor(
    private readonly analysis: FinishedFunction,
    private readonly graph: TypeGraph,
  ) {
    const tag = `result_${analysis.fn.address.toString(16)}`;
    this.passing = new Passing(
      analysis,
      (node) => this.machineTypeOf(node),
      () => recordType("struct", { tag, fields: null, size: 0 }),
    );
  }

  write(declared: FunctionType | null): Constrained {
    const { graph, analysis } = this;
    const parameters = analysis.machine.parameters.map(({ value, shape }) =>
      value === null ? new TypeNode(shape.size) : graph.nodeOf(value),
    );
    const own = {
      args: parameters.map((node) => this.numberOf(node)),
      result: graph.results.length === 1 ? this.numberOf(graph.results[0]) : -1,
    };
    const calls = graph.values.flatMap((call) => {
      const callee = call.op === Op.CALL ? callSiteOf(call).callee : null;
      return callee === null || callee.signature?.traits !== undefined
        ? []
        : [{ callee: callee.address, ...this.callOf(call) }];
    });
    const globals = [...graph.places].flatMap(([place, use]) =>
      place.op === Op.ADDRESS
        ? [{ address: place.literal, node: this.numberOf(graph.nodeOf(place)), use }]
        : [],
    );
    const pointers: number[] = [];
    for (let id = 0; id < graph.nodes.length; id++) {
      const node = graph.nodes[id]?.root;
      if (node !== undefined && (node.shape !== null || this.nodeNumbers.has(node)))
        pointers.push(id, this.numberOf(node));
    }
    for (const [shape, number] of this.shapeNumbers) this.fill(shape, this.shapes[number]);
    // This joins the operands of each sum, of which one may yet turn out to be a pointer. So it comes last.
    graph.shareSigns();
    for (const [node, number] of this.nodeNumbers) this.nodes[number].signVotes = node.root.signVotes;
    return {
      type: declared ?? this.ownType(parameters),
      constraints: {
        nodes: this.nodes,
        shapes: this.shapes,
        own,
        calls,
        globals,
        values: Int32Array.from(pointers),
      },
    };
  }

  private numberOf({ root }: TypeNode): number {
    let number = this.nodeNumbers.get(root);
    if (number === undefined) {
      const { size, name, signVotes, constants } = root;
      const kind = this.kindOf(root);
      const isCoded = constants !== undefined && kind !== "pointer" && kind !== "float";
      const known = isCoded
        ? withConstants(integerType(this.analysis.program.types, root), constants)
        : root.known;
      const shape = kind === "pointer" ? this.shapeNumberOf(root.pointee()) : -1;
      number = this.nodes.push({ size, kind, signVotes, known, name, shape }) - 1;
      this.nodeNumbers.set(root, number);
    }
    return number;
  }

  /** Pointers too are compared as unsigned numbers. */
  private kindOf(root: TypeNode): NodeConstraint["kind"] {
    if (root.shape !== null && root.size === this.analysis.fn.pointerSize) return "pointer";
    if (root.isFloat && isFloatSize(root.size)) return "float";
    const isUnsignedWord =
      root.known?.kind === "integer" && !root.known.isSigned && root.known.alias !== "size_t";
    return root.integerVotes > 0 || root.signVotes > 0 || (root.known !== null && !isUnsignedWord)
      ? "integer"
      : "open";
  }

  private shapeNumberOf(shape: Shape): number {
    let number = this.shapeNumbers.get(shape);
    if (number === undefined) {
      const { stride, isWalked, known } = shape;
      number = this.shapes.push({ cells: [], parts: [], stride, isWalked, known, calls: [] }) - 1;
      this.shapeNumbers.set(shape, number);
    }
    return number;
  }

  private fill({ cells, parts, calls }: Shape, written: ShapeConstraint): void {
    for (const { offset, stride, node } of cells.values())
      written.cells.push({ offset, stride, node: this.numberOf(node) });
    for (const { offset, node } of parts)
      written.parts.push({ offset, stride: 0, node: this.numberOf(node) });
    for (const call of calls) {
      const { isFloatArgument, result, convention } = callSiteOf(call);
      if (result.length > 1) continue;
      const parameters = call.args.slice(1).map((arg, index) => ({
        type: this.passing.argument(this.graph.nodeOf(arg), isFloatArgument[index]),
      }));
      const returned = this.passing.result(result, [this.graph.nodeOf(call)]);
      written.calls.push({
        ...this.callOf(call),
        type: {
          kind: "function",
          size: 0,
          parameters,
          result: returned,
          isVariadic: false,
          convention: conventionName(this.analysis.program.target, convention),
        },
      });
    }
  }

  private callOf(call: Value): CallConstraint {
    const numberOf = (value: Value): number => {
      const isFixed = value.op === Op.CONSTANT || value.op === Op.UNDEFINED || value.size === 0;
      return isFixed ? -1 : this.numberOf(this.graph.nodeOf(value));
    };
    return { args: call.args.slice(1).map(numberOf), result: call.uses.length === 0 ? -1 : numberOf(call) };
  }

  private machineTypeOf({ root }: TypeNode): CType {
    const { types } = this.analysis.program;
    const kind = this.kindOf(root);
    if (kind === "pointer") return types.voidPointer;
    return kind === "float" ? types.float(root.size) : integerType(types, root);
  }

  private ownType(nodes: readonly TypeNode[]): FunctionType {
    const { machine, convention, program, fn, callers } = this.analysis;
    const parameters = machine.parameters.map(({ value, shape }, index): Parameter => {
      // Only a caller that we write is sure to turn any other byte into 0 or 1.
      const isFlag = value !== null && isOnlyTested(value) && !callers.mayBeUnknown;
      return { type: isFlag ? BOOL : this.passing.argument(nodes[index], shape.kind === "float") };
    });
    const ends = fn.blocks.map(({ terminator }) => terminator);
    const exits = ends.filter(({ op }) => op === Op.RETURN);
    const result = this.passing.result(machine.result, this.graph.results);
    const isTruth = valueSizeOf(result) === 1 && exits.every(({ args }) => this.graph.isFlag(args[0]));
    const isCutShort = ends.some(({ detail }) => detail?.kind === "halt" && detail.reason !== "unreachable");
    return {
      kind: "function",
      size: 0,
      parameters,
      result: isTruth ? BOOL : result,
      isVariadic: machine.variadic !== null,
      isNoReturn: exits.length === 0 && !isCutShort,
      convention: conventionName(program.target, convention),
    };
  }
}
