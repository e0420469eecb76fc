/** The memory behind the arguments of an outside call: what the callee may see there, and what it may fill. */
import type { Signature } from "../../analysis/interface/signature.js";
import { shapeOf } from "../../analysis/interface/signature.js";
import type { CType } from "../../types/model.js";
import { isCharacter } from "../inputs/cell.js";
import type { Execution } from "../machine/execution.js";
import { toPlace } from "../machine/layout.js";
import type { Argument, Datum } from "../machine/trace.js";
import { wordsAt } from "./contents.js";

/** How much is compared behind one argument: at most, and in an object whose size is unknown. */
const MAX_SEEN = 256;
const OBJECT_SEEN = 32;
/** How far a callee is taken to fill what was never set, where nothing gives the size. */
const MAX_FILLED = 0x400;

export class PointerArguments {
  constructor(private readonly execution: Execution) {}

  /** `length` is what the callee may read, where its prototype says. */
  describe(datum: Datum, isGuessed = false, length?: number, isRead = false): Argument {
    const { memory, heap, side, settings } = this.execution;
    const { world } = side;
    const place = toPlace(datum.value);
    const isWord = datum.kind === "integer" && datum.size === world.target.dataModel.pointerSize;
    const room = isWord ? this.roomAt(place) : 0;
    if (room <= 0) return { kind: "value", datum, isGuessed };
    const area = world.layout.areaOf(place);
    // A length that leads out of the frame is only an upper bound, and says nothing of the variable.
    const isBound =
      area === "heap" || (area === "stack" && place + (length ?? 0) > this.execution.entryStack);
    const seen = length === undefined || isBound ? Math.min(room, length ?? room) : length;
    const words = wordsAt({ memory, heap, world }, place, Math.min(seen, MAX_SEEN), settings.input);
    return { kind: "value", datum, isGuessed, contents: { words, mayBeStale: area === "stack" && !isRead } };
  }

  describeDeclared(signature: Signature, args: readonly bigint[], index: number): Argument {
    const { memory, side } = this.execution;
    const { type } = signature.type.parameters[index];
    const value = args[index];
    const datum = { ...shapeOf(type, side.world.target.dataModel.pointerSize), value };
    if (type.kind !== "pointer") return { kind: "value", datum };
    const length = extentOf(signature, args, index);
    if (value !== 0n && type.isTargetConst && isCharacter(type.target) && length === undefined)
      return { kind: "text", text: memory.text(value) };
    return this.describe(datum, false, length, type.isTargetConst === true);
  }

  fillDeclared(signature: Signature, args: readonly bigint[], index: number, key: string): void {
    const { type } = signature.type.parameters[index];
    if (type.kind !== "pointer" || type.isTargetConst || type.target.kind === "function") return;
    this.fill(args[index], key, type.target, extentOf(signature, args, index));
  }

  /** Without a `size`, only what was never set is filled. */
  fill(pointer: bigint, key: string, type: CType | null, size?: number): void {
    const { memory, side, settings } = this.execution;
    const place = toPlace(pointer);
    const area = side.world.layout.areaOf(place);
    const isFresh = area === "stack" || area === "heap";
    if (pointer === 0n || size === 0 || (size === undefined && !isFresh)) return;
    memory.handOver(place, size ?? MAX_FILLED, size !== undefined, () => settings.input.buffer(key, type));
  }

  private roomAt(place: number): number {
    const { execution } = this;
    const area = execution.side.world.layout.areaOf(place);
    if (area === "objects") return OBJECT_SEEN;
    // Only the C's frames are described. The shorter of the two sides' copies is what is compared.
    if (area === "stack")
      return execution.settings.script === undefined ? MAX_SEEN : (execution.roomOnStack(place) ?? 1);
    const block = area === "heap" ? execution.heap.blockNear(place) : null;
    return block === null || block.isFreed || place < block.start ? 0 : block.start + block.size - place;
  }
}

function extentOf({ traits, type }: Signature, args: readonly bigint[], index: number): number | undefined {
  const extent = traits?.extents?.find(({ pointer }) => pointer === index);
  const parameter = type.parameters[index].type;
  if (extent === undefined || parameter.kind !== "pointer") return undefined;
  if (extent.count === undefined) return parameter.target.size;
  return Number(args[extent.count] * (extent.elementSize === undefined ? 1n : args[extent.elementSize]));
}
