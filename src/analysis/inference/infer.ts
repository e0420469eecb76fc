/** Infers a C type for every value, from how values are computed, used, stored and passed. */

import type { Value } from "../../ir/function.js";
import type { Storage } from "../../ir/location.js";
import {
  givesFloat,
  isArithmetic,
  isBitwise,
  isDivision,
  isIntegerComparison,
  isLiteral,
  isNumeric,
  isShift,
  Op,
  takesFloat,
} from "../../ir/ops.js";
import { required } from "../../support/errors.js";
import { ERRNO } from "../../types/constants/sites.js";
import {
  BOOL,
  type CType,
  type Field,
  type FunctionType,
  type Parameter,
  VOID,
  valueSizeOf,
  withConstants,
} from "../../types/model.js";
import type { TypeSystem } from "../../types/type-system.js";
import { isAggregateResult } from "../calls/results.js";
import { passesOn, reachOfUse } from "../frame/reach.js";
import { ERRNO_ADDRESS } from "../idioms/macros.js";
import { selectedFamily } from "../idioms/selected-constants.js";
import {
  callSiteOf,
  isFloatRegister,
  isFloatStorage,
  keepsInterface,
  type MachineParameter,
  pairsFloats,
  signatureOf,
} from "../interface/signature.js";
import { storageSize } from "../interface/storage.js";
import { isBoolean } from "../queries/known-bits.js";
import { isLinear } from "../queries/linear.js";
import type { Analysis } from "../state/context.js";
import type { FrameObject } from "../state/frame.js";
import type { GlobalUse, Typing } from "../state/typing.js";
import { findFlags, isOnlyTested } from "./flags.js";
import { type FrameView, frameObjectType } from "./frame-types.js";
import { declare, scalarAt, TypeNode, unify } from "./nodes.js";
import { certainNumbers } from "./numbers.js";
import { PointerFinder } from "./pointers.js";
import { completeRecord, settleShapes, TypeResolver } from "./resolve.js";
import { storedEnds } from "./stored-ends.js";

export function inferTypes(analysis: Analysis): boolean {
  analysis.typing = new Inference(analysis);
  return false;
}

/** How a frame or image address is used. */
interface PlaceUse {
  escapes: boolean;
  knownLength: number;
  accessSize: number;
  isComputedWith: boolean;
  isText: boolean;
}

class Inference implements Typing {
  readonly signature: FunctionType;
  readonly frameTypes = new Map<FrameObject, CType>();
  readonly globals: GlobalUse[] = [];
  private readonly nodes: (TypeNode | undefined)[];
  private readonly slotNodes = new Map<number, TypeNode>();
  private readonly places = new Map<Value, PlaceUse>();
  private readonly callTypes = new Map<Value, FunctionType>();
  private readonly results: TypeNode[] = [];
  private readonly numbers: ReadonlySet<Value>;
  private readonly flags: ReadonlySet<Value>;
  private readonly resolver: TypeResolver;
  private readonly types: TypeSystem;

  constructor(private readonly analysis: Analysis) {
    const { fn, program, given } = analysis;
    this.types = program.types;
    this.nodes = new Array(fn.valueCount);
    this.numbers = certainNumbers(fn);
    this.resolver = new TypeResolver(analysis, (call) => this.typeOfCall(call));
    const fixed =
      given !== null && (given.isFinal || keepsInterface(analysis, given.signature))
        ? given.signature.type
        : null;
    const values = fn.values();
    this.flags = findFlags(values);
    this.seedInterface(fixed);
    for (const value of values) this.seed(value);
    this.seedDeclaredObjects();
    new PointerFinder(
      (value) => this.nodeOf(value),
      required(analysis.folding, "folding"),
      fn.pointerSize,
    ).run(values);
    this.shareFrameTypes();
    settleShapes(this.nodes.filter((node) => node !== undefined));
    for (const value of values) this.shareSign(value);
    this.signature = fixed ?? this.ownSignature();
    this.describePlaces();
  }

  typeOf(value: Value): CType {
    if (value.op === Op.CALL) {
      const { result } =
        signatureOf(value)?.type ??
        (callSiteOf(value).result.length > 1 ? this.typeOfCall(value) : { result: VOID });
      if (result.kind === "struct") return result;
    }
    if (value.op !== Op.INPUT && !isLiteral(value.op) && this.isFlag(value)) return BOOL;
    const type = this.resolver.typeOf(this.nodeOf(value));
    return type.kind === "pointer" && this.numbers.has(value) ? this.types.word : type;
  }

  typeOfCall(call: Value): FunctionType {
    let type = this.callTypes.get(call);
    if (type === undefined) {
      const { isFloatArgument, result } = callSiteOf(call);
      const parameters = call.args
        .slice(1)
        .map((arg, index) => ({ type: this.passedType(this.nodeOf(arg), isFloatArgument[index]) }));
      type = {
        kind: "function",
        size: 0,
        parameters,
        isVariadic: false,
        result: this.resultType(result, [this.nodeOf(call)]),
      };
      this.callTypes.set(call, type);
    }
    return type;
  }

