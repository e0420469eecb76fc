/** How the values of attributes are stored. */
import { type ByteReader, malformed } from "../../support/byte-reader.js";
import { readInteger } from "../../support/integers.js";
import { Form } from "./constants.js";

export interface UnitFormat {
  readonly version: number;
  readonly addressSize: number;
  /** 4, or 8 in 64-bit DWARF. */
  readonly offsetSize: number;
}

/** Whatever the form, a number, some bytes or a string. */
export type Stored = bigint | Uint8Array | string;

/** The bytes that a form takes, or -1 if that depends on the value. */
export function fixedSizeOf(form: Form, { version, addressSize, offsetSize }: UnitFormat): number {
  switch (form) {
    case Form.FlagPresent:
    case Form.ImplicitConstant:
      return 0;
    case Form.Data1:
    case Form.Flag:
    case Form.Reference1:
    case Form.StringIndex1:
    case Form.AddressIndex1:
      return 1;
    case Form.Data2:
    case Form.Reference2:
    case Form.StringIndex2:
    case Form.AddressIndex2:
      return 2;
    case Form.StringIndex3:
    case Form.AddressIndex3:
      return 3;
    case Form.Data4:
    case Form.Reference4:
    case Form.SupplementReference4:
    case Form.StringIndex4:
    case Form.AddressIndex4:
      return 4;
    case Form.Data8:
    case Form.Reference8:
    case Form.SupplementReference8:
    case Form.Signature:
      return 8;
    case Form.Data16:
      return 16;
    case Form.Address:
      return addressSize;
    case Form.SectionReference:
      return version <= 2 ? addressSize : offsetSize;
    case Form.StringOffset:
    case Form.LineStringOffset:
    case Form.SectionOffset:
    case Form.SupplementString:
    case Form.LegacySupplementReference:
    case Form.LegacySupplementString:
      return offsetSize;
    default:
      return -1;
  }
}

export function readSized(reader: ByteReader, size: number): bigint {
  if (size <= 4) return BigInt(reader.unsigned(size));
  return size === 8 ? reader.u64() : readInteger(reader.take(size), 0, size, reader.encoding.bigEndian);
}

export function readStored(reader: ByteReader, form: Form, format: UnitFormat): Stored {
  if (form === Form.FlagPresent) return 1n;
  const size = fixedSizeOf(form, format);
  if (size >= 0) return readSized(reader, size);
  switch (form) {
    case Form.String:
      return reader.string();
    case Form.Signed:
      return reader.bigSleb();
    case Form.Unsigned:
    case Form.Reference:
    case Form.StringIndex:
    case Form.AddressIndex:
    case Form.LocationListIndex:
    case Form.RangeListIndex:
    case Form.LegacyAddressIndex:
    case Form.LegacyStringIndex:
      return reader.bigUleb();
    case Form.Block1:
      return reader.take(reader.u8());
    case Form.Block2:
      return reader.take(reader.u16());
    case Form.Block4:
      return reader.take(reader.u32());
    case Form.Block:
    case Form.Expression:
      return reader.take(reader.uleb());
    default:
      throw malformed(reader.what, `an attribute has the unknown form ${form}`);
  }
}

export function isConstantForm(form: Form): boolean {
  const isData = (form >= Form.Data2 && form <= Form.Data8) || form === Form.Data1 || form === Form.Data16;
  return isData || form === Form.Signed || form === Form.Unsigned || form === Form.ImplicitConstant;
}

export function isAddressIndexForm(form: Form): boolean {
  return form === Form.AddressIndex || (form >= Form.AddressIndex1 && form <= Form.AddressIndex4);
}

export function isStringIndexForm(form: Form): boolean {
  return form === Form.StringIndex || (form >= Form.StringIndex1 && form <= Form.StringIndex4);
}
