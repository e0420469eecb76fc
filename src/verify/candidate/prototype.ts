/** Places the parameters and the result of a C prototype. */
import { shapeOf } from "../../analysis/interface/signature.js";
import { inRegister, type Register } from "../../ir/location.js";
import { UnsupportedTargetError } from "../../support/errors.js";
import { maskOf } from "../../support/integers.js";
import { assignStorage, type ValueShape } from "../../targets/assign-storage.js";
import type { CallingConvention } from "../../targets/convention.js";
import type { Target } from "../../targets/target.js";
import { type CType, type FunctionType, isRecord, valueSizeOf } from "../../types/model.js";
import type { TypeSystem } from "../../types/type-system.js";
import type { PlacedParameter, PlacedResult, Prototype } from "../machine/side.js";

interface Leaf {
  readonly offset: number;
  readonly type: CType;
  readonly mask: bigint;
}

/** No convention returns this much in registers. */
const IN_MEMORY: ValueShape = { kind: "integer", size: 1024 };

export function placePrototype(
  target: Target,
  types: TypeSystem,
  convention: CallingConvention,
  { parameters, result, isVariadic }: FunctionType,
): Prototype {
  const { dataModel, bigEndian } = target;
  // From a struct on, arguments are left as plain registers and stack, which are inputs in any case.
  const firstRecord = parameters.findIndex(({ type }) => isRecord(type) || type.size === 0);
  const declared = firstRecord < 0 ? parameters : parameters.slice(0, firstRecord);
  const shapes = declared.map(({ type }) => shapeOf(type, dataModel.pointerSize));
  const parts = isRecord(result) ? recordResult(target, convention, result) : null;
  const scalar = isRecord(result) || result.size === 0 ? null : shapeOf(result, dataModel.pointerSize);
  const returned = isRecord(result) && parts === null ? IN_MEMORY : scalar;
  const placed = assignStorage(convention, dataModel, bigEndian, shapes, shapes.length, returned);
  const word = { kind: "integer", size: dataModel.pointerSize, isSigned: false } as const;
  const inputs = declared.map(({ name, type }, index): PlacedParameter => {
    const common = { name: name || `param_${index + 1}`, storage: placed.parameters[index] };
    if (placed.byReference?.includes(index)) return { ...common, type: types.pointerTo(type), shape: word };
    return { ...common, type, shape: { ...shapes[index], isSigned: "isSigned" in type && type.isSigned } };
  });
  if (placed.resultAddress !== undefined)
    inputs.unshift({
      name: "(result)",
      type: types.pointerTo(result),
      shape: word,
      storage: placed.resultAddress,
    });
  const { integerArguments, floatArguments, floatCountRegister } = convention;
  return {
    convention,
    parameters: inputs,
    results:
      parts ?? (scalar === null || placed.resultAddress ? [] : [{ ...scalar, storage: placed.result }]),
    argumentRegisters: [
      ...integerArguments,
      ...floatArguments,
      ...(floatCountRegister && isVariadic ? [floatCountRegister] : []),
    ],
    typeOfRegister: (register: Register): CType | null =>
      floatArguments.includes(register) && [4, 8].includes(register.size) ? types.float(register.size) : null,
  };
}

function leavesOf(type: CType, offset: number): Leaf[] {
  if (type.kind === "array")
    return Array.from({ length: type.count }, (_, index) =>
      leavesOf(type.element, offset + index * type.element.size),
    ).flat();
  if (!isRecord(type)) return [{ offset, type, mask: maskOf(valueSizeOf(type)) }];
  return (type.body.fields ?? []).flatMap((field) => {
    if (field.bits === undefined) return leavesOf(field.type, offset + field.offset);
    const mask = ((1n << BigInt(field.bits.width)) - 1n) << BigInt(field.bits.offset);
    return [{ offset: offset + field.offset, type: field.type, mask }];
  });
}

/** The registers that a struct comes back in; null where it is written to memory. */
function recordResult(
  { languageId, dataModel }: Target,
  convention: CallingConvention,
  type: CType,
): PlacedResult[] | null {
  const { pointerSize, platform } = dataModel;
  if (type.size > 4 * 16) return null;
  const leaves = leavesOf(type, 0);
  const floats = leaves.filter((leaf) => leaf.type.kind === "float");
  const isAllFloats =
    floats.length === leaves.length && floats.every((leaf) => leaf.type.size === floats[0].type.size);
  const isArm = /^(?:AARCH64|ARM):/.test(languageId);
  const isRiscV = languageId.startsWith("RISCV");
  const onePerRegister = isArm
    ? isAllFloats && leaves.length <= 4
    : isRiscV && floats.length > 0 && leaves.length <= 2;
  if (onePerRegister && leaves.length > 0) {
    const free = { float: [...convention.floatArguments], integer: [...convention.integerResults] };
    return leaves.map((leaf) => {
      const shape = shapeOf(leaf.type, pointerSize);
      const registers = free[shape.kind].splice(0, Math.ceil(shape.size / free[shape.kind][0].size));
      return {
        ...shape,
        storage: registers.map((register) => inRegister(register, Math.min(register.size, shape.size))),
      };
    });
  }
  const isPowerOfTwo = [1, 2, 4, 8].includes(type.size);
  const limit = pointerSize === 8 || isRiscV ? 2 * pointerSize : Number(isArm) * pointerSize;
  if (platform === "windows" && !isArm ? !isPowerOfTwo : type.size > limit) return null;
  if (/^(?:MIPS|PowerPC|sparc)/.test(languageId) || floats.some((leaf) => leaf.type.size > 8))
    throw new UnsupportedTargetError("defib cannot tell where this processor returns such a struct");
  const free = { float: [...convention.floatResults], integer: [...convention.integerResults] };
  return Array.from({ length: Math.ceil(type.size / pointerSize) }, (_, index) => {
    const start = index * pointerSize;
    const inside = leaves.filter(
      ({ offset, type: { size } }) => offset + size > start && offset < start + pointerSize,
    );
    const isFloat = convention.mixesResults === true && inside.every((leaf) => leaf.type.kind === "float");
    const mask = inside.reduce(
      (all, leaf) => all | ((leaf.mask << BigInt(leaf.offset * 8)) >> BigInt(start * 8)),
      0n,
    );
    const [register] = free[isFloat ? "float" : "integer"].splice(0, 1);
    return { kind: "integer", size: pointerSize, storage: [inRegister(register, pointerSize)], mask };
  });
}