  private isFlag(value: Value): boolean {
    return this.flags.has(value) || isBoolean(value);
  }

  private nodeOf(value: Value): TypeNode {
    // Constants are shared by unrelated uses, so they tie no types together.
    if (value.op === Op.CONSTANT || value.op === Op.UNDEFINED) return new TypeNode(value.size);
    let node = this.nodes[value.id];
    if (node === undefined) {
      node = new TypeNode(value.size);
      if (value.op === Op.ADDRESS || value.op === Op.FRAME_ADDRESS) node.pointee();
      this.nodes[value.id] = node;
    }
    return node;
  }

  private seedInterface(fixed: FunctionType | null): void {
    const { machine, convention, fn } = this.analysis;
    for (const [index, { value, shape }] of machine.parameters.entries()) {
      if (value === null) continue;
      if (fixed !== null) declare(this.nodeOf(value), fixed.parameters[index].type);
      else if (shape.kind === "float") this.nodeOf(value).floatVotes += 2;
    }
    for (const { args } of fn.values(Op.RETURN)) {
      for (const [index, arg] of args.entries()) {
        this.results[index] ??= new TypeNode(arg.size);
        unify(this.results[index], this.nodeOf(arg));
      }
    }
    if (this.results.length !== 1) return;
    if (fixed !== null) declare(this.results[0], fixed.result);
    else if (isFloatStorage(convention, machine.result)) this.results[0].root.floatVotes += 2;
  }

  private seedDeclaredObjects(): void {
    const { frame } = this.analysis;
    for (const place of this.framePlaces()) {
      const object = frame.objectFor(Number(place.literal));
      if (object?.type === undefined || object.start !== Number(place.literal)) continue;
      declare(
        this.nodeOf(place),
        this.types.pointerTo(object.type.kind === "array" ? object.type.element : object.type),
      );
    }
  }

  private seed(value: Value): void {
    const { op, args } = value;
    const declared = this.analysis.frame.declaredFor(value);
    if (declared !== null) declare(this.nodeOf(value), declared.type);
    const slot = this.analysis.frame.sourceSlotOf(value);
    if (slot !== null) unify(this.slotNodes.get(slot) ?? this.nodeOf(value), this.nodeOf(value));
    if (slot !== null) this.slotNodes.set(slot, this.nodeOf(value));
    for (let index = 0; index < args.length; index++) {
      if (args[index].op === Op.ADDRESS || args[index].op === Op.FRAME_ADDRESS) this.notePlace(value, index);
    }
    if (op === Op.MULTIEQUAL || op === Op.SELECT || op === Op.COPY) {
      for (const arg of args.slice(op === Op.SELECT ? 1 : 0)) unify(this.nodeOf(value), this.nodeOf(arg));
    } else if (op === Op.CALL) {
      this.seedCall(value);
    } else if (value.detail?.kind === "intrinsic") {
      const { operands, result } = value.detail;
      if (value.detail === ERRNO_ADDRESS)
        declare(this.nodeOf(value), this.types.pointerTo(withConstants(this.types.int, ERRNO)));
      for (const [index, operand] of [...args, value].entries())
        this.seedKind(operand, operands[index] ?? result);
    } else {
      this.vote(value);
    }
  }

  private seedKind(value: Value, kind: string): void {
    if (kind === "float") this.nodeOf(value).root.floatVotes++;
    else if (kind === "pointer" || kind === "text" || kind === "cell") this.nodeOf(value).pointee();
  }

  private notePlace(user: Value, index: number): void {
    const place = user.args[index];
    const use = this.places.get(place) ?? {
      escapes: false,
      knownLength: 0,
      accessSize: 0,
      isComputedWith: false,
      isText: false,
    };
    this.places.set(place, use);
    if (index === 0 && user.op === Op.CALL) {
      if (callSiteOf(user).callee !== null && !use.escapes) this.places.delete(place);
      return;
    }
    if (index === 0 && (user.op === Op.LOAD || user.op === Op.STORE)) {
      use.accessSize = Math.max(use.accessSize, user.op === Op.LOAD ? user.size : user.args[1].size);
      use.isComputedWith = true;
      return;
    }
    const dependsOnPlace = isIntegerComparison(user.op) || user.op === Op.INT_AND;
    const indexed = place.op === Op.ADDRESS && user.op === Op.INT_ADD ? reachOfUse(user, index) : null;
    // `"0123456789abcdef"[x & 15]` stays within its text.
    if (indexed !== null && Number.isFinite(indexed.end) && !indexed.goesBack)
      use.knownLength = Math.max(use.knownLength, indexed.end);
    else use.isComputedWith ||= isLinear(user) || (dependsOnPlace && place.op === Op.ADDRESS);
    const type =
      user.op === Op.CALL && signatureOf(user)?.traits !== undefined
        ? callSiteOf(user).argumentTypes[index - 1]
        : null;
    use.isText ||= type?.kind === "pointer" && type.target.kind === "integer" && type.target.name === "char";
    use.escapes = true;
    const mayBeText =
      place.op === Op.ADDRESS &&
      (user.op === Op.CALL || user.op === Op.CALLOTHER || user.op === Op.RETURN || passesOn(user));
    const reach = mayBeText ? reachOfUse(user, index) : null;
    if (reach?.isTable) use.knownLength = Number.POSITIVE_INFINITY;
    else use.knownLength = Math.max(use.knownLength, reach?.certainEnd ?? 0);
  }

