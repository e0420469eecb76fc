/** Ties together the values of one function that share a type, by how they are computed, used, stored and passed. */

import type { Value } from "../../ir/function.js";
import {
  givesFloat,
  isArithmetic,
  isBitwise,
  isDivision,
  isEquality,
  isIntegerComparison,
  isNumeric,
  isShift,
  Op,
  takesFloat,
} from "../../ir/ops.js";
import { sameType } from "../../types/compatible.js";
import { ERRNO, isCharacterFamily } from "../../types/constants/sites.js";
import type { CType, FunctionType } from "../../types/model.js";
import { isNamedType, withConstants } from "../../types/model.js";
import type { TypeSystem } from "../../types/type-system.js";
import { passesOn, reachOfUse } from "../frame/reach.js";
import { ERRNO_ADDRESS } from "../idioms/macros.js";
import { selectedFamily } from "../idioms/selected-constants.js";
import { callSiteOf, isFloatStorage, pairsFloats, signatureOf } from "../interface/signature.js";
import { isBoolean } from "../queries/known-bits.js";
import { isLinear } from "../queries/linear.js";
import type { FinishedFunction } from "../state/finished.js";
import { declarationOf } from "../state/frame.js";
import type { KnownTypes, PlaceUse } from "../state/typing.js";
import { findFlags } from "./flags.js";
import { nameOfArgument, nameOfResult } from "./names.js";
import { declare, scalarAt, TypeNode, unify } from "./nodes.js";
import { PointerFinder } from "./pointers.js";
import { storedEnds } from "./stored-ends.js";

export type MutablePlaceUse = { -readonly [Key in keyof PlaceUse]: PlaceUse[Key] };

export class TypeGraph {
  readonly values: readonly Value[];
  /** By the id of a value. */
  readonly nodes: (TypeNode | undefined)[];
  /** The addresses in the frame and the image. */
  readonly places = new Map<Value, MutablePlaceUse>();
  readonly results: TypeNode[] = [];
  private readonly slotNodes = new Map<number, TypeNode>();
  private readonly flags: ReadonlySet<Value>;
  private readonly types: TypeSystem;

  constructor(
    private readonly analysis: FinishedFunction,
    private readonly known: KnownTypes,
  ) {
    this.types = analysis.program.types;
    this.nodes = new Array(analysis.fn.valueCount);
    this.values = analysis.fn.values();
    this.flags = findFlags(this.values);
  }

  /** Follows values, and finds the pointers among them. */
  connect(): void {
    const { analysis, values } = this;
    this.seedInterface(this.known.own);
    for (const value of values) this.seed(value);
    this.seedDeclaredObjects();
    new PointerFinder((value) => this.nodeOf(value), analysis.folding, analysis.fn.pointerSize).run(values);
    for (const address of storedEnds(analysis)) {
      const use = this.places.get(analysis.fn.literal(Op.ADDRESS, analysis.fn.pointerSize, address));
      if (use !== undefined) use.isComputedWith = true;
    }
    this.shareFrameTypes();
  }

  shareSigns(): void {
    for (const value of this.values) this.shareSign(value);
  }

  prototypeOf(call: Value): FunctionType | null {
    const { callee } = callSiteOf(call);
    return callee === null || callee.signature === null
      ? null
      : (this.known.prototypeOf(callee) ?? callee.signature.type);
  }

  isFlag(value: Value): boolean {
    return this.flags.has(value) || isBoolean(value);
  }

  nodeOf(value: Value): TypeNode {
    // Constants are shared by unrelated uses, so they tie no types together.
    if (value.op === Op.CONSTANT || value.op === Op.UNDEFINED) return new TypeNode(value.size);
    let node = this.nodes[value.id];
    if (node === undefined) {
      node = new TypeNode(value.size);
      if (value.op === Op.ADDRESS || value.op === Op.FRAME_ADDRESS) node.pointee();
      this.nodes[value.id] = node;
      const type = this.known.values.get(value.id);
      if (type !== undefined) solved(node, type);
    }
    return node;
  }

  framePlaces(): Value[] {
    const places = [...this.places.keys()].filter(({ op }) => op === Op.FRAME_ADDRESS);
    return places.sort((a, b) => Number(a.literal - b.literal));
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
    const declared = this.analysis.frame.declaredFor(value) ?? declarationOf(value);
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
    // `"0123456789abcdef"[x & 15]` stays within its text. A sum that nothing is read at is the end of a table.
    if (indexed !== null && indexed.end > 0 && Number.isFinite(indexed.end) && !indexed.goesBack)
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
    const prototype = this.prototypeOf(call);
    const isLibrary = callee?.signature?.traits !== undefined;
    // A word that an inferred callee only passes on says nothing about what it is.
    const tells = (type: CType): boolean =>
      isLibrary || isNamedType(type) || !sameType(type, this.types.word);
    if (callee === null) {
      const shape = this.nodeOf(call.args[0]).pointee();
      shape.calls = [...shape.calls, call];
    }
    for (let index = 0; index < argumentTypes.length; index++) {
      const node = this.nodeOf(call.args[index + 1]);
      const type = prototype?.parameters[index]?.type ?? argumentTypes[index];
      if (isLibrary) node.root.constants ??= selectedFamily(call, index);
      if (type?.kind === "vaList") node.pointee();
      else if (type !== null && tells(type)) declare(node, type);
      else if (isFloatArgument[index]) node.root.floatVotes++;
      if (isLibrary) node.root.name ??= nameOfArgument(prototype?.parameters[index]);
    }
    if (call.size === 0) return;
    const node = this.nodeOf(call);
    if (isLibrary) node.root.constants ??= selectedFamily(call, "return");
    if (isLibrary) node.root.name ??= nameOfResult(callee.name);
    if (prototype !== null && tells(prototype.result)) declare(node, prototype.result);
    else if ((result.length === 1 || pairsFloats(convention)) && isFloatStorage(convention, result))
      node.root.floatVotes += 2;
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
    // `128 + sig` is no signal, though `c - 32` is a character.
    const leavesFamily = !isBitwise(op) && !isEquality(op) && op !== Op.INT_NEGATE;
    if (
      leavesFamily &&
      nodes.some(({ constants }) => constants !== undefined && !isCharacterFamily(constants))
    )
      return;
    // Where they disagree, one cast at this operation costs less than one at every use.
    for (const node of nodes.slice(1))
      if (nodes[0].root.signVotes * node.root.signVotes >= 0) unify(nodes[0], node);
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

function solved(node: TypeNode, type: CType): void {
  declare(node, type);
  if (type.kind === "pointer" && type.size === node.size && type.target.kind !== "void")
    node.pointee().isSolved = true;
}
