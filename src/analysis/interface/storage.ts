/** Moves values between the IR and the places where a calling convention keeps them. */
import type { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import type { Location, Register, Storage } from "../../ir/location.js";
import { Op } from "../../ir/ops.js";

export function storageSize(storage: Storage): number {
  return storage.reduce((total, { size }) => total + size, 0);
}

/** Reads a value of `size` bytes. `stackPointer` is the callee's, at its entry. */
export function readStorage(
  build: ValueFactory,
  storage: Storage,
  size: number,
  stackPointer: Value,
  readRegister: (register: Register) => Value,
): Value {
  const readPart = (location: Location): Value =>
    location.kind === "stack"
      ? build.load(build.add(stackPointer, location.offset), location.size)
      : build.extract(readRegister(location.register), 0, location.size);
  return fitFloat(build, build.concat(storage.map(readPart)), size);
}

/** The parts of `value`, one for each location. */
export function splitOver(build: ValueFactory, value: Value, storage: Storage): Value[] {
  const whole = fitFloat(build, value, storageSize(storage));
  let offset = 0;
  return storage.map(({ size }) => {
    offset += size;
    return build.extract(whole, offset - size, size);
  });
}

/** Sizes differ only where a register holds every float in its own format. */
function fitFloat(build: ValueFactory, value: Value, size: number): Value {
  return value.size === size ? value : build.convert(Op.FLOAT_FLOAT2FLOAT, value, size);
}

export function overlaps(a: Location, b: Location): boolean {
  if (a.kind === "register") return b.kind === "register" && a.register === b.register;
  return b.kind === "stack" && a.offset < b.offset + b.size && b.offset < a.offset + a.size;
}