  private seedCall(call: Value): void {
    const { callee, argumentTypes, isFloatArgument, convention, result } = callSiteOf(call);
    if (callee === null) this.nodeOf(call.args[0]).pointee().call ??= call;
    for (const [index, type] of argumentTypes.entries()) {
      const node = this.nodeOf(call.args[index + 1]);
      node.root.constants ??= selectedFamily(call, index);
      if (type?.kind === "vaList") node.pointee();
      // A word that an inferred callee only passes on says nothing about what it is.
      else if (type !== null && !(type === this.types.word && callee?.signature?.traits === undefined))
        declare(node, type);
      else if (isFloatArgument[index]) node.root.floatVotes++;
    }
    const returned = callee?.signature?.type.result;
    if (call.size === 0) return;
    this.nodeOf(call).root.constants ??= selectedFamily(call, "return");
    if (returned !== undefined && (returned !== this.types.word || callee?.signature?.traits !== undefined))
      declare(this.nodeOf(call), returned);
    else if ((result.length === 1 || pairsFloats(convention)) && isFloatStorage(convention, result))
      this.nodeOf(call).root.floatVotes += 2;
  }

  private vote(value: Value): void {
    const { op, args } = value;
    const own = this.nodeOf(value).root;
    if (givesFloat(op)) own.floatVotes++;
    else if (isNumeric(op) || op === Op.PIECE) own.integerVotes++;
    const sign = signOf(value);
    for (let index = 0; index < args.length; index++) {
      const { root } = this.nodeOf(args[index]);
      if (takesFloat(op)) root.floatVotes++;
      else if (isNumeric(op) && !isBitwise(op)) root.integerVotes++;
      if (index === 0 || !isShift(op)) root.signVotes += sign;
    }
    if (op === Op.INT_SEXT || op === Op.FLOAT_TRUNC) own.signVotes++;
    else if (isDivision(op) || isShift(op)) own.signVotes += sign;
  }

  /** The operands and result of integer arithmetic are signed or unsigned together. */
  private shareSign(value: Value): void {
    const { op, args } = value;
    const computes =
      isArithmetic(op) || isDivision(op) || isBitwise(op) || op === Op.INT_2COMP || op === Op.INT_NEGATE;
    const members = computes
      ? [value, ...args]
      : isIntegerComparison(op)
        ? args
        : isShift(op) && op !== Op.INT_ROTATE
          ? [value, args[0]]
          : [];
    if (members.length === 0) return;
    const nodes = members
      .map((member) => this.nodeOf(member).root)
      .filter((node) => node.shape === null && !node.isFloat);
    for (const node of nodes.slice(1)) unify(nodes[0], node);
  }

  /** A slot inside an object whose address is given away has the type that the taker sees there. */
  private shareFrameTypes(): void {
    const { frame } = this.analysis;
    let outer: Value | null = null;
    for (const place of this.framePlaces()) {
      const offset = Number(place.literal);
      const shape = this.nodeOf(place).pointee();
      if (outer !== null && frame.objectFor(offset) === frame.objectFor(Number(outer.literal))) {
        const whole = this.nodeOf(outer).pointee();
        const distance = offset - Number(outer.literal);
        for (const { node, offset: within } of [...shape.cells.values()]) {
          const isCovered = whole.known !== null && distance < whole.known.size;
          const scalar = isCovered ? scalarAt(whole.known as CType, distance + within, node.size) : null;
          if (scalar !== null) declare(node, scalar);
          else if (whole.stride === node.size && whole.cells.size > 0)
            unify(node, [...whole.cells.values()][0].node);
        }
      }
      if (this.places.get(place)?.escapes) outer = place;
    }
  }

  private framePlaces(): Value[] {
    const places = [...this.places.keys()].filter(({ op }) => op === Op.FRAME_ADDRESS);
    return places.sort((a, b) => Number(a.literal - b.literal));
  }

