/** A signature as data that survives a copy to another thread, where registers and conventions are other objects. */
import type { Signature } from "../../analysis/interface/signature.js";
import { inRegister, type Storage } from "../../ir/location.js";
import { required } from "../../support/errors.js";
import type { Target } from "../../targets/target.js";

export interface PlainSignature extends Omit<Signature, "convention" | "clobbered"> {
  readonly convention: string;
  /** By their indices. */
  readonly clobbered: Int16Array | null;
}

export function toPlain(signature: Signature): PlainSignature {
  const { convention, clobbered } = signature;
  return {
    ...signature,
    convention: convention.name,
    clobbered: clobbered && Int16Array.from(clobbered, ({ index }) => index),
  };
}

const revivedSignatures = new WeakMap<PlainSignature, Signature>();

export function revive({ conventions, registers }: Target, plain: PlainSignature): Signature {
  const known = revivedSignatures.get(plain);
  if (known !== undefined) return known;
  const own = (storage: Storage): Storage =>
    storage.map((part) =>
      part.kind === "register" ? inRegister(registers[part.register.index], part.size) : part,
    );
  const signature = {
    ...plain,
    convention: required(
      conventions.find(({ name }) => name === plain.convention),
      "convention",
    ),
    parameters: plain.parameters.map(own),
    result: own(plain.result),
    clobbered: plain.clobbered && Array.from(plain.clobbered, (index) => registers[index]),
  };
  revivedSignatures.set(plain, signature);
  return signature;
}
