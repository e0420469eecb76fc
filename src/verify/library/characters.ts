/** <ctype.h> in the C locale: its functions, and the tables that glibc's macros read in their place. */
import { toSigned } from "../../support/integers.js";
import type { Target } from "../../targets/target.js";
import type { Model, Models } from "./model.js";

/** In the order of their bits in glibc's table. */
const CLASSES: readonly (readonly [name: string, members: RegExp])[] = [
  ["upper", /[A-Z]/],
  ["lower", /[a-z]/],
  ["alpha", /[A-Za-z]/],
  ["digit", /\d/],
  ["xdigit", /[\dA-Fa-f]/],
  ["space", /[ \t-\r]/],
  ["print", /[ -~]/],
  ["graph", /[!-~]/],
  ["blank", /[ \t]/],
  ["cntrl", /[^ -~]/],
  ["punct", /[!-/:-@[-`{-~]/],
  ["alnum", /[\dA-Za-z]/],
];

/** The tables go from the least `signed char` to the greatest `unsigned char`. */
const FIRST = -128;
const COUNT = 384;
const POINTER_ROOM = 8;
const TABLES = [
  { name: "__ctype_b_loc", start: 0x40, size: 2 },
  { name: "__ctype_tolower_loc", start: 0x400, size: 4 },
  { name: "__ctype_toupper_loc", start: 0xa00, size: 4 },
];

function bitOf(index: number, bigEndian: boolean): number {
  return 1 << (bigEndian ? index : (index + 8) % 16);
}

function classesOf(code: number, bigEndian: boolean): number {
  if (code < 0 || code > 0x7f) return 0;
  const character = String.fromCharCode(code);
  return CLASSES.reduce(
    (bits, [, members], index) => bits | (members.test(character) ? bitOf(index, bigEndian) : 0),
    0,
  );
}

function inCase(code: number, wanted: "lower" | "upper"): number {
  if (code < -1 && code >= FIRST) return code + 256;
  if (wanted === "lower") return code >= 0x41 && code <= 0x5a ? code + 0x20 : code;
  return code >= 0x61 && code <= 0x7a ? code - 0x20 : code;
}

/** The bytes that lie at `start`: a pointer to each table, and then the tables. */
export function characterTables({ bigEndian, dataModel }: Target, start: number): Uint8Array {
  const bytes = new Uint8Array(0x1000);
  const view = new DataView(bytes.buffer);
  for (const [index, table] of TABLES.entries()) {
    const middle = start + table.start - FIRST * table.size;
    if (dataModel.pointerSize === 8) view.setBigUint64(index * POINTER_ROOM, BigInt(middle), !bigEndian);
    else view.setUint32(index * POINTER_ROOM, middle, !bigEndian);
    for (let entry = 0; entry < COUNT; entry++) {
      const offset = table.start + entry * table.size;
      if (index === 0) view.setUint16(offset, classesOf(FIRST + entry, bigEndian), !bigEndian);
      else view.setInt32(offset, inCase(FIRST + entry, index === 1 ? "lower" : "upper"), !bigEndian);
    }
  }
  return bytes;
}

function classTest(index: number): Model {
  return ({ execution }, [code]) => {
    const { bigEndian } = execution.side.world.target;
    return classesOf(Number(toSigned(code, 4)), bigEndian) & bitOf(index, bigEndian);
  };
}

function tableAddress(index: number): Model {
  return ({ execution }) => execution.side.world.layout.tablesStart + index * POINTER_ROOM;
}

export const CHARACTERS: Models = {
  ...Object.fromEntries(CLASSES.map(([name], index) => [`is${name}`, classTest(index)])),
  ...Object.fromEntries(TABLES.map(({ name }, index) => [name, tableAddress(index)])),
  tolower: (_, [code]) => inCase(Number(toSigned(code, 4)), "lower"),
  toupper: (_, [code]) => inCase(Number(toSigned(code, 4)), "upper"),
  isascii: (_, [code]) => Number(code < 0x80n),
  toascii: (_, [code]) => code & 0x7fn,
};
