/** Gives every value of a function its C type. */

import type { Value } from "../../ir/function.js";
import { isLiteral, Op } from "../../ir/ops.js";
import { travelsAlike } from "../../types/compatible.js";
import { BOOL, type CType, type FunctionType, isRecord, VOID } from "../../types/model.js";
import type { TypeSystem } from "../../types/type-system.js";
import { callSiteOf, conventionName } from "../interface/signature.js";
import type { FinishedFunction } from "../state/finished.js";
import type { FrameObject } from "../state/frame.js";
import type { GlobalUse, KnownTypes, Typing } from "../state/typing.js";
import { declaredTypes } from "./declared.js";
import { type FrameView, frameObjectType } from "./frame-types.js";
import { TypeGraph } from "./graph.js";
import { certainNumbers } from "./numbers.js";
import { Passing } from "./passing.js";
import { settleShapes, TypeResolver } from "./resolve.js";

export class FunctionTyping implements Typing {
  readonly signature: FunctionType;
  readonly frameTypes = new Map<FrameObject, CType>();
  readonly globals: GlobalUse[] = [];
  private readonly callTypes = new Map<Value, FunctionType>();
  private readonly numbers: ReadonlySet<Value>;
  private readonly declared: ReadonlyMap<Value, CType>;
  private readonly resolver: TypeResolver;
  private readonly types: TypeSystem;

  private constructor(
    private readonly analysis: FinishedFunction,
    private readonly graph: TypeGraph,
    signature: FunctionType,
  ) {
    this.types = analysis.program.types;
    this.signature = signature;
    this.numbers = certainNumbers(analysis.fn);
    this.declared = declaredTypes(analysis, signature, (call) => graph.prototypeOf(call));
    this.resolver = new TypeResolver(this.types, analysis.fn.address, (call) => this.typeOfCall(call));
  }

  static infer(analysis: FinishedFunction, known: KnownTypes & { readonly own: FunctionType }): Typing {
    const graph = new TypeGraph(analysis, known);
    graph.connect();
    settleShapes(
      graph.nodes.filter((node) => node !== undefined),
      true,
    );
    graph.shareSigns();
    const typing = new FunctionTyping(analysis, graph, known.own);
    typing.describePlaces();
    return typing;
  }

  typeOf(value: Value): CType {
    if (value.op === Op.CALL) {
      const prototype =
        this.prototypeOf(value) ?? (callSiteOf(value).result.length > 1 ? this.typeOfCall(value) : null);
      if (prototype?.result.kind === "struct") return prototype.result;
    }
    if (value.op !== Op.INPUT && !isLiteral(value.op) && this.graph.isFlag(value)) return BOOL;
    const declared = this.declared.get(value);
    const type = this.resolver.typeOf(this.graph.nodeOf(value));

    if (declared !== undefined && type.kind === "pointer" && travelsAlike(declared, type)) return declared;
    return type.kind === "pointer" && this.numbers.has(value) ? this.types.word : type;
  }

  prototypeOf(call: Value): FunctionType | null {
    return this.graph.prototypeOf(call);
  }

  typeOfCall(call: Value): FunctionType {
    let type = this.callTypes.get(call);
    if (type === undefined) {
      const { isFloatArgument, result, convention } = callSiteOf(call);
      const passing = new Passing(
        this.analysis,
        (node) => this.resolver.typeOf(node),
        () => this.resolver.newRecord(),
      );
      const parameters = call.args
        .slice(1)
        .map((arg, index) => ({ type: passing.argument(this.graph.nodeOf(arg), isFloatArgument[index]) }));
      type = {
        kind: "function",
        size: 0,
        parameters,
        isVariadic: false,
        convention: conventionName(this.analysis.program.target, convention),
        result: passing.result(result, [this.graph.nodeOf(call)]),
      };
      this.callTypes.set(call, type);
    }
    return type;
  }

  private describePlaces(): void {
    const { frame } = this.analysis;
    const { graph, resolver } = this;
    const views = new Map<FrameObject | null, FrameView[]>(frame.objects.map((object) => [object, []]));
    for (const place of graph.framePlaces()) {
      const offset = Number(place.literal);
      const object = frame.objectFor(offset);
      if (object === null || offset < object.start || offset >= object.end) continue;
      const shape = graph.nodeOf(place).pointee();
      const type = frame.vaLists.includes(offset) ? this.types.vaList : resolver.pointeeOf(shape);
      const escapes = graph.places.get(place)?.escapes ?? false;
      const isArray = escapes && type.kind !== "vaList" && (shape.stride > 0 || type.size === 1);
      views
        .get(object)
        ?.push({ offset, type: isRecord(type) && type.size === 0 ? VOID : type, escapes, isArray });
    }
    for (const object of frame.objects)
      this.frameTypes.set(
        object,
        object.type ?? frameObjectType(this.types, resolver, object, views.get(object) ?? []),
      );
    for (const [place, use] of graph.places) {
      if (place.op !== Op.ADDRESS) continue;
      const shape = graph.nodeOf(place).pointee();
      this.globals.push({
        address: place.literal,
        type: resolver.pointeeOf(shape),
        stride: shape.stride,
        ...use,
      });
    }
  }
}