  private describePlaces(): void {
    const { frame } = this.analysis;
    const views = new Map<FrameObject | null, FrameView[]>(frame.objects.map((object) => [object, []]));
    for (const place of this.framePlaces()) {
      const offset = Number(place.literal);
      const object = frame.objectFor(offset);
      if (object === null || offset < object.start || offset >= object.end) continue;
      const shape = this.nodeOf(place).pointee();
      const type = frame.vaLists.includes(offset) ? this.types.vaList : this.resolver.pointeeOf(shape);
      const escapes = this.places.get(place)?.escapes ?? false;
      const isArray = escapes && type.kind !== "vaList" && (shape.stride > 0 || type.size === 1);
      views.get(object)?.push({ offset, type, escapes, isArray });
    }
    for (const object of frame.objects) {
      this.frameTypes.set(
        object,
        object.type ?? frameObjectType(this.types, this.resolver, object, views.get(object) ?? []),
      );
    }
    const ends = storedEnds(this.analysis);
    for (const [place, use] of this.places) {
      if (place.op !== Op.ADDRESS) continue;
      const shape = this.nodeOf(place).pointee();
      use.isComputedWith ||= ends.has(place.literal);
      this.globals.push({
        address: place.literal,
        type: this.resolver.pointeeOf(shape),
        stride: shape.stride,
        ...use,
      });
    }
  }

  /** A type that travels where the machine put the value: floats in float registers, all else in the others. */
  private passedType(node: TypeNode, isFloat: boolean): CType {
    if (isFloat) return this.types.float(node.size);
    const type = this.resolver.typeOf(node);
    const travelsAlike = this.analysis.convention.floatArguments.length === 0;
    return type.kind === "float" && !travelsAlike ? this.resolver.integerFor(node) : type;
  }

  private resultType(storage: Storage, nodes: readonly TypeNode[]): CType {
    const { convention } = this.analysis;
    const locations = storage.filter((location) => location.kind === "register");
    if (locations.length === 0) return VOID;
    const partType = (node: TypeNode, isFloat: boolean): CType => {
      const type = this.passedType(node, isFloat);
      return type.kind === "float" && !isFloat ? this.resolver.integerFor(node) : type;
    };
    if (!isAggregateResult(this.analysis, locations)) {
      return partType(nodes[0] ?? new TypeNode(storageSize(storage)), isFloatStorage(convention, storage));
    }
    const record = this.resolver.newRecord();
    const fields: Field[] = locations.map(({ register, size }, index) => {
      const offset = storageSize(locations.slice(0, index));
      const node = nodes.length === locations.length ? nodes[index] : new TypeNode(size);
      return {
        name: `field_${offset.toString(16)}`,
        offset,
        type: partType(node, isFloatRegister(convention, register)),
      };
    });
    completeRecord(this.types, record, fields, null);
    return record;
  }

  private ownSignature(): FunctionType {
    const { machine, convention, program, fn } = this.analysis;
    const parameterOf = ({ value, shape }: MachineParameter): Parameter => {
      // Only a caller that we write is sure to turn any other byte into 0 or 1.
      if (value !== null && isOnlyTested(value) && !program.hasUnknownCallers(fn.address))
        return { type: BOOL };
      const node = value === null ? new TypeNode(shape.size) : this.nodeOf(value);
      return { type: this.passedType(node, shape.kind === "float") };
    };
    const parameters = machine.parameters.map(parameterOf);
    const exits = fn.values(Op.RETURN);
    const result = this.resultType(machine.result, this.results);
    const isTruth = valueSizeOf(result) === 1 && exits.every(({ args }) => this.isFlag(args[0]));
    const isCutShort = fn
      .values(Op.HALT)
      .some(({ detail }) => detail?.kind === "halt" && detail.reason !== "unreachable");
    return {
      kind: "function",
      size: 0,
      parameters,
      result: isTruth ? BOOL : result,
      isVariadic: machine.variadic !== null,
      isNoReturn: exits.length === 0 && !isCutShort,
      convention: convention === program.target.conventions[0] ? undefined : convention.name,
    };
  }
}

/** How strongly an operation says that its operands are signed (positive) or unsigned. */
function signOf({ op, args }: Value): number {
  switch (op) {
    case Op.INT_SDIV:
    case Op.INT_SREM:
    case Op.INT_SRIGHT:
    case Op.INT_SEXT:
    case Op.INT_SLESS:
    case Op.INT_SLESSEQUAL:
    case Op.FLOAT_INT2FLOAT:
      return 2;
    case Op.INT_DIV:
    case Op.INT_REM:
    case Op.INT_RIGHT:
    case Op.INT_LESS:
    case Op.INT_LESSEQUAL:
    case Op.FLOAT_UINT2FLOAT:
      return -2;
    case Op.INT_ZEXT:
      return args[0].size < 4 ? -1 : 0;
    default:
      return 0;
  }
}
