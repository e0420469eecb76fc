/** Where variables lie, for the expressions that name one fixed place. */
import { ByteReader } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import { Attribute, Operation } from "./constants.js";
import type { Entry } from "./entry.js";
import { readSized } from "./forms.js";
import type { FrameRule } from "./frame-rules.js";

const REGISTER_COUNT = 32;

/** Null for a list of places, each of which holds for a part of the code. */
function expressionOf(entry: Entry, name: Attribute): ByteReader | null {
  const bytes = entry.block(name);
  return bytes?.length ? new ByteReader(bytes, "the place of a variable", entry.unit.file.encoding) : null;
}

export function staticAddressOf(entry: Entry, threadBlock: Address | undefined): Address | undefined {
  const reader = expressionOf(entry, Attribute.Location);
  if (reader === null) return undefined;
  const operation: Operation = reader.u8();
  let value: bigint;
  if (operation === Operation.Address) value = readSized(reader, entry.unit.format.addressSize);
  else if (operation === Operation.AddressIndex) value = entry.indexedAddress(reader.uleb());
  else if (operation === Operation.Const4) value = readSized(reader, 4);
  else if (operation === Operation.Const8) value = readSized(reader, 8);
  else return undefined;

  const next = reader.remaining > 0 ? reader.u8() : undefined;
  if (next === Operation.ThreadLocalAddress || next === Operation.LegacyThreadLocalAddress) {
    return threadBlock === undefined ? undefined : threadBlock + value;
  }
  // Clang merges small variables, and reaches each by an offset.
  if (next === Operation.PlusConstant) value += reader.bigUleb();
  const isAddress = operation === Operation.Address || operation === Operation.AddressIndex;
  return isAddress && reader.remaining === 0 && (next ?? Operation.PlusConstant) === Operation.PlusConstant
    ? value
    : undefined;
}

/** DWARF 2 has no operation for the canonical frame address, so GCC spells it out in a list. */
function hasListedFrameBase(owner: Entry): boolean {
  return owner.unit.format.version === 2 && owner.number(Attribute.FrameBase) !== undefined;
}

/** The offset of a local from the canonical frame address. `bodyRule` is called only if a register needs it. */
export function frameOffsetOf(
  variable: Entry,
  owner: Entry,
  bodyRule: () => FrameRule | undefined,
): number | undefined {
  const fromRegister = (register: number, offset: number): number | undefined => {
    const rule = bodyRule();
    return rule?.register === register ? offset - rule.offset : undefined;
  };
  const evaluate = (reader: ByteReader | null, isBase: boolean): number | undefined => {
    if (reader === null) return undefined;
    const operation = reader.u8();
    const register = operation - Operation.FirstRegister;
    const offsetRegister = operation - Operation.FirstRegisterOffset;
    let offset: number | undefined;
    if (operation === Operation.CanonicalFrameAddress) offset = 0;
    else if (isBase && register >= 0 && register < REGISTER_COUNT) offset = fromRegister(register, 0);
    else if (offsetRegister >= 0 && offsetRegister < REGISTER_COUNT) {
      offset = fromRegister(offsetRegister, Number(reader.bigSleb()));
    } else if (!isBase && operation === Operation.FrameOffset) {
      const base = hasListedFrameBase(owner) ? 0 : evaluate(expressionOf(owner, Attribute.FrameBase), true);
      offset = base === undefined ? undefined : base + Number(reader.bigSleb());
    }
    return reader.remaining === 0 ? offset : undefined;
  };
  return evaluate(expressionOf(variable, Attribute.Location), false);
}
