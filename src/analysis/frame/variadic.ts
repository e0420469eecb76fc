/**
 * Recognises a variadic function by the areas that its `va_list` points into, and replaces the code that
 * builds them with `va_start`. What the compiler made of `va_arg` stays, and works on the real list.
 */

import { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { intrinsic } from "../../ir/intrinsic.js";
import type { Register } from "../../ir/location.js";
import { Op } from "../../ir/ops.js";
import type { CallingConvention } from "../../targets/convention.js";
import type { MachineInterface } from "../interface/signature.js";
import { frameOffset, inputRegister } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";
import type { Span } from "../state/frame.js";
import { accessSpan, collectFrameUses } from "./layout.js";
import { afterInputs } from "./prologue.js";

/** Its operand is the address of the list. */
export const VA_START = intrinsic({
  name: "va_start",
  operands: ["pointer"],
  result: "void",
  isPure: false,
  isBuiltin: true,
});

/** Frame bytes that hold unnamed arguments. After `va_start`, the list's `field` points to their `anchor`. */
interface Area extends Span {
  readonly anchor: number;
  readonly field: number;
  /** The bytes at its end that the machine code leaves out, and by which a list from C therefore points higher. */
  readonly omitted?: number;
}

interface VariadicLayout {
  readonly named: NonNullable<MachineInterface["variadic"]>;
  readonly areas: readonly Area[];
  /** The lists that the function fills in itself. */
  readonly lists: readonly number[];
}

const SYSV = { overflowField: 8, saveField: 16, integerBytes: 48, saveBytes: 176, floatSize: 16 };
const SYSV_32 = { overflowField: 4, saveField: 8, integerBytes: 32, saveBytes: 96, floatSize: 8 };
const AAPCS = {
  integerTopField: 8,
  floatTopField: 16,
  integerOffsetField: 24,
  integerBytes: 64,
  floatBytes: 128,
};
const FLOAT_SAVE_SIZE = 16;

export function recoverVariadic(analysis: Analysis): boolean {
  const { given } = analysis;
  if (given?.isFinal && !given.signature.type.isVariadic) return false;
  const stores = analysis.fn.values(Op.STORE).filter(({ args }) => args[0].op === Op.FRAME_ADDRESS);
  const finders = {
    pointer: findPointerLayout,
    sysv64: findSysvLayout,
    sysv32: findSysvLayout,
    aapcs64: findAapcsLayout,
  };
  const layout = finders[analysis.convention.vaList](analysis, stores);
  if (layout === null) return false;
  analysis.machine.variadic = layout.named;
  const isInArea = (offset: number): boolean =>
    layout.areas.some(({ start, end }) => offset >= start && offset < end);
  for (const store of stores) {
    const [slot, saved] = store.args;
    if (!isInArea(accessSpan(store).start) || !isSavedArgument(saved)) continue;
    store.remove();
    // Code may also take an unnamed argument straight from its register, which C can only do through the list.
    const isRead =
      saved.op === Op.INPUT &&
      saved.uses.some(({ op, args }) => op !== Op.STORE || args[0].op !== Op.FRAME_ADDRESS);
    if (isRead)
      saved.replaceUsesWith(
        new ValueFactory(analysis.fn).before(afterInputs(analysis.fn)).load(slot, saved.size),
      );
  }
  for (const list of layout.lists) startListInPlace(analysis, list, layout);
  rebaseAreas(analysis, layout);
  return true;
}

function isSavedArgument(value: Value): boolean {
  return value.op === Op.INPUT || value.op === Op.UNDEFINED;
}

/** How many of `registers` come before the first that is saved at `offsetOf` its position. */
function countNamed(
  stores: readonly Value[],
  registers: readonly Register[],
  offsetOf: (index: number) => number,
): number {
  const first = registers.findIndex((register, index) =>
    stores.some(
      ({ args }) => inputRegister(args[1]) === register && frameOffset(args[0]) === offsetOf(index),
    ),
  );
  return first < 0 ? registers.length : first;
}

/** The frame addresses that are stored in the frame, by where they are stored. */
function storedAddresses(stores: readonly Value[]): Map<number, number> {
  return new Map(
    stores.flatMap(({ args }) =>
      args[1].op === Op.FRAME_ADDRESS ? [[Number(args[0].literal), Number(args[1].literal)]] : [],
    ),
  );
}

function stackArea(start: number, field: number): Area {
  return { start, end: Number.POSITIVE_INFINITY, anchor: start, field };
}

function findSysvLayout({ convention, fn }: Analysis, stores: readonly Value[]): VariadicLayout | null {
  const form = convention.vaList === "sysv32" ? SYSV_32 : SYSV;
  const word = fn.pointerSize;
  const stored = storedAddresses(stores);
  const lists = [...stored].flatMap(([at, overflow]) =>
    overflow >= convention.stackArgumentOffset && (stored.get(at + word) ?? 0) < 0
      ? [at - form.overflowField]
      : [],
  );
  if (lists.length === 0) return null;
  const stackEnd = Math.min(
    ...stores.flatMap(({ args }) =>
      args[1].op === Op.FRAME_ADDRESS && args[1].literal > 0n ? [Number(args[1].literal)] : [],
    ),
  );
  const save = stored.get(lists[0] + form.saveField) ?? 0;
  const integerRegisters = countNamed(stores, convention.integerArguments, (index) => save + word * index);
  const floats = countNamed(
    stores,
    convention.floatArguments,
    (index) => save + form.integerBytes + form.floatSize * index,
  );
  const savesFloats = floats < convention.floatArguments.length;
  const end = save + (savesFloats ? form.saveBytes : form.integerBytes);
  const saveArea = { start: save + word * integerRegisters, end, anchor: save, field: form.saveField };
  const named = { integerRegisters, floatRegisters: savesFloats ? floats : 0, stackEnd };
  return { named, areas: [stackArea(stackEnd, form.overflowField), saveArea], lists };
}

/**
 * GCC saves only the registers that `va_arg` can reach, and ends the area with the last of them:
 *   stp x1, x2, [sp, 48]; add x0, sp, 64; str x0, [list + 8]; mov w0, -16; str w0, [list + 24]
 */
function omittedBytes(
  stores: readonly Value[],
  registers: readonly Register[],
  top: number,
  size: number,
): number {
  const last = countNamed(stores, registers, () => top - size);
  return last === registers.length ? 0 : (registers.length - 1 - last) * size;
}

function findAapcsLayout({ convention }: Analysis, stores: readonly Value[]): VariadicLayout | null {
  const setsOffset = (list: number): boolean =>
    stores.some(
      ({ args }) =>
        frameOffset(args[0]) === list + AAPCS.integerOffsetField && args[1].op !== Op.FRAME_ADDRESS,
    );
  const stored = storedAddresses(stores);
  const lists = [...stored].flatMap(([at, stack]) =>
    stack >= 0 && stored.has(at + 8) && stored.has(at + 16) && setsOffset(at) ? [at] : [],
  );
  if (lists.length === 0) return null;
  const [stackEnd, integerTop, floatTop] = [0, 8, 16].map((field) => stored.get(lists[0] + field) ?? 0);
  const omittedIntegers = omittedBytes(stores, convention.integerArguments, integerTop, 8);
  const omittedFloats = omittedBytes(stores, convention.floatArguments, floatTop, FLOAT_SAVE_SIZE);
  const integerStart = integerTop + omittedIntegers - AAPCS.integerBytes;
  const floatStart = floatTop + omittedFloats - AAPCS.floatBytes;
  const integerRegisters = countNamed(
    stores,
    convention.integerArguments,
    (index) => integerStart + 8 * index,
  );
  const floats = countNamed(
    stores,
    convention.floatArguments,
    (index) => floatStart + FLOAT_SAVE_SIZE * index,
  );
  const areas = [
    stackArea(stackEnd, 0),
    {
      start: integerStart + 8 * integerRegisters,
      end: integerTop,
      anchor: integerTop,
      field: AAPCS.integerTopField,
      omitted: omittedIntegers,
    },
    {
      start: floatStart + FLOAT_SAVE_SIZE * floats,
      end: floatTop,
      anchor: floatTop,
      field: AAPCS.floatTopField,
      omitted: omittedFloats,
    },
  ];
  return {
    named: { integerRegisters, floatRegisters: floats % convention.floatArguments.length, stackEnd },
    areas,
    lists,
  };
}

/** Here the registers are saved just below the stack arguments, so that all arguments form one array. */
function findPointerLayout(analysis: Analysis, stores: readonly Value[]): VariadicLayout | null {
  const { integerArguments, stackArgumentOffset, stackSlotSize, variadicArguments } = analysis.convention;
  const registers = variadicArguments === "stack" ? [] : integerArguments;
  const first = stackArgumentOffset - registers.length * stackSlotSize;
  const saved =
    countNamed(stores, registers.toReversed().slice(0, 1), () => stackArgumentOffset - stackSlotSize) === 0;
  const lowest = saved
    ? first + stackSlotSize
    : stackArgumentOffset + (integerArguments.length === 0 ? stackSlotSize : 0);
  const starts = [...collectFrameUses(analysis).escapes].flatMap(([offset, reach]) =>
    offset >= lowest &&
    (!Number.isFinite(reach.end) || reach.isOpaque) &&
    !(reach.goesBack && !reach.isOpaque)
      ? [offset]
      : [],
  );
  if (starts.length === 0) return null;
  let start = Math.floor(Math.min(...starts) / stackSlotSize) * stackSlotSize;
  // With no home space, only unnamed arguments are saved there, and the code may start from their end.
  if (saved && start === stackArgumentOffset && first < 0)
    start =
      first +
      stackSlotSize *
        Math.max(
          countNamed(stores, registers, (index) => first + index * stackSlotSize),
          1,
        );
  const position = (start - first) / stackSlotSize;
  const isSaved = (register: Register, index: number): boolean =>
    index < position || countNamed(stores, [register], () => first + index * stackSlotSize) === 0;
  if (!registers.every(isSaved)) return null;
  const named = {
    integerRegisters: Math.min(position, registers.length),
    floatRegisters: 0,
    stackEnd: start,
  };
  return { named, areas: [stackArea(start, 0)], lists: [] };
}

/** The bytes that `va_start` gives the counters of a list, by their offset. Only PowerPC's are single bytes, or big-endian. */
function initialCounters(
  form: CallingConvention["vaList"],
  { integerRegisters, floatRegisters }: VariadicLayout["named"],
): Map<number, number> {
  if (form === "sysv32") return new Map([integerRegisters, floatRegisters].entries());
  const [field, integers, floats] =
    form === "aapcs64"
      ? [AAPCS.integerOffsetField, -AAPCS.integerBytes, -AAPCS.floatBytes]
      : [0, 0, SYSV.integerBytes];
  const counts = [integers + 8 * integerRegisters, floats + FLOAT_SAVE_SIZE * floatRegisters];
  const bytes = counts.flatMap((count) => [0, 8, 16, 24].map((shift) => (count >> shift) & 0xff));
  return new Map(bytes.map((byte, index) => [field + index, byte]));
}

/** Replaces the stores that point a list at the areas by `va_start`. */
function startListInPlace(
  { fn, frame, program, convention }: Analysis,
  list: number,
  { areas, named }: VariadicLayout,
): void {
  const end = list + program.types.vaList.size;
  const fieldOf = ({ args }: Value): number | null => {
    const offset = frameOffset(args[0]);
    return offset !== null && offset >= list && offset < end ? offset - list : null;
  };
  const isInitial = (store: Value): boolean =>
    areas.some(({ field, anchor }) => fieldOf(store) === field && frameOffset(store.args[1]) === anchor);
  const counters = initialCounters(convention.vaList, named);
  const isInitialCount = (store: Value): boolean => {
    const { op, literal, size } = store.args[1];
    const bytes = Array.from({ length: size }, (_, index) => counters.get((fieldOf(store) ?? -size) + index));
    const bitsBelow = (index: number): bigint => BigInt((fn.bigEndian ? size - 1 - index : index) * 8);
    return (
      op === Op.CONSTANT &&
      bytes.every((byte, index) => byte === Number((literal >> bitsBelow(index)) & 0xffn))
    );
  };
  const build = new ValueFactory(fn);
  for (const block of fn.blocks) {
    const stores = block.values().filter((value) => value.op === Op.STORE && fieldOf(value) !== null);
    const initial = stores.filter(isInitial);
    if (initial.length !== areas.length) continue;
    build.before(stores[0]).intrinsic(VA_START, [build.frameAddress(list)]);
    const isFirstOfField = (store: Value): boolean =>
      stores.find((other) => fieldOf(other) === fieldOf(store)) === store;
    for (const store of [
      ...initial.filter((store) => !areas.some(({ field, omitted }) => omitted && fieldOf(store) === field)),
      ...stores.filter((other) => isInitialCount(other) && isFirstOfField(other)),
    ])
      store.remove();
    if (!frame.vaLists.includes(list)) frame.vaLists.push(list);
  }
}

/** Any other address in an area is reckoned from a list that is started for the purpose. */
function rebaseAreas({ fn, frame, program, lifted }: Analysis, { areas, lists }: VariadicLayout): void {
  const build = new ValueFactory(fn);
  const bases = new Map<Area, Value>();
  const list = lifted.lowestStack - 0x10000;
  let start: Value | null = null;
  const baseOf = (area: Area): Value => {
    if (start === null) {
      start = build.before(afterInputs(fn)).intrinsic(VA_START, [build.frameAddress(list)]);
      frame.vaLists.push(list);
      frame.barriers.push({
        start: list + program.types.vaList.size,
        end: list + program.types.vaList.size + 1,
      });
    }
    const base =
      bases.get(area) ?? build.after(start).load(build.frameAddress(list + area.field), fn.pointerSize);
    bases.set(area, base);
    return base;
  };
  for (const user of fn.values()) {
    for (const [index, arg] of user.args.entries()) {
      const offset = frameOffset(arg);
      if (offset === null) continue;
      const isAccess = index === 0 && (user.op === Op.LOAD || user.op === Op.STORE);
      // A shortened area ends where the next begins. Its end is what its field holds, and what is indexed backwards.
      const isEndOf = ({ anchor, field, omitted = 0 }: Area): boolean =>
        omitted > 0 &&
        anchor === offset &&
        (user.op === Op.INT_ADD ||
          (index === 1 && lists.some((list) => list + field === frameOffset(user.args[0]))));
      const area =
        areas.find(isEndOf) ??
        areas.find(({ start: low, end }) => offset >= low && offset < end) ??
        areas.find(({ anchor }) => !isAccess && anchor === offset && isAnchorUse(user));
      if (area === undefined) continue;
      const base = baseOf(area);
      const position =
        user.op === Op.MULTIEQUAL ? (user.block?.predecessors[index].terminator ?? user) : user;
      user.setArg(index, build.before(position).add(base, offset - area.anchor - (area.omitted ?? 0)));
    }
  }
}

/** An anchor may lie outside its area, where another object begins; only lists and indexing use it as the anchor. */
function isAnchorUse({ op }: Value): boolean {
  return op === Op.INT_ADD || op === Op.STORE || op === Op.MULTIEQUAL;
}
